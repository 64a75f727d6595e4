"""Fitting, judged on its outcome (spec/fitting.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_lists
from ..measures import EPS, pairing
from .base import Finding, Operation, holds
from .models import fractions_of, sum_of

CLEAR = 2
"""The reference's fit binds others only if it meets or misses the tolerance by this factor."""
NOISE_SLACK = 3


def _fit(s: Any, values: Any, tol: float, real: bool, stable: bool) -> Data:
    found = reference.fit(s, values, tol=tol, real=real, stable=stable)
    form = fractions_of(found.model)
    points, samples = np.array(s, complex), np.array(values, complex)
    error = _relative(sum_of(form, points) - samples, samples)
    return {**form, "error": error, "converged": error <= tol}


def _relative(amounts: Array, samples: Array) -> float:
    return float(np.abs(amounts).max() / (np.abs(samples).max() or 1.0))


def _rounding(answer: Data, s: Array, samples: Array) -> float:
    """What rounding may cost a sum of these terms, relative to the largest sample."""
    poles, residues = np.asarray(answer["poles"], complex), np.abs(answer["residues"])
    reach = np.abs(s[:, None] - poles)
    terms = np.tensordot(1 / reach, residues.reshape(len(poles), *samples.shape[1:]), 1)
    for power, coefficient in enumerate([answer["constant"], *answer["polynomial"]]):
        terms += np.multiply.outer(np.abs(s) ** power, np.abs(coefficient) + 0 * terms[0])
    return EPS * max(1.0, _relative(terms, samples))


def _is_real(answer: Data) -> bool:
    poles, residues = (np.asarray(answer[name], complex) for name in ("poles", "residues"))
    top = float(np.abs(poles).max(initial=0.0)) or 1.0
    partners = pairing(poles.conj(), poles, (EPS * top, top))
    pairs = [(poles, poles[partners]), (residues, residues[partners])]
    pairs += [(np.asarray(answer[name]),) * 2 for name in ("constant", "polynomial")]
    return all(np.all(np.abs(a - b.conj()) <= 8 * EPS * np.abs(a)) for a, b in pairs)


@dataclass(frozen=True, kw_only=True)
class _Fit(Operation):
    def expect(self, case: Case) -> Data:
        witness = self.reference(**as_lists(case.inputs))
        return {"order": len(witness["poles"]), "error": witness["error"]}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        s, samples, tol = (case.inputs[name] for name in ("s", "values", "tol"))
        fitted = sum_of(answer, s)
        if fitted.shape != samples.shape:
            raise ValueError(f"the model's shape is {fitted.shape[1:]}, not {samples.shape[1:]}")
        error, stated = _relative(fitted - samples, samples), float(answer["error"])
        rounding = _rounding(answer, s.astype(complex), samples) * max(1.0, error)
        yield self.scored("stated error", abs(stated - error), rounding, error, stated)
        yield holds("converged", stated <= tol, answer["converged"], clause="FIT-3")
        if case.inputs["real"]:
            yield holds("real", True, _is_real(answer), clause="FIT-5")
        if case.inputs["stable"]:
            yield holds("stable", True, bool(np.all(np.real(answer["poles"]) < 0)), clause="FIT-6")

        order, reached = case.expected["order"], case.expected["error"]
        count = len(answer["poles"])
        if reached <= tol / CLEAR:
            most, clause = tol, "FIT-4"
        elif reached >= tol * CLEAR and case.truth.get("noisy"):
            most, clause = NOISE_SLACK * reached, "FIT-8"
        else:
            return
        yield holds("error", f"at most {most:.3g}", error, error <= most, clause=clause)
        yield holds("number of poles", f"at most {order}", count, count <= order, clause=clause)


OPERATIONS = (_Fit(name="fit", clause="FIT-11", threshold=100, reference=_fit),)
