"""Every method in float64, on NumPy and SciPy alone.

Points are complex s in rad/s. Values have shape ``(points,)`` or ``(points, outputs, inputs)``.
A tolerance is the largest error relative to the largest sample.
"""

from poleproof.fast.barycentric import Barycentric
from poleproof.fast.competition import reflective_checks
from poleproof.fast.doublets import Evidence, Removal, remove_doublets, split_terms
from poleproof.fast.fitting import Fit, fit
from poleproof.fast.foreign import as_model
from poleproof.fast.loewner import interpolate, loewner_matrix
from poleproof.fast.model import Model
from poleproof.fast.parametric.family import Ambiguity, PoleFamily, interpolate_poles
from poleproof.fast.parametric.pencil import (
    Compression,
    LoewnerPencil,
    loewner_pencil,
    tangential_pencil,
)
from poleproof.fast.parametric.pencil_family import LoewnerFamily, interpolate_loewner
from poleproof.fast.parametric.realization import PoleRealization, realize_poles
from poleproof.fast.passivity import Passivity, check_passivity
from poleproof.fast.pole_residue import PoleResidue
from poleproof.fast.pole_zero_gain import PoleZeroGain
from poleproof.fast.rlls import fit_rlls
from poleproof.fast.sampling import Sweep, sweep
from poleproof.fast.splines import Spline, SplineFit, fit_spline
from poleproof.fast.state_space import StateSpace

__all__ = [
    "Ambiguity",
    "Barycentric",
    "Compression",
    "Evidence",
    "Fit",
    "LoewnerFamily",
    "LoewnerPencil",
    "Model",
    "Passivity",
    "PoleFamily",
    "PoleRealization",
    "PoleResidue",
    "PoleZeroGain",
    "Removal",
    "Spline",
    "SplineFit",
    "StateSpace",
    "Sweep",
    "as_model",
    "check_passivity",
    "fit",
    "fit_rlls",
    "fit_spline",
    "interpolate",
    "interpolate_loewner",
    "interpolate_poles",
    "loewner_matrix",
    "loewner_pencil",
    "realize_poles",
    "reflective_checks",
    "remove_doublets",
    "split_terms",
    "sweep",
    "tangential_pencil",
]

from poleproof.fast import foster_names as _names
from poleproof.fast.foster_names import *  # noqa: F403

globals()["__all__"].extend(_names.__all__)
