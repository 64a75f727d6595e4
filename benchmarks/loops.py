"""Margins and verdicts of control loops: python benchmarks/loops.py [SEED] [COUNT]

1. COUNT loops (200) of seven kinds, over six decades at 10 to 50 points a decade. Half are exact,
   and half have complex noise of 0.1% of each value. A loop is right if both margins are within
   0.5 dB and 2°, or absent where the band has no crossing. A margin is unsafe if it is more than
   3 dB or 10° above the truth, or that much further from 0. Beside ours are those of
   python-control's `stability_margins`, from the same samples.
2. Half as many unstable loops, whose sweeps end at a gain from 1.1 to 30.

The truth is the reference's. For the loops with a delay, whose gain falls steadily, it comes from
the formula on a fine grid.
"""

import sys
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import control
import numpy as np
from tqdm import trange

from poleproof import fast, reference
from poleproof.fast.numerics.arrays import Array
from poleproof.oracle.families.noise import relative
from poleproof.oracle.families.stability.control_loops import KINDS, Loop
from poleproof.text import text_table

NAMES = (*KINDS, "delay")
NOISE, LOW, HIGH = 1e-3, 1e-3, 1e3
CLOSE, UNSAFE = (0.5, 2.0), (3.0, 10.0)
Margins = tuple[float | None, float | None]


@dataclass(frozen=True)
class Truth:
    """A loop gain, its margins of gain and phase, and the verdict on its closed loop."""

    gain: Callable[[Array], Array]
    margins: Margins
    verdict: str


def nearest(margins: list[float]) -> float | None:
    return min(margins, key=abs, default=None)


def rational(loop: Loop) -> Truth:
    model = reference.pole_zero_gain(loop.poles.tolist(), loop.zeros.tolist(), loop.gain)
    found = reference.model_margins(model, (0, HIGH))
    gains, phases = (
        [float(margin) for omega, margin in x if not 0 < omega < LOW]
        for x in (found.gain_crossings, found.phase_crossings)
    )
    return Truth(loop, (nearest(gains), nearest(phases)), found.closed_loop.verdict)


def delayed(random: Random) -> Truth:
    """A PI controller and two lags behind a dead time of 0.03 to 2 s."""
    delay, lag = 10 ** random.uniform(-1.5, 0.3), 10 ** random.uniform(-1, 0)
    poles = np.array([0, -lag, -(10 ** random.uniform(0.5, 1.5))])
    loop = Loop(poles, np.array([-lag * random.uniform(0.5, 1)]), 1.0)
    loop = Loop(poles, loop.zeros, 1 / abs(loop(np.array([1j]))[0]))
    omega = np.geomspace(LOW, HIGH, 60_001)
    values = loop(1j * omega)
    lags = delay * omega - np.unwrap(np.angle(values))
    crossings = np.interp(np.pi * np.array([1, 3]), np.maximum.accumulate(lags), omega)
    gains = (-20 * np.log10(np.abs(loop(1j * crossings)))).tolist()
    phase = 180 - float(np.degrees(np.interp(1, omega, lags)))
    verdict = "stable" if phase > 0 else "unstable"
    return Truth(lambda s: loop(s) * np.exp(-s * delay), (nearest(gains), phase), verdict)


def drawn(random: Random, kind: str) -> Truth:
    return delayed(random) if kind == "delay" else rational(KINDS[kind](random))


def sampled(random: Random, truth: Truth, top: float, is_noisy: bool) -> tuple[Array, Array]:
    """Points in a random unit, and the loop's values there."""
    s = 1j * np.geomspace(LOW, top, round(random.randint(10, 50) * np.log10(top / LOW)) + 1)
    values = relative(random, truth.gain(s), NOISE * is_noisy)
    return s * 10 ** random.uniform(0, 6), values


