"""What a verdict on stability is held to, for each kind of truth behind the samples (STB-20).

Every record has the true `verdict`, the unstable `poles`, and whether the case is `clear`. A clear
one has the `moves` that each pole may be off by, times the threshold.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq

from poleproof import reference
from poleproof.reference.stability.band import LEAST_POINTS

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import response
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
LARGEST_MOVE = 1e-2
"""Of Re p. However faint a term is, a pole that is listed must have about its growth rate."""


def of_model(case: Case) -> Data:
    """For a rational `model`, a `delay` and `noise`. `planted` tells of a further error."""
    model = build(as_lists(case.truth["model"]))
    found = reference.check_stability(model)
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
    found, form = reference.check_stability(model), fractions_of(model)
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
    """For the `model` of a loop gain L, whose 1 + L has exact roots (STB-29)."""
    terms, omega = fractions_of(build(as_lists(case.truth["model"]))), case.inputs["s"].imag
    closed = (terms["poles"], terms["residues"], terms["constant"] + 1)
    roots = as_floats(reference.pole_residue(*map(as_lists, closed)).zeros)
    loop = partial(response, {"form": "pole_residue", **terms})
    real, unit = (_crossings(loop, omega, x) for x in (np.imag, lambda x: abs(x) - 1))
    crossings = {
        "gain": [(-20 * np.log10(abs(x)), at) for at, x in real if x.real < 0],
        "phase": [(np.angle(-x, deg=True), at) for at, x in unit],
    }
    margins = {}
    for name, found in crossings.items():
        margin, at = min(found, key=lambda pair: abs(pair[0]), default=(np.inf, np.inf))
        # The last digits of these depend on the machine, and are not stored.
        margins[f"{name}_margin"] = round(float(margin), 6)
        margins[f"{name}_omega"] = float(f"{at:.6e}")
    unstable = roots[roots.real > 0]
    return {
        "verdict": "stable" if (roots.real < 0).all() else "unstable",
        "poles": unstable,
        "clear": True,
        "moves": LOOP_MOVE * np.abs(unstable),
        "margins": margins,
    }


def _crossings(
    loop: Callable[[Array], Array], omega: Array, part: Callable[..., Any]
) -> list[tuple[float, complex]]:
    """The frequency and the loop gain wherever a `part` of that is zero between two samples."""

    def level(x: float) -> float:
        return float(part(loop(np.array([1j * x])))[0])

    changes = np.flatnonzero(np.diff(np.sign(part(loop(1j * omega)))))
    places = [brentq(level, omega[k], omega[k + 1]) for k in changes]
    return list(zip(places, loop(1j * np.array(places)), strict=True))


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
