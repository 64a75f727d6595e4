"""Stable and unstable parts, and the exact verdict on a model (spec/stability.md).

Published: the filter in `elliptic`, `projection`, and the poles in `hankel`. Start with
`projection`. `closed_form` has the exact parts that it approaches, and `verdict` reads the answer
off a model's denominator. `margins` has a loop gain's crossings, and `local_rational` one of the
projection's interpolations.
"""
