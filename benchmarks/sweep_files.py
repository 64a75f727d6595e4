"""Calls and true errors of the sweeps on Touchstone files: python benchmarks/sweep_files.py FILE...

The baseline is the greedy Loewner sweep of Pradovera (arXiv 2303.01015). "Clairvoyant" is the
same interpolant with a chooser that knows the true error, which shows what not knowing it costs.
A last line tells how many of our calls find the model, and how many only test it.
"""

import sys
import time
from itertools import count
from pathlib import Path

import numpy as np

from poleproof.fast import sweep
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats import read_touchstone

TOL, MAX_CALLS = 1e-3, 300
METHODS = ("consensus", "greedy Loewner", "competing", "loewner", "clairvoyant")


def greedy_loewner(s: Array, table: Array, *, clairvoyant: bool) -> tuple[int, Array, bool]:
    """Each sample is a node and its conjugate a test point. Three good predictions end it."""
    rows = table.reshape(len(s), -1)
    nodes, hits = [len(s) - 1 if s[0] == 0 else 0], 0
    while True:
        tests = [k for k in nodes if s[k]]
        differences = rows[tests].conj()[:, :, None] - rows[nodes].T
        loewner = differences / (s[tests].conj()[:, None] - s[nodes])[:, None, :]
        triangle = np.asarray(np.linalg.qr(loewner.reshape(-1, len(nodes)), mode="r"))
        weights = np.linalg.svd(triangle)[2][-1].conj()
        free = np.setdiff1d(np.arange(len(s)), nodes)
        terms, curve = weights / (s[free, None] - s[nodes]), rows.copy()
        curve[free] = terms @ rows[nodes] / terms.sum(axis=1, keepdims=True)
        errors = np.abs(curve - rows).max(axis=1)
        if not len(free) or (peak(errors) <= TOL * peak(rows) if clairvoyant else hits == 3):
            return len(nodes), curve.reshape(table.shape), True
        if len(nodes) == MAX_CALLS:
            return len(nodes), curve.reshape(table.shape), False
        k = free[np.argmax(errors[free]) if clairvoyant else np.argmin(np.abs(terms.sum(axis=1)))]
        hits = hits + 1 if peak(curve[k] - rows[k]) <= TOL * peak(rows[nodes]) else 0
        nodes.append(k)


def run(method: str, s: Array, table: Array) -> tuple[int, Array, bool]:
    """The calls, the error at each candidate, and whether the method says that it converged."""
    if method in ("greedy Loewner", "clairvoyant"):
        calls, curve, converged = greedy_loewner(s, table, clairvoyant=method == "clairvoyant")
    else:
        found = sweep(
            dict(zip(s.tolist(), table, strict=True)).__getitem__, s, tol=TOL, method=method
        )
        calls, curve, converged = len(found.points), found.model(s), found.converged
    return calls, np.abs(curve - table).max(axis=(1, 2)) / peak(table), converged


def calls_to_meet(s: Array, table: Array) -> int:
    """The least budget with which our model is within the tolerance, though it cannot know."""
    simulate = dict(zip(s.tolist(), table, strict=True)).__getitem__
    for budget in count(3):
        found = sweep(simulate, s, tol=TOL, max_calls=budget)
        if found.status != "limit" or peak(found.model(s) - table) <= TOL * peak(table):
            break
    return found.calls


def main(paths: list[Path]) -> None:
    print("| file |", " | ".join(METHODS), "|\n|---|" + "--:|" * len(METHODS))
    results, remarks, finding = [], [], 0
    for path in paths:
        network = read_touchstone(path).to("s")
        start = time.process_time()
        row = [run(METHODS[0], network.s, network.values)]
        if (seconds := time.process_time() - start) > 5:
            remarks.append(f"{path.name}: {seconds:.0f} s of computing")
        row += [run(method, network.s, network.values) for method in METHODS[1:]]
        finding += calls_to_meet(network.s, network.values) if peak(row[1][1]) <= TOL else 0
        results.append([(calls, peak(errors), converged) for calls, errors, converged in row])
        cells = [f"{n}: {error:.1e}{'' if stopped else ' †'}" for n, error, stopped in results[-1]]
        print(f"| {path.name} |", " | ".join(cells), "|", flush=True)
        if row[0][2] and peak(errors := row[0][1]) > 2 * TOL:
            k, rest = int(np.argmax(errors)), peak(np.sort(errors)[:-1])
            remarks.append(f"{path.name}: {errors[k]:.1e} at point {k + 1}, {rest:.1e} elsewhere")
    calls, errors, converged = np.array(results).transpose(2, 0, 1)
    totals = {
        "files within 1e-3": (errors <= TOL).sum(axis=0),
        "converged, but above 2e-3": ((errors > 2 * TOL) * converged).sum(axis=0),
        "calls on the files that the baseline meets": calls[errors[:, 1] <= TOL].sum(axis=0),
    }
    for name, counts in totals.items():
        print(f"| **{name}** |", " | ".join(f"**{count:g}**" for count in counts), "|")
    remarks.append(f"On the files that the baseline meets, ours is right after {finding} calls.")
    print("", *remarks, sep="\n")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
