"""Stability verdicts: python benchmarks/stability.py [SEED]

1. 200 random real systems with 1 to 15 pole pairs, of which 0, 1 or 2 are unstable, behind a
   delay of up to five turns over the band. A pole's distance from the axis is 1e-3 to 1e-1 of
   the band, and its term is 0.1 to 1 high. There are 2,000 even samples with white noise of 1e-5
   of the peak. Beside ours is SciPy's AAA fit (1.15 or later), called unstable if it has a pole
   to the right of the axis within the band.
2. 200 systems of one to four stable pairs, on 100 to 400 even or logarithmic samples with white
   noise of 1e-5 to 3e-3 of the peak. Each is judged as it is, and with an unstable pair of Q 5 to
   500 whose trace is 5, 7 or 14 times the noise's root mean square.
3. Every Touchstone file in $POLEPROOF_DATA/touchstone, and each of its entries alone.
4. The processor time for 10,000 points, beside that of AAA with a tolerance of 1e-3.

AAA at its default tolerance takes some minutes.
"""

import os
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.interpolate import AAA
from tqdm import tqdm, trange

from poleproof.fast import check_stability
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats import read_touchstone

COUNT, NOISE = 200, 1e-5
TRACES = 0, 5, 7, 14


def system(random: np.random.Generator, s: Array, unstable: int) -> tuple[Array, Array]:
    """Noisy values, and the unstable poles."""
    pairs = random.integers(max(1, unstable), 16)
    damping = 10 ** random.uniform(-3, -1, pairs)
    poles = np.where(np.arange(pairs) < unstable, damping, -damping)
    poles = poles + 1j * random.uniform(0.05, 0.95, pairs)
    residues = damping * random.uniform(0.1, 1, pairs) * np.exp(2j * np.pi * random.random(pairs))
    poles, residues = (np.append(x, x.conj()) for x in (poles, residues))
    values = (residues / (s[:, None] - poles)).sum(axis=1) + random.uniform(-0.5, 0.5)
    values *= np.exp(-s * random.uniform(0, 10 * np.pi))
    noise = random.standard_normal((len(s), 2)) @ [1, 1j] / 2**0.5
    return values + NOISE * peak(values) * noise, poles[poles.real > 0]


def aaa_verdict(s: Array, values: Array, rtol: float | None) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        poles = AAA(s, values, rtol=rtol).poles()
    within = (poles.real > 0) & (poles.imag >= 0) & (np.abs(poles) <= peak(s))
    return "unstable" if within.any() else "stable"


def random_systems(seed: int, peers: dict[str, float | None]) -> None:
    random, s = np.random.default_rng(seed), 1j * np.linspace(0, 1, 2000)
    tally: dict[str, Counter[str]] = {name: Counter() for name in ("poleproof", *peers)}
    errors, covered = [], []
    for k in trange(COUNT, disable=None, leave=False):
        values, poles = system(random, s, k % 3)
        found, truth = check_stability(s, values), "unstable" if len(poles) else "stable"
        verdicts = {name: aaa_verdict(s, values, rtol) for name, rtol in peers.items()}
        for name, verdict in {"poleproof": found.verdict, **verdicts}.items():
            tally[name]["right" if verdict == truth else verdict] += 1
        gaps = np.abs(found.poles[:, None] - poles)
        if len(poles):
            whole = len(found.poles) == len(poles)
            errors.append(peak(gaps.min(axis=0) / np.abs(poles)) if whole else np.inf)
            covered += list(gaps.min(axis=1) <= found.uncertainties)
    print("| method | right | undecided | wrongly stable | wrongly unstable |")
    print("|---|--:|--:|--:|--:|")
    for name, counts in tally.items():
        cells = (counts[x] for x in ("right", "undecided", "stable", "unstable"))
        print(f"| {name} | {' | '.join(map(str, cells))} |")
    print(
        f"\nAll poles within 1e-3 in {np.sum(np.array(errors) <= 1e-3)} of {len(errors)} unstable "
        f"systems, with a median error of {np.median(errors):.1e}. The stated uncertainty covers "
        f"{sum(covered)} of {len(covered)} poles.\n"
    )


