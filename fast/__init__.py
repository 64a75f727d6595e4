"""Every method in float64, on NumPy and SciPy alone.

Points are complex s in rad/s. Values have shape ``(points,)`` or ``(points, outputs, inputs)``.
A tolerance is the largest error relative to the largest sample.
"""

from .doublets.audit import Audit, audit_model
from .doublets.published import split_terms
from .doublets.removal import remove_doublets
from .doublets.result import Evidence, Removal
from .estimation import Unresolved
from .fitting.enforcement import Enforcement, enforce_passivity
from .fitting.fit import fit
from .fitting.result import Fit
from .foster.belevitch import Belevitch, feldtkeller
from .foster.fitting import FosterFit, fit_foster
from .foster.gradient import (
    FosterIteration,
    fit_even_polynomial,
    foster_start,
    iterate_foster,
)
from .foster.hurwitz import hurwitz_factor
from .foster.ladders import Element, Ladder
from .foster.reactances import reflectance
from .foster.residues import FosterResidues, fit_foster_residues
from .foster.synthesis import ladder_polynomial, ladder_two_port, synthesize_ladder
from .loewner.interpolation import interpolate, loewner_matrix
from .loewner.pencil import (
    Compression,
    LoewnerPencil,
    loewner_pencil,
    tangential_pencil,
)
from .models.barycentric import Barycentric
from .models.delayed import Delayed
from .models.model import Model
from .models.other_libraries import as_model
from .models.passivity import Passivity, check_passivity
from .models.pole_residue import PoleResidue
from .models.pole_zero_gain import PoleZeroGain
from .models.state_space import StateSpace
from .parametric.family import Ambiguity, PoleFamily, interpolate_poles
from .parametric.fitted_family import Family, fit_family
from .parametric.loewner_family import LoewnerFamily, interpolate_loewner, interpolate_pencils
from .parametric.realization import PoleRealization, realize_poles
from .sampling.competing_orders import reflective_checks
from .sampling.rlls import fit_rlls
from .sampling.splines import Spline, SplineFit, fit_spline
from .sampling.sweep import Sweep, sweep
from .stability.elliptic import band_filter
from .stability.hankel import (
    OutsideDiscError,
    PoleEstimate,
    estimate_poles,
    hankel_matrix,
    hankel_poles,
)
from .stability.loop import loop_margins
from .stability.margins import LoopMargins
from .stability.projection import Projection, project
from .stability.result import Stability
from .stability.verdict import check_stability

__all__ = [
    "Ambiguity",
    "Audit",
    "Barycentric",
    "Belevitch",
    "Compression",
    "Delayed",
    "Element",
    "Enforcement",
    "Evidence",
    "Family",
    "Fit",
    "FosterFit",
    "FosterIteration",
    "FosterResidues",
    "Ladder",
    "LoewnerFamily",
    "LoewnerPencil",
    "LoopMargins",
    "Model",
    "OutsideDiscError",
    "Passivity",
    "PoleEstimate",
    "PoleFamily",
    "PoleRealization",
    "PoleResidue",
    "PoleZeroGain",
    "Projection",
    "Removal",
    "Spline",
    "SplineFit",
    "Stability",
    "StateSpace",
    "Sweep",
    "Unresolved",
    "as_model",
    "audit_model",
    "band_filter",
    "check_passivity",
    "check_stability",
    "enforce_passivity",
    "estimate_poles",
    "feldtkeller",
    "fit",
    "fit_even_polynomial",
    "fit_family",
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
    "interpolate_pencils",
    "interpolate_poles",
    "iterate_foster",
    "ladder_polynomial",
    "ladder_two_port",
    "loewner_matrix",
    "loewner_pencil",
    "loop_margins",
    "project",
    "realize_poles",
    "reflectance",
    "reflective_checks",
    "remove_doublets",
    "split_terms",
    "sweep",
    "synthesize_ladder",
    "tangential_pencil",
]
