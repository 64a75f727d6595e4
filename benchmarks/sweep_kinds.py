"""Sweeps of responses that are not rational: python benchmarks/sweep_kinds.py [SEED]

A third of the 120 have a cut-off in the band. The baseline is that of sweep_files.py.
"""

import sys
import time
from itertools import cycle, islice
from random import Random

import numpy as np
from sweep_files import TOL, run

from poleproof.fast import sweep
from poleproof.fast.numerics.arrays import peak
from poleproof.oracle.families.sampling.irrational import CUTOFFS, OTHERS, swept

METHODS = ("consensus", "greedy Loewner")


def cells(runs: np.ndarray) -> str:
    calls, errors, converged = runs.T
    false = np.sum((errors > 2 * TOL) * converged)
    return f"{calls.mean():.0f} | {np.sum(errors <= TOL)} | {false:g} | {errors.max():.1e}"


def longest_step(random: Random, ports: int = 16, pairs: int = 20) -> float:
    """Seconds of computing between two calls, on a multiport with resonances of rank one."""
    numbers = np.random.default_rng(random.getrandbits(32))
    s = 1j * np.linspace(0.01, 1, 1001)
    poles = (1j - numbers.uniform(0.005, 0.03, pairs)) * numbers.uniform(0.05, 1, pairs)
    shapes = numbers.standard_normal((pairs, ports))
    terms = -poles.real * (1 / (s[:, None] - poles) + 1 / (s[:, None] - poles.conj()))
    table = dict(zip(s.tolist(), np.einsum("sk,ki,kj->sij", terms, shapes, shapes), strict=True))
    times = [time.process_time()]
    sweep(table.__getitem__, s, tol=TOL, progress=lambda *_: times.append(time.process_time()))
    return peak(np.diff(times))


def main(seed: int) -> None:
    random = Random(seed)
    names = np.array([*islice(cycle(CUTOFFS), 40), *islice(cycle(OTHERS), 80)])
    results = []
    for name in names:
        s, values = swept(random, name, random.choice((401, 1001, 2001)))
        values = values[:, None, None] if values.ndim == 1 else values
        runs = [run(method, s, values) for method in METHODS]
        results.append([(calls, peak(errors), converged) for calls, errors, converged in runs])
    table = np.array(results)
    heads = "calls | met | false stops | worst"
    print(f"| kind | draws | {heads} | greedy: {heads} |")
    print("|---|" + "--:|" * 9)
    for name in [*CUTOFFS, *OTHERS, "all"]:
        part = table[(names == name) | (name == "all")]
        print(f"| {name} | {len(part)} | {cells(part[:, 0])} | {cells(part[:, 1])} |")
    print(f"\nThe longest step on a 16-port takes {longest_step(random):.2f} s.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