def faint_poles(seed: int) -> None:
    random = np.random.default_rng(seed)
    tally: dict[int, Counter[str]] = {trace: Counter() for trace in TRACES}
    limits = []
    left: dict[int, list[float]] = {trace: [] for trace in TRACES}
    for k in trange(COUNT, disable=None, leave=False):
        count = random.integers(100, 401)
        s = 1j * (np.geomspace(1e-3, 1, count) if k % 2 else np.linspace(0, 1, count))
        values = np.full(count, random.uniform(0.3, 1), complex)
        for _ in range(random.integers(1, 5)):
            values += random.uniform(0.2, 1) * pair(random, s, -(10 ** random.uniform(-1.3, -0.3)))
        noise = 10 ** random.uniform(-5, -2.5) * peak(values)
        values += noise * (random.standard_normal((count, 2)) @ [1, 1j]) / 2**0.5
        term = pair(random, s, 10 ** random.uniform(-3, -1))
        for trace in TRACES:
            found = check_stability(s, values + trace * noise * term)
            tally[trace][found.verdict] += 1
            if found.verdict == "stable":
                limits.append(found.detection_limit * peak(values) / noise)
                tally[trace]["beyond"] += trace > limits[-1]
                left[trace].append(peak(found.parts.unstable) * peak(values) / noise)
    print("| trace over noise | stable | undecided | unstable | stable beyond its limit |")
    print("|--:|--:|--:|--:|--:|")
    for trace, counts in tally.items():
        cells = (counts[x] for x in ("stable", "undecided", "unstable", "beyond"))
        print(f"| {trace} | {' | '.join(map(str, cells))} |")
    print(
        f"\nThe stated detection limit is {min(limits):.0f} to {max(limits):.0f} times the noise.\n"
    )
    for trace, sizes in left.items():
        if sizes:
            print(
                f"With a trace of {trace}, the largest miss of a stable verdict's fit is "
                f"{min(sizes):.1f} to {max(sizes):.1f} times the noise.\n"
            )


def pair(random: np.random.Generator, s: Array, slope: float) -> Array:
    """A term with a trace of 1, in the middle 90% of the samples, with Re p = `slope` Im p."""
    place = random.uniform(0.05, 0.95) * (len(s) - 1)
    pole = np.interp(place, np.arange(len(s)), s.imag) * (slope + 1j)
    residue = np.exp(2j * np.pi * random.random())
    term = residue / (s - pole) + np.conj(residue) / (s - np.conj(pole))
    return np.asarray(term / peak(term))


def files(folder: Path) -> None:
    print("| file | verdict | reason | margin | seconds |\n|---|---|---|--:|--:|")
    verdicts: Counter[str] = Counter()
    entries: Counter[str] = Counter()
    for path in tqdm(sorted(folder.iterdir()), disable=None, leave=False):
        network, start = read_touchstone(path).to("s"), time.process_time()
        found = check_stability(network.s, network.values)
        verdicts[found.verdict] += 1
        seconds = time.process_time() - start
        print(
            f"| {path.name} | {found.verdict} | {found.reason} | {found.margin:.2g} | "
            f"{seconds:.2f} |"
        )
        if network.ports > 1:
            for values in network.values.reshape(len(network.s), -1).T:
                entries[check_stability(network.s, values).verdict] += 1
    for name, counts in (("Files", verdicts), ("Single entries of the multiports", entries)):
        print(f"\n{name}: " + ", ".join(f"{n} {verdict}" for verdict, n in counts.items()) + ".\n")


def speed(seed: int) -> None:
    random = np.random.default_rng(seed)
    for name, omega in (
        ("even", np.linspace(0, 1, 10_000)),
        ("logarithmic", np.geomspace(1e-4, 1, 10_000)),
        ("random", np.sort(random.random(10_000))),
    ):
        seconds = []
        for k in range(9):
            values, start = system(random, 1j * omega, k % 3)[0], time.process_time()
            check_stability(1j * omega, values)
            middle = time.process_time()
            aaa_verdict(1j * omega, values, 1e-3)
            seconds.append((middle - start, time.process_time() - middle))
        ours, theirs = np.transpose(seconds)
        print(
            f"10,000 {name} points: {np.median(ours):.2f} s, at most {max(ours):.2f} s, "
            f"{ours.sum() / theirs.sum():.1f} times AAA's"
        )


if __name__ == "__main__":
    chosen = int(sys.argv[1]) if sys.argv[1:] else 0
    random_systems(chosen, {"AAA, default tolerance": None, "AAA, rtol 1e-3": 1e-3})
    faint_poles(chosen)
    if os.environ.get("POLEPROOF_DATA"):
        files(Path(os.environ["POLEPROOF_DATA"]) / "touchstone")
    speed(chosen)
