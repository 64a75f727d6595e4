"""Fits of noisy physical responses against their truth: python benchmarks/fit_noisy.py [SEED]

The responses and their errors are those of `oracle/families/fitting/noisy.py`. The baseline is
scikit-rf's vector fitting, which is told the order that ours has found.
"""

import sys
import warnings
from collections import defaultdict
from random import Random

import numpy as np
import skrf
from scipy.linalg import eigvals
from skrf.vectorFitting import VectorFitting
from timing import header, row
from tqdm import trange

from poleproof.fast import PoleResidue, fit
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.oracle.families import noise, structures
from poleproof.oracle.families.fitting.noisy import SWEEPS, measured, over_decades
from poleproof.oracle.known import response

COUNT = 210
"""Five times each of the seven structures with each of the six kinds of error."""


def dense(s: Array, model: PoleResidue) -> Array:
    """A tenfold grid, and the frequencies of the model's poles within it."""
    grid = s[:-1, None] + np.diff(s)[:, None] * np.arange(10) / 10
    return np.append(grid, 1j * np.clip(model.poles.imag, s[0].imag, s[-1].imag))


def vector_fit(s: Array, values: Array, like: PoleResidue, log: bool) -> PoleResidue:
    """With as many real poles and pairs to start from as `like` has."""
    size, matrices = peak(values), values.reshape(len(s), *(values.shape[1:] or (1, 1)))
    frequency = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz")
    found = VectorFitting(skrf.Network(frequency=frequency, s=matrices / size))
    counts = np.count_nonzero(like.poles.imag == 0), np.count_nonzero(like.poles.imag > 0)
    with warnings.catch_warnings(action="ignore"):
        found.vector_fit(*counts, "log" if log else "lin", enforce_dc=False)
    paired, residues = found.poles.imag != 0, size * found.residues.T.reshape(-1, *values.shape[1:])
    return PoleResidue(
        np.append(found.poles, found.poles[paired].conj()),
        np.concatenate([residues, residues[paired].conj()]),
        size * found.constant_coeff.reshape(values.shape[1:]),
    )


def true_poles(truth: dict) -> Array | None:
    if truth["form"] == "state_space":
        return eigvals(truth["A"], truth["E"])
    return truth.get("poles")


def scores(random: Random, structure: str, errors: str) -> dict[str, float]:
    case = measured(random, structure, errors)
    s, values, truth = case["s"], case["values"], case["truth"]["response"]
    found = fit(s, values, real=True, stable=True)
    misses = np.sort(np.abs(values - response(truth, s)).reshape(len(s), -1).max(axis=1))
    level = max(1e-3, misses[-5 if errors == "outliers" else -1] / peak(values))
    ours, theirs = (
        peak(model(points := dense(s, model)) - response(truth, points)) / peak(values)
        for model in (found.model, vector_fit(s, values, found.model, SWEEPS[structure][2]))
    )
    result = {"ours": ours / level, "theirs": theirs / level}
    result["estimate"] = 1 / 3 <= found.estimated_error / ours <= 3
    if (poles := true_poles(truth)) is not None:
        gaps = np.abs(found.model.poles[:, None] - poles).min(axis=1)
        result |= {"covered": np.sum(gaps <= found.uncertainties), "poles": len(gaps)}
    return result


def noisy_responses(seed: int) -> None:
    groups = defaultdict(lambda: defaultdict(list))
    for k in trange(COUNT, disable=None, leave=False):
        structure, errors = list(SWEEPS)[k % 7], list(noise.KINDS)[k % 6]
        for name, score in scores(Random(f"{seed}/{k}"), structure, errors).items():
            groups[errors][name].append(score)
            groups["all"][name].append(score)
    names = "within 3×", "worst", "estimate within 3×", "poles covered"
    header("errors", "responses", *names, "vector fitting within 3×", "its worst")
    for name in (*noise.KINDS, "all"):
        x = {key: np.array(scores) for key, scores in groups[name].items()}
        ours, theirs = ((np.sum(x[y] <= 3), f"{x[y].max():.3g}×") for y in ("ours", "theirs"))
        covered = f"{x['covered'].sum() / x['poles'].sum():.1%}"
        row(name, len(x["ours"]), *ours, x["estimate"].sum(), covered, *theirs)


def relative_weights(seed: int) -> None:
    rails, amplifiers = [], []
    for k in range(50):
        random = Random(f"{seed}/relative/{k}")
        rail = structures.power_rail(random, random.randint(2, 5))
        s = 1j * np.geomspace(rail.high / 1e7, rail.high, 211)
        values = noise.relative(random, rail(s), 1e-3)
        model = fit(s, values, real=True, stable=True, weights="relative").model
        rails.append(peak(model(dense(s, model)) / rail(dense(s, model)) - 1))
        case = over_decades(random, structures.amplifier)
        poles = fit(
            case["s"], case["values"], real=True, stable=True, weights="relative"
        ).model.poles
        true = np.sort(case["truth"]["response"]["poles"].real)
        amplifiers.append(peak(poles / true - 1) if len(poles) == 3 else np.inf)
    header("with relative weights and 0.1% of noise", "within 1%", "worst")
    for name, errors in (("50 rails, everywhere", rails), ("50 amplifiers' poles", amplifiers)):
        row(name, np.sum(np.array(errors) <= 0.01), f"{max(errors):.2%}")


if __name__ == "__main__":
    noisy_responses(chosen := int(sys.argv[1]) if sys.argv[1:] else 2027)
    relative_weights(chosen)