def of_control(s: Array, values: Array) -> Margins:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        gain, phase = control.stability_margins(control.frd(values, s.imag, smooth=True))[:2]
    return (
        float(20 * np.log10(gain)) if 0 < gain < np.inf else None,
        float(phase) if np.isfinite(phase) else None,
    )


def is_right(given: Margins, true: Margins) -> bool:
    return all(
        x is y if x is None or y is None else abs(x - y) <= close
        for x, y, close in zip(given, true, CLOSE, strict=True)
    )


def is_unsafe(given: Margins, true: Margins) -> bool:
    return any(
        x is not None and y is not None and max(x - y, abs(x) - abs(y)) > most
        for x, y, most in zip(given, true, UNSAFE, strict=True)
    )


def full_sweeps(seed: int, count: int) -> None:
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    seconds = []
    for k in trange(count, leave=False, disable=None):
        random, kind = Random(f"full {seed} {k}"), NAMES[k % len(NAMES)]
        truth = drawn(random, kind)
        s, values = sampled(random, truth, HIGH, k % 2 == 1)
        start = time.process_time()
        found = fast.check_stability(s, values, loop_gain=True)
        seconds.append(time.process_time() - start)
        loop = found.loop or fast.LoopMargins(None, None, None, None)
        ours, theirs = (loop.gain, loop.phase), of_control(s, values)
        bars = (loop.gain_uncertainty, loop.phase_uncertainty)
        facts = {
            "loops": True,
            "right": is_right(ours, truth.margins),
            "unsafe": is_unsafe(ours, truth.margins),
            "beyond its bar": any(
                x is not None and y is not None and abs(x - y) > (bar or 0) + 1e-4
                for x, y, bar in zip(ours, truth.margins, bars, strict=True)
            ),
            "control right": is_right(theirs, truth.margins),
            "control unsafe": is_unsafe(theirs, truth.margins),
            "undecided": found.verdict == "undecided",
            "wrong verdict": found.verdict not in (truth.verdict, "undecided"),
            "sign open": loop.feedback == "open",
            "told to invert": loop.feedback == "positive",
        }
        for name in (kind, "all"):
            tallies[name].update({fact: int(holds) for fact, holds in facts.items()})
        faults = [x for x in facts if facts[x] and x != "loops" and not x.endswith("right")]
        if not facts["right"] or set(faults) - {"control unsafe"}:
            print(f"loop {k}, {kind}: {ours} for {truth.margins}, {found.reason}, {faults}")
    rows = [(name, *map(str, tallies[name].values())) for name in (*NAMES, "all")]
    print(text_table(("kind", *tallies["all"]), rows))
    print(f"processor time: median {np.median(seconds):.2f} s, longest {max(seconds):.1f} s")


def short_sweeps(seed: int, count: int) -> None:
    tally: Counter[str] = Counter()
    omega = np.geomspace(10 * LOW, HIGH, 1001)
    for k in trange(count, leave=False, disable=None):
        random, kind = Random(f"short {seed} {k}"), NAMES[k % len(NAMES)]
        above = omega[:0]
        while not len(above):
            truth, level = drawn(random, kind), 1.1 * (30 / 1.1) ** random.random()
            if truth.verdict == "unstable":
                above = omega[np.abs(truth.gain(1j * omega)) > level]
        s, values = sampled(random, truth, above[-1], k % 2 == 1)
        found = fast.check_stability(s, values, loop_gain=True)
        tally[found.verdict] += 1
        feedback = found.loop.feedback if found.loop else "open"
        tally["sign open"] += feedback == "open"
        tally["told to invert"] += feedback == "positive"
    names = ("stable", "undecided", "unstable", "sign open", "told to invert")
    counts = (f"{x} {tally[x]}" for x in names)
    print(f"{count} unstable loops that end above unit gain: {', '.join(counts)}")


if __name__ == "__main__":
    given = [int(x) for x in sys.argv[1:]]
    seed, count = [*given, *(1, 200)[len(given) :]]
    full_sweeps(seed, count)
    short_sweeps(seed, count // 2)
