"""The options of `fit`, checked and turned into a problem (spec/fitting.md)."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation.accuracy import OF_PEAK, Accuracy
from ..estimation.problem import Anchor, Form, posed
from ..numerics.arrays import EPS, Array, as_choice, as_complex, as_positive, peak
from ..numerics.samples import Samples

MAX_POINTS = 1_000_000
DC_WEIGHT = 1e3
"""It leaves a millionth of the misfit at DC, which the constant then takes up exactly."""


@dataclass(frozen=True, eq=False)
class Aim:
    """What `tol` and `weights` ask for, in every method that takes them.

    Attributes
    ----------
    level : float
        The largest weighted error over the largest weighted sample, or 0 for the noise.
    weights : str, array or None
    is_default : bool
        Whether neither was given. `level` is then the aim for the peak, and `Accuracy` the rest.
    """

    level: float
    weights: str | ArrayLike | None
    is_default: bool

    def allowed(self, samples: Samples, parameter: str | None) -> Array:
        """The largest error of each value, in the samples' units."""
        if self.is_default:
            return Accuracy(samples, parameter).allowed
        problem = posed(samples, Form(), 0, *as_weights(self.weights, samples, len(samples.points)))
        with np.errstate(divide="ignore", invalid="ignore"):
            allowed = np.where(
                problem.weights > 0, self.level * problem.scales / problem.weights, np.inf
            )
        return np.broadcast_to(allowed, samples.values.shape)


def as_aim(tol: float | str | None, weights: str | ArrayLike | None) -> Aim:
    """With `weights` alone, the tolerance is the default's for the peak."""
    level, is_relative = as_tolerance(OF_PEAK if tol is None else tol)
    if is_relative and weights is not None and str(weights) != "relative":
        raise InputError(
            f"a tolerance of {tol} is relative to each sample, so it takes no other weights"
        )
    return Aim(level, "relative" if is_relative else weights, tol is None and weights is None)


def as_tolerance(tol: float | str) -> tuple[float, bool]:
    """The number, which is 0 for "noise", and whether it is relative to each sample."""
    if not isinstance(tol, str):
        return as_positive(tol, "tol"), False
    if tol == "noise":
        return 0.0, False
    found = re.fullmatch(r"\s*([-+−]?(?:\d+\.?\d*|\.\d+))\s*dB\s*", tol, re.IGNORECASE)
    if not found or not 0 < abs(decibels := float(found[1].replace("−", "-"))) <= 400:
        raise InputError(
            f'tol must be a positive number, "noise", or a level such as "-60dB" or "0.1dB", '
            f"not {tol!r}"
        )
    # An error of e times a value lowers its size by at most −20 log₁₀(1 − e) decibels.
    level = 10 ** (-abs(decibels) / 20)
    return (level, False) if decibels < 0 else (1 - level, True)


def as_weights(
    weights: str | ArrayLike | None, samples: Samples, count: int
) -> tuple[Array | None, Array | None]:
    """The weights by sample and by entry, as `posed` takes them. The caller gave `count` rows."""
    if weights is None:
        return None, None
    if isinstance(weights, str):
        kind = as_choice(weights, "weights", ("uniform", "relative", "entry"))
        sizes = np.abs(samples.values)
        if kind == "uniform" or not sizes.any():
            return None, None
        sizes /= sizes.max()
        tops = np.where(sizes.any(axis=0), np.maximum(sizes.max(axis=0), EPS**2), 1.0)
        return (None, 1 / tops) if kind == "entry" else (1 / _levels(sizes, tops), None)
    given = as_complex(weights, "weights")
    if given.imag.any() or np.any(given.real < 0) or not given.any():
        raise InputError("weights must be real, 0 or more, and not all 0")
    if given.shape in ((count,), (count, *samples.shape)):
        return given.real.reshape(count, -1)[samples.positions], None
    if given.shape != samples.shape or not samples.shape:
        shapes = dict.fromkeys([(count,), samples.shape or (count,), (count, *samples.shape)])
        raise InputError(
            f"weights must have shape {' or '.join(map(str, shapes))}, not {given.shape}"
        )
    if not given.all():
        raise InputError("the weights of the entries must be positive: leave an entry out instead")
    return None, given.real.ravel()


def symmetrized(
    samples: Samples, weights: Array | None, factors: Array | None
) -> tuple[Samples, tuple[Array | None, Array | None]]:
    """The mean of the samples and their transposes, with the larger of each two weights."""
    if samples.shape and samples.shape[0] != samples.shape[1]:
        raise InputError(f"a reciprocal model must be square, and the samples are {samples.shape}")
    mirror = np.arange(samples.values.shape[1]).reshape(samples.shape).T.ravel()
    mean = replace(
        samples, values=np.ascontiguousarray(samples.values + samples.values[:, mirror]) / 2
    )
    if weights is not None and weights.shape[1] > 1:
        weights = np.maximum(weights, weights[:, mirror])
    return mean, (weights, None if factors is None else np.maximum(factors, factors[mirror]))


def dc_anchor(dc: ArrayLike | bool, samples: Samples, real: bool) -> Anchor:
    """The value that the model must have at s = 0. True stands for the sample there."""
    if dc is True:
        if not len(values := samples.values[samples.points == 0]):
            raise InputError("dc=True needs a sample at s = 0: give the value itself")
    else:
        if (given := as_complex(dc, "dc")).shape not in ((), samples.shape):
            raise InputError(
                f"dc must have the shape of a sample, {samples.shape}, not {given.shape}"
            )
        values = np.broadcast_to(given, samples.shape).reshape(1, -1)
    if peak(values) > peak(samples.values) / EPS:
        raise InputError(
            "the value at DC is so far above the samples that they are lost in its rounding"
        )
    if real and peak(values.imag) > 1e-6 * max(peak(values), peak(samples.values)):
        raise InputError("a real model has a real value at DC, and the given one is complex")
    return Anchor(
        np.zeros(1, complex), values.real + 0j if real else values, DC_WEIGHT, is_exact=True
    )


def as_parameter(
    parameter: object, passive: object, samples: Samples
) -> tuple[str | None, str | None]:
    """What kind of a network's parameters the samples are, and the same if it is to be passive."""
    kind, wanted = _as_kind(parameter, "parameter"), _as_kind(passive, "passive")
    if kind and wanted and kind != wanted:
        raise InputError(f"the values cannot be both parameter={kind!r} and passive={wanted!r}")
    if (kind or wanted) and samples.shape and samples.shape[0] != samples.shape[1]:
        what = "a passive model" if wanted else "a network's parameters"
        raise InputError(f"{what} must be square, and the samples are {samples.shape}")
    return kind or wanted, wanted


def _as_kind(given: object, name: str) -> str | None:
    if given is None or given is False:
        return None
    return as_choice(given.lower() if isinstance(given, str) else given, name, ("s", "y", "z"))


def _levels(sizes: Array, tops: Array) -> Array:
    """The size of each sample. One that is 0 has no relative error, and takes its neighbours'."""
    levels, positions = np.empty_like(sizes), np.arange(len(sizes))
    for level, own, top in zip(levels.T, sizes.T, tops, strict=True):
        known = own > EPS**4 * top
        level[:] = np.interp(positions, positions[known], own[known]) if known.any() else top
    return levels
