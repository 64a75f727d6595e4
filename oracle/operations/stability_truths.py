"""What a verdict on stability is held to, for each kind of truth behind the samples (STB-20).

Every record has the true `verdict`, the unstable `poles`, and whether the case is `clear`. A clear
one has the `moves` that each pole may be off by, times the threshold.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.stability.band import LEAST_POINTS

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from .models import build, fractions_of
from .projection import LEAK, attainable, true_parts

PLAIN = 0.1
"""An unstable term of this share of the response, on three samples, is there for all to see."""
SHARPEST = 200
"""The most steps of the sweep that a pole's distance from the axis may go into."""
CIRCUIT_MOVE = 2e-3
"""Of a pole's size. Times the threshold, it is the 1% to which a designer reads a frequency."""
LOOP_MOVE = 2e-4
"""Of a pole's size. Times the threshold, it is what the frequency of a crossing is allowed."""
NEAREST = 0.01
"""Of a loop from −1: twice what the judge allows a gain margin to be off by."""
LARGEST_MOVE = 1e-2
"""Of Re p. However faint a term is, a pole that is listed must have about its growth rate."""


def of_model(case: Case) -> Data:
    """For a rational `model`, a `delay` and `noise`. `planted` tells of a further error."""
    model = build(as_lists(case.truth["model"]))
    found = reference.model_stability(model)
    expected = {"verdict": found.verdict, "poles": as_floats(found.poles), "clear": False}
    simple = len(set(found.poles)) == len(found.poles)
    if simple and not case.truth.get("planted") and _is_resolved(model, case.inputs["s"].tolist()):
        level, accuracy = attainable(case, true_parts(case)), case.inputs["accuracy"]
        clear = 3 * level["delta"] < accuracy and np.all(level["heights"] > 30 * accuracy)
        spreads = level["moves"] * accuracy / level["delta"]
        expected |= {"clear": bool(clear), "moves": level["moves"], "spreads": spreads}
    return expected


def _is_resolved(model: reference.Rational, s: Any) -> bool:
    """Whether no pole is on the axis, or nearer to it than the step of the samples there."""
    omega = sorted({point.imag for point in s})
    return len(omega) >= LEAST_POINTS and all(
        pole.real and not (a <= pole.imag <= b and abs(pole.real) < b - a)
        for pole in model.poles
        for a, b in pairwise(omega)
    )


def of_circuit(case: Case) -> Data:
    """For the `model` of a circuit's nodal equations, printed to so many `digits` (STB-28)."""
    model = build(as_lists(case.truth["model"]))
    found, form = reference.model_stability(model), fractions_of(model)
    s, values, poles = case.inputs["s"], case.inputs["values"], form["poles"]
    omega = np.sort(s.imag)
    steps = np.interp(np.abs(poles.imag), omega[1:], np.diff(omega))
    shares = np.abs(np.ravel(form["residues"]) / (s[:, None] - poles) / values[:, None])
    seen, right = np.sort(shares, axis=0)[-3], poles.real > 0
    # A faint pole's damping must show in the samples too, and a slow one must be swept.
    is_plain = np.minimum(seen, 1) * np.abs(poles.real) * SHARPEST > steps
    inside = (np.abs(s[s != 0]).min() < np.abs(poles)) & (np.abs(poles) < np.abs(s).max())
    if right.any():
        clear = (is_plain & (seen > PLAIN) & inside)[right].all()
    else:
        narrow = (np.abs(poles.real) < steps) & (inside | (s == 0).any())
        clear = is_plain[narrow].all() and not case.truth["delayed"]
    has_trace = not right.any() or shares[:, right].max() > 10.0 ** (2 - case.truth["digits"])
    unstable = as_floats(found.poles)
    return {
        "verdict": found.verdict if has_trace else "any",
        "poles": unstable,
        "clear": bool(clear),
        "moves": CIRCUIT_MOVE * np.abs(unstable),
    }


def of_loop(case: Case) -> Data:
    """For the `model` of a loop gain L, whose crossings and closed loop are exact (STB-29)."""
    model, omega = build(as_lists(case.truth["model"])), case.inputs["s"].imag
    first, last = case.inputs["values"][[0, -1]]
    # Samples that start flat and negative show the crossing at 0 Hz.
    is_flat = abs(complex(model(0)) - first) < abs(first) / 2
    found = reference.model_margins(model, (0 if is_flat else omega[0], omega[-1]))
    unstable = as_floats(found.closed_loop.poles)
    sizes = np.abs(unstable)
    is_swept = abs(last) < 1 and np.all((omega[0] < sizes) & (sizes < omega[-1]))
    expected = {
        "verdict": found.closed_loop.verdict,
        "poles": unstable,
        "clear": bool(is_swept and found.distance > NEAREST),
        "moves": LOOP_MOVE * np.abs(unstable),
    }
    if not expected["clear"]:
        return expected
    margins: Data = {"distance": float(found.distance)}
    for name, crossings in (("gain", found.gain_crossings), ("phase", found.phase_crossings)):
        rows = np.array(crossings, float).reshape(-1, 2)
        at, margin = min(rows.tolist(), key=lambda row: abs(row[1]), default=(np.inf, np.inf))
        margins |= {f"{name}_margin": margin, f"{name}_omega": at}
        margins |= {f"{name}_margins": rows[:, 1], f"{name}_omegas": rows[:, 0]}
    return expected | {"margins": margins}


def of_terms(case: Case) -> Data:
    """For unstable `poles` on any stable background, the highest term first (STB-31).

    The truth has their `heights` and the samples' `error`, over the peak. The record adds the
    `fewest` poles that must be listed, and the `least_bars` that the stated accuracy calls for.
    """
    truth, accuracy = case.truth, case.inputs.get("accuracy", 0.0)
    poles, heights = truth["poles"], truth["heights"]
    # An error δ moves a pole by 8 δ Re p over its height at most, as in STB-19.
    moves = np.minimum(8 * (truth["error"] + LEAK) / heights, LARGEST_MOVE) * poles.real
    return {
        "verdict": truth["verdict"],
        "poles": poles,
        "clear": truth["clear"],
        "moves": moves,
        "fewest": int(np.count_nonzero(heights > accuracy)) if truth["clear"] else 0,
        # Moving a pole by d changes its term by at most d times its height over Re p.
        "least_bars": accuracy * poles.real / heights,
    }
