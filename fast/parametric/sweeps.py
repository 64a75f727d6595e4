"""The sweeps of a family, and the errors allowed at and between them (spec/families.md)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..estimation import OF_READING, ROOM, WINDOW, Accuracy, Form
from ..fitting.options import Aim
from ..models.model import Model
from ..numerics.arrays import EPS, TINY, Array, columns, peak
from ..numerics.samples import Samples
from .space import Space, as_space


@dataclass(frozen=True, eq=False)
class Sweeps:
    """A model for each point of `space`, and the points `s` at which they count."""

    space: Space
    s: Array
    models: tuple[Model, ...]
    form: Form
    aim: Aim
    """Its level is a number, and an array of weights follows the order of `s`."""
    banded: bool
    """Whether the models are fits, which hold only in the band of `s`."""
    parameter: str | None = None
    own_errors: Array | None = None
    """Under the default accuracy, bounds on the samples' errors, in the shape of `values`."""

    @cached_property
    def values(self) -> Array:
        """(sweeps, points, entries). They have less noise than the samples had."""
        return np.array([columns(model(self.s)) for model in self.models])

    @property
    def shape(self) -> tuple[int, ...]:
        return min(model.shape for model in self.models)

    def samples(self, values: Array) -> Samples:
        """Of a response with a row of `values` for each of `s`."""
        return Samples(self.s, values, self.shape, np.arange(len(self.s)))

    def accuracy(self, values: Array, p: Array) -> Accuracy:
        """The default one for such a response at p, which is as uncertain as the sweeps around it.

        Their errors take the place of the rounding, of which `Accuracy` allows twice as much.
        """
        samples = self.samples(values)
        if self.own_errors is not None:
            around = self.space.weights(self.space.place(p), "linear") > 0
            own = self.own_errors[around].max(axis=0)
            samples.__dict__["rounding"] = np.maximum(own / 2, EPS * np.abs(values))
        return Accuracy(samples, self.parameter)

    def allowed(self, values: Array, p: Array) -> Array:
        """The error that the aim allows each of the `values` of a response at p."""
        if self.aim.is_default:
            return self.accuracy(values, p).allowed
        return self.aim.allowed(self.samples(values), self.parameter)

    def scales(self, values: Array, p: Array) -> Array:
        """What divides the errors of `values` where predictors are compared.

        The quotient is the error that `tol` bounds. Under the default it is the share of what is
        read, so that an error of `OF_READING` is just allowed.
        """
        if not np.isfinite(values).all():
            return self.peaks(values, p)
        level = OF_READING if self.aim.is_default else self.aim.level
        return np.asarray(np.maximum(self.allowed(values, p) / level, TINY))

    def peaks(self, values: Array, p: Array) -> Array:
        """The `scales` of an error that is relative to the peak, at any p."""
        return np.broadcast_to(max(peak(values), TINY), values.shape)

    def without(self, k: int) -> "Sweeps":
        """The others, which may be extrapolated to that one. They only predict its values."""
        points = np.delete(self.space.points, k, axis=0)
        space = as_space(points, len(points), self.space.log, True, lambda i, j: False)[0]
        models = self.models[:k] + self.models[k + 1 :]
        others = replace(self, space=space, models=models, own_errors=None)
        others.__dict__["values"] = np.delete(self.values, k, axis=0)
        return others


def own_errors(data: Array, fitted: Array) -> Array:
    """A bound on the error of each sample of the sweeps, from the misfit around it.

    On a steep slope, an error that grows with the response says less of the smaller neighbours.
    """
    misses, sizes = np.abs(fitted - data), np.abs(fitted) + np.abs(data) + TINY
    absolute, relative = (maximum_filter1d(x, WINDOW, axis=1) for x in (misses, misses / sizes))
    return np.asarray(ROOM * np.minimum(absolute, relative * sizes))


def scaled_error(misses: Array, scales: Array) -> float:
    """The largest quotient. It is infinite if a predictor has failed."""
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(peak(np.abs(misses) / scales), nan=np.inf, posinf=np.inf))
