"""The reference's costly loops, on FLINT. No other module touches that library.

They take and return mpmath's numbers and sympy's Gaussian rationals, and hold no step of any
published method. `balls` gives results with proved radii, `exact` gives them without rounding,
and `matrix` rounds to the working precision as mpmath would.
"""

from .balls import fourier_transform, isolated_roots, quotients
from .exact import are_coprime, least_rank, over_common_denominator, pencil_determinant
from .matrix import Matrix, Powers

__all__ = [
    "Matrix",
    "Powers",
    "are_coprime",
    "fourier_transform",
    "isolated_roots",
    "least_rank",
    "over_common_denominator",
    "pencil_determinant",
    "quotients",
]
