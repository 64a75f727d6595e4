"""The default fit for a method that works out the allowed errors itself (spec/accuracy.md).

A sweep has few samples. Its prediction between them shows the local level and the loss better
than they do.
"""

from dataclasses import dataclass
from functools import cached_property

from ..estimation.accuracy import OF_PEAK, Accuracy
from ..estimation.error_model import noise_levels
from ..estimation.estimator import estimate
from ..estimation.order_search import Goal
from ..estimation.problem import Form, posed
from ..estimation.refinement import attained
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array
from ..numerics.samples import Samples
from ..numerics.status import Status
from .open_ports import with_open_ports, with_value_at_dc, without_faint_integrators


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model, the status as in `Fit`, and the rms of each value's own error, a row a sample."""

    model: PoleResidue
    status: Status
    noise: Array
    outliers: Array
    """The indices of the samples that were set aside."""


@dataclass(frozen=True, eq=False)
class _Given(Accuracy):
    given: Array

    @cached_property
    def allowed(self) -> Array:
        return self.given


def fit_within(
    samples: Samples, allowed: Array, form: Form, max_poles: int, parameter: str | None = None
) -> Estimate:
    """Each value within `allowed` or its own error, and open at DC where the samples show it."""
    accuracy, goal = _Given(samples, parameter, allowed), Goal(OF_PEAK, max_poles)
    found = estimate(posed(samples, form, OF_PEAK), goal, accuracy, simple=False)
    noise, allowed, dc = noise_levels(found.trial), attained(found, accuracy), None
    if parameter in ("s", "y") and form.real:
        found, dc = with_open_ports(found, parameter, allowed, max_poles)
    model = found.fitted.model
    if 0 in model.poles:
        model = without_faint_integrators(model, samples.points, allowed)
    model = model if dc is None else with_value_at_dc(model, dc)
    return Estimate(model, found.status, noise, found.outliers)
