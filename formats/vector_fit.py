"""The archive that scikit-rf's `VectorFitting.write_npz` saves (docs/formats.md)."""

import math

from poleproof.errors import InputError
from poleproof.fast import PoleResidue
from poleproof.fast.models.other_libraries import from_vector_fit

from .matrices.variable import Variable, finite_numbers

NAMES = ("poles", "residues", "constants", "proportionals")
MAX_RESIDUES = 10_000_000


def is_vector_fit(variables: dict[str, Variable]) -> bool:
    """Whether an archive has terms, and no matrices."""
    return {"poles", "residues"} <= variables.keys() and not {"A", "a"} & variables.keys()


def vector_fit(variables: dict[str, Variable]) -> PoleResidue:
    """The model. The archive does not say whether it is one of S, Y or Z."""
    if missing := [name for name in NAMES if name not in variables]:
        raise InputError(f"it has poles and residues like a vector fit, but no {missing[0]}")
    if max(math.prod(variables[name].shape) for name in NAMES) > MAX_RESIDUES:
        raise InputError(f"its vector fit is above the limit of {MAX_RESIDUES:,} residues")
    return from_vector_fit(*(finite_numbers(name, variables[name]) for name in NAMES))
