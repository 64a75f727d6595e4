"""Families from sweeps of physical structures: python benchmarks/families.py [SEED]

Each of 15 kinds is drawn four times, and swept with noise of 1e-4 at nine, five and three parameter
values. An error is the largest at 16 random values between them, over the peak there, and a cell
has the median of the four draws. Beside `fit_family` are its own pole matching and its splines of
the responses, and pyMOR's p-AAA at a tolerance of 1e-3 and with up to 24 nodes in s. It needs
pymor, and p-AAA needs a grid.
"""

import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from random import Random

import numpy as np
from pymor.core.logger import set_log_levels
from pymor.reductors.aaa import PAAAReductor
from timing import header, row, seconds

from poleproof.fast import Family, fit_family
from poleproof.fast.numerics.arrays import Array, relative_error
from poleproof.fast.parametric.space import as_space
from poleproof.oracle.encoding import Data
from poleproof.oracle.families.parametric import tunable, tuned_sweeps

DRAWS, CHECKS, MOST_NODES = 4, 16, 24
Predict = Callable[[Array], Array]


def ours(case: Data, method: str = "auto") -> tuple[Predict, Family]:
    family = fit_family(case["parameters"], case["s"], case["values"], method=method, tol=1e-4)
    return lambda p: family(p)(case["s"]), family


def splines(case: Data) -> Predict:
    count = len(case["values"])
    space, first = as_space(case["parameters"], count, False, False, lambda i, j: False)
    return lambda p: np.tensordot(space.weights(space.place(p), "spline"), case["values"][first], 1)


def p_aaa(case: Data) -> Predict | None:
    rows, s = (
        np.reshape(case["parameters"], (len(case["values"]), -1)),
        case["s"] / abs(case["s"][-1]),
    )
    axes = [np.unique(x) for x in rows.T]
    if np.prod([len(x) for x in axes]) != len(rows):
        return None
    values = case["values"][np.lexsort(rows.T[::-1])]
    grid = np.moveaxis(values.reshape(*map(len, axes), *values.shape[1:]), len(axes), 0)
    most = [MOST_NODES, *(len(x) - 1 for x in axes)]
    with warnings.catch_warnings(action="ignore"):
        model = PAAAReductor([s, *axes], grid, conjugate=False).reduce(tol=1e-3, max_itpl=most)
    return lambda p: np.array([np.ravel(model.eval_tf(x, mu=list(np.ravel(p)))) for x in s])


def error_of(predict: Predict, case: Data) -> float:
    pairs = zip(case["at"], case["truth"]["values"], strict=True)
    return max(relative_error(np.ravel(predict(p)), np.ravel(true)) for p, true in pairs)


def flatters(error: float, family: Family) -> bool:
    return error > max(1e-3, 2 * family.estimated_error)


def structures(seed: int, count: int) -> list[bool]:
    rivals = {"pole matching": lambda x: ours(x, "poles")[0], "splines": splines, "p-AAA": p_aaa}
    header(f"{count} sweeps", "ours", "at worst", "estimate", *rivals)
    flattered, times = [], defaultdict(list)
    for name, draw in tunable.STRUCTURES.items():
        if count < 2 ** len(draw(Random(0)).low):
            continue
        cells = defaultdict(list)
        for k in range(DRAWS):
            case = tuned_sweeps.sweeps(
                Random(f"benchmark {name} {seed} {k}"), name, count, checks=CHECKS
            )
            start, (predict, family) = time.process_time(), ours(case)
            times["ours"].append(time.process_time() - start)
            cells["ours"].append(error_of(predict, case))
            cells["estimate"].append(family.estimated_error)
            flattered.append(flatters(cells["ours"][-1], family))
            for rival, build in rivals.items():
                start, other = time.process_time(), build(case)
                times[rival] += [time.process_time() - start] * bool(other)
                cells[rival] += [error_of(other, case)] if other else []
        texts = [
            f"{np.median(cells[x]):.1e}" if cells[x] else "" for x in ("ours", "estimate", *rivals)
        ]
        row(name, texts[0], f"{max(cells['ours']):.1e}", *texts[1:])
    medians = [seconds(float(np.median(times[x]))) for x in ("ours", *rivals)]
    row("median time", medians[0], seconds(max(times["ours"])), "", *medians[1:])
    return flattered


def crossings(seed: int) -> list[bool]:
    right, flattered = defaultdict(int), []
    for k in range(100):
        case = tuned_sweeps.avoided_crossing(Random(f"benchmark {seed} {k}"))
        predict, family = ours(case)
        flattered.append(flatters(error_of(predict, case), family))
        rivals = {
            "pole matching": ours(case, "poles")[0],
            "splines": splines(case),
            "p-AAA": p_aaa(case),
        }
        for name, other in ({"ours": predict} | rivals).items():
            right[name] += error_of(other, case) <= 1e-2
    print("\nOf 100 avoided crossings, right to 1%:", dict(right))
    return flattered


if __name__ == "__main__":
    set_log_levels({"pymor": "ERROR"})
    chosen = int(sys.argv[1]) if sys.argv[1:] else 0
    outcomes = [x for count in (9, 5, 3) for x in structures(chosen, count)] + crossings(chosen)
    print(
        f"The error exceeds both 1e-3 and twice the estimate in {sum(outcomes)} of {len(outcomes)}."
    )
