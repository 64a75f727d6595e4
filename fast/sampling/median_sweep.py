"""The default sweep: the median of many interpolants, tested on new samples (spec/sampling.md)."""

from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ..fitting.fit import Fit
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, Array, columns, peak
from .competing_orders import unexplained_gain
from .ensemble import Ensemble
from .final_model import Curve, noise_fit
from .strategy import Advice, Strategy, error_peaks
from .taylor import TaylorSamples

MET = 0.1
"""In multiples of the tolerance, as are the next three: how closely a member meets the samples."""
SPREAD = 0.3
"""How closely the members must agree."""
HIT = 0.6
"""How closely they must have predicted each of the latest samples."""
PROOF = 0.005
"""The most for the product of those errors, so that near misses need more samples."""
MAX_BLOCK = 400
"""Matrix weights are dropped when their Loewner matrix has more columns than this."""
GROWTH = 15
"""Each time that the samples grow by this many, a stop takes one more good prediction, up to 8."""
PATIENCE = 20
"""An ensemble is dropped when it has not led for this many samples."""
WIDEST_RATIO = 5
"""Between the frequencies at the ends of a gap, for data that is not rational."""
LONG = 20
"""A sweep of more samples than this has met difficult data, and looks about more."""
FIRST_NOISE_TEST = 24


class _Test(NamedTuple):
    """The leading ensemble's error at a new sample, and why that was taken."""

    miss: float
    purpose: str


