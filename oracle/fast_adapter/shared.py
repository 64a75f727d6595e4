"""Between the judge's dictionaries and the fast code's models."""

from collections.abc import Callable

from poleproof import fast
from poleproof.fast.models.other_libraries import from_vector_fit

from ..encoding import Array, Data

_FORMS: dict[str, Callable[..., fast.Model]] = {
    "barycentric": fast.Barycentric,
    "pole_residue": fast.PoleResidue,
    "pole_zero_gain": lambda poles, zeros, gain: fast.as_model((zeros, poles, gain)),
    "state_space": lambda A, B, C, D=0, E=None: fast.as_model((A, B, C, D, E)),
    "ratio": lambda numerator, denominator: fast.as_model((numerator, denominator)),
    "vector_fit": from_vector_fit,
}


def model_of(model: Data, delay: Array | float | None = None) -> fast.Model:
    """From a case's dictionary, behind its own delay or the given one."""
    arguments = {key: x for key, x in model.items() if key not in ("form", "delay")}
    built, lag = _FORMS[model["form"]](**arguments), model.get("delay", delay)
    return built if lag is None else fast.Delayed(built.to_pole_residue(), lag)


def terms_of(model: fast.PoleResidue) -> Data:
    """As an answer lists them."""
    return {name: getattr(model, name) for name in ("poles", "residues", "constant", "polynomial")}
