"""Scalar fits, evaluation and Loewner models against their peers: python benchmarks/speed_peers.py

It needs baryrat, pyMOR, threadpoolctl and SciPy 1.15 or later.
"""

from functools import partial

import baryrat
from pymor.core.logger import set_log_levels
from pymor.reductors.loewner import LoewnerReductor
from scipy.interpolate import AAA
from timing import header, peak_memory, race, row, seconds
from workloads import band, resonances

from poleproof.fast import Barycentric, StateSpace, fit, loewner_pencil
from poleproof.fast.numerics.arrays import Array, peak

TOL = 1e-9


def error(values: Array, truth: Array) -> str:
    return f"{peak(values - truth) / peak(truth):.1e}"


def scalar_fits() -> None:
    """All 80 poles in the band, and then a real system, which has 40 of them there.

    The least error that a peer reaches is our tolerance.
    """
    s = band(20_000)
    for name, real in (("fit, 80 poles", False), ("fit, 40 conjugate pairs", True)):
        values = resonances(80, real=real)(s)
        peers = race(partial(AAA, s, values, rtol=TOL), partial(baryrat.aaa, s, values, tol=TOL))
        reached = min(peak(model(s) - values) for _, model in peers) / peak(values)
        [(ours, found)] = race(partial(fit, s, values, tol=reached))
        for peer, (theirs, model) in zip(("SciPy's AAA", "baryrat"), peers, strict=True):
            errors = error(found.model(s), values), error(model(s), values)
            row(name, peer, seconds(ours), seconds(theirs), f"{theirs / ours:.0f}×", *errors)


def evaluation() -> str:
    """SciPy's own barycentric model of 80 poles, and the pole-residue form that `fit` gives."""
    system, s, many = resonances(80, real=False), band(2000), band(1_000_000)
    peer = AAA(s, system(s), rtol=TOL)
    models = {
        "barycentric": Barycentric(peer.support_points, peer.support_values, peer.weights),
        "pole-residue": fit(s, system(s), tol=TOL).model,
    }
    calls = [partial(model, many) for model in (peer, *models.values())]
    (theirs, reference), *results = race(*calls, budget=5)
    truth = system(many)
    for name, (ours, values) in zip(models, results, strict=True):
        cells = seconds(ours), seconds(theirs), f"{theirs / ours:.1f}×"
        row(
            f"evaluate, {name}",
            "SciPy's AAA",
            *cells,
            error(values, truth),
            error(reference, truth),
        )
    extra = [(peak_memory(call) - truth.nbytes) / 1e6 for call in calls]
    return f"Beyond the output, we hold {max(extra[1:]):.1f} MB, and SciPy {extra[0]:.0f} MB."


def loewner() -> None:
    """Each side builds the pencil of 2,000 samples and their conjugates, and compresses it."""
    s = band(2000)
    values = resonances(40)(s)
    (ours, found), (theirs, reduced) = race(
        lambda: loewner_pencil(s, values, real=True).compress(40),
        lambda: LoewnerReductor(s, values).reduce(r=40),
    )
    errors = error(found.model(s), values), error(StateSpace(*reduced.to_matrices())(s), values)
    row(
        "Loewner, order 40",
        "pyMOR",
        seconds(ours),
        seconds(theirs),
        f"{theirs / ours:.0f}×",
        *errors,
    )


def main() -> None:
    set_log_levels({"pymor": "ERROR"})
    header("work", "peer", "our time", "its time", "ratio", "our error", "its error")
    scalar_fits()
    remark = evaluation()
    loewner()
    print("", remark, sep="\n")


if __name__ == "__main__":
    main()
