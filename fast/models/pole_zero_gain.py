"""The pole-zero-gain form (13) and its gain (14) (spec/models.md)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import (
    Array,
    as_complex,
    as_vector,
    binary_unit,
    frozen,
    ratio_of_products,
)
from ..numerics.repeated_roots import ranks_among_equals
from ..numerics.roots import sort_roots
from .model import CONVERSIONS, Model
from .pole_residue import PoleResidue, from_columns, from_entries
from .realization import cascade
from .state_space import StateSpace


class PoleZeroGain(Model):
    """gain · Π(s − zeros) / Π(s − poles).

    Parameters
    ----------
    poles : (n,) array
        Common to all entries. A repeated pole is listed as often as it occurs.
    zeros : (m,) array, or nested lists of such arrays
        For a matrix model, ``zeros[i][j]`` are those of entry (i, j).
    gain : number or (outputs, inputs) array

    Examples
    --------
    >>> model = PoleZeroGain(poles=[-1, -3], zeros=[-2, -5], gain=1)
    >>> model.to_pole_residue().residues.real
    array([2., 1.])
    """

    gain: Array
    _all_zeros: tuple[Array, ...]

    def __init__(self, poles: ArrayLike, zeros: ArrayLike | Sequence[Any], gain: ArrayLike) -> None:
        gain = as_complex(gain, "gain")
        if gain.ndim not in (0, 2) or not gain.size:
            raise InputError(f"gain must be a number or a matrix, not of shape {gain.shape}")
        lists: Any = zeros if gain.ndim else [[zeros]]
        outputs, inputs = gain.shape or (1, 1)
        try:
            complete = [len(row) for row in lists] == [inputs] * outputs
        except TypeError:
            complete = False
        if not complete:
            raise InputError(f"zeros must hold one list for each of {outputs}×{inputs} entries")
        self._store(
            shape=gain.shape,
            poles=as_vector(poles, "poles"),
            gain=gain[()],
            _all_zeros=tuple(frozen(as_vector(entry, "zeros")) for row in lists for entry in row),
        )

    @cached_property
    def zeros(self) -> Array:
        """The zeros of a scalar model as they were given, even one that cancels a pole."""
        return self._all_zeros[0] if len(self._all_zeros) == 1 else super().zeros

    def to_pole_zero_gain(self) -> PoleZeroGain:
        """This model itself."""
        return self

    def to_state_space(self) -> StateSpace:
        """The same function as C (sE − A)⁻¹ B + D, built from the pole-residue form.

        A scalar, proper model that has no accurate one becomes a chain of sections instead.
        """
        try:
            return super().to_state_space()
        except InputError:
            if self.shape not in ((), (1, 1)) or self._growth():
                raise
        entry = self._entry(0)
        return StateSpace(*cascade(entry.poles, entry.zeros, complex(entry.gain), entry._is_real()))

    @cached_property
    def _scalars(self) -> list[Self]:
        return self._entries()

    def _evaluate(self, points: Array) -> Array:
        return np.stack([entry._product(points) for entry in self._scalars], axis=1)

    def _product(self, points: Array) -> Array:
        """The values of a scalar model."""
        zeros, poles = self._zeros(), self.poles
        # In this unit no factor is above 1, so a product that ends in range has never left it.
        unit = 4 * binary_unit(np.concatenate([points, zeros, poles]))
        above, below = ((points / unit - x[:, None] / unit).prod(axis=0) for x in (zeros, poles))
        power = np.float64(unit) ** (len(zeros) - len(poles))
        values: Array = self.gain * power * (above / below)
        least = np.minimum(np.abs(above), np.abs(below)).clip(
            max=min(power, abs(self.gain) * power)
        )
        if (rows := ~((least > 1e-280) & np.isfinite(values))).any():
            at = points[rows, None]
            values[rows] = ratio_of_products(
                np.hstack([np.full_like(at, self.gain), at - zeros]), at - poles
            )
        return values

    def _excess(self) -> Array:
        """Zeros minus poles, for each entry."""
        counts = np.array([len(zeros) for zeros in self._all_zeros]) - len(self.poles)
        return np.where(np.ravel(self.gain) == 0, -1, counts)

    def _at_infinity(self) -> Array:
        excess = self._excess()
        return np.where(excess > 0, np.inf, np.where(excess < 0, 0, np.ravel(self.gain)))

    def _growth(self) -> int:
        return int(self._excess().max(initial=0))

    def _entry(self, index: int) -> Self:
        """Factors that cancel exactly are left out."""
        gain = np.ravel(self.gain)[index]
        if gain == 0:
            return type(self)([], [], 0)
        zeros = self._all_zeros[index]
        return type(self)(_without(self.poles, zeros), _without(zeros, self.poles), gain)

    def _zeros(self) -> Array:
        return self._all_zeros[0]

    def _has_computed_poles(self) -> bool:
        return False

    def _is_real(self) -> bool:
        """Of a scalar model."""
        unpaired = (_without(x, x.conj()) for x in (self.poles, self._zeros()))
        return bool(self.gain.imag == 0) and not any(map(len, unpaired))

    def _partial_fractions(self) -> PoleResidue | None:
        form = self._higher_fractions(self.poles)
        return None if form is None or form._has_powers else form

    def _higher_fractions(self, poles: Array) -> PoleResidue | None:
        moved = dict(zip(self.poles.tolist(), poles.tolist(), strict=True))
        parts = [
            entry._scalar_fractions(np.array([moved[x] for x in entry.poles.tolist()], complex))
            for entry in self._entries()
        ]
        return from_entries(parts, self.shape) if self.shape else parts[0]

    def _scalar_fractions(self, poles: Array) -> PoleResidue | None:
        zeros, at, powers = self._zeros(), poles[:, None], ranks_among_equals(poles)
        residues = ratio_of_products(
            np.hstack([np.full_like(at, self.gain), at - zeros]), at - poles + (at == poles)
        )
        for pole in np.unique(poles[powers > 1]):
            # With x = s − pole, the other factors are their value at the pole times the series in
            # x of Π(1 + x/(pole − zero)) / Π(1 + x/(pole − other)). Its head goes over xᵐ.
            own = poles == pole
            series = _head(1 / (zeros - pole), 1 / (poles[~own] - pole), int(own.sum()))
            residues[own] *= series[::-1]
        # The polynomial part is the head of the series in 1/s of Π(1 − c/s) / Π(1 − b/s).
        series = self.gain * _head(zeros, poles, max(0, len(zeros) - len(poles) + 1))
        form = from_columns(poles, residues, series[::-1], (), powers)
        return form._symmetrized() if form is not None and self._is_real() else form


def _head(above: Array, below: Array, count: int) -> Array:
    """The first coefficients of the series in x of Π(1 − above·x) / Π(1 − below·x)."""
    series = np.zeros(count, complex)
    series[:1] = 1
    for factor in above:
        series[1:] -= factor * series[:-1]
    for factor in below:
        for k in range(1, count):
            series[k] += factor * series[k - 1]
    return series


def factorize(model: Model) -> PoleZeroGain:
    """Any model in pole-zero-gain form. A pole that an entry lacks becomes one of its zeros."""
    entries = model._entries()
    gains = np.array([entry._gain() for entry in entries]).reshape(model.shape)
    if not model.shape:
        return PoleZeroGain(entries[0].poles, entries[0].zeros, gains)
    poles = np.zeros(0, complex)
    for entry in entries:
        poles = np.append(poles, _without(entry.poles, poles))
    zeros = [np.append(entry.zeros, _without(poles, entry.poles)) for entry in entries]
    inputs = model.shape[1]
    rows = [zeros[start : start + inputs] for start in range(0, len(zeros), inputs)]
    return PoleZeroGain(sort_roots(poles), rows, gains)


def _without(roots: Array, others: Array) -> Array:
    """The difference of two multisets."""
    left = Counter(roots.tolist()) - Counter(others.tolist())
    return np.array(list(left.elements()), complex)


CONVERSIONS["pole_zero_gain"] = factorize
