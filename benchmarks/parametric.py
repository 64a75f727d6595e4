"""Pole matching: the default beside the four published criteria, and its speed."""

import time
from collections.abc import Callable

import numpy as np

from poleproof.fast import Model, PoleFamily, PoleResidue, StateSpace, interpolate_poles
from poleproof.fast.numerics.arrays import Array
from poleproof.text import text_table

S = 1j * np.linspace(0, 11, 400)
MATCHINGS = ("paths", "sort-imag", "sort-real", "nearest", "local", "global")


def crossing(random: np.random.Generator, pairs: int) -> Array:
    """Poles and residues at both ends of straight paths, of which at least two cross."""
    while True:
        poles = -random.uniform(0.05, 0.5, (2, pairs)) + 1j * random.uniform(1, 10, (2, pairs))
        if not np.array_equal(*np.argsort(poles.imag)):
            return np.stack([poles, random.standard_normal((2, pairs, 2)) @ [1, 1j]], axis=1)


def model(ends: Array, t: float) -> PoleResidue:
    terms = (1 - t) * ends[0] + t * ends[1]
    return PoleResidue(*np.hstack([terms, terms.conj()]))


def scrambled(plain: Model, random: np.random.Generator) -> StateSpace:
    system = plain.to_state_space()
    T = random.standard_normal(system.A.shape)
    return StateSpace(np.linalg.solve(T, system.A @ T), np.linalg.solve(T, system.B), system.C @ T)


def error(family: PoleFamily, ends: Array, places: Array) -> float:
    gaps = []
    for t in (places[1:] + places[:-1]) / 2:
        truth = model(ends, t)(S)
        gaps.append(np.abs(family(t)(S) - truth).max() / np.abs(truth).max())
    return float(max(gaps))


def accuracy() -> str:
    random, places = np.random.default_rng(0), np.linspace(0, 1, 7)
    outcomes: dict[str, list[tuple[float, bool]]] = {name: [] for name in MATCHINGS}
    for _ in range(100):
        ends = crossing(random, 4)
        models = [scrambled(model(ends, t), random) for t in places]
        for name, found in outcomes.items():
            family = interpolate_poles(places, models, matching=name)
            found.append((error(family, ends, places), family.decided))
    rows = [
        (
            name,
            str(sum(gap <= 1e-8 for gap, _ in found)),
            str(sum(gap > 1e-8 and decided for gap, decided in found)),
            str(sum(gap <= 1e-8 and not decided for gap, decided in found)),
        )
        for name, found in outcomes.items()
    ]
    return text_table(("matching", "right to 1e-8", "wrong, unflagged", "right, flagged"), rows)


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed() -> str:
    ends, places = crossing(np.random.default_rng(1), 100), np.linspace(0, 1, 50)
    models = [model(ends, t) for t in places]
    own, published = (
        seconds(lambda name=name: interpolate_poles(places, models, matching=name), 3)
        for name in ("paths", "global")
    )
    family, dense = interpolate_poles(places, models), 1j * np.linspace(0, 11, 1000)
    between, one = seconds(lambda: family(0.37)(dense), 50), seconds(lambda: models[0](dense), 50)
    return (
        f"200 poles over 50 samples: {own:.2f} s, {own / published:.1f} times the global merit's "
        f"time, with an error of {error(family, ends, places):.0e}\n"
        f"the family at 1,000 points: {between / one:.2f} times one model's time"
    )


if __name__ == "__main__":
    print(accuracy(), speed(), sep="\n\n")
