"""Every method in mpmath and sympy, written to be read beside the spec.

Inputs are exact: a float is the binary number that it holds. Results are mpmath numbers on
which two working precisions agreed, or `poleproof.UndecidedError` is raised.
"""

from .doublets.removal import remove_doublets
from .fitting.enforcement import enforce_passivity
from .fitting.fit import fit
from .fitting.least_squares import Optimum, fit_order
from .foster.belevitch import feldtkeller
from .foster.fitting import fit_foster
from .foster.gradient import fit_even_polynomial, foster_start, iterate_foster
from .foster.hurwitz import hurwitz_factor, is_hurwitz
from .foster.ladders import ladder
from .foster.reactances import reflectance
from .foster.residues import fit_foster_residues
from .foster.synthesis import (
    ladder_polynomial,
    ladder_two_port,
    synthesize_ladder,
)
from .loewner.interpolation import interpolate, loewner_matrix
from .loewner.pencil import loewner_pencil, tangential_pencil
from .models.barycentric import barycentric
from .models.fractions import partial_fractions
from .models.model import Rational
from .models.passivity import active_intervals, is_passive
from .models.pole_residue import pole_residue
from .models.pole_zero_gain import pole_zero_gain
from .models.realization import least_order
from .models.state_space import state_space
from .parametric.family import interpolate_poles
from .parametric.joint import fit_joint
from .parametric.loewner_family import interpolate_loewner
from .parametric.realization import realize_poles
from .sampling.rlls import fit_rlls
from .sampling.splines import fit_spline
from .sampling.sweep import sweep
from .stability.closed_form import project
from .stability.elliptic import band_filter
from .stability.hankel import estimate_poles, hankel_matrix, hankel_poles
from .stability.margins import loop_margins
from .stability.projection import project_samples
from .stability.verdict import check_stability

__all__ = [
    "Optimum",
    "Rational",
    "active_intervals",
    "band_filter",
    "barycentric",
    "check_stability",
    "enforce_passivity",
    "estimate_poles",
    "feldtkeller",
    "fit",
    "fit_even_polynomial",
    "fit_foster",
    "fit_foster_residues",
    "fit_joint",
    "fit_order",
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
    "loop_margins",
    "partial_fractions",
    "pole_residue",
    "pole_zero_gain",
    "project",
    "project_samples",
    "realize_poles",
    "reflectance",
    "remove_doublets",
    "state_space",
    "sweep",
    "synthesize_ladder",
    "tangential_pencil",
]
