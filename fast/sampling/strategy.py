"""What a method of sweeping does: it looks at the samples, and says where to take more."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..estimation import Unresolved
from ..models.model import Model
from ..numerics.arrays import Array, columns, peak
from .splines import Spline
from .target import Target
from .taylor import TaylorSamples


@dataclass(frozen=True, eq=False)
class Advice:
    """A method's view after a round of samples."""

    errors: Array
    """The estimated error at each candidate, over the largest sample."""
    wanted: list[int]
    """The candidates to sample next, the most useful first."""
    status: str | None = None
    """"converged" or "noise", if the method is done."""


@dataclass(frozen=True, eq=False)
class Conclusion:
    """A method's model, and what `Sweep` says of it. Arrays have a row for each candidate."""

    model: Model | Spline
    errors: Array
    is_met: bool
    noise: Array
    unresolved: tuple[Unresolved, ...] = ()


class Strategy(ABC):
    """A method's state during one sweep, over sorted `candidates` in the unit of its samples."""

    def __init__(self, candidates: Array, target: Target, batch: int, passive: bool) -> None:
        self.candidates, self.batch, self.passive = candidates, batch, passive
        self.target, self.tol = target, target.tol

    @abstractmethod
    def start(self) -> list[int]:
        """The first candidates to sample."""

    @abstractmethod
    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        """`data` holds all samples so far, and `sampled` their rising indices."""

    @abstractmethod
    def model(self) -> tuple[Model | Spline, Array]:
        """The model after the last advice, and its estimated error at each candidate."""

    def conclusion(self, data: TaylorSamples, sampled: Array) -> Conclusion:
        """The same, with the true error at each sample, and the verdict."""
        model, errors = self.model()
        errors[sampled] = np.abs(columns(model(data.s)) / data.size - data.values).max(axis=1)
        noise = np.zeros((len(errors), data.values.shape[1]))
        return Conclusion(model, errors, peak(errors) <= self.tol, noise)

    def evenly_spaced(self, count: int) -> list[int]:
        """The candidates nearest to `count` even steps from the first to the last, each once."""
        chosen: list[int] = []
        for target in np.linspace(self.candidates[0], self.candidates[-1], count):
            distances = np.abs(self.candidates - target)
            distances[chosen] = np.inf
            if len(chosen) < len(distances):
                # Of two that are equally near but for rounding, the first.
                chosen.append(int(np.argmax(distances <= distances.min() * (1 + 1e-9))))
        return chosen


def error_peaks(heights: Array, sampled: Array, count: int) -> list[int]:
    """The highest candidate of each gap between samples, highest first, and then the others."""
    free = np.setdiff1d(np.arange(len(heights)), sampled)
    order = free[np.argsort(-heights[free], kind="stable")]
    firsts = np.sort(np.unique(np.searchsorted(sampled, order), return_index=True)[1])
    chosen = order[firsts[:count]].tolist()
    while len(chosen) < min(count, len(free)):
        # Neighbours of a peak would add little, so the rest go where samples are sparse.
        taken = np.sort(np.append(sampled, chosen))
        after = np.searchsorted(taken, free)
        sides = [np.abs(free - taken[np.clip(after - k, 0, len(taken) - 1)]) for k in (0, 1)]
        chosen.append(int(free[np.argmax(np.minimum(*sides))]))
    return [int(k) for k in chosen]
