"""From a sweep's predicted curve to a small model without doublets (spec/sampling.md)."""

import numpy as np

from poleproof.fast.arrays import Array, peak
from poleproof.fast.committee import greedy_poles
from poleproof.fast.fitting import Fit, fit
from poleproof.fast.jets import Jets
from poleproof.fast.least_squares import Problem, Trial
from poleproof.fast.pole_residue import PoleResidue
from poleproof.fast.samples import Samples

MOST_POLES = 60
"""Past this many, the search for the smallest model costs more than it is worth."""
MOST_POINTS = 1500
LOUDEST = 0.05
"""Predictions that miss by more than this share of the largest sample are not put down to noise."""


def distilled(
    points: Array, curve: Array, jets: Jets, sampled: Array, spread: Array, tol: float, miss: float
) -> PoleResidue:
    """The smallest model that follows `curve` about as closely as the curve is known.

    `miss` is the latest error of prediction, which includes the simulator's noise. A closer fit
    would spend poles on that noise.
    """
    allowed = float(np.clip(2 * miss, 0.2 * tol, 0.45 * tol))
    # Where the members disagree, their median may jump, and no model should follow that.
    trusted = spread <= max(tol, np.median(spread))
    allowed = max(allowed, min(peak(spread[trusted]) / 10, 1e-2)) * jets.size
    chosen = np.zeros(len(points), bool)
    chosen[:: 1 + len(points) // MOST_POINTS] = chosen[sampled] = True
    for _ in range(4):
        part = chosen & trusted
        model = _smallest(points[part], curve[part], jets.shape, allowed)
        gaps = np.abs(model(points).reshape(curve.shape) - curve).max(axis=1)
        overlooked = trusted & ~chosen & (gaps > 1.1 * max(allowed, peak(gaps[part])))
        if not overlooked.any():
            break
        worst = np.argsort(-gaps * overlooked)[: min(MOST_POINTS, overlooked.sum())]
        chosen[worst] = True
    return model


def noise_fit(jets: Jets, miss: float) -> Fit | None:
    """A small model of the samples that leaves noise alone, of about the size `miss`, if any."""
    if not 0 < miss < LOUDEST:
        return None
    s, values = jets.unit * jets.points, jets.size * jets.values.reshape(-1, *jets.shape)
    most = min(MOST_POLES, len(s) // 2)
    kinds = (True, False) if s.imag.any() else (False,)
    fits = [fit(s, values, tol=miss / 30, real=real, max_poles=most) for real in kinds]
    noisy = [x for x in fits if x.status == "noise" and miss / 5 < x.error < 3 * miss]
    return min(noisy, key=lambda x: len(x.model.poles) * (2 - x.model.is_real), default=None)


def _smallest(points: Array, rows: Array, shape: tuple[int, ...], allowed: float) -> PoleResidue:
    """Real if that takes no more unknowns, as it does for a real system."""
    tol, values = allowed / (peak(rows) or allowed), rows.reshape(-1, *shape)
    unit = peak(points) or 1.0
    poles = unit * greedy_poles(points / unit, rows / (peak(rows) or 1.0), tol)
    if len(poles) <= MOST_POLES:
        real = fit(points, values, tol=tol, real=True, max_poles=2 * len(poles) + 2)
        if real.converged and len(real.model.poles) <= len(poles) + 1:
            return real.model
        free = fit(points, values, tol=tol, max_poles=len(poles) + 2)
        if real.converged and not (
            free.converged and 2 * len(free.model.poles) + 2 < len(real.model.poles)
        ):
            return real.model
        if free.converged:
            return free.model
    samples = Samples(points, rows, shape, np.arange(len(points)))
    problem = Problem(samples, tol, real=False, stable=False)
    return Trial(problem, poles / problem.unit, 1).model()
