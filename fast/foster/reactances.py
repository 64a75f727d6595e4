"""Reactance samples, and the reflectance that they stand for (spec/foster.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex, as_positive
from ..numerics.samples import as_samples

MAX_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Reactances:
    """Distinct frequencies, rising, with the reactance and the reflectance at each."""

    omega: Array
    reactance: Array
    reflectance: Array
    resistance: float


def reflectance(reactance: ArrayLike, resistance: float = 1.0) -> Array:
    """S = (jX − R) / (jX + R) for each reactance X. An infinite one gives 1.

    Parameters
    ----------
    reactance : array
        In ohms.
    resistance : float
        To which the reflectance refers, in ohms.

    Returns
    -------
    array
        Complex, of magnitude 1, and of the shape of `reactance`.

    Notes
    -----
    Step 1 of [1]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> reflectance([0, 50, np.inf], 50)
    array([-1.+0.j,  0.+1.j,  1.+0.j])
    """
    values = as_real(reactance, "reactance", allow_infinite=True)
    return reflectance_of(_impedance(0.0, values), as_positive(resistance, "resistance"))


def reflectance_of(impedance: Array, resistance: float) -> Array:
    """The same for any impedance."""
    with np.errstate(all="ignore"):
        ratio = impedance / resistance
        values: Array = np.where(np.isfinite(ratio), (ratio - 1) / (ratio + 1), 1)[()]
    return values


def as_real(data: ArrayLike, name: str, *, allow_infinite: bool = False) -> Array:
    """Copy `data` into a real array, refusing whatever is not a real number."""
    array = as_complex(data, name, allow_infinite=allow_infinite)
    if array.imag.any():
        hint = ": of an impedance Z, pass Z.imag" * (name == "reactance")
        raise InputError(f"{name} must be real{hint}")
    return array.real.copy()


def as_reals(data: ArrayLike, name: str, count: int | None = None, **options: bool) -> Array:
    """`as_real` for a list of numbers, which must be `count` long if that is given."""
    array = np.atleast_1d(as_real(data, name, **options))
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if count not in (None, len(array)):
        raise InputError(f"{name} has {len(array)} entries for {count} frequencies")
    return array


def as_reactances(
    omega: ArrayLike,
    reactance: ArrayLike,
    resistance: float | None,
    real_part: ArrayLike | None = None,
) -> Reactances:
    """Check, sort and merge the samples. By default the resistance is their median magnitude."""
    points = as_reals(omega, "omega")
    if not len(points):
        raise InputError("there are no samples: omega is empty")
    if (points < 0).any():
        raise InputError(f"omega[{np.argmin(points)}] is {points.min()}: it must not be negative")
    values = as_reals(reactance, "reactance", len(points), allow_infinite=True)
    losses = 0.0 if real_part is None else as_reals(real_part, "real_part", len(points))
    impedance = _impedance(losses, values)
    if resistance is None:
        sizes = np.abs(impedance[np.unique(points, return_index=True)[1]])
        sizes = np.sort(sizes[(sizes > 0) & (sizes < np.inf)])
        resistance = float(sizes[len(sizes) // 2]) if len(sizes) else 1.0
    resistance = as_positive(resistance, "resistance")
    if (impedance == -resistance).any():
        raise InputError(f"an impedance of {-resistance:g} ohms has no finite reflectance")
    samples = as_samples(1j * points, reflectance_of(impedance, resistance), limit=MAX_POINTS)
    kept = samples.positions
    return Reactances(points[kept], values[kept], samples.values[:, 0], resistance)


def _impedance(real: Array | float, imaginary: Array) -> Array:
    """real + j · imaginary, without the NaN that 1j * inf makes."""
    result = np.zeros(imaginary.shape, complex)
    result.real, result.imag = real, imaginary
    return result
