"""Verdicts on circuits as designers sweep them: python benchmarks/stability_circuits.py [SEED]

304 circuits, 38 of each kind, are swept over 6 to 9 decades at 10 to 100 points a decade, and
printed with 6 digits. 40 latches on a linear sweep from DC follow. Beside ours is SciPy's AAA fit
at two tolerances, called unstable if it has a pole to the right of the axis within the band.
"""

import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np
from stability import aaa_verdict
from timing import header, row

from poleproof.fast import check_stability
from poleproof.oracle.encoding import Data
from poleproof.oracle.families.stability import designers_sweeps as sweeps
from poleproof.oracle.families.stability.active_circuits import CIRCUITS

TOLERANCES = 1e-4, 1e-5


def scores(draw: Callable[[Random], Data], name: str, count: int, seed: int) -> Counter[str]:
    tally: Counter[str] = Counter(circuits=count)
    for k in range(count):
        case = draw(Random(f"benchmark {name} {seed} {k}"))
        s, values, poles = case["s"], case["values"], sweeps.unstable_poles(case)
        found, truth = check_stability(s, values), "unstable" if len(poles) else "stable"
        outcome = {truth: "right", "undecided": "undecided"}.get(found.verdict, "wrong")
        tally.update([outcome, *["unstable"] * bool(len(poles))])
        for tol in TOLERANCES:
            tally[f"AAA {tol:g} wrong"] += aaa_verdict(s, values, tol) != truth
        errors = np.abs(found.poles[:, None] - poles).min(axis=1, initial=np.inf)
        tally["poles"] += len(errors)
        tally["covered"] += np.count_nonzero(errors <= found.uncertainties)
        tally["close"] += np.count_nonzero(errors <= 1e-3 * np.abs(found.poles))
    return tally


def main(seed: int) -> None:
    names = ["circuits", "unstable", "right", "undecided", "wrong"]
    names += [f"AAA {tol:g} wrong" for tol in TOLERANCES]
    header("kind", *names)
    total: Counter[str] = Counter()
    for kind in CIRCUITS:
        total += (tally := scores(partial(sweeps.swept, name=kind), kind, 38, seed))
        row(kind, *(tally[x] for x in names))
    row("all of these", *(total[x] for x in names))
    total += (tally := scores(sweeps.from_dc, "from DC", 40, seed))
    row("latch, from DC", *(tally[x] for x in names))
    print(
        f"\nOf {total['poles']} poles that are listed, {total['close']} are within 1e-3, and "
        f"{total['covered']} within their stated uncertainties."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
