"""What `fit` returns (spec/fitting.md)."""

from dataclasses import dataclass, field

import numpy as np

from ..estimation.accuracy import Unresolved
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array
from ..numerics.status import Status


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, and how well it does. Errors are weighted, and over the largest sample.

    Attributes
    ----------
    model : PoleResidue
        A `Delayed`, if a delay was taken out.
    error : float
        The largest error of `model` on all samples and entries, outliers included.
    status : str
        "converged" if `error` is within a given tolerance or, with none, if the model is as
        accurate as the default asks or the data allows. Otherwise why the search ended: "noise"
        (only fitting noise or outliers would meet it), "stalled" (more poles did not predict
        better), "limit" (`max_poles`, `order`, or too few samples), or "passivity" (no passive
        model was found, or none as good as a free one that converged).
    history : tuple of (int, float)
        The number of poles and the error of each model on the way.
    estimated_error : float
        The likely largest distance from the response itself, between the samples too. On noisy
        samples it is below `error`. It is infinite if no sample is spare to test the model.
    noise : float
        The root mean square of the samples' noise, without the outliers.
    outliers : (k,) array of int
        The positions in `s` of the samples that were set aside.
    uncertainties : (poles,) array
        For each of ``model.poles``, the radius within which the misfit leaves it open, in rad/s.
        It is infinite for a pole that was added for passivity.
    passive : bool or None
        If passivity was asked for, the verdict of `check_passivity` on the whole axis.
    free_error : float or None
        Then also the error before it was enforced. The difference from `error` is its cost.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band in which the model and the samples differ
        by more than 1%. If the fit has converged, that is the data's own error.
    unstable : (k,) array
        In rad/s, the unstable poles that the samples show, where a stable model misses them.
    """

    model: PoleResidue
    error: float
    status: Status
    history: tuple[tuple[int, float], ...]
    estimated_error: float = np.inf
    noise: float = 0.0
    outliers: Array = field(default_factory=lambda: np.zeros(0, int))
    uncertainties: Array = field(default_factory=lambda: np.zeros(0))
    passive: bool | None = None
    free_error: float | None = None
    unresolved: tuple[Unresolved, ...] = ()
    unstable: Array = field(default_factory=lambda: np.zeros(0, complex))
    _between: tuple[Array, Array] | None = field(default=None, repr=False)
    """For the picture: points between the samples, and the estimated error at each."""

    @property
    def converged(self) -> bool:
        """Whether `status` is "converged"."""
        return self.status == "converged"
