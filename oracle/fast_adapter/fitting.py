"""The operations of fitting."""

import numpy as np

from poleproof import fast

from ..encoding import Array, Data
from .shared import terms_of

_STATED = ("error", "converged", "estimated_error", "noise", "outliers", "uncertainties")


def fit(
    s: Array,
    values: Array,
    tol: float | None = None,
    real: bool = False,
    stable: bool = False,
    *,
    parameter: str | None = None,
    proper: bool = False,
    max_poles: int | None = None,
    order: int | None = None,
    weights: str | Array | None = None,
    dc: Array | complex | bool | None = None,
    reciprocal: bool = False,
    real_poles: bool = False,
    delay: Array | float | bool = False,
    passive: str | None = None,
) -> Data:
    limits: Data = {"tol": tol, "max_poles": max_poles}
    found = fast.fit(
        s,
        values,
        parameter=parameter,
        real=real,
        stable=stable,
        proper=proper,
        order=order,
        weights=weights,
        dc=dc,
        reciprocal=reciprocal,
        real_poles=real_poles,
        delay=delay,
        passive=passive,
        **{name: limit for name, limit in limits.items() if limit is not None},
    )
    answer = terms_of(found.model) | {name: getattr(found, name) for name in _STATED}
    if tol is None:
        answer["powers"] = found.model.powers
    if delay is not False:
        answer["delay"] = found.model.delay if isinstance(found.model, fast.Delayed) else 0.0
    return answer


def fit_order(
    s: Array,
    values: Array,
    order: int,
    real: bool,
    stable: bool,
    strictly_proper: bool,
    weights: Array | None = None,
) -> Data:
    factors = np.ones(len(s)) if weights is None else weights
    form: Data = {"real": real, "stable": stable, "strictly_proper": strictly_proper}
    found = fast.fit(s, values, tol="noise", weights=factors, order=order, proper=True, **form)
    return terms_of(found.model)
