"""Whether a misfit is noise, and whether a larger model gains more than noise would give it.

The noise is taken to be autoregressive along the band: each sample's is ρ times the one before,
plus a fresh *innovation*. ρ = 0 is white noise. The likelihood of a model is then a power of the
innovations' sum of squares. A pole that merely follows a slow swing of correlated noise lowers the
misfit, but not that sum.
"""

from dataclasses import dataclass
from math import comb, log
from weakref import WeakKeyDictionary

import numpy as np
from scipy.fft import fft

from ..numerics.arrays import EPS, TINY, Array, peak
from .least_squares import ResidueFit

CHANCE = 1e-3
"""A bound on the share of fits in which noise alone earns a pole."""
MOST_CORRELATION = 0.95
"""An error that persists over more than 1/(1 − ρ) = 20 samples counts as signal."""
SLIGHT = 0.1**0.5
"""A correlation below this explains less than a tenth of the power."""
QUIET = 0.05
"""Noise above this share of the samples' power may as well be a signal that is sampled coarsely."""
WINDOW = 15
"""So many neighbours give the local size of the noise, to about a quarter."""
LEAST_FREEDOM = 8
"""With fewer spare equations, a variance is not known to a factor of 1.5 (√(2/8) = 50%)."""
HALF_THE_DIGITS = EPS**0.5
"""No measurement or field solver is more accurate. A smaller error is the approximation's own."""


@dataclass(frozen=True)
class Statistics:
    """Of a trial's residual.

    Attributes
    ----------
    correlation : float
        ρ.
    power, innovations : float
        The sums of squares of the residual and of its innovations, with the rounding's.
    mixtures : float
        How many independent rows of equal size the residual is worth: (tr V)²/tr V² of their
        covariance V (Satterthwaite, Biometrics Bulletin 2, 1946). One noisy entry counts as one.
    spare : int
        Each row's equations less its linear unknowns.
    freedom : float
        All equations less all unknowns, but at least 1.
    cross_validation : float
        The likely sum of squares with which other samples would be predicted: `power` over the
        square of the share of the equations that is spare (G. Golub, M. Heath and G. Wahba, 1979).
    at_rounding, is_noise, is_quiet : bool
        Whether it is no more than rounding, is noise, and is noise below `QUIET`.
    is_spread : bool
        Whether more samples hold its power than the square root of their number.
    """

    correlation: float
    power: float
    innovations: float
    mixtures: float
    spare: int
    freedom: float
    cross_validation: float
    at_rounding: bool
    is_noise: bool
    is_quiet: bool
    is_spread: bool

    @property
    def is_white(self) -> bool:
        """Whether it is quiet noise, spread over the band and hardly correlated."""
        return self.is_quiet and self.is_spread and self.correlation < SLIGHT

    @property
    def variance(self) -> float:
        """Of the noise in one real equation, if the misfit is noise."""
        return self.power / self.freedom


_KNOWN: WeakKeyDictionary[ResidueFit, Statistics] = WeakKeyDictionary()


def statistics(trial: ResidueFit) -> Statistics:
    """Those of `trial`, computed once."""
    if (found := _KNOWN.get(trial)) is None:
        found = _KNOWN[trial] = _measured(trial)
    return found


def is_noiseless(trial: ResidueFit) -> bool:
    """Whether the misfit may be all rounding, that of the poles included.

    A pole that is off by ε of its size moves its peak by ε times its Q, which is often a hundred.
    Such a misfit belongs to the trial and not to the samples, so no test of noise applies to it.
    """
    found = statistics(trial)
    is_small = found.power**0.5 <= 100 * EPS * trial.problem.size
    return found.at_rounding or (is_small and found.freedom > 1)


