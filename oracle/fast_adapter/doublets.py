"""The operations of doublet removal."""

from poleproof import fast

from ..encoding import Array, Data


def remove_published(s: Array, values: Array, threshold: float, probes: Array) -> Data:
    found = fast.remove_doublets(s, values, threshold=threshold)
    answer = {"removed": found.removed, "values": found.model(probes)}
    return answer | {"corrected": found.values, "interpolant": found.interpolant(probes)}


def remove_automatic(s: Array, values: Array, probes: Array) -> Data:
    found = fast.remove_doublets(s, values)
    answer: Data = {"poles": found.model.poles, "values": found.model(probes)}
    return answer if found.noise is None else answer | {"noise": found.noise}
