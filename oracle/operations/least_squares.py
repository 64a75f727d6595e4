"""Least squares with a given number of poles, as every vector fitter offers it (FIT-27, FIT-28)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.errors import UndecidedError

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import response
from ..measures import EPS
from .base import Finding, Operation, at_most
from .fitted_terms import of_the_form, pole_count, values_of
from .fitting import require_small
from .held_out import held_out_error
from .models import check_terms

DIGITS = 12
"""Of the poles. The misfit is stationary in them, so it has twice as many."""
ROUNDING = 1000 * EPS
"""The largest threshold of JDG-4, for the rounding of the terms."""
LOCAL = 2
"""Where the residual is not noise, vector fitting ends near a minimum and not on it, and there are
several minima. This is the factor that PAS-13 allows too."""


def _optimum(s: Any, values: Any, order: int, stable: bool, **options: Any) -> reference.Optimum:
    best = reference.fit_order(s, values, order, digits=DIGITS, **options)
    if stable and any(pole.real >= 0 for pole in best.poles):
        raise UndecidedError("the optimum is not stable")
    return best


def _terms(best: reference.Optimum) -> Data:
    return {name: as_floats(getattr(best, name)) for name in ("poles", "residues", "constant")}


def _fit_order(
    s: Any,
    values: Any,
    order: int,
    real: bool,
    stable: bool,
    strictly_proper: bool,
    weights: Any = None,
) -> Data:
    require_small(values)
    options = {"real": real, "strictly_proper": strictly_proper, "weights": weights}
    return _terms(_optimum(s, values, order, stable, **options))


def _weights(case: Case) -> Array:
    return np.asarray(case.inputs.get("weights", np.ones(len(case.inputs["s"]))))


def _norm(case: Case, amounts: Array) -> float:
    return float(np.linalg.norm(amounts.T * _weights(case)))


def _unknowns_per_spare_equation(case: Case) -> float:
    asked = case.inputs
    entries, order = asked["values"][0].size, asked["order"]
    unknowns = order + entries * (order + (not asked["strictly_proper"]))
    equations = asked["values"].size * (2 if asked["real"] else 1)
    return float(unknowns / max(equations - unknowns, 1))


def _rounding(case: Case, terms: Data) -> float:
    """Rounding r and p changes r / (s − p) by up to ε₆₄ |r / (s − p)| (1 + |p| / |s − p|)."""
    reach = np.abs(case.inputs["s"][:, None] - terms["poles"])
    shares = (1 + np.abs(terms["poles"]) / reach) / reach
    sizes = np.tensordot(shares, np.abs(terms["residues"]), 1) + np.abs(terms["constant"])
    return ROUNDING * _norm(case, sizes)


@dataclass(frozen=True, kw_only=True)
class _FitOrder(Operation):
    """The reference starts from the truth's poles `start`, or else from its own.

    The truth says if the residual is `noise`. One that is `planted` has no optimum of the form
    that is asked for, and the misfit is only held to that of the model 0. For a user's samples, a
    `witness` of the same order stands in for the optimum.
    """

    def expect(self, case: Case) -> Data:
        if case.truth.get("planted"):
            return {"planted": True, "allowed": 1.0}
        s, values = case.inputs["s"], case.inputs["values"]
        size = _norm(case, values)
        if witness := case.truth.get("witness"):
            attained = _norm(case, response(witness, s).reshape(values.shape) - values) / size
            return {"planted": True, "allowed": LOCAL * attained + ROUNDING}
        best = _optimum(**as_lists(case.inputs), start=as_lists(case.truth.get("start")))
        # A model at a distance d from the optimum has the misfit √(least² + d²). Noise puts the
        # optimum itself at d² = least² · unknowns / spare equations from the truth. A fit that is
        # no further from the optimum than that has lost at most a factor of √2 in its true error.
        factor = (1 + _unknowns_per_spare_equation(case)) ** 0.5 if "noise" in case.truth else LOCAL
        allowed = factor * float(best.misfit) + _rounding(case, _terms(best))
        # Further digits of a norm in float64 depend on the machine, and the corpus must not.
        shares = {"least": float(best.misfit) / size, "allowed": allowed / size}
        return {name: float(f"{share:.8g}") for name, share in shares.items()}

    def conventional(self, case: Case, answer: Data) -> Data:
        return super().conventional(case, answer) | {"polynomial": []}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        s, values = case.inputs["s"], case.inputs["values"]
        check_terms(answer, values.shape[1:])
        yield pole_count(answer, case.inputs["order"], case.inputs["order"], "FIT-27")
        yield from of_the_form(answer, real=case.inputs["real"], stable=case.inputs["stable"])
        if case.inputs["strictly_proper"]:
            found = at_most("constant", 0, np.abs(answer["constant"]).max(), clause="FIT-27")
            yield replace(found, error=None).asserted("values", "constant", 0 * values[0], 0.0)
        size, allowed = _norm(case, values), case.expected["allowed"]
        misfit = _norm(case, values_of(answer, s) - values) / size
        found = at_most("misfit", allowed, misfit)
        if "least" in case.expected:
            found = replace(found, expected=f"{case.expected['least']:.6g}, at most {allowed:.6g}")
        yield found.asserted("misfit", s, values, _weights(case), allowed * size)
        if "held_out" in case.truth:
            yield held_out_error(case, answer)


OPERATIONS = (
    _FitOrder(
        name="fit_order",
        inputs="s values order real stable strictly_proper",
        options="weights",
        clause="FIT-28",
        threshold=1,
        reference=_fit_order,
    ),
)
