"""Every method in mpmath and sympy, written to be read beside the spec.

Inputs are exact: a float is the binary number that it holds. Results are mpmath numbers on
which two working precisions agreed, or `poleproof.UndecidedError` is raised. Threads take turns.

A function with the name of one in `poleproof.fast` runs the same method. Our own searches have no
such twin: plainer ones under other names show what they can reach (REF-5).
"""

from .doublets.noise_fit import fit_to_noise
from .doublets.published import remove_doublets
from .fitting.enforcement import closest_passive
from .fitting.fit import fit_least_degree
from .fitting.least_squares import Optimum, fit_order
from .foster.belevitch import feldtkeller
from .foster.fitting import fit_ladder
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
from .parametric.joint import fit_joint, joint_least_squares
from .parametric.loewner_family import interpolate_loewner
from .parametric.realization import realize_poles
from .sampling.rlls import fit_rlls
from .sampling.splines import fit_spline
from .sampling.sweep import sweep, sweep_by_two_fits
from .stability.closed_form import project_model
from .stability.elliptic import band_filter
from .stability.hankel import estimate_poles, hankel_matrix, hankel_poles
from .stability.margins import model_margins
from .stability.projection import project_samples
from .stability.verdict import model_stability

__all__ = [
    "Optimum",
    "Rational",
    "active_intervals",
    "band_filter",
    "barycentric",
    "closest_passive",
    "estimate_poles",
    "feldtkeller",
    "fit_even_polynomial",
    "fit_foster_residues",
    "fit_joint",
    "fit_ladder",
    "fit_least_degree",
    "fit_order",
    "fit_rlls",
    "fit_spline",
    "fit_to_noise",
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
    "joint_least_squares",
    "ladder",
    "ladder_polynomial",
    "ladder_two_port",
    "least_order",
    "loewner_matrix",
    "loewner_pencil",
    "model_margins",
    "model_stability",
    "partial_fractions",
    "pole_residue",
    "pole_zero_gain",
    "project_model",
    "project_samples",
    "realize_poles",
    "reflectance",
    "remove_doublets",
    "state_space",
    "sweep",
    "sweep_by_two_fits",
    "synthesize_ladder",
    "tangential_pencil",
]
