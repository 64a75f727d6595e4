"""Families of components: python benchmarks/family_components.py [SEED [DRAWS [TOL]]]

Each of twelve kinds has one element swept, at 3, 5, 7 or 9 values. The sweeps have rounding,
relative noise or a noise floor. An error is the largest in any reading that the sweeps show (each
entry, Z, Y and the loss), at four random values between them. A family is silently wrong if that is
above 10% and the command would exit with 0. With no TOL, it has the default accuracy.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np
from timing import header, row

from poleproof.fast import fit_family
from poleproof.fast.numerics.arrays import Array
from poleproof.oracle import readings
from poleproof.oracle.encoding import Data
from poleproof.oracle.families import components, noise
from poleproof.oracle.families.parametric import tuned_components

COUNTS, CHECKS = (3, 5, 7, 9), 4
COLUMNS = ("within 2%", "exit 0", "silently wrong")


def errors_of_kind(random: Random, k: int) -> Callable[[Random, Array], Array]:
    if k % 3 == 1:
        return partial(noise.relative, level=10 ** random.uniform(-6, -2.7))
    if k % 3 == 2:
        return partial(noise.white, level=10 ** random.uniform(-8, -4))
    digits, polar = random.randint(5, 10), random.random() < 0.4
    return lambda _, x: noise.printed(x.ravel(), digits, polar=polar).reshape(x.shape)


def outcome(case: Data, tol: float | None) -> Counter[str]:
    s, parameter, start = case["s"], case.get("parameter"), time.process_time()
    family = fit_family(case["parameters"], s, case["values"], tol=tol, parameter=parameter)
    spent, errors = round(1000 * (time.process_time() - start)), []
    for p, true, shown in zip(
        case["at"], *map(case["truth"].get, ("values", "shown")), strict=True
    ):
        errors += readings.worst_errors(family(p)(s[1:]), true[1:], parameter, shown).values()
    error = np.max(errors)
    found = error <= 0.02, family.reliable, family.reliable and not error <= 0.1
    return Counter(dict(zip(COLUMNS, map(int, found), strict=True)), ms=spent)


def main(seed: int = 0, draws: int = 4, tol: float | None = None) -> None:
    header(f"of {draws}", *COLUMNS)
    total: Counter[str] = Counter()
    for j, kind in enumerate(components.KINDS):
        own: Counter[str] = Counter()
        for k in range(draws):
            random = Random(f"benchmark {kind} {seed} {k}")
            spoiled, count = errors_of_kind(random, j + k), COUNTS[k % len(COUNTS)]
            own += outcome(tuned_components.sweeps(random, kind, spoiled, count, CHECKS), tol)
        row(kind, *(str(own[name]) for name in COLUMNS))
        total += own
    count = draws * len(components.KINDS)
    row(f"all {count}", *(str(total[name]) for name in COLUMNS))
    print(f"\nMean CPU time: {total['ms'] / count:.0f} ms")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *map(float, sys.argv[3:]))
