"""Random ladders from their reactance alone: python benchmarks/foster.py [SEED [COUNT]]

A ladder has inductors and capacitors whose reactances at 3 GHz lie within a factor of 3 of 50
ohms, or of 30 where the values are wide. It is sampled at even steps from 0.1 to 10 GHz, so that
most resonances lie inside the band. The termination is never told. A ladder is recovered if the
fit has no more elements, and is within 1e-7 in reflectance at 2,001 frequencies. With noise, it
must be as near to the truth as the samples are, in the mean square over the samples.
"""

import sys
import time

import numpy as np
from tqdm import trange

from poleproof.fast import Ladder, fit_foster, reflectance
from poleproof.fast.foster.ladders import cauer
from poleproof.fast.numerics.arrays import Array, peak

R, GIGAHERTZ = 50.0, 2e9 * np.pi
ROWS = {
    # the fewest and the most elements, samples, spread of the values, count told, noise
    "2 to 8 elements, count told": (2, 8, 101, 3, True, 0.0),
    "the same, count not told": (2, 8, 101, 3, False, 0.0),
    "the same from 12 samples": (2, 8, 12, 3, False, 0.0),
    "wide values, count told": (2, 8, 101, 30, True, 0.0),
    "9 to 20 elements, count told": (9, 20, 201, 3, True, 0.0),
    "2 to 8 elements, noise of 1e-3": (2, 8, 101, 3, False, 1e-3),
}


def random_ladder(random: np.random.Generator, count: int, spread: float) -> Ladder:
    first_in_series = bool(random.integers(2))
    levels = np.where((np.arange(count) % 2 == 0) == first_in_series, R, 1 / R)
    values = levels / (3 * GIGAHERTZ) * spread ** random.uniform(-1, 1, count)
    return cauer(values, first_in_series)


def distances(found: Ladder, truth: Ladder, omega: Array) -> Array:
    own, true = (reflectance(_reactance(x, omega), R) for x in (found, truth))
    return np.abs(own - true)


def _reactance(ladder: Ladder, omega: Array) -> Array:
    values = ladder(1j * omega)
    return np.where(np.isfinite(values), values.imag, np.inf)


def main(seed: int = 0, count: int = 50) -> None:
    print("| ladders | recovered | worst error | median CPU time (s) | longest |")
    print("|---|--:|--:|--:|--:|")
    for name, (fewest, most, points, spread, told, noise) in ROWS.items():
        random, rows = np.random.default_rng(seed), []
        omega, dense = (GIGAHERTZ * np.linspace(0.1, 10, n) for n in (points, 2001))
        for _ in trange(count, disable=None, leave=False):
            size = int(random.integers(fewest, most + 1))
            truth = random_ladder(random, size, spread)
            reactance = _reactance(truth, omega)
            if noise:
                turns = noise / 2 * random.standard_normal(points)
                reactance = R * np.tan(np.arctan(reactance / R) + turns)
            start = time.process_time()
            found = fit_foster(omega, reactance, elements=size if told else None, resistance=R)
            spent = time.process_time() - start
            errors = distances(found.ladder, truth, omega if noise else dense)
            error = np.sqrt(np.mean(errors**2)) if noise else peak(errors)
            rows.append(
                (error <= (noise or 1e-7) and len(found.ladder.elements) <= size, error, spent)
            )
        good, errors, times = np.transpose(rows)
        print(
            f"| {name} | {good.sum():g} of {count} | {errors.max():.1e} | "
            f"{np.median(times):.2f} | {times.max():.2f} |"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
