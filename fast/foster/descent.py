"""One Foster function against the samples: its errors, and their descent (spec/foster.md).

A lossless reflectance is −exp(−2jθ) with θ = arctan(X/R). So two of them are 2|sin Δθ| apart,
which stays smooth through a pole of X.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import leastsq

from ..estimation import GivenResidual, as_trial
from ..numerics.arrays import EPS, Array
from .immittance import Immittance

_FARTHEST = 100.0
"""The largest logarithm of a weight or a square, in the units of the samples."""


@dataclass(frozen=True, eq=False)
class Angles:
    """θ at rising, positive frequencies of order 1."""

    omega: Array
    theta: Array

    def __len__(self) -> int:
        return len(self.omega)

    def at(self, indices: Array) -> "Angles":
        return Angles(self.omega[indices], self.theta[indices])

    @cached_property
    def steps(self) -> Array:
        """The least turn from each sample to the next."""
        return wrapped(np.diff(self.theta))


@dataclass(frozen=True, eq=False)
class ImmittanceFit:
    """An impedance, in multiples of the resistance, and how it misses the samples."""

    data: Angles
    terms: Immittance

    @property
    def order(self) -> int:
        return self.terms.degree

    @property
    def is_open(self) -> bool:
        return self.terms.has_pole_at_zero

    @cached_property
    def reactance(self) -> Array:
        return _reactance(self.terms, self.data.omega)

    @cached_property
    def offsets(self) -> Array:
        """Its θ less that of the samples."""
        return wrapped(np.arctan(self.reactance) - self.data.theta)

    @cached_property
    def residual(self) -> Array:
        """The distance between the reflectances, with a sign."""
        return 2 * np.sin(self.offsets)

    @cached_property
    def error(self) -> float:
        return float(self.residual @ self.residual)

    @cached_property
    def tested(self) -> GivenResidual:
        """Its residual, for the estimator's tests of noise, significance and outliers."""
        return as_trial(self.residual, self.order, self.order // 2)

    @cached_property
    def leverage(self) -> Array:
        """The derivative of the residual by the reactance."""
        values: Array = 2 * np.cos(self.offsets) / (1 + self.reactance**2)
        return values

    @cached_property
    def jacobian(self) -> Array:
        """The residual's derivatives by the logarithms that `_logarithms` lists."""
        terms, omega = self.terms, self.data.omega
        inverse = inverse_gaps(terms.squares, omega)
        by_weight = terms.weights[:, None] * omega * inverse
        by_square = (-terms.squares[:, None] * inverse * by_weight)[int(self.is_open) :]
        by_slope = [terms.slope * omega] * bool(terms.slope)
        rows: Array = np.vstack([by_weight, by_square, *by_slope]) * self.leverage
        return rows.T

    @cached_property
    def rounding(self) -> float:
        """The error that the rounding of the samples and of the elements explains."""
        # Without the cap, one sample on a very sharp resonance would excuse all the others.
        sensitivity = np.minimum(np.abs(self.jacobian).sum(axis=1), 1e6)
        return float(np.sum((8 * EPS * (2 + sensitivity)) ** 2))

    @property
    def is_exact(self) -> bool:
        return self.error <= self.rounding

    @cached_property
    def unseen(self) -> int:
        """How often the reflectance turns by over half a circle with no sample to show it."""
        omega = self.data.omega
        if len(omega) > 1:
            omega = np.r_[omega[0] ** 2 / omega[1], omega, omega[-1] ** 2 / omega[-2]]
        return int(np.rint(np.diff(self.unwrapped(omega)) / np.pi).sum())

    def unwrapped(self, omega: Array) -> Array:
        """Its θ as a rising function."""
        passed = np.searchsorted(self.terms.squares, omega**2)
        angles: Array = np.arctan(_reactance(self.terms, omega)) + np.pi * passed
        return angles

    def refined(self, gain: float = 1e-3, calls: int = 60) -> "ImmittanceFit":
        """Levenberg and Marquardt's descent, until a step gains less than the share `gain`.

        It moves logarithms, so every term stays positive.
        """
        if self.order > len(self.data):
            return self
        start, latest = _logarithms(self.terms), {bytes(8 * self.order): self}
        count, skip = len(self.terms.weights), int(self.is_open)

        def moved(step: Array) -> ImmittanceFit:
            if (key := step.tobytes()) not in latest:
                values = np.exp(np.clip(start + step, -_FARTHEST, _FARTHEST))
                squares = np.concatenate([np.zeros(skip), values[count : 2 * count - skip]])
                slope = values[-1] if self.terms.slope else 0.0
                latest.clear()
                latest[key] = ImmittanceFit(self.data, Immittance(slope, squares, values[:count]))
            return latest[key]

        with np.errstate(all="ignore"):
            step = leastsq(
                lambda x: moved(x).residual.copy(),
                np.zeros(self.order),
                Dfun=lambda x: moved(x).jacobian.copy(),
                full_output=True,
                ftol=gain,
                xtol=EPS,
                maxfev=calls,
                factor=1.0,
                diag=np.ones(self.order),
            )[0]
            terms = moved(step).terms
            result = ImmittanceFit(
                self.data, Immittance.of(terms.slope, terms.squares, terms.weights)
            )
            return result if result.error < self.error else self


def wrapped(angles: Array) -> Array:
    """The angles within ±π/2 that stand for the same reactances."""
    result: Array = angles - np.pi * np.rint(angles / np.pi)
    return result


def inverse_gaps(squares: Array, omega: Array) -> Array:
    """1 / (squares − ω²), a row for each square. A sample on a pole counts as just below it."""
    gaps = squares[:, None] - omega**2
    return np.asarray(1 / np.where(gaps == 0, EPS / 8 * omega**2, gaps))


def _reactance(terms: Immittance, omega: Array) -> Array:
    values: Array = omega * (terms.slope + terms.weights @ inverse_gaps(terms.squares, omega))
    return values


def _logarithms(terms: Immittance) -> Array:
    slope = [terms.slope] * bool(terms.slope)
    return np.asarray(np.log([*terms.weights, *terms.squares[terms.squares > 0], *slope]))
