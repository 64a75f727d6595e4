"""What every form of a rational model can do (spec/models.md)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex, as_positive, frozen, peak
from ..numerics.axis_sums import Evaluate
from ..numerics.repeated_roots import gathered
from ..numerics.threads import one_thread
from .gain import gain_through

if TYPE_CHECKING:
    from .barycentric import Barycentric
    from .pole_residue import PoleResidue
    from .pole_zero_gain import PoleZeroGain
    from .state_space import StateSpace

_BLOCK = 3 * 2**14
"""Numbers in the working array of one block of an evaluation."""
WIDE = 512
"""With fewer numbers than this for each point, a block is too small to share among threads."""

MERGES = (1e-14, 1e-12, 1e-10, 1e-8)
"""The relative errors up to which clusters of poles are tried as repeated poles, finest first."""
CLEARLY_BETTER = 1e4
"""A pair that is δ apart costs ε/δ as two terms and δ² as a double pole. So this is δ < 3e-7."""

CONVERSIONS: dict[str, Callable[..., Any]] = {}
"""The way into each form, which the module of that name enters here.

The forms build on this module, so it can import none of them.
"""


class Model(ABC):
    """An immutable rational function of s, scalar or matrix-valued.

    Attributes
    ----------
    shape : tuple
        ``()`` for a scalar model, else ``(outputs, inputs)``.
    poles : (n,) complex array
        The finite poles.
    """

    shape: tuple[int, ...]
    poles: Array

    def __call__(self, s: ArrayLike) -> Array:
        """The values at `s`, of shape ``s.shape + self.shape``.

        An infinite `s` gives the limit there. The value at a pole is ``inf``.
        """
        plain = type(s) is np.ndarray and s.dtype.kind in "iufc"
        points = np.asarray(s) if plain else as_complex(s, "s", allow_infinite=True)
        flat = points.reshape(-1) if points.ndim < 2 or points.flags.c_contiguous else points.flat
        result = np.empty((points.size, math.prod(self.shape)), complex)
        with np.errstate(all="ignore"), ExitStack() as stack:
            evaluate, width = self._evaluator(points.size)
            rows = max(16, _BLOCK // max(1, width, result.shape[1]))
            if width < WIDE and points.size > rows:
                stack.enter_context(one_thread())
            for start in range(0, points.size, rows):
                at, block = np.asarray(flat[start : start + rows], complex), result[start:][:rows]
                if (near := np.isfinite(at)).all():
                    block[:] = evaluate(at)
                else:
                    if not np.isinf(at[~near]).all():
                        as_complex(s, "s", allow_infinite=True)  # names the first NaN
                    block[~near], block[near] = self._at_infinity(), evaluate(at[near])
                if not np.isfinite(block.view(float)).all():
                    block[~np.isfinite(block)] = np.inf
        values: Array = result.reshape(points.shape + self.shape)[()]
        return values

    @cached_property
    def zeros(self) -> Array:
        """The finite zeros of a scalar model. The zero function has none."""
        if self.shape not in ((), (1, 1)):
            raise AttributeError("a matrix model has no .zeros: use .entry(i, j).zeros")
        return frozen(self._entry(0)._zeros())

    def entry(self, output: int, input: int) -> Self:
        """The scalar model from one input to one output, both counted from 0."""
        outputs, inputs = self.shape or (1, 1)
        if not (0 <= output < outputs and 0 <= input < inputs):
            raise InputError(f"a {outputs}×{inputs} model has no entry ({output}, {input})")
        return self._entry(output * inputs + input)

    def to_pole_residue(self, *, tol: float = 1e-8) -> PoleResidue:
        """The same function as a sum of partial fractions. A repeated pole gets higher `powers`.

        Raises `InputError` if that sum differs from this model by more than `tol` of its peak, as
        it does where several poles are close together and yet not the same.
        """
        tol = as_positive(tol, "tol")
        form, error = self._checked(self._partial_fractions)
        # Rounding splits a computed double pole so far that two huge terms may just pass.
        if error > tol or (error > tol / 1000 and self._has_computed_poles()):
            most = tol if error > tol else error / CLEARLY_BETTER
            for poles in self._gatherings():
                other, miss = self._checked(partial(self._higher_fractions, poles))
                if other is not None and miss <= most:
                    return other
        return _accurate(form, error, tol, "so close together or so far out")

    def to_pole_zero_gain(self) -> PoleZeroGain:
        """The same function as a ratio of products, with the zeros and gain of each entry."""
        form: PoleZeroGain = CONVERSIONS["pole_zero_gain"](self)
        return form

    def to_state_space(self) -> StateSpace:
        """The same function as C (sE − A)⁻¹ B + D, built from the pole-residue form.

        A simple pole has as many states as its residue has rank. A real model gets real matrices.
        """
        form: StateSpace = CONVERSIONS["state_space"](self.to_pole_residue())
        return form

    def to_barycentric(self, s: ArrayLike) -> Barycentric:
        """The same function in barycentric form, on degree + 1 nodes chosen among `s`."""
        form: Barycentric = CONVERSIONS["barycentric"](self, s)
        return form

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __repr__(self) -> str:
        size = "×".join(map(str, self.shape)) or "scalar"
        return f"<{type(self).__name__}: {size}, {len(self.poles)} poles>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._store(**state)

    def _store(self, **fields: object) -> None:
        for name, value in fields.items():
            self.__dict__[name] = frozen(value) if isinstance(value, np.ndarray) else value

    def _entries(self) -> list[Self]:
        return [self._entry(k) for k in range(int(np.prod(self.shape)))]

    def _simple_fractions(self, tol: float = 1e-8) -> PoleResidue:
        """`to_pole_residue`, for a method that knows only terms of the first power."""
        form, error = self._checked(self._partial_fractions)
        return _accurate(form, error, tol, "repeated, or so close together or so far out")

    def _checked(self, make: Callable[[], PoleResidue | None]) -> tuple[PoleResidue | None, float]:
        """A pole-residue form, and its distance from this model."""
        with np.errstate(all="ignore"):
            form = make()
            error = np.inf if form is None else self._distance(form)
        return form, np.inf if np.isnan(error) else error

    def _gatherings(self) -> Iterator[Array]:
        """The poles, with ever wider clusters made repeated poles. Those about 0 come last."""
        seen: list[Array] = []
        for norm in dict.fromkeys([0.0, self._norm()]):
            for poles in (gathered(self.poles, level, norm) for level in MERGES):
                if len(np.unique(poles)) < len(poles) and not any((poles == x).all() for x in seen):
                    seen.append(poles)
                    yield poles

    def _has_computed_poles(self) -> bool:
        return True

    def _norm(self) -> float:
        """The size to which the rounding of the computed poles is relative."""
        return 0.0

    def _distance(self, other: PoleResidue) -> float:
        """The largest difference at the probes, relative to this model's peak there."""
        # Within the ring of a split pole, this model's own values are rounding.
        probes = self._probes(other.poles if other._has_powers else None)
        own = self(probes)
        known = np.isfinite(own)
        difference = peak(other(probes)[known] - own[known])
        return difference / peak(own[known]) if peak(own[known]) else difference

    def _probes(self, poles: Array | None = None) -> Array:
        """Points where the model matters: across the axis from each pole, near and far."""
        poles = self.poles if poles is None else poles
        sizes = np.abs(poles)
        smallest = sizes[sizes > 0].min() if sizes.any() else self._norm() or 1.0
        sizes = np.maximum(sizes, smallest)
        # An error ε in a model moves its values by ε/dᵐ at the distance d from a pole of order m.
        repeats = np.unique(poles, return_inverse=True, return_counts=True)
        least = 1e-3 ** (1 / repeats[2][repeats[1]]) * sizes
        near = 1j * poles.imag + (0.37 + 0.61j) * (np.abs(poles.real) + least)
        return np.append(near, (0.13 + 1.7j) * np.append(sizes, smallest))

    def _gain(self) -> complex:
        """The gain (14) of a scalar model, from the probe where the model is largest."""
        probes = self._probes()
        return gain_through(probes, self(probes), self.poles, self.zeros)

    def _evaluator(self, count: int) -> tuple[Evaluate, int]:
        """The way to evaluate `count` points, and how many numbers it holds for each."""
        return self._evaluate, self._width()

    def _width(self) -> int:
        """How many numbers `_evaluate` holds for each point."""
        return len(self.poles)

    @abstractmethod
    def _evaluate(self, points: Array) -> Array:
        """The values at finite points, of shape (points, entries)."""

    @abstractmethod
    def _at_infinity(self) -> Array:
        """The limit of each entry."""

    @abstractmethod
    def _growth(self) -> int:
        """The degree of the polynomial part, or 0 if there is none."""

    @abstractmethod
    def _entry(self, index: int) -> Self:
        """The scalar model of one entry, counted row by row."""

    @abstractmethod
    def _zeros(self) -> Array:
        """The finite zeros of a scalar model."""

    @abstractmethod
    def _partial_fractions(self) -> PoleResidue | None:
        """The form with simple poles, not yet checked. None if there is plainly none."""

    def _higher_fractions(self, poles: Array) -> PoleResidue | None:
        """The same with these `poles`, which are the model's own with some made equal."""
        return None


def _accurate(form: PoleResidue | None, error: float, tol: float, cause: str) -> PoleResidue:
    if form is None or error > tol:
        amount = f" (it is off by {error:.1e} of the peak)" if np.isfinite(error) else ""
        raise InputError(
            f"this model has no accurate pole-residue form{amount}: its poles are {cause} that "
            "their terms cancel"
        )
    return form
