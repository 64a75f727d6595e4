"""The operations of adaptive sampling."""

from collections.abc import Callable
from functools import partial
from typing import Any

from poleproof import fast
from poleproof.errors import InputError

from ..defaults import given
from ..encoding import Array, Data


def rlls(
    s: Array, values: Array, derivatives: Array, above: int, below: int, probes: Array
) -> Data:
    model = fast.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": model(probes), "poles": model.poles}


def spline(s: Array, values: Array, tol: float, max_condition: float, probes: Array) -> Data:
    model = fast.fit_spline(s, values, tol=tol, max_condition=max_condition).model
    return {"knots": _positions(model.knots, s), "values": model(probes)}


def spline_report(s: Array, values: Array, probes: Array, **options: Any) -> Data:
    found = fast.fit_spline(s, values, **given(options))
    try:
        terms = found.model.to_pole_residue()
    except InputError:
        terms = None
    return {
        "knots": _positions(found.model.knots, s),
        "values": found.model(probes),
        "runner_up": found.runner_up(probes),
        "error": found.error,
        "converged": found.converged,
        "poles": (terms or found.model).poles,
        "has_terms": terms is not None,
    }


def reflective_checks(best: Array, second: Array, **options: Any) -> Data:
    return fast.reflective_checks(best, second, **given(options))


def sweep(s: Array, table: Array, method: str = "consensus", **options: Any) -> Data:
    return sweep_live(s, table.__getitem__, method=method, **options)


def sweep_live(s: Array, simulate: Callable[[int], Any], **options: Any) -> Data:
    positions = {point: k for k, point in enumerate(s.tolist())}
    found = fast.sweep(lambda point: simulate(positions[point]), s, **options)
    answer = {"indices": _positions(found.points, s), "values": found.model(s)}
    return {**answer, "converged": found.converged}


sweep_competing = partial(sweep, method="competing")


sweep_loewner = partial(sweep, method="loewner")


def _positions(points: Array, among: Array) -> list[int]:
    return [int(abs(among - point).argmin()) for point in points]
