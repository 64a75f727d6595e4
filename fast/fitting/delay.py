"""The delay of each entry: the longest after which few stable poles still fit what is left.

A delay τ turns the phase τ·Δω/2π times across a band Δω, and costs a rational model a pair of poles
for each turn. The impulse response says roughly when the signal arrives. The rest of the model has
a group delay too, so the delay proper is somewhat shorter, and fits tell by how much.
"""

from dataclasses import replace

import numpy as np
from scipy.fft import ifft
from scipy.optimize import minimize_scalar

from poleproof.errors import InputError

from ..estimation.least_squares import ResidueFit
from ..estimation.order_search import Goal, OrderSearch, Outcome
from ..estimation.order_steps import without_weakest
from ..estimation.pole_optimization import refined
from ..estimation.problem import Form, posed
from ..estimation.subset import first_trial
from ..numerics.arrays import Array
from ..numerics.samples import Samples

MOST_POLES = 40
"""A delay is worth taking out if no more poles than this are left."""
MOST_SAMPLES = 400
"""Once the arrival is taken out the response is smooth, and so many samples stand for all."""
SLACK = 2
"""A misfit within this factor of the least will do. Poles gain that much on faint echoes and on the
skin effect's tail at any delay, and must not buy it with a part of the delay."""
MOST_BINS = 2**16
ARRIVAL = 0.2
"""The first peak of so much of the highest is the arrival. Hann's side lobes reach 0.03."""


def delays(samples: Samples, form: Form, tol: float) -> Array:
    """One for each entry, and 0 where none helps. `tol` is relative to the largest of all."""
    if samples.points.real.any() or len(samples.points) < 8:
        raise InputError("a delay can be found only from 8 or more samples at points s = jω")
    top, found = np.abs(samples.values).max(), {}
    for column in samples.values.T:
        if (key := column.tobytes()) not in found and column.any():
            entry = replace(samples, values=column[:, None], shape=())
            found[key] = _delay(
                entry, replace(form, stable=True, proper=True), tol * top / np.abs(column).max()
            )
    return np.array([found.get(column.tobytes(), 0.0) for column in samples.values.T])


def advanced(samples: Samples, delay: Array | float) -> Samples:
    """The samples with a delay taken out."""
    return replace(samples, values=samples.values * np.exp(samples.points[:, None] * delay))


def _delay(entry: Samples, form: Form, tol: float) -> float:
    omega = entry.points.imag
    arrival, turn = _arrival(omega, entry.values[:, 0]), 2 * np.pi / np.ptp(omega)
    chosen = np.unique(np.linspace(0, len(omega) - 1, MOST_SAMPLES).round().astype(int))
    entry = entry.at(chosen[omega[chosen] != 0])  # a delay does nothing at DC

    def fitted(delay: float) -> Outcome:
        whole = posed(advanced(entry, delay), form, tol)
        start, bound = first_trial(whole, MOST_POLES)
        return OrderSearch(Goal(tol, MOST_POLES), bound, patient=False).run(start.on(whole))

    # Earlier by an eighth of a turn, and then by twice as much each time, down to no delay.
    shorter = arrival - turn * np.append(0, 2.0 ** np.arange(-3, 4))
    outcomes = {delay: fitted(delay) for delay in [0.0, *shorter[shorter > 0].tolist()]}
    least = min((x.trial for x in outcomes.values()), key=lambda x: x.misfit)

    def will_do(trial: ResidueFit) -> bool:
        return trial.error <= tol or trial.misfit <= SLACK * least.misfit

    # Of those with the fewest poles, no delay at all comes first, and else the longest.
    fine = [x for x in outcomes if will_do(outcomes[x].fitted)]
    best = min(fine, key=lambda x: (outcomes[x].trial.order, x > 0, -x))
    if not best:
        return 0.0

    def tuned(trial: ResidueFit, start: float) -> tuple[float, ResidueFit]:
        """The delay within half a turn at which poles like these fit best."""
        tried = {}

        def misfit(turns: float) -> float:
            delay = max(0.0, start + turns * turn)
            tried[delay] = refined(trial.on(posed(advanced(entry, delay), form, tol)))
            return tried[delay].misfit ** 2

        misfit(0.0)
        minimize_scalar(misfit, bounds=(-0.5, 0.5), options={"xatol": 1e-9, "maxiter": 25})
        return min(tried.items(), key=lambda item: item[1].misfit)

    # Spare poles stand in for a part of the delay. Each that goes gives its part back.
    best, trial = tuned(outcomes[best].trial, best)
    while len(trial.poles):
        options = [tuned(refined(x), best) for x in without_weakest(trial, 1)]
        delay, smaller = min(options, key=lambda item: item[1].misfit)
        if not will_do(smaller):
            break
        best, trial = delay, smaller
    return best


def _arrival(omega: Array, values: Array) -> float:
    """The time of the first strong peak of the impulse response's envelope."""
    count = min(MOST_BINS, round(np.ptp(omega) / np.median(np.diff(omega))) + 1)
    grid = np.linspace(omega[0], omega[-1], count)
    padded = 16 * count  # sixteen times to a turn
    envelope = np.abs(ifft(np.interp(grid, omega, values) * np.hanning(count), padded))
    strong = envelope >= np.maximum(ARRIVAL * envelope.max(), np.roll(envelope, -1))
    return float(strong.argmax() * 2 * np.pi / (padded * (grid[1] - grid[0])))
