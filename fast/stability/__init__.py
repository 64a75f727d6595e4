"""Projection onto stable and unstable parts, and the verdict (spec/stability.md).

Published: the filter in `elliptic`, `projection`, and the poles in `hankel`. For our own test
start with `verdict`, whose `hearing` has two witnesses. `projected` needs no model, but samples
that resolve the response. `fitted` needs few samples, but a model of modest order.

For a loop gain start with `loop`. The `margins` and the count in `nyquist` are read from its
`loop_model`.
"""
