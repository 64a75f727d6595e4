"""The operations of adaptive sampling."""

from collections.abc import Callable
from typing import Any

from poleproof import fast

from ..encoding import Array, Data


def rlls(
    s: Array, values: Array, derivatives: Array, above: int, below: int, probes: Array
) -> Data:
    model = fast.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": model(probes), "poles": model.poles}


def spline(
    s: Array,
    values: Array,
    tol: float,
    max_condition: float,
    probes: Array,
    derivatives: Array | None = None,
) -> Data:
    found = fast.fit_spline(
        s, values, tol=tol, max_condition=max_condition, derivatives=derivatives
    )
    return {
        "knots": _positions(found.model.knots, s),
        "values": found.model(probes),
        "poles": found.model.poles,
        "runner_up": found.runner_up(probes),
        "error": found.error,
        "converged": found.converged,
    }


def sweep(
    s: Array,
    table: Array,
    derivatives: int,
    tol: float | None = None,
    max_calls: int = 300,
    passive: bool = False,
    parameter: str | None = None,
) -> Data:
    options = {"derivatives": derivatives, "tol": tol, "max_calls": max_calls, "passive": passive}
    return _swept("consensus", s, table.__getitem__, parameter=parameter, **options)


def sweep_live(
    s: Array, simulate: Callable[[int], Any], derivatives: int, tol: float, max_calls: int
) -> Data:
    return _swept("consensus", s, simulate, derivatives=derivatives, tol=tol, max_calls=max_calls)


def sweep_competing(s: Array, table: Array, derivatives: int, tol: float, max_calls: int) -> Data:
    options = {"derivatives": derivatives, "tol": tol, "max_calls": max_calls}
    return _swept("competing", s, table.__getitem__, **options)


def sweep_loewner(s: Array, table: Array, derivatives: int, tol: float, max_calls: int) -> Data:
    options = {"derivatives": derivatives, "tol": tol, "max_calls": max_calls}
    return _swept("loewner", s, table.__getitem__, **options)


def _swept(method: str, s: Array, simulate: Callable[[int], Any], **options: Any) -> Data:
    positions = {point: k for k, point in enumerate(s.tolist())}
    found = fast.sweep(lambda point: simulate(positions[point]), s, method=method, **options)
    answer = {
        "indices": _positions(found.points, s),
        "values": found.model(s),
        "converged": found.converged,
    }
    if method == "consensus":
        answer |= {"poles": found.model.poles, "estimated_error": found.estimated_error}
    return answer


def _positions(points: Array, among: Array) -> list[int]:
    return [int(abs(among - point).argmin()) for point in points]
