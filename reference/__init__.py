"""Every method in mpmath and sympy, written to be read beside the spec.

Inputs are exact: a float is the binary number that it holds. Results are mpmath numbers on
which two working precisions agreed, or `poleproof.UndecidedError` is raised.
"""

from poleproof.reference.doublets.removal import remove_doublets
from poleproof.reference.fitting.fit import fit
from poleproof.reference.foster.belevitch import feldtkeller
from poleproof.reference.foster.fitting import fit_foster
from poleproof.reference.foster.gradient import fit_even_polynomial, foster_start, iterate_foster
from poleproof.reference.foster.hurwitz import hurwitz_factor, is_hurwitz
from poleproof.reference.foster.ladders import ladder
from poleproof.reference.foster.reactances import reflectance
from poleproof.reference.foster.residues import fit_foster_residues
from poleproof.reference.foster.synthesis import (
    ladder_polynomial,
    ladder_two_port,
    synthesize_ladder,
)
from poleproof.reference.loewner.interpolation import interpolate, loewner_matrix
from poleproof.reference.loewner.pencil import loewner_pencil, tangential_pencil
from poleproof.reference.models.barycentric import barycentric
from poleproof.reference.models.model import Rational
from poleproof.reference.models.passivity import is_passive
from poleproof.reference.models.pole_residue import pole_residue
from poleproof.reference.models.pole_zero_gain import pole_zero_gain
from poleproof.reference.models.realization import least_order
from poleproof.reference.models.state_space import state_space
from poleproof.reference.parametric.family import interpolate_poles
from poleproof.reference.parametric.loewner_family import interpolate_loewner
from poleproof.reference.parametric.realization import realize_poles
from poleproof.reference.sampling.rlls import fit_rlls
from poleproof.reference.sampling.splines import fit_spline
from poleproof.reference.sampling.sweep import sweep
from poleproof.reference.stability.elliptic import band_filter
from poleproof.reference.stability.hankel import hankel_matrix, hankel_poles
from poleproof.reference.stability.projection import project
from poleproof.reference.stability.verdict import check_stability

__all__ = [
    "Rational",
    "band_filter",
    "barycentric",
    "check_stability",
    "feldtkeller",
    "fit",
    "fit_even_polynomial",
    "fit_foster",
    "fit_foster_residues",
    "fit_rlls",
    "fit_spline",
    "foster_start",
    "hankel_matrix",
    "hankel_poles",
    "hurwitz_factor",
    "interpolate",
    "interpolate_loewner",
    "interpolate_poles",
    "is_hurwitz",
    "is_passive",
    "iterate_foster",
    "ladder",
    "ladder_polynomial",
    "ladder_two_port",
    "least_order",
    "loewner_matrix",
    "loewner_pencil",
    "pole_residue",
    "pole_zero_gain",
    "project",
    "realize_poles",
    "reflectance",
    "remove_doublets",
    "state_space",
    "sweep",
    "synthesize_ladder",
    "tangential_pencil",
]
