"""Exact inputs, exact polynomials, and the working precision.

Start with `precision`, whose `settle` raises the precision until two runs agree. The costly loops
are in `kernels`.
"""
