"""The operations of Loewner interpolation."""

from poleproof import fast

from ..encoding import Array, Data


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    model = fast.interpolate(s, values)
    answer = {"values": model(probes), "poles": model.poles}
    return answer if model.shape else {**answer, "zeros": model.zeros}


def approximate(s: Array, values: Array, tol: float, probes: Array) -> Data:
    return {"values": fast.interpolate(s, values, tol=tol)(probes)}


def loewner_matrix(nodes: Array, node_values: Array, points: Array, point_values: Array) -> Data:
    return {"matrix": fast.loewner_matrix(nodes, node_values, points, point_values)}
