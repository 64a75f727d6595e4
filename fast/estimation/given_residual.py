"""The residual of a model that another method has fitted, as a trial for the estimator's tests."""

from dataclasses import dataclass, field

import numpy as np

from ..numerics.arrays import Array
from ..numerics.samples import Samples
from .least_squares import ResidueFit
from .outliers import _abrupt_runs, _departures
from .problem import Form, posed
from .significance import LEAST_FREEDOM


@dataclass(frozen=True, eq=False)
class GivenResidual(ResidueFit):
    """A trial that `statistics` and `is_significant` take. It has no model."""

    given: Array = field(default_factory=lambda: np.zeros(0))
    unknowns: int = 0

    @property
    def residual(self) -> Array:
        return self.given[None] + 0j

    @property
    def predictions(self) -> Array:
        return np.asarray(self.problem.samples.values + self.given[:, None])

    @property
    def width(self) -> int:
        return self.unknowns

    @property
    def outliers(self) -> Array:
        """The positions of the samples that their neighbours do not bear out."""
        if len(self.given) < LEAST_FREEDOM:
            return np.zeros(0, int)
        sizes, bounds = _departures(self, self.problem.index)
        return np.flatnonzero(_abrupt_runs(sizes, sizes > bounds))

    def functions(self, at: Array) -> Array:
        """None: all unknowns count in `width`."""
        return np.zeros((0, len(at)), complex)


def as_trial(residual: Array, unknowns: int, resonances: int) -> GivenResidual:
    """For a real `residual` along the band, of samples of size 1, one real equation each.

    Of the model's `unknowns`, the frequencies of its `resonances` may lie anywhere in the band.
    """
    index = np.arange(len(residual))
    samples = Samples(index + 0j, np.ones((len(index), 1), complex), (), index)
    problem = posed(samples, Form(real=True), 0.0)
    return GivenResidual(problem, np.zeros(resonances), 0, given=residual, unknowns=unknowns)
