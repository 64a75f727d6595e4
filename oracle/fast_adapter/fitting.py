"""The operations of fitting."""

from typing import Any

from poleproof import fast

from ..encoding import Array, Data
from .shared import terms_of

_REPORTED = ("error", "converged", "status", "history", "outliers", "passive", "free_error")
_ESTIMATES = ("estimated_error", "noise", "uncertainties")


def fit(s: Array, values: Array, tol: float, real: bool, stable: bool) -> Data:
    found = fast.fit(s, values, tol=tol, real=real, stable=stable)
    return {**terms_of(found.model), "error": found.error, "converged": found.converged}


def fit_noisy(s: Array, values: Array, tol: float, relative: bool) -> Data:
    weights = "relative" if relative else None
    found = fast.fit(s, values, tol=tol, real=True, stable=True, weights=weights)
    estimates = {"estimated_error": found.estimated_error, "uncertainties": found.uncertainties}
    return terms_of(found.model) | estimates


def fit_constrained(s: Array, values: Array, **options: Any) -> Data:
    return _terms_and_delay(fast.fit(s, values, real=True, stable=True, **options).model)


def fit_report(s: Array, values: Array, **options: Any) -> Data:
    heard: list[tuple[int, float]] = []
    found = fast.fit(s, values, progress=lambda *item: heard.append(item), **options)
    said = {name: getattr(found, name) for name in _REPORTED + _ESTIMATES}
    return _terms_and_delay(found.model) | said | {"progress": heard}


def _terms_and_delay(model: fast.PoleResidue) -> Data:
    return terms_of(model) | {"delay": model.delay if isinstance(model, fast.Delayed) else 0.0}
