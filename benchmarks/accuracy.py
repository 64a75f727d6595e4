"""Fits with no options, in what is read: python benchmarks/accuracy.py [SEED [FOLDER]]

The responses are those of `oracle/families/fitting/readings.py`. Beside the default stand a
tolerance of 1e-3 and scikit-rf's `auto_fit`. With a FOLDER of public files, those follow.
"""

import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path
from random import Random

import numpy as np
import skrf
from fit_files import COLUMNS
from skrf.vectorFitting import VectorFitting
from timing import header, row, seconds
from tqdm import trange

from poleproof.fast import PoleResidue, fit
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats import read_network
from poleproof.oracle.families.components import KINDS
from poleproof.oracle.families.fitting.readings import ERRORS, measured
from poleproof.oracle.readings import relative_errors, worst_errors

COUNT = 216
"""Six times each of the twelve kinds with each of the three kinds of error."""


def ours(s: Array, values: Array, parameter: str | None, **aim: float) -> tuple[PoleResidue, bool]:
    found = fit(s, values, parameter=parameter, real=True, stable=True, **aim)
    return found.model, found.converged


def auto_fit(s: Array, values: Array, parameter: str | None) -> tuple[PoleResidue, bool]:
    """With its defaults, on values of size 1. It has no status, so it always succeeds."""
    size, matrices = peak(values), values.reshape(len(s), *(values.shape[1:] or (1, 1)))
    frequency = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz")
    found = VectorFitting(skrf.Network(frequency=frequency, s=matrices / size))
    with warnings.catch_warnings(action="ignore"):
        found.auto_fit()
    paired, residues = found.poles.imag != 0, size * found.residues.T.reshape(-1, *values.shape[1:])
    poles = np.append(found.poles, found.poles[paired].conj())
    residues = np.concatenate([residues, residues[paired].conj()])
    return PoleResidue(poles, residues, size * found.constant_coeff.reshape(values.shape[1:])), True


METHODS = {
    "the default": ours,
    "`tol=1e-3`": lambda *given: ours(*given, tol=1e-3),
    "scikit-rf's `auto_fit`": auto_fit,
}


def responses(seed: int) -> None:
    scores = defaultdict(list)
    for k in trange(COUNT, disable=None, leave=False):
        kind, errors = list(KINDS)[k % len(KINDS)], list(ERRORS)[k // len(KINDS) % len(ERRORS)]
        case = measured(Random(f"{seed}/{k}"), kind, errors)
        truth, parameter = case["truth"], case.get("parameter")
        for name, method in METHODS.items():
            start = time.process_time()
            try:
                model, converged = method(case["s"], case["values"], parameter)
            except (ValueError, IndexError):  # scikit-rf fails on some, and that is no silent error
                scores[name].append((np.inf, False, 0, time.process_time() - start))
                continue
            taken, fitted = time.process_time() - start, model(truth["probes"])
            worst = max(worst_errors(fitted, truth["exact"], parameter, truth["shown"]).values())
            scores[name].append((worst, converged, len(model.poles), taken))
    names = "within 2%", "converged", "of those, over 10% off", "median poles", "median time"
    header(f"{COUNT} responses", *names, "whole time")
    for name, rows in scores.items():
        worst, converged, poles, taken = np.transpose(rows)
        counts = (
            np.sum(worst <= 0.02),
            int(converged.sum()),
            np.sum((converged > 0) & (worst > 0.1)),
        )
        row(name, *counts, f"{np.median(poles):g}", seconds(np.median(taken)), seconds(taken.sum()))


def files(folder: Path) -> None:
    """Each cell has the figure at a tolerance of 1e-3, and then that under the default."""
    header("file", "poles", "converged", "Z", "Y", "loss", "time")
    for path in sorted((folder / "touchstone").iterdir(), key=lambda path: path.name.lower()):
        network, cells = read_network(path, "s", columns=COLUMNS.get(path.name)), []
        for aim in ({"tol": 1e-3}, {}):
            start = time.process_time()
            model, converged = ours(network.s, network.values, "s", **aim)
            taken = seconds(time.process_time() - start)
            errors = relative_errors(model(network.s), network.values, "s")
            # Nine samples in ten are within these, in their worst entry or mode.
            shares = [np.nanquantile(errors[x].max(axis=1), 0.9) for x in ("Z", "Y", "loss")]
            status = "yes" if converged else "no"
            cells.append([len(model.poles), status, *(f"{x:.0e}" for x in shares), taken])
        row(path.name, *(f"{before} → {after}" for before, after in zip(*cells, strict=True)))


if __name__ == "__main__":
    responses(int(sys.argv[1]) if sys.argv[1:] else 2031)
    if sys.argv[2:]:
        files(Path(sys.argv[2]))
