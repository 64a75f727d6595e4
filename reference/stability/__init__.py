"""Stable and unstable parts, and the exact verdict on a model (spec/stability.md).

Published: the filter in `elliptic`, `projection`, and the poles in `hankel`. Start with
`projection`. `verdict` reads the answer off the model's denominator.
"""