def is_significant(large: ResidueFit, small: ResidueFit) -> bool:
    """Whether the larger trial is better by more than noise would make it.

    The further poles may pick the best of about as many places as there are samples. So the chance
    of one test is divided by the number of ways to choose them (Bonferroni).
    """
    places = len(large.problem.points)
    added = min(max(1, len(large.poles) - len(small.poles)), (places + 1) // 2)
    return surprise(large, small) > log(comb(places, added)) - log(CHANCE)


def insignificant_poles(trial: ResidueFit) -> int:
    """How many poles would not be significant even if no other could move to replace them.

    With d unknowns, noise gains more than d + 2√(dx) + 2x variances with a chance below e^(−x)
    (B. Laurent and P. Massart, Annals of Statistics 28, 2000, lemma 1).
    """
    found, x = statistics(trial), log(len(trial.problem.points) / CHANCE)
    d = 2 * found.mixtures + 2
    price = (d + 2 * (d * x) ** 0.5 + 2 * x) * found.variance
    return int(np.count_nonzero(trial.needs() < price))


def surprise(large: ResidueFit, small: ResidueFit) -> float:
    """A lower bound on −log of the chance that noise alone would gain so much.

    On noise, d more unknowns explain a share q of the sum of squares that follows a beta
    distribution with the mean m = d/(d + f), where f equations are spare: this is Fisher's F-test.
    Chernoff's bound on its tail is exp(−(d + f)/2 · KL(m ‖ q)), which cannot underflow.
    """
    ours, theirs = statistics(large), statistics(small)
    f = ours.spare * ours.mixtures - large.width
    d = max(1.0, theirs.spare * ours.mixtures - small.width - f)
    left = ours.innovations / theirs.innovations
    if f <= 0 or left >= f / (d + f):
        return 0.0
    return (f * log(f / (d + f) / left) + d * log(d / (d + f) / (1 - left))) / 2


def _measured(trial: ResidueFit) -> Statistics:
    problem, residual = trial.problem, np.ascontiguousarray(trial.residual)
    # A sample is off by ε/2 of its size, and a sum of terms by a few ε.
    rounding = (4 * EPS * problem.size) ** 2 + TINY**0.5
    power = _squared(residual)
    lagged = complex(np.vecdot(residual[:, :-1], residual[:, 1:]).sum()) / (power + rounding)
    rho = min(max(lagged.real, 0.0), MOST_CORRELATION)
    fresh = residual * (1 - rho**2) ** 0.5  # the first sample has none before it
    fresh[:, 1:] = residual[:, 1:] - rho * residual[:, :-1]
    mixtures = 1.0
    if len(fresh) > 1 and power > rounding:
        rows = fresh.view(float) / power**0.5
        covariance = rows @ rows.T
        mixtures = float(covariance.trace() ** 2 / _squared(covariance))
    spare = problem.equations - len(trial.basis)
    freedom = spare * mixtures - trial.width
    exact = power <= rounding and freedom > 0
    # Noise that is loud on few samples has too few delays to look flat, but is still uncorrelated.
    share = freedom / mixtures / problem.equations
    noise = freedom >= LEAST_FREEDOM * mixtures and (abs(lagged) < SLIGHT or _is_flat(fresh, share))
    noise = noise or exact
    quiet = exact or (noise and power < QUIET * problem.size**2)
    # n samples of equal power p have (Σp)²/Σp² = n. White noise has half of all, a resonance a few.
    shares = (np.abs(residual) ** 2).sum(axis=0) / (power + rounding)
    spread = exact or _squared(shares) * len(shares) ** 0.5 < 1
    sums = power + rounding, _squared(fresh) + rounding
    left_out = sums[0] / share**2 if share > 0 else np.inf
    tests = exact, noise, quiet, spread
    return Statistics(rho, *sums, mixtures, spare, max(freedom, 1.0), left_out, *tests)


def _is_flat(rows: Array, share: float) -> bool:
    """Whether the rows' power is spread over all delays, as white noise's is and no echo's.

    White noise has a periodogram P with (mean P)² / mean P² = 1/2, and a fit empties all but the
    `share` of it that is spare. Half of that counts as flat. Hann's window keeps the large misfit
    at the band's ends from leaking into all delays.
    """
    window = np.sin(np.pi * (np.arange(rows.shape[1]) + 0.5) / rows.shape[1]) ** 2
    power = np.abs(fft(rows * (window / (peak(rows) or 1.0)))) ** 2
    return bool(_squared(power.mean(axis=1)) > share / 4 * _squared(power) / rows.shape[1])


def _squared(array: Array) -> float:
    return float(np.vdot(array, array).real)
