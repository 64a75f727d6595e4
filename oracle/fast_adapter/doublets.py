"""The operations of doublet removal and the audit."""

from typing import Any

from poleproof import fast
from poleproof.fast.numerics.rounding import rounding_errors

from ..defaults import given
from ..encoding import Array, Data
from .shared import model_of


def remove_published(s: Array, values: Array, threshold: float, probes: Array) -> Data:
    found = fast.remove_doublets(s, values, threshold=threshold)
    return {"removed": found.removed, "values": found.model(probes)}


def remove_automatic(s: Array, values: Array, probes: Array) -> Data:
    model = fast.remove_doublets(s, values).model
    return {"poles": model.poles, "values": model(probes)}


def explain_published(s: Array, values: Array, threshold: float, probes: Array) -> Data:
    return _explained(fast.remove_doublets(s, values, threshold=threshold), probes)


def explain_automatic(s: Array, values: Array, probes: Array) -> Data:
    found = fast.remove_doublets(s, values)
    answer = _explained(found, probes) | {"values": found.model(probes)}
    answer |= {"decided": found.decided, "noise": found.noise}
    return answer if found.decided else answer | {"ratios": None}


def split_terms(model: Data, s: Array) -> Data:
    own, rest = fast.split_terms(model_of(model), s)
    return {"own": own, "rest": rest}


def audit(model: Data, delay: float | None, **options: Any) -> Data:
    whole = model_of(model)
    if delay is not None:
        whole = fast.Delayed(whole.to_pole_residue(), delay)
    found = fast.audit_model(whole, **given(options))
    names = ("unstable", "doublets", "unsupported", "error", "stable")
    answer = {name: getattr(found, name) for name in names}
    return answer | {"sound": not found.findings, "findings": " ".join(found.findings)}


def rounding(values: Array) -> Data:
    return {"bounds": rounding_errors(values)}


def _explained(found: fast.Removal, probes: Array) -> Data:
    return {
        "corrected": found.values,
        "interpolant": found.interpolant(probes),
        "poles": [item.pole for item in found.evidence],
        "entries": [item.entry or (0, 0) for item in found.evidence],
        "ratios": [item.ratio for item in found.evidence],
        "removed": [item.removed for item in found.evidence],
    }
