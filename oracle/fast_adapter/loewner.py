"""The operations of Loewner interpolation and pencils."""

from typing import Any

from poleproof import fast

from ..encoding import Array, Data


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    model = fast.interpolate(s, values)
    answer = {"values": model(probes), "poles": model.poles}
    return answer if model.shape else {**answer, "zeros": model.zeros}


def loewner_matrix(nodes: Array, node_values: Array, points: Array, point_values: Array) -> Data:
    return {"matrix": fast.loewner_matrix(nodes, node_values, points, point_values)}


def loewner_model(
    s: Array, values: Array, real: bool, directions: str, order: int | None, probes: Array
) -> Data:
    pencil = fast.loewner_pencil(s, values, real=real, directions=directions)
    return _compressed(pencil.compress(order).model, probes)


def tangential_model(left: Data, right: Data, real: bool, probes: Array) -> Data:
    sides = ([x["points"], x["directions"], x["values"]] for x in (left, right))
    return _compressed(fast.tangential_pencil(*sides, real=real).compress().model, probes)


def truncate_pencil(s: Array, values: Array, probes: Array, **options: Any) -> Data:
    found = fast.loewner_pencil(s, values).compress(**options)
    return _compressed(found.model, probes) | {"error": found.error}


def _compressed(model: fast.StateSpace, probes: Array) -> Data:
    return {"order": model.order, "poles": model.poles, "values": model(probes)}