class MedianSweep(Strategy):
    """Sample where the leading ensemble disagrees, and stop when it has proved itself."""

    def start(self) -> list[int]:
        self.losses: dict[Ensemble, float] = {}
        """How badly each ensemble has predicted the latest samples."""
        self.curves: dict[Ensemble, Array] = {}
        self.led: dict[Ensemble, int] = {}
        """The number of samples at which each was last the best."""
        self.tests: list[_Test] = []
        self.purposes: dict[int, str] = {}
        self.sampled = np.zeros(0, int)
        self.next_noise_test = FIRST_NOISE_TEST
        self.smooth: Fit | None = None
        """A small model that leaves only noise, while that suspicion is being tested."""
        last = len(self.candidates) - 1
        # Not the middle: solvers' own sweeps expand about it or join their halves there.
        return list(dict.fromkeys([0, last, round(0.618 * last)]))

    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        self.data = data
        if self.losses:
            self._score(sampled)
        else:
            self.losses = dict.fromkeys(self._ensembles(), 0.0)
        self.sampled = sampled
        spreads = {ensemble: self._consult(ensemble) for ensemble in self.losses}
        self.leader = min(self.losses, key=self.losses.__getitem__)
        self.spread, self.led[self.leader] = spreads[self.leader], len(sampled)
        if len(sampled) == len(self.candidates):
            self.smooth = None
            return Advice(self.spread, [], "converged")
        return self._noise_advice() or self._advice()

    def model(self) -> tuple[PoleResidue, Array]:
        data, curve = self.data, self.curves[self.leader]
        if self.smooth:
            return self.smooth.model, np.full(len(curve), self.smooth.error)
        whole = Curve(data.unit * self.candidates, curve, self.spread, self.sampled, data)
        model = whole.distilled(self.tol)
        return model, np.hypot(whole.gaps(model), self.spread)

    def _ensembles(self) -> list[Ensemble]:
        signs = set(np.sign(self.candidates.imag).tolist()) - {0}
        mirrored = len(signs) == 1  # else the mirror images are candidates themselves
        kinds = [(False, True)] * mirrored + [(False, False)]
        kinds += [(True, mirrored)] * (min(self.data.shape, default=1) > 1)
        return [Ensemble(block=block, real=real) for block, real in kinds]

    def _consult(self, ensemble: Ensemble) -> Array:
        """Store an ensemble's curve, and return its spread."""
        data, free = self.data, np.ones(len(self.candidates), bool)
        free[self.sampled] = False
        curve, spread = np.empty((len(free), data.values.shape[1]), complex), 1.0 * free
        curve[free], curve[~free] = data.values[0], data.values
        if free.any() and len(self.sampled) > 1:
            level = max(MET * self.tol, 64 * EPS)
            curve[free], spread[free] = ensemble.predict(data, self.candidates[free], level)
        self.curves[ensemble] = data.size * curve
        self.losses[ensemble] += 0.5 * np.log(peak(spread) + self.tol / 100)
        return spread

    def _score(self, sampled: Array) -> None:
        """Compare the new samples with what was predicted for them, and retire ensembles."""
        data, tests = self.data, []
        for row in np.flatnonzero(~np.isin(sampled, self.sampled)):
            for ensemble, curve in self.curves.items():
                miss = peak(curve[sampled[row]] / data.size - data.values[row])
                self.losses[ensemble] = 0.7 * self.losses[ensemble] + np.log(miss + self.tol / 100)
                if ensemble is self.leader:
                    tests.append(_Test(miss, self.purposes.get(sampled[row], "spread")))
        self.tests += sorted(tests)  # so that a round with one miss ends in it
        columns = len(sampled) * data.series.shape[1] * max(data.shape, default=1)
        for ensemble in list(self.losses):
            leads = ensemble is self.leader
            idle = not leads and len(sampled) > self.led.get(ensemble, 10) + PATIENCE
            slow = ensemble.block and columns > MAX_BLOCK * (3 if leads else 1)
            if (slow or idle) and (ensemble.block or sum(not x.block for x in self.losses) > 1):
                del self.losses[ensemble], self.curves[ensemble]

    def _advice(self) -> Advice:
        count = max(self.batch, len(self.sampled) // 20)
        doubts = self.spread / SPREAD
        if self.passive:
            curve = self.curves[self.leader].reshape(-1, *self.data.shape)
            doubts = np.maximum(doubts, unexplained_gain(curve, self.sampled))
        agreed = peak(doubts) <= self.tol
        hits = list(takewhile(lambda test: test.miss <= HIT * self.tol, reversed(self.tests)))
        needed = min(2 + len(self.sampled) // GROWTH, 8)
        explored = sum(test.purpose == "gap" for test in hits) >= (needed + 1) // 2
        proof = np.prod([test.miss / self.tol for test in hits])
        if agreed and explored and len(hits) >= needed and proof <= PROOF:
            # Near misses show that the data is not rational, as with the skin effect's √s.
            inexact = max(test.miss for test in hits[:needed]) > self.tol / 50
            wanted = self._in_wide_gaps()[:count] if inexact else []
            return Advice(self.spread, wanted, None if wanted else "converged")
        wanted = error_peaks(doubts, self.sampled, count)
        # Noise draws the samples to itself, so a long sweep also looks elsewhere now and then.
        overdue = len(self.sampled) > LONG and all(x.purpose != "gap" for x in self.tests[-5:])
        if overdue or (not explored and (agreed or hits)):
            gaps = error_peaks(self._remoteness(), self.sampled, (count + 1) // 2)
            self.purposes |= dict.fromkeys(gaps, "gap")
            wanted = list(dict.fromkeys(gaps + wanted))[:count]
        return Advice(self.spread, wanted)

    def _in_wide_gaps(self) -> list[int]:
        """A candidate in each gap that spans too high a ratio or, in a long sweep, too many."""
        sizes, count = np.abs(self.candidates), len(self.sampled)
        logs = np.log(np.maximum(sizes, sizes[sizes > 0].min()))
        most = max(2 * len(sizes) / count, 4) if count > LONG else np.inf
        wanted = []
        for a, b in sorted(pairwise(self.sampled.tolist()), key=lambda gap: gap[0] - gap[1]):
            if b - a > 1 and abs(logs[b] - logs[a]) > np.log(WIDEST_RATIO):
                middle = (logs[a] + logs[b]) / 2
                wanted.append(a + 1 + int(np.argmin(np.abs(logs[a + 1 : b] - middle))))
            elif b - a > most:
                wanted.append((a + b) // 2)
        return wanted

    def _remoteness(self) -> Array:
        """How far each candidate is from all samples, by count and along the predicted curve."""
        steps = np.abs(np.diff(self.curves[self.leader], axis=0)).max(axis=1)
        way = np.append(0, np.cumsum(steps / (steps.sum() or 1.0) + 1 / len(steps)))
        marks = np.concatenate([[-np.inf], way[self.sampled], [np.inf]])
        after = np.searchsorted(marks, way)
        return np.asarray(np.minimum(marks[after] - way, way - marks[after - 1]))

    def _noise_advice(self) -> Advice | None:
        """Detail that is not yet resolved also looks like noise, but not right beside a sample."""
        if self.smooth is None and len(self.sampled) >= self.next_noise_test:
            self.next_noise_test = len(self.sampled) * 4 // 3
            recent = [test.miss for test in self.tests[-len(self.tests) // 3 :]]
            self.smooth = noise_fit(self.data, float(np.median(recent))) if recent else None
            self.suspected_at = len(self.tests)
        if self.smooth is None:
            return None
        beside = [x.miss for x in self.tests[self.suspected_at :] if x.purpose == "beside"]
        harmless = self.smooth.error < SPREAD * self.tol
        if harmless or (beside and np.mean(beside) < self.smooth.error / 10):
            self.smooth = None
            return None
        if len(beside) >= 3:
            # The small model has yet to prove itself where it had no samples.
            if wanted := self._in_wide_gaps():
                return Advice(self.spread, wanted[: self.batch])
            data, noise = self.data, self.smooth.error
            miss = peak(columns(self.smooth.model(data.s)) / data.size - data.values)
            self.smooth = noise_fit(data, noise) if miss <= max(self.tol, 4 * noise) else None
            status = self.smooth and ("converged" if self.smooth.error <= self.tol else "noise")
            return Advice(self.spread, [], status) if status else None
        neighbours = np.intersect1d(
            np.append(self.sampled - 1, self.sampled + 1), range(len(self.spread))
        )
        neighbours = np.setdiff1d(neighbours, self.sampled)
        # From parts of the band in turn, each where the members agree best.
        parts = [x for x in np.array_split(neighbours, max(3, self.batch)) if len(x)]
        turns = (parts[(len(beside) + k) % len(parts)] for k in range(min(self.batch, len(parts))))
        wanted = [int(part[np.argmin(self.spread[part])]) for part in turns]
        self.purposes |= dict.fromkeys(wanted, "beside")
        return Advice(self.spread, wanted)
