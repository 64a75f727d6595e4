"""The search over element counts and terminations, and the choice among them (spec/foster.md)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..estimation import is_significant, statistics
from ..numerics.arrays import peak
from . import starts
from .descent import Angles, ImmittanceFit
from .immittance import Immittance

LEAST_SHARE = 0.05
"""Unless they were asked for, further elements must remove this share of the error and the loss."""
_PATIENCE = 4
"""The search ends after this many counts in a row that were of no use."""
_HOPELESS = 1e-4
_LOST = 0.3
"""While an error is larger, whole resonances may be missing, and it waits four times as long."""


@dataclass
class Search:
    """The trials so far. `most` elements are allowed, with the terminations in `ends`."""

    data: Angles
    ends: tuple[bool, ...]
    """False for a short, and True for an open."""
    most: int
    generous: bool
    """Whether an element stays as soon as it gains more than noise does on average."""
    tol: float | None
    loss: float
    """The mean squared distance of the samples from lossless ones."""
    blur: float
    """The mean squared error that the rounding of the frequencies can explain."""
    progress: Callable[[int, float], object] | None
    trials: list[ImmittanceFit] = field(default_factory=list)
    _witnessed: dict[tuple[ImmittanceFit, ImmittanceFit], bool] = field(default_factory=dict)

    def run(self) -> ImmittanceFit:
        """Raise the count while that helps, and then take out what is not needed."""
        # Each element turns θ by π/2 in all, so far fewer cannot follow the samples.
        first = max(1, min(int(self.data.steps.sum() / (np.pi / 2)), self.most) - 2)
        for order in range(first, self.most + 1):
            for is_open in self.ends:
                self._try_order(order, is_open)
            chosen = self.choice()
            if self.progress:
                self.progress(order, chosen.error)
            patience = _PATIENCE * (4 if peak(chosen.residual) > _LOST else 1)
            if chosen.is_exact or self._meets(chosen) or order >= self._promising() + patience:
                break
        return self._tidied()

    def _tidied(self) -> ImmittanceFit:
        """The choice, polished, and less whatever it can do without."""
        tidied: list[ImmittanceFit] = []
        while (chosen := self.choice()) not in tidied:
            polished = chosen.refined(1e-14, 400)
            self.trials[self.trials.index(chosen)] = polished
            tidied.append(polished)
            self._add(starts.with_fewer(polished))
            if self.choice().order >= polished.order:
                break
        return polished if self.generous else self._without_glitches(polished)

    def choice(self) -> ImmittanceFit:
        """The first trial that meets the tolerance, or else the last that beats those before."""
        best, *others = sorted(self.trials, key=lambda trial: (trial.order, trial.error))
        for trial in others:
            if self._meets(best):
                break
            if self._beats(trial, best):
                best = trial
        return best

    def _promising(self) -> int:
        """The last count that was chosen, or that halved the error, be it by chance."""
        best, chosen = self.trials[0], self.choice()
        for trial in self.trials:
            # What gained this much and was still not chosen follows single samples.
            if _HOPELESS * chosen.error < best.error > 2 * trial.error:
                best = trial
        return max(best.order, chosen.order)

    def _meets(self, trial: ImmittanceFit) -> bool:
        return self.tol is not None and peak(trial.residual) <= self.tol

    def _beats(self, trial: ImmittanceFit, best: ImmittanceFit) -> bool:
        gain = best.error - trial.error
        if best.is_exact or gain <= 0:
            return False
        is_narrow = trial.unseen > best.unseen
        if is_narrow and not self.generous:
            return self._is_needed(trial, best, gain) and self._is_witnessed(trial, best)
        if trial.is_exact or (not is_narrow and (trial.order == best.order or self._meets(trial))):
            return True
        if self.generous and not is_narrow:
            return gain > 2 * (trial.order - best.order) * statistics(trial.tested).variance
        return self._is_needed(trial, best, gain)

    def _is_needed(self, trial: ImmittanceFit, best: ImmittanceFit, gain: float) -> bool:
        """The estimator's test of the gain over `best`, and the least share of what is to gain."""
        worth = gain > LEAST_SHARE * (best.error + self.loss * len(self.data))
        # Rounding on an even grid is periodic, so Fisher's test takes it for a resonance. But the
        # frequencies may be exact as they stand, and a real one then removes nearly all the error.
        worth &= gain > min(self.blur * len(self.data), 10 * trial.error)
        wanted = worth or self.generous or trial.is_exact
        return wanted and is_significant(trial.tested, best.tested)

    def _is_witnessed(self, trial: ImmittanceFit, rival: ImmittanceFit) -> bool:
        """Whether the new resonances also help the samples that they do not lie next to.

        A narrow resonance can give one sample any value at all, be that a glitch or the sample
        with the coarsest rounding. So `rival` is fitted again without one sample for each.
        """
        if (trial, rival) not in self._witnessed:
            smaller = _elsewhere(trial, rival)
            larger = ImmittanceFit(smaller.data, trial.terms)
            gain = smaller.error - larger.error - smaller.rounding
            self._witnessed[trial, rival] = gain > 0 and self._is_needed(larger, smaller, gain)
        return self._witnessed[trial, rival]

    def _without_glitches(self, trial: ImmittanceFit) -> ImmittanceFit:
        """Of several resonances that gained together, one may follow a single sample."""
        rests = [ImmittanceFit(trial.data, x) for x in starts.without_resonator(trial)]
        rests = [x for x in rests if x.order and x.unseen < trial.unseen]
        # The largest glitch first: while it is among the samples, true resonances do not stand out.
        # Its size is what the other terms cannot make up for, since two may share one resonance.
        for rest in sorted(rests, key=lambda x: -x.refined().error):
            if not self._is_witnessed(trial, rest):
                clean = _elsewhere(trial, rest)
                kept = replace(self, data=clean.data, trials=[clean], _witnessed={})._tidied()
                return ImmittanceFit(trial.data, kept.terms).refined(1e-14, 400)
        return trial

    def _try_order(self, order: int, is_open: bool) -> None:
        self._add([starts.linear_fit(self.data, order, is_open).terms])
        if (found := self._best(order, is_open)) and found.is_exact:
            return
        if smaller := self._best(order - 1, is_open):
            self._add(starts.with_one_more(smaller, at_zero=False))
        if smaller := self._best(order - 2, is_open):
            self._add(starts.with_resonator(smaller))
        if len(self.ends) == 1 and order > 1:
            # The samples may be those of the other termination, which one element hides.
            other = starts.linear_fit(self.data, order - 1, not is_open).refined()
            self._add([starts.with_other_end(other), *starts.with_one_more(other, at_zero=True)])
        elif smaller := self._best(order - 1, not is_open):
            self._add(starts.with_one_more(smaller, at_zero=True))

    def _add(self, functions: Iterable[Immittance]) -> None:
        for terms in functions:
            if terms.degree and terms.has_pole_at_zero in self.ends:
                self.trials.append(ImmittanceFit(self.data, terms).refined())

    def _best(self, order: int, is_open: bool) -> ImmittanceFit | None:
        alike = (x for x in self.trials if (x.order, x.is_open) == (order, is_open))
        return min(alike, key=lambda trial: trial.error, default=None)


def _elsewhere(trial: ImmittanceFit, rival: ImmittanceFit) -> ImmittanceFit:
    """`rival` fitted without the samples at which `trial` gains most, one for each resonance."""
    order = np.argsort(trial.residual**2 - rival.residual**2)
    rest = trial.data.at(np.sort(order[max((trial.order - rival.order) // 2, 1) :]))
    return ImmittanceFit(rest, rival.terms).refined(1e-6)
