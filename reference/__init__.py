"""Every method in mpmath and sympy, written to be read beside the spec.

Inputs are exact: a float is the binary number that it holds. Results are mpmath numbers on
which two working precisions agreed, or `poleproof.UndecidedError` is raised.
"""

from poleproof.reference.barycentric import barycentric
from poleproof.reference.belevitch import feldtkeller
from poleproof.reference.doublets import remove_doublets
from poleproof.reference.elliptic import band_filter
from poleproof.reference.fitting import fit
from poleproof.reference.foster import fit_foster
from poleproof.reference.foster_gradient import fit_even_polynomial, foster_start, iterate_foster
from poleproof.reference.foster_residues import fit_foster_residues
from poleproof.reference.hankel import hankel_matrix, hankel_poles
from poleproof.reference.hurwitz import hurwitz_factor, is_hurwitz
from poleproof.reference.ladders import ladder
from poleproof.reference.loewner import interpolate, loewner_matrix
from poleproof.reference.model import Rational
from poleproof.reference.parametric import interpolate_poles
from poleproof.reference.passivity import is_passive
from poleproof.reference.pencils import interpolate_loewner, loewner_pencil, tangential_pencil
from poleproof.reference.pole_residue import pole_residue
from poleproof.reference.pole_zero_gain import pole_zero_gain
from poleproof.reference.projection import project
from poleproof.reference.reactances import reflectance
from poleproof.reference.realization import least_order
from poleproof.reference.rlls import fit_rlls
from poleproof.reference.sampling import sweep
from poleproof.reference.splines import fit_spline
from poleproof.reference.stability import check_stability
from poleproof.reference.state_space import state_space
from poleproof.reference.synthesis import ladder_polynomial, ladder_two_port, synthesize_ladder
from poleproof.reference.terms import realize_poles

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
