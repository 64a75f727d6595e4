"""A pole-residue model behind a delay (spec/models.md)."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex
from .pole_residue import PoleResidue


class Delayed(PoleResidue):
    """exp(−s · delay) times the terms of a `PoleResidue`, entry by entry.

    It is not rational, so every conversion to another form is refused. `rational` has them.

    Parameters
    ----------
    rational : PoleResidue
    delay : number or (outputs, inputs) array
        In seconds, if s is in rad/s.

    Examples
    --------
    >>> line = Delayed(PoleResidue([-1], [1]), 2)
    >>> line.step([1.9, 2 + np.log(2)]).tolist()
    [0.0, 0.5]
    """

    rational: PoleResidue
    delay: Array

    def __init__(self, rational: PoleResidue, delay: ArrayLike) -> None:
        rational = rational.to_pole_residue()
        names = ("shape", "poles", "residues", "constant", "polynomial", "powers")
        self._store(**{name: getattr(rational, name) for name in names})
        self._store(rational=rational, delay=as_delay(delay, rational.shape))

    def __call__(self, s: ArrayLike) -> Array:
        """The values at finite `s`, of shape ``s.shape + self.shape``."""
        if np.isinf(points := as_complex(s, "s", allow_infinite=True)).any():
            self.to_pole_residue()  # refuses: a delay has no limit there
        values: Array = self.rational(points) * np.exp(-np.multiply.outer(points, self.delay))
        return values

    @property
    def is_real(self) -> bool:
        """Whether the terms come in conjugate pairs, to rounding."""
        return self.rational.is_real

    def impulse(self, t: ArrayLike) -> Array:
        """That of `rational`, which each entry starts after its delay."""
        return self._later(PoleResidue.impulse, t)

    def step(self, t: ArrayLike) -> Array:
        """That of `rational`, which each entry starts after its delay."""
        return self._later(PoleResidue.step, t)

    def to_pole_residue(self, *, tol: float = 1e-8) -> NoReturn:
        """Refused."""
        raise InputError("this model has a delay, so it is not rational: take its .rational part")

    def to_pole_zero_gain(self) -> NoReturn:
        """Refused."""
        self.to_pole_residue()

    def to_barycentric(self, s: ArrayLike) -> NoReturn:
        """Refused."""
        self.to_pole_residue()

    def _later(self, response: Callable[[PoleResidue, Array], Array], t: ArrayLike) -> Array:
        times, pairs = (
            as_complex(t, "t"),
            zip(self.rational._entries(), np.ravel(self.delay), strict=True),
        )
        parts = np.stack([response(entry, times - delay) for entry, delay in pairs], axis=-1)
        shaped: Array = parts.reshape(times.shape + self.shape)[()]
        return shaped

    def _entry(self, index: int) -> Self:
        return type(self)(self.rational._entry(index), np.ravel(self.delay)[index])


def as_delay(delay: ArrayLike, shape: tuple[int, ...]) -> Array:
    """A checked delay for each entry."""
    given = as_complex(delay, "delay")
    if given.shape not in ((), shape) or given.imag.any() or np.any(given.real < 0):
        raise InputError(f"delay must be a time of 0 or more, or an array of such of shape {shape}")
    delays: Array = np.broadcast_to(given.real, shape).copy()[()]
    return delays
