"""Every method in float64, on NumPy and SciPy alone.

Points are complex s in rad/s. Values have shape ``(points,)`` or ``(points, outputs, inputs)``.
A tolerance is the largest error relative to the largest sample.
"""

from poleproof.fast.barycentric import Barycentric
from poleproof.fast.competition import reflective_checks
from poleproof.fast.doublets import Evidence, Removal, remove_doublets, split_terms
from poleproof.fast.fitting import Fit, fit
from poleproof.fast.loewner import interpolate, loewner_matrix
from poleproof.fast.model import Model
from poleproof.fast.passivity import Passivity, check_passivity
from poleproof.fast.pole_residue import PoleResidue
from poleproof.fast.pole_zero_gain import PoleZeroGain
from poleproof.fast.rlls import fit_rlls
from poleproof.fast.sampling import Sweep, sweep
from poleproof.fast.splines import Spline, SplineFit, fit_spline
from poleproof.fast.state_space import StateSpace

__all__ = [
    "Barycentric",
    "Evidence",
    "Fit",
    "Model",
    "Passivity",
    "PoleResidue",
    "PoleZeroGain",
    "Removal",
    "Spline",
    "SplineFit",
    "StateSpace",
    "Sweep",
    "check_passivity",
    "fit",
    "fit_rlls",
    "fit_spline",
    "interpolate",
    "loewner_matrix",
    "reflective_checks",
    "remove_doublets",
    "split_terms",
    "sweep",
]

from poleproof.fast import stability_names as _names
from poleproof.fast.stability_names import *  # noqa: F403

globals()["__all__"].extend(_names.__all__)
