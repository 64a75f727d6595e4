"""Sweeps with no options, judged in what is read: python benchmarks/sweep_components.py SEED DRAWS

Each draw is one of twelve kinds of components, with values that are exact, printed with 5 to 10
digits, or have slight noise. A cell has the mean calls, the draws within 2% in every reading that
the values show (ACC-7), and those that are called converged and are 10% off.
"""

import sys
from random import Random

import numpy as np

from poleproof.fast import Sweep, sweep
from poleproof.fast.numerics.arrays import Array
from poleproof.oracle import readings
from poleproof.oracle.families import components
from poleproof.oracle.families.fitting.readings import ERRORS as MEASURED

ERRORS = {"exact": lambda _, values: values, **MEASURED}


def drawn(seed: int, k: int) -> tuple[str, str, components.Component, Array]:
    """The kind, the kind of error, the component and the simulator's values."""
    names, random = list(components.KINDS), Random(f"{seed}/{k}")
    name, error = names[k % len(names)], list(ERRORS)[k // len(names) % len(ERRORS)]
    component = components.KINDS[name](random)
    return name, error, component, ERRORS[error](random, component.response(component.s))


def run(component: components.Component, values: Array, tol: float | None) -> tuple[Sweep, float]:
    """The sweep, and its worst reading midway between the candidates."""
    s, kind = component.s, component.parameter
    simulate = dict(zip(s.tolist(), values, strict=True)).__getitem__
    found = sweep(simulate, s, tol=tol, parameter=kind)
    probes, where = (s[1:] + s[:-1]) / 2, readings.shown(values, component.response(s), kind)
    errors = readings.worst_errors(found.model(probes), component.response(probes), kind, where)
    return found, max(errors.values())


def cells(runs: Array) -> str:
    calls, errors, converged = runs.T
    silent = np.sum((errors > 0.1) * converged)
    return f"{calls.mean():.0f} | {converged.sum():g} | {np.sum(errors <= 0.02)} | {silent:g}"


def main(seed: int, draws: int) -> None:
    labels, results = [], []
    for k in range(draws):
        name, error, component, values = drawn(seed, k)
        runs = [run(component, values, tol) for tol in (None, 1e-3)]
        labels.append((name, error, "all"))
        results.append([(found.calls, worst, found.converged) for found, worst in runs])
    table, heads = np.array(results), "calls | converged | within 2% | silently 10% off"
    print(f"| kind | draws | default: {heads} | 1e-3: {heads} |\n|---|" + "--:|" * 9)
    for label in [*components.KINDS, *ERRORS, "all"]:
        if len(part := table[[label in x for x in labels]]):
            print(f"| {label} | {len(part)} | {cells(part[:, 0])} | {cells(part[:, 1])} |")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
