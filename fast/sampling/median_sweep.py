"""The default sweep: the median of many interpolants, tested on new samples (spec/sampling.md).

Every error is divided by the largest sample and by a scale for its candidate and entry, and then
compared with `tol`. The scales come from the curve as it was last predicted.
"""

from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ..estimation import WINDOW
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, Array, columns, peak
from .accurate_model import Prediction
from .competing_orders import unexplained_gain
from .ensemble import Ensemble, greedy_poles
from .final_model import MOST_POINTS, MOST_POLES, Curve
from .noise import LARGEST, Suspicion, even_noise, local_noise, rounding
from .strategy import Advice, Conclusion, Strategy, error_peaks
from .target import HEADROOM, Response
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
"""The most columns of a Loewner matrix for matrix weights. While they lead, twice as many."""
GROWTH = 15
"""Each time that the samples grow by this many, a stop takes one more good prediction, up to 8."""
PATIENCE = 20
"""An ensemble is dropped when it has not led for this many samples."""
WIDEST_RATIO = 5
"""Between the frequencies at the ends of a gap, for data that is not rational."""
LONG = 20
"""A sweep of more samples than this has met difficult data, and looks about more."""
FIRST_NOISE_TEST = 24
GLANCE = 40_000
"""Values that are computed for an ensemble which may not lead."""
ROUND = 13
"""A round adds one sample for so many. It can take that share more than the last stop needed."""
CLUSTER = 3
"""A gap that is so many times narrower than the mean lies where the samples have crowded."""
EXACT = 1 / 50
"""In multiples of the tolerance. Members that agree so well have found a rational function."""
COVERED = 0.1
"""A sample within this share of a pole's distance from the line sees 99% of its term's peak."""


class _Test(NamedTuple):
    """The leading ensemble's error at a new sample, and why that was taken."""

    miss: float
    purpose: str
    of_noise: float
    """The miss over the noise that is suspected there."""


