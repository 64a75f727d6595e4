"""Public names of the method."""

from poleproof.reference.elliptic import band_filter
from poleproof.reference.hankel import hankel_matrix, hankel_poles
from poleproof.reference.projection import project
from poleproof.reference.stability import check_stability

__all__ = ["band_filter", "check_stability", "hankel_matrix", "hankel_poles", "project"]
