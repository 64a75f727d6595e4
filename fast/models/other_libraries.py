"""Models of python-control, pyMOR, SciPy, baryrat and scikit-rf, read without importing them."""

from typing import Any

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, as_complex, as_vector
from ..numerics.repeated_roots import gathered
from .barycentric import Barycentric
from .model import MERGES, Model
from .pole_residue import PoleResidue, from_entries
from .pole_zero_gain import PoleZeroGain
from .state_space import StateSpace


def as_model(system: Any) -> Model:
    """The same function as a model of ours.

    Parameters
    ----------
    system
        A model, or a result that has one as `.model`. A continuous-time system of
        python-control, pyMOR or `scipy.signal`. A fit by SciPy's `AAA` or by baryrat whose
        variable is s, or by scikit-rf's `VectorFitting`. Or a tuple, as in `scipy.signal`:
        (numerator, denominator), (zeros, poles, gain), (A, B, C, D) or (A, B, C, D, E).

    Returns
    -------
    Model
        A function of s in rad/s, with scalar or (outputs, inputs) values.

    Examples
    --------
    >>> import scipy.signal
    >>> as_model(scipy.signal.lti([1], [1, 3, 2])).poles.real
    array([-2., -1.])
    """
    if isinstance(own := getattr(system, "model", system), Model):
        return own
    if _is_discrete(system):
        raise InputError("the system is in discrete time, and a model is a function of s")
    if getattr(system, "parametric", False):
        raise InputError("the system has parameters of its own: give it at one value of them")
    names: tuple[str, ...]
    for names in (("support_points", "support_values", "weights"), ("nodes", "values", "weights")):
        if all(hasattr(system, name) for name in names):
            return Barycentric(*(getattr(system, name) for name in names))
    if hasattr(system, "proportional_coeff"):
        if system.poles is None:
            raise InputError("the vector fit has no poles yet: run it first")
        terms = system.poles, system.residues, system.constant_coeff, system.proportional_coeff
        return from_vector_fit(*terms)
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


def from_vector_fit(poles: Any, residues: Any, constants: Any, slopes: Any) -> PoleResidue:
    """scikit-rf's terms: one pole of each conjugate pair, and a row of residues for each entry."""
    places, level = as_vector(poles, "poles"), as_vector(constants, "constants")
    rows, slope = as_complex(residues, "residues"), as_vector(slopes, "proportionals")
    ports = round(len(level) ** 0.5)
    if not 0 < ports**2 == len(level) == len(slope) or rows.shape != (len(level), len(places)):
        raise InputError("the vector fit's arrays are not those of a square network")
    terms, pairs = rows.T.reshape(-1, ports, ports), places.imag != 0
    places, terms = (np.concatenate([x, x[pairs].conj()]) for x in (places, terms))
    return PoleResidue(places, terms, level.reshape(ports, ports), slope.reshape(1, ports, ports))


def _is_discrete(system: Any) -> bool:
    """SciPy's tuples in discrete time end in a bare number, after parts with these dimensions."""
    if isinstance(system, tuple):
        parts = [x.ndim if isinstance(x, np.ndarray) else -1 + np.isscalar(x) for x in system]
        return parts in ([2, 2, 2, 2, 0], [1, 1, 0, 0], [2, 1, 0])
    return bool(getattr(system, "dt", None) or getattr(system, "sampling_time", None))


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
    return PoleZeroGain(_roots(bottom), np.roots(top), top[0] / bottom[0] if len(top) else 0)


def _roots(falling: Array) -> Array:
    """Repeated roots are made equal where that gives the same coefficients, to rounding."""
    roots = np.roots(falling)
    for equal in (gathered(roots, level) for level in reversed(MERGES)):
        with np.errstate(all="ignore"):
            rounding = 8 * len(falling) * EPS * np.poly(-np.abs(roots))
            if np.all(np.abs(np.poly(equal) - falling / falling[0]) <= rounding):
                return equal
    return roots
