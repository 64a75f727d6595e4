"""Projection onto stable and unstable parts, and the verdict (spec/stability.md).

Published: the filter in `elliptic`, `projection`, and the poles in `hankel`. The projection joins
the samples by a `curve`, which may be one of `local_fits`.

For the verdict start with `verdict` and `decision`. `by_model` holds the estimator's `free_fit`
against a stable one, within the samples' `precision`, and `detection` says what would have shown.
`by_projection` is the check where no model of modest order fits.

For a loop gain start with `loop`. The `margins` and the count in `nyquist` are read from its
`loop_model`.
"""
