"""Every method in mpmath and sympy, written to be read beside the spec.

Inputs are exact: a float is the binary number that it holds. Results are mpmath numbers on
which two working precisions agreed, or `poleproof.UndecidedError` is raised.
"""

from poleproof.reference.barycentric import barycentric
from poleproof.reference.doublets import remove_doublets
from poleproof.reference.fitting import fit
from poleproof.reference.loewner import interpolate, loewner_matrix
from poleproof.reference.model import Rational
from poleproof.reference.passivity import is_passive
from poleproof.reference.pole_residue import pole_residue
from poleproof.reference.pole_zero_gain import pole_zero_gain
from poleproof.reference.realization import least_order
from poleproof.reference.rlls import fit_rlls
from poleproof.reference.sampling import sweep
from poleproof.reference.splines import fit_spline
from poleproof.reference.state_space import state_space

__all__ = [
    "Rational",
    "barycentric",
    "fit",
    "fit_rlls",
    "fit_spline",
    "interpolate",
    "is_passive",
    "least_order",
    "loewner_matrix",
    "pole_residue",
    "pole_zero_gain",
    "remove_doublets",
    "state_space",
    "sweep",
]

from poleproof.reference import stability_names as _names
from poleproof.reference.stability_names import *  # noqa: F403

globals()["__all__"].extend(_names.__all__)
