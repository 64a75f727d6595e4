"""Adaptive sweeps: a model of a costly simulator from few calls (spec/sampling.md)."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation import OF_PEAK, Unresolved
from ..fitting.options import Aim, as_aim, as_parameter, as_weights
from ..models.model import Model
from ..numerics.arrays import Array, as_complex, as_count, as_vector, frozen, peak
from ..numerics.samples import Samples
from ..numerics.threads import one_thread
from .competing_orders import CompetingOrders
from .journal import Journal
from .loewner_sweep import LoewnerSweep
from .median_sweep import MedianSweep
from .simulator import Simulator
from .splines import Spline
from .strategy import Strategy
from .target import Target
from .taylor import MAX_DERIVATIVES, scaled_samples

MAX_CANDIDATES = 100_000
MAX_VALUES = 50_000_000

_METHODS: dict[str, type[Strategy]] = {
    "consensus": MedianSweep,
    "competing": CompetingOrders,
    "loewner": LoewnerSweep,
}


@dataclass(frozen=True, eq=False)
class Sweep:
    """The samples that a sweep took, and its model.

    Attributes
    ----------
    model : PoleResidue
        For the method "competing", a `Spline`. For "loewner", a `Barycentric`.
    points : (n,) array
        In the order in which they were asked for.
    values : (n,) or (n, outputs, inputs) array
    derivatives : (n, orders) or (n, orders, outputs, inputs) array
    estimated_errors : (candidates,) array
        The model's estimated error at each candidate, over the largest sample, and weighted if
        `weights` are given. It is no bound.
    status : str
        "converged", or why not: "limit" (`max_calls` is spent), "noise" (the simulator's noise
        is above a given `tol`), or "stalled" (the samples are there, but no model meets them).
    history : tuple of (int, float)
        The number of samples and the largest estimated error after each round.
    calls : int
        The calls that this run made. The other samples came from the journal.
    noise : (candidates,) or (candidates, outputs, inputs) array
        The rms of the simulator's own error, in the values' unit, as far as the sweep has met it:
        the rounding that the samples show, and noise that stood in its way. It is 0 if `tol` is a
        number without `weights`.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band that the samples do not confirm to 1%.
        If the sweep has converged, that is the simulator's own error.
    """

    model: Model | Spline
    points: Array
    values: Array
    derivatives: Array
    estimated_errors: Array
    status: str
    history: tuple[tuple[int, float], ...]
    calls: int
    noise: Array = field(default_factory=lambda: np.zeros(0))
    unresolved: tuple[Unresolved, ...] = ()

    @property
    def estimated_error(self) -> float:
        """The largest of `estimated_errors`."""
        return peak(self.estimated_errors)

    @property
    def converged(self) -> bool:
        """Whether the method's checks found the model to be as accurate as was asked."""
        return self.status == "converged"


