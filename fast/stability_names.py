"""Public names of the method."""

from poleproof.fast.stability.elliptic import band_filter
from poleproof.fast.stability.hankel import (
    OutsideDiscError,
    PoleEstimate,
    estimate_poles,
    hankel_matrix,
    hankel_poles,
)
from poleproof.fast.stability.projection import Projection, project
from poleproof.fast.stability.verdict import Stability, check_stability

__all__ = [
    "OutsideDiscError",
    "PoleEstimate",
    "Projection",
    "Stability",
    "band_filter",
    "check_stability",
    "estimate_poles",
    "hankel_matrix",
    "hankel_poles",
    "project",
]
