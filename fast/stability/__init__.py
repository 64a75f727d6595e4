"""Projection onto stable and unstable parts, and the verdict (spec/stability.md).

Published: the filter in `elliptic`, `projection`, and the poles in `hankel`. For our own test
start with `verdict`, which weighs what `multiscale` and `edges` find in the `curve`.
"""