def sweep(
    simulate: Callable[[Any], Any],
    candidates: ArrayLike,
    *,
    tol: float | str | None = None,
    weights: str | ArrayLike | None = None,
    parameter: str | None = None,
    method: str = "consensus",
    derivatives: int = 0,
    passive: bool = False,
    max_calls: int = 300,
    journal: str | os.PathLike[str] | None = None,
    label: str = "",
    sources: Iterable[str | os.PathLike[str]] = (),
    executor: Executor | None = None,
    batch: int | None = None,
    progress: Callable[[int, float], object] | None = None,
) -> Sweep:
    """Call `simulate` at as few of the candidates as give an accurate model at all of them.

    Parameters
    ----------
    simulate : callable
        Takes one candidate and returns a number or a matrix.
    candidates : (n,) array
        The points s that may be sampled, along a line.
    tol : float or str, optional
        As for `fit`. By default 1e-3 of the largest sample and 1% in what is read, but never less
        than the simulator's own error. A number is the largest error wanted, relative to the
        largest sample. "noise", "-60dB" and "0.1dB" are taken too.
    weights : str or array, optional
        As for `fit`, with a row for each candidate. With `weights` alone, `tol` is 1e-3.
    parameter : "s", "y" or "z", optional
        What the values are, if they are a network's. The default then holds Z, Y and the loss to
        1% too, and a port that is open at DC is open in the model.
    method : "consensus", "competing" or "loewner"
        Ours, the published loops on competing orders, or the published Loewner sweep. The
        published methods take only a number as `tol`, which is 1e-3 by default, and no `weights`.
    derivatives : int
        If above 0, `simulate` returns a list: the value, then this many derivatives in s.
    passive : bool
        The values are S parameters of a passive network. A model that gains power is not final.
    max_calls : int
        The most samples to use, those from the journal included.
    journal : path, optional
        Each sample is added to this file as it arrives. Those already in it cost no call.
    label : str
        Names what is simulated. A journal with another label is refused.
    sources : list of paths
        The files that define what is simulated. A journal is refused if one of them has changed.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the calls of a round at the same time.
    batch : int, optional
        The calls in a round: 4 with an executor, else 1. Larger rounds take more calls in all.
    progress : callable, optional
        Called with each item of the history as it arises.

    Returns
    -------
    Sweep
        The samples, a model in the unit of the candidates (rad/s for s = 2πjf), and its estimated
        error at each candidate.

    Raises
    ------
    SweepError
        If the simulator raises or returns no finite number. It holds the samples so far.

    Notes
    -----
    "consensus" is query by committee: it samples where barycentric interpolants disagree most.
    "competing" is the reflective exploration of [1]_, and "loewner" the sweep of [2]_.

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.

    Examples
    --------
    >>> result = sweep(lambda s: 1 / (s**2 + 0.1 * s + 1), 1j * np.linspace(0, 5, 1000))
    >>> result.converged, len(result.points) < 10, result.model.poles.round(3)
    (True, True, array([-0.05-0.999j, -0.05+0.999j]))
    """
    given = as_vector(candidates, "candidates")
    if not 0 < len(given) <= MAX_CANDIDATES:
        raise InputError(f"there must be 1 to {MAX_CANDIDATES:,} candidates, not {len(given):,}")
    if not callable(simulate):
        raise InputError("simulate must be a function of one point s")
    if method not in _METHODS:
        raise InputError(f"method must be one of {', '.join(_METHODS)}, not {method!r}")
    derivatives = as_count(derivatives, "derivatives", 0, MAX_DERIVATIVES)
    if derivatives and method == "loewner":
        raise InputError("the method 'loewner' takes no derivatives")
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures.Executor or a Dask client")
    aim, max_calls = sweep_aim(tol, weights, method), as_count(max_calls, "max_calls", 1)
    # What depends on the values' shape can be checked only after the first round.
    unknown = Samples(given, np.ones((len(given), 1)), (), np.arange(len(given)))
    kind, _ = as_parameter(parameter, None, unknown)
    if isinstance(weights, str) or (
        weights is not None and as_complex(weights, "weights").ndim < 2
    ):
        as_weights(weights, unknown, len(given))
    batch = as_count((4 if executor else 1) if batch is None else batch, "batch", 1)

    book = None if journal is None else Journal(journal, derivatives, str(label), sources)
    simulator = Simulator(simulate, derivatives, book, executor)
    try:
        points = _with_recorded(given, list(simulator.answers))
        target = Target(aim, kind, _positions(points, given), len(given))
        strategy = _METHODS[method](points / (peak(points) or 1.0), target, batch, bool(passive))
        run = _Run(simulator, strategy, points, np.isrealobj(candidates))
        return run.to_end(given, max_calls, progress)
    except Exception as error:
        raise simulator.failure(error) from error.__cause__ or error
    finally:
        if book:
            book.close()