class MedianSweep(Strategy):
    """Sample where the leading ensemble disagrees, and stop when it has proved itself."""

    def start(self) -> list[int]:
        self.losses: dict[Ensemble, float] = {}
        """How badly each ensemble has predicted the latest samples."""
        self.led: dict[Ensemble, int] = {}
        """The number of samples at which each was last the best."""
        self.tests: list[_Test] = []
        self.misses = np.zeros(len(self.candidates))
        """At each sample, the error of its prediction."""
        self.surprises = np.ones(len(self.candidates))
        """And by what factor that exceeded the spread there."""
        self.last_miss: int | None = None
        self.is_later = np.zeros(len(self.candidates), bool)
        """Which samples were taken after that one."""
        self.purposes: dict[int, str] = {}
        self.sampled = np.zeros(0, int)
        self.next_noise_test = WINDOW if self.target.yields_to_noise else FIRST_NOISE_TEST
        self.smooth: Suspicion | None = None
        """A small model that leaves only noise, while that suspicion is being tested."""
        self.noise: Array | float = 0.0
        """The rms of the noise that has passed that test, for each value."""
        self.scales: Array | None = None
        """None if they are all 1."""
        last = len(self.candidates) - 1
        # Not the middle: solvers' own sweeps expand about it or join their halves there.
        return list(dict.fromkeys([0, last, round(0.618 * last)]))

    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        if not self.target.is_even:
            self._rescale(data, sampled)
        if self.losses:
            self._score(data, sampled)
        self.data = data
        if not self.losses:
            self.losses = dict.fromkeys(self._ensembles(), 0.0)
        self.sampled = sampled
        free = self._free()
        # A glance at a large problem is enough to choose the leader.
        glance = free[:: 1 + len(free) * data.values.shape[1] // GLANCE]
        views = {ensemble: self._consult(ensemble, glance) for ensemble in self.losses}
        self.leader = min(self.losses, key=self.losses.__getitem__)
        self.led[self.leader] = len(sampled)
        view = views[self.leader]
        if len(glance) < len(free):
            view = self._view(self.leader, free, self.scales)
        self.curve = np.empty((len(self.candidates), data.values.shape[1]), complex)
        self.spread = np.zeros(len(self.candidates))
        self.curve[sampled], (self.curve[free], self.spread[free]) = data.size * data.values, view
        if len(sampled) == len(self.candidates):
            self.smooth, self.is_finished = None, True
            return Advice(self.spread, [], "converged")
        advice = self._noise_advice() or self._advice()
        self.is_finished = advice.status is not None
        if self.target.yields_to_noise:
            return replace(advice, errors=self.spread * self._scales().max(axis=1))
        return advice

    def model(self) -> tuple[PoleResidue, Array]:
        data, curve = self.data, self.curve
        if self.smooth:
            return self.smooth.model, np.full(len(curve), self.smooth.errors)
        points = data.unit * self.candidates
        whole = Curve(points, curve, self.spread, self.sampled, data.size, data.shape)
        model = whole.distilled(self.tol)
        return model, np.hypot(whole.gaps(model), self.spread)

    def conclusion(self, data: TaylorSamples, sampled: Array) -> Conclusion:
        if self.target.is_even:
            return super().conclusion(data, sampled)
        response, free = self._response(data, sampled), self._free()
        # The spread is that of the worst entry. Two choices of scales each bound the others by it.
        reported = self.target.scales(response, sampled)
        spread = self.spread[:, None] * self._scales() * np.ones(reported.shape)
        other = self._view(self.leader, free, reported)[1][:, None] * reported[free]
        spread[free] = np.minimum(spread[free], other)
        if self.smooth and not self.target.yields_to_noise:
            # Noise above the tolerance has ended the sweep, and its small model predicts best.
            response.values[free] = columns(self.smooth.model(response.points[free]))
            spread[free] = self._suspected()[free]
            prediction = Prediction(response, sampled, data.size * spread, self.target)
            return prediction.judged(self.smooth.model)
        prediction = Prediction(response, sampled, data.size * spread, self.target)
        return prediction.conclusion(real=self.leader.real, is_finished=self.is_finished)

    def _free(self) -> Array:
        return np.setdiff1d(np.arange(len(self.candidates)), self.sampled)

    def _response(self, data: TaylorSamples, sampled: Array) -> Response:
        """The curve as it was last predicted, with these samples in it."""
        if len(self.sampled):
            curve = self.curve.copy()
        else:
            nearest = np.abs(np.arange(len(self.candidates))[:, None] - sampled).argmin(axis=1)
            curve = data.size * data.values[nearest]
        curve[sampled] = data.size * data.values
        noise = np.maximum(rounding(curve, sampled), self.noise)
        points = data.unit * self.candidates
        points[sampled] = data.s
        return Response(points, curve, data.shape, self.target.positions, noise)

    def _rescale(self, data: TaylorSamples, sampled: Array) -> None:
        allowed = self.target.allowed(self._response(data, sampled), sampled, HEADROOM)
        self.scales = allowed / (self.tol * data.size)

    def _scales(self) -> Array:
        return np.ones((len(self.candidates), 1)) if self.scales is None else self.scales

    def _ensembles(self) -> list[Ensemble]:
        signs = set(np.sign(self.candidates.imag).tolist()) - {0}
        mirrored = len(signs) == 1  # else the mirror images are candidates themselves
        kinds = [(False, True)] * mirrored + [(False, False)]
        kinds += [(True, mirrored)] * (min(self.data.shape, default=1) > 1)
        return [Ensemble(block=block, real=real) for block, real in kinds]

    def _consult(self, ensemble: Ensemble, free: Array) -> tuple[Array, Array]:
        """Bring an ensemble up to date, and hold its spread against it."""
        if len(free) and len(self.sampled) > 1:
            scales = None if self.scales is None else self.scales[self.sampled]
            ensemble.update(self.data, scales, max(MET * self.tol, 64 * EPS))
        curve, spread = self._view(ensemble, free, self.scales)
        self.losses[ensemble] += 0.5 * np.log(peak(spread) + self.tol / 100)
        return curve, spread

    def _view(self, ensemble: Ensemble, free: Array, scales: Array | None) -> tuple[Array, Array]:
        """Its curve in the caller's units, and its spread, at candidates that are not sampled."""
        data = self.data
        if not len(free) or len(self.sampled) < 2:
            return data.size * data.values[[0] * len(free)], np.ones(len(free))
        curve, spread = ensemble.predict(
            self.candidates[free], None if scales is None else scales[free]
        )
        return data.size * curve, spread

    def _score(self, data: TaylorSamples, sampled: Array) -> None:
        """Compare the new samples with what was predicted for them, and retire ensembles."""
        tests, new = [], np.flatnonzero(~np.isin(sampled, self.sampled))
        curves = {x: self._view(x, sampled[new], None)[0] for x in self.losses}
        scales = self._scales()[sampled]
        for k, row in enumerate(new):
            for ensemble, curve in curves.items():
                misses = np.abs(curve[k] / data.size - data.values[row])
                miss = peak(misses / scales[row])
                self.losses[ensemble] = 0.7 * self.losses[ensemble] + np.log(miss + self.tol / 100)
                if ensemble is self.leader:
                    purpose = self.purposes.get(sampled[row], "spread")
                    of_noise = peak(misses / self._suspected()[sampled[row]]) if self.smooth else 0
                    tests.append(_Test(miss, purpose, of_noise))
                    self.misses[sampled[row]] = miss
                    self.surprises[sampled[row]] = miss / (self.spread[sampled[row]] + EPS)
        self.is_later[sampled[new]] = True
        if len(new) and self.misses[sampled[new]].max() > HIT * self.tol:
            self.last_miss = int(sampled[new][self.misses[sampled[new]].argmax()])
            self.is_later[:] = False
        self.tests += sorted(tests)  # so that a round with one miss ends in it
        columns = len(sampled) * data.series.shape[1] * max(data.shape, default=1)
        for ensemble in list(self.losses):
            leads = ensemble is self.leader
            idle = not leads and len(sampled) > self.led.get(ensemble, 10) + PATIENCE
            slow = ensemble.block and columns > MAX_BLOCK * (2 if leads else 1)
            if (slow or idle) and (ensemble.block or sum(not x.block for x in self.losses) > 1):
                del self.losses[ensemble]

    def _advice(self) -> Advice:
        count = max(self.batch, len(self.sampled) // ROUND)
        doubts = self._local_doubts() / SPREAD
        if self.passive:
            curve = self.curve.reshape(-1, *self.data.shape)
            doubts = np.maximum(doubts, unexplained_gain(curve, self.sampled))
        agreed = peak(doubts) <= self.tol
        hits = list(takewhile(lambda test: test.miss <= HIT * self.tol, reversed(self.tests)))
        needed = min(2 + len(self.sampled) // GROWTH, 8)
        explored = sum(test.purpose == "gap" for test in hits) >= (needed + 1) // 2
        proof = np.prod([test.miss / self.tol for test in hits])
        if agreed and explored and len(hits) >= needed and proof <= PROOF:
            # Near misses show that the data is not rational, as with the skin effect's √s.
            worst = max(test.miss for test in hits[:needed]) / self.tol
            wanted = self._in_wide_gaps()[:count] if worst > EXACT else []
            # Far from a branch point the fit is that good too, so only rounding excuses this test.
            wanted = wanted or (self._at_singularity(hits) if worst > EXACT**2 else [])
            return Advice(self.spread, wanted, None if wanted else "converged")
        wanted = error_peaks(doubts, self.sampled, count)
        # Noise draws the samples to itself, so a long sweep also looks elsewhere now and then.
        overdue = len(self.sampled) > LONG and all(x.purpose != "gap" for x in self.tests[-5:])
        if overdue or (not explored and (agreed or hits)):
            gaps = error_peaks(self._remoteness(), self.sampled, (count + 1) // 2)
            self.purposes |= dict.fromkeys(gaps, "gap")
            wanted = list(dict.fromkeys(gaps + wanted))[:count]
        return Advice(self.spread, wanted)

    def _local_doubts(self) -> Array:
        """The spread, and more of it within a cluster of samples that were missed.

        A sample anywhere tells a rational function more of itself everywhere. At a branch point or
        a kink only samples close by do, and all members cut the corner alike. So there, a hit
        elsewhere proves nothing, and the spread understates the error as it did at the last sample.
        """
        doubts, sampled = self.spread.copy(), self.sampled
        for a, b in pairwise(sampled.tolist()):
            missed = self.misses[[a, b]] > HIT * self.tol
            if missed.any() and CLUSTER * (b - a) * len(sampled) <= len(doubts):
                # Between two misses, only members that agree exactly are believed.
                least = SPREAD / EXACT if missed.all() else 1
                doubts[a + 1 : b] *= np.clip(max(self.surprises[[a, b]]), least, 1 / EXACT)
        # The latest miss is answered only by a hit right beside it, or by exact agreement.
        if self.last_miss is not None:
            k = int(sampled.searchsorted(self.last_miss))
            a, b = sampled[[max(k - 1, 0), min(k + 1, len(sampled) - 1)]]
            if not (self.is_later[[a, b]]).any():
                doubts[a:b] = np.maximum(doubts[a:b], self.spread[a:b] * SPREAD / EXACT)
        return doubts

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

    def _at_singularity(self, hits: list[_Test]) -> list[int]:
        """The candidate at the pole that is farthest from a sample, for its distance from the line.

        A rational function imitates a branch point or a kink by poles that crowd towards it. The
        nearest marks the place, and the error peaks there even where all members agree.
        """
        if any(test.purpose == "singularity" for test in hits):
            return []
        every = slice(None, None, 1 + len(self.candidates) // MOST_POINTS)
        rows = self.curve[every] / self.data.size
        poles = greedy_poles(self.candidates[every], rows, SPREAD * self.tol, MOST_POLES)
        feet = np.abs(poles[:, None] - self.candidates).argmin(axis=1)
        gaps = np.abs(self.candidates[feet, None] - self.candidates[self.sampled]).min(axis=1)
        remoteness = gaps / np.maximum(np.abs(poles - self.candidates[feet]), EPS)
        wanted = feet[[remoteness.argmax()]].tolist() if peak(remoteness) > COVERED else []
        self.purposes |= dict.fromkeys(wanted, "singularity")
        return wanted

    def _remoteness(self) -> Array:
        """How far each candidate is from all samples, by count and along the predicted curve."""
        scales = self._scales()
        steps = (np.abs(np.diff(self.curve, axis=0)) / np.maximum(scales[1:], scales[:-1])).max(
            axis=1
        )
        way = np.append(0, np.cumsum(steps / (steps.sum() or 1.0) + 1 / len(steps)))
        marks = np.concatenate([[-np.inf], way[self.sampled], [np.inf]])
        after = np.searchsorted(marks, way)
        return np.asarray(np.minimum(marks[after] - way, way - marks[after - 1]))

    def _noise_advice(self) -> Advice | None:
        """Detail that is not yet resolved also looks like noise, but not right beside a sample."""
        if self.smooth is None and len(self.sampled) >= self.next_noise_test:
            self.next_noise_test = len(self.sampled) * 4 // 3
            self.smooth, self.suspected_at = self._suspicion(), len(self.tests)
            if self.smooth and self.target.yields_to_noise:
                # More samples may show less noise. That asks for more, and so needs no test.
                self.noise = np.minimum(self.noise, self.smooth.errors / LARGEST)
        if self.smooth is None:
            return None
        beside = [x.of_noise for x in self.tests[self.suspected_at :] if x.purpose == "beside"]
        ratios = (self._suspected() / self._scales()).max(axis=1) / self.tol
        matters = ratios >= (2 * LARGEST / HEADROOM if self.target.yields_to_noise else SPREAD)
        neighbours = np.append(self.sampled - 1, self.sampled + 1)
        neighbours = np.setdiff1d(np.intersect1d(neighbours, np.flatnonzero(matters)), self.sampled)
        # Noise of a local size must show in each place. A miss is that far below it once in 300.
        is_absent = self.target.yields_to_noise and min(beside, default=1) < 1 / HEADROOM
        if not matters.any() or is_absent or (beside and np.mean(beside) < 1 / 10):
            self.smooth = None
            return None
        if len(beside) >= 3 or not len(neighbours):
            return self._with_noise(self.smooth)
        # From parts of the band in turn, each where the members agree best.
        parts = [x for x in np.array_split(neighbours, max(3, self.batch)) if len(x)]
        turns = (parts[(len(beside) + k) % len(parts)] for k in range(min(self.batch, len(parts))))
        wanted = [int(part[np.argmin((self.spread / ratios)[part])]) for part in turns]
        if self.target.yields_to_noise and not beside:
            # But first where it would relax the aim most: a faint pole's misfit passes for a floor.
            wanted = list(
                dict.fromkeys([int(neighbours[ratios[neighbours].argmax()]), *wanted[1:]])
            )
        self.purposes |= dict.fromkeys(wanted, "beside")
        return Advice(self.spread, wanted)

    def _suspicion(self) -> Suspicion | None:
        data, sampled = self.data, self.sampled
        if self.target.yields_to_noise:
            response = self._response(data, sampled)
            found = local_noise(response, sampled, real=True)
            return found or (
                None if self.leader.real else local_noise(response, sampled, real=False)
            )
        recent = [test.miss for test in self.tests[-len(self.tests) // 3 :]]
        scales = None if self.scales is None else self.scales[sampled]
        return even_noise(data, scales, float(np.median(recent))) if recent else None

    def _suspected(self) -> Array:
        """The largest noise that is suspected in each value, over the largest sample."""
        errors = self.smooth.errors if self.smooth else 0.0
        unit = 1 / self.data.size if self.target.yields_to_noise else self._scales()
        return np.asarray(errors * unit)

    def _with_noise(self, smooth: Suspicion) -> Advice | None:
        """Noise that has passed its test bounds the aim from below, or else it ends the sweep."""
        if self.target.yields_to_noise:
            self.noise, self.smooth = smooth.errors / LARGEST, None
            # What the noise explains is no miss.
            self.misses[:], self.last_miss = 0, None
            return None
        # The small model has yet to prove itself where it had no samples.
        if wanted := self._in_wide_gaps():
            return Advice(self.spread, wanted[: self.batch])
        data, noise = self.data, float(smooth.errors)
        misses = columns(smooth.model(data.s)) / data.size - data.values
        is_predicted = peak(misses / self._scales()[self.sampled]) <= max(self.tol, 4 * noise)
        scales = None if self.scales is None else self.scales[self.sampled]
        self.smooth = even_noise(data, scales, noise) if is_predicted else None
        if self.smooth is None:
            return None
        return Advice(self.spread, [], "converged" if self.smooth.errors <= self.tol else "noise")
