"""Theorems 1 to 3 of Yue, Feng and Benner, and their storage counts, on their "FOM" model."""

from typing import Any

import numpy as np
import scipy.linalg

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak, relative_error

from ..record import Outcome, Part, earns
from .fom_claims import S, exact, truncated

WEIGHTS = np.array([0.6, 0.4])
"""Of the two samples, at the parameter value that is asked for."""
ROUNDING = 1e-10


def rebuild(paper: dict[str, Any]) -> Part:
    """The claims."""
    ends, s = paper["parameters"], S[::3]
    models = [truncated(p, paper["order"]) for p in ends]
    data = np.array([exact(p)(s) for p in ends])
    pencils = [fast.loewner_pencil(s, values) for values in data]
    outcomes = {
        "theorem-1": _theorem_1(ends, models),
        "theorem-2": _theorem_2(pencils, fast.loewner_pencil(s, WEIGHTS @ data)),
        "theorem-3": _theorem_3([s[0] * x.loewner - x.shifted for x in pencils]),
        "storage": _storage(models[0]),
    }
    return Part(outcomes, [], [])


def _mixed(matrices: list[Any]) -> Array:
    return np.asarray(np.tensordot(WEIGHTS, matrices, 1))


def _theorem_1(ends: list[float], models: list[fast.StateSpace]) -> Outcome:
    systems = [fast.realize_poles(x).model for x in models]
    by_matrices = fast.StateSpace(*(_mixed([getattr(x, name) for x in systems]) for name in "ABC"))
    by_terms = fast.interpolate_poles(ends, models, matching="sort-imag")(WEIGHTS @ ends)
    gap = relative_error(by_matrices(S), by_terms(S))
    return earns("reproduced", gap < ROUNDING, f"the responses differ by {gap:.0e} of the peak")


def _theorem_2(pencils: list[fast.LoewnerPencil], of_data: fast.LoewnerPencil) -> Outcome:
    gap = max(
        relative_error(_mixed([getattr(x, name) for x in pencils]), getattr(of_data, name))
        for name in ("loewner", "shifted", "V", "W")
    )
    return earns("reproduced", gap < ROUNDING, f"the matrices differ by {gap:.0e} of their peaks")


def _theorem_3(matrices: list[Array]) -> Outcome:
    """Bases that filled the space would contain anything, so they end at the numerical rank."""
    gaps, ranks = [], []
    for blocks in (matrices, [x.T for x in matrices]):
        basis = scipy.linalg.orth(np.hstack(blocks), rcond=ROUNDING / 100)
        gaps += [peak(x - basis @ (basis.conj().T @ x)) / peak(x) for x in blocks]
        ranks.append(basis.shape[1])
    size = min(matrices[0].shape)
    text = f"{ranks[0]} and {ranks[1]} of {size} directions hold them to {max(gaps):.0e}"
    return earns("reproduced", max(gaps) < ROUNDING and max(ranks) < size, text)


def _storage(model: fast.StateSpace) -> Outcome:
    """With four outputs and two inputs, from fixed mixtures of the states."""
    k, outputs, inputs = model.order, 4, 2
    mixtures = np.cos(np.outer(np.arange(1, k + 1), np.arange(1, 1 + outputs + inputs)))
    wide = fast.StateSpace(model.A, mixtures[:, :inputs], mixtures[:, inputs:].T)
    forms = [(model, "real"), (wide, "complex"), (wide, "real")]
    stored = [fast.realize_poles(x, form=form) for x, form in forms]
    counts = [x.pairs.size + x.singles.size for x in stored]
    printed = [2 * k, k * (outputs + inputs + 2), k * (outputs * inputs + 1)]
    text = f"{counts[0]}, {counts[1]} and {counts[2]} numbers, for k = {k} and 4 × 2 ports"
    return earns("reproduced", counts == printed, text)