def sweep_aim(tol: float | str | None, weights: str | ArrayLike | None, method: str) -> Aim:
    """What a sweep by `method` aims at. A published one has one tolerance for all values."""
    if method == "consensus":
        return as_aim(tol, weights)
    aim = as_aim(OF_PEAK if tol is None else tol, weights)
    if not aim.level or (aim.weights is not None and str(aim.weights) != "uniform"):
        raise InputError(
            f"the method {method!r} takes only an error relative to the largest sample: "
            "give a number as the tolerance and no weights, or take the method 'consensus'"
        )
    return aim


def _positions(points: Array, given: Array) -> Array:
    """Where each point stands among the `given`. One from a journal has the place of the next."""
    # The points rise by imaginary and then real part, and NumPy sorts the other way.
    known, wanted = (1j * x.conj() for x in (given, points))
    order = np.argsort(known, kind="stable")
    return order[np.minimum(known[order].searchsorted(wanted), len(given) - 1)]


def _with_recorded(given: Array, recorded: list[complex]) -> Array:
    """The candidates and the journal's points within their band, sorted, each once."""
    extra = np.array(recorded, complex)
    for part in (np.real, np.imag):
        extra = extra[(part(given).min() <= part(extra)) & (part(extra) <= part(given).max())]
    points = np.unique(np.append(given, extra))
    return points[np.lexsort((points.real, points.imag))]


class _Run:
    """The loop that all methods share."""

    def __init__(self, simulator: Simulator, strategy: Strategy, points: Array, real: bool) -> None:
        self.simulator, self.strategy, self.points = simulator, strategy, points
        self.arguments: list[Any] = (points.real if real else points).tolist()
        self.recorded = [k for k, point in enumerate(points.tolist()) if point in simulator.answers]
        self.used: list[int] = []

    def to_end(
        self, given: Array, max_calls: int, progress: Callable[[int, float], object] | None
    ) -> Sweep:
        history: list[tuple[int, float]] = []
        wanted, status = self.strategy.start(), None
        while wanted := self._next(wanted)[: max_calls - len(self.used)]:
            self.simulator.fetch([self.arguments[k] for k in wanted])
            self.used += wanted
            sampled = np.sort(self.used)
            stacks = self._stacks(sampled)
            if stacks[0, 0].size * len(self.points) > MAX_VALUES:
                raise InputError(f"candidates times entries exceed the limit of {MAX_VALUES:,}")
            data = scaled_samples(self.points[sampled], stacks, peak(self.points) or 1.0)
            with one_thread():  # the simulator keeps its threads
                advice = self.strategy.advise(data, sampled)
            history.append((len(self.used), peak(advice.errors)))
            if progress:
                progress(*history[-1])
            status = advice.status or ("converged" if len(sampled) == len(self.points) else None)
            wanted = [] if status else advice.wanted

        with one_thread():
            end = self.strategy.conclusion(data, sampled)
        if status == "converged" and not end.is_met:
            status = "stalled"
        place = {point: k for k, point in enumerate(self.points.tolist())}
        rows, stacks = [place[x] for x in given.tolist()], self._stacks(np.array(self.used))
        return Sweep(
            end.model,
            frozen(self.points[self.used]),
            frozen(stacks[:, 0]),
            frozen(stacks[:, 1:]),
            frozen(end.errors[rows]),
            status or "limit",
            tuple(history),
            self.simulator.calls,
            frozen(end.noise[rows].reshape(-1, *data.shape)),
            end.unresolved,
        )

    def _next(self, wanted: list[int]) -> list[int]:
        """A resumed sweep retraces its steps. Where it parts from them, it first takes the rest."""
        if wanted and set(wanted) <= set(self.recorded):
            return wanted
        taken = {*self.used, *wanted}
        if all(k in taken for k in self.recorded):
            return wanted
        rest = [k for k in self.recorded if k not in self.used]
        return rest if self.used else list(dict.fromkeys(rest + wanted))

    def _stacks(self, indices: Array) -> Array:
        return np.array([self.simulator.answers[point] for point in self.points[indices].tolist()])
