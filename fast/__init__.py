"""Every method in float64, on NumPy and SciPy alone.

Points are complex s in rad/s. Values have shape ``(points,)`` or ``(points, outputs, inputs)``.
A tolerance is the largest error relative to the largest sample.
"""

from poleproof.fast.doublets.removal import Evidence, Removal, remove_doublets, split_terms
from poleproof.fast.fitting.fit import Fit, fit
from poleproof.fast.foster.belevitch import Belevitch, feldtkeller
from poleproof.fast.foster.fitting import FosterFit, fit_foster
from poleproof.fast.foster.gradient import (
    FosterIteration,
    fit_even_polynomial,
    foster_start,
    iterate_foster,
)
from poleproof.fast.foster.hurwitz import hurwitz_factor
from poleproof.fast.foster.ladders import Element, Ladder
from poleproof.fast.foster.netlist import ladder_netlist
from poleproof.fast.foster.reactances import reflectance
from poleproof.fast.foster.residues import FosterResidues, fit_foster_residues
from poleproof.fast.foster.synthesis import ladder_polynomial, ladder_two_port, synthesize_ladder
from poleproof.fast.loewner.interpolation import interpolate, loewner_matrix
from poleproof.fast.loewner.pencil import (
    Compression,
    LoewnerPencil,
    loewner_pencil,
    tangential_pencil,
)
from poleproof.fast.models.barycentric import Barycentric
from poleproof.fast.models.model import Model
from poleproof.fast.models.other_libraries import as_model
from poleproof.fast.models.passivity import Passivity, check_passivity
from poleproof.fast.models.pole_residue import PoleResidue
from poleproof.fast.models.pole_zero_gain import PoleZeroGain
from poleproof.fast.models.state_space import StateSpace
from poleproof.fast.parametric.family import Ambiguity, PoleFamily, interpolate_poles
from poleproof.fast.parametric.loewner_family import LoewnerFamily, interpolate_loewner
from poleproof.fast.parametric.realization import PoleRealization, realize_poles
from poleproof.fast.sampling.competing_orders import reflective_checks
from poleproof.fast.sampling.rlls import fit_rlls
from poleproof.fast.sampling.splines import Spline, SplineFit, fit_spline
from poleproof.fast.sampling.sweep import Sweep, sweep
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
    "Ambiguity",
    "Barycentric",
    "Belevitch",
    "Compression",
    "Element",
    "Evidence",
    "Fit",
    "FosterFit",
    "FosterIteration",
    "FosterResidues",
    "Ladder",
    "LoewnerFamily",
    "LoewnerPencil",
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
    "as_model",
    "band_filter",
    "check_passivity",
    "check_stability",
    "estimate_poles",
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
    "iterate_foster",
    "ladder_netlist",
    "ladder_polynomial",
    "ladder_two_port",
    "loewner_matrix",
    "loewner_pencil",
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
