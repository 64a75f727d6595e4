"""Models of python-control, pyMOR and `scipy.signal`, read without importing those libraries."""

from typing import Any

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import as_vector
from .model import Model
from .pole_residue import from_entries
from .pole_zero_gain import PoleZeroGain
from .state_space import StateSpace


def as_model(system: Any) -> Model:
    """The same function as a model of ours.

    Parameters
    ----------
    system
        A model, or a result that has one as `.model`. A continuous-time system of
        python-control, pyMOR or `scipy.signal`. Or a tuple, as in `scipy.signal`: (numerator,
        denominator), (zeros, poles, gain), (A, B, C, D) or (A, B, C, D, E).

    Examples
    --------
    >>> import scipy.signal
    >>> as_model(scipy.signal.lti([1], [1, 3, 2])).poles.real
    array([-2., -1.])
    """
    if isinstance(own := getattr(system, "model", system), Model):
        return own
    if getattr(system, "dt", None) or getattr(system, "sampling_time", None):
        raise InputError("the system is in discrete time, and a model is a function of s")
    if getattr(system, "parametric", False):
        raise InputError("the system has parameters of its own: give it at one value of them")
    if hasattr(system, "to_lti"):
        system = system.to_lti()
    if hasattr(system, "to_abcde_matrices"):
        return StateSpace(*system.to_abcde_matrices())
    for names in (("A", "B", "C", "D"), ("num", "den"), ("zeros", "poles", "gain")):
        if all(hasattr(system, name) for name in names):
            system = tuple(getattr(system, name) for name in names)
    if not isinstance(system, tuple) or not 2 <= len(system) <= 5:
        raise InputError(f"a {type(system).__name__} is not a rational model that can be read")
    if len(system) == 2:
        return _ratios(*system)
    if len(system) == 3:
        return PoleZeroGain(system[1], system[0], system[2])
    return StateSpace(*system)


def _ratios(above: Any, below: Any) -> Model:
    """python-control has a ratio for each entry. SciPy has a row of `above` for each output."""
    if not isinstance(below, list) or not below or not isinstance(below[0], list):
        rows = above if np.ndim(above) == 2 else [above]
        above, below = [[row] for row in rows], [[below]] * len(rows)
    entries = [
        _ratio(*pair) for row in zip(above, below, strict=True) for pair in zip(*row, strict=True)
    ]
    if len(entries) == 1:
        return entries[0]
    joined = from_entries([x.to_pole_residue() for x in entries], (len(above), len(above[0])))
    if joined is None:
        raise InputError("the transfer function has no pole-residue form")
    return joined


def _ratio(above: Any, below: Any) -> PoleZeroGain:
    parts = as_vector(above, "the numerator"), as_vector(below, "the denominator")
    top, bottom = (np.trim_zeros(x if x.imag.any() else x.real, "f") for x in parts)
    if not len(bottom):
        raise InputError("the denominator is zero")
    return PoleZeroGain(np.roots(bottom), np.roots(top), top[0] / bottom[0] if len(top) else 0)
