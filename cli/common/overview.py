"""A verification by method: what was asked of each, at what sizes, and how close it came."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from poleproof.oracle import Case
from poleproof.oracle.summary import Summary

from .verdict_output import table

_ALL = ("poles", "points", "ports")
METHODS = {
    "Rational models": (("MOD",), _ALL),
    "Interpolation, doublets": (("LOE", "DBL"), _ALL),
    "Fitting, passivity": (("FIT", "PAS", "AUD"), _ALL),
    "Adaptive sampling": (("RLS", "SWP"), ("points", "ports")),
    "Parametric models": (("PAR", "FAM", "PEN"), _ALL),
    "Stability": (("STB",), _ALL),
    "Foster synthesis": (("FOS", "LAD"), ("elements", "points")),
}
"""Each method's pages of the spec, by their clauses' prefixes, and what measures its cases."""
_COUNTED = {
    "poles": "poles",
    "s": "points",
    "probes": "points",
    "omega": "points",
    "values": "elements",
}


class Method(NamedTuple):
    """One method's part of a verification. A share is a case's ratio over its threshold."""

    name: str
    passed: int
    cases: int
    sizes: str
    rows: list[list[str]]
    shares: list[float]


def by_method(summary: Summary, corpus: Sequence[Case]) -> list[Method]:
    """The methods of which `summary` has cases. Their sizes are those of the `corpus`."""
    method_of = {prefix: name for name, (prefixes, _) in METHODS.items() for prefix in prefixes}
    methods = []
    for name, (_, nouns) in METHODS.items():
        own = [x for x in summary["operations"] if method_of[x["clause"][:3]] == name]
        thresholds = {x["operation"]: x["threshold"] for x in own}
        results = [
            (x, threshold)
            for x in summary["results"]
            if (threshold := thresholds.get(x["id"].partition("/")[0]))
        ]
        if results:
            cases = [x for x in corpus if x.operation in thresholds and _has_answer(x)]
            passed = sum(x["verdict"] == "pass" for x, _ in results)
            shares = [x["ratio"] / threshold for x, threshold in results if x["ratio"] is not None]
            rows = table({**summary, "operations": own})[1]
            largest = _largest(cases)
            sizes = ", ".join(f"{largest[noun]:,} {noun}" for noun in nouns)
            methods.append(Method(name, passed, len(results), sizes, rows, shares))
    return methods


def _has_answer(case: Case) -> bool:
    """The size of an input that must be refused, or left undecided, verifies nothing."""
    return "refusal" not in case.expected and case.truth.get("decided") is not False


def _largest(cases: Sequence[Case]) -> Counter[str]:
    """The most poles, frequencies, ports and ladder's elements of any of the cases."""
    largest: Counter[str] = Counter()
    for case in cases:
        for key, shape in _arrays({"in": case.inputs, "of": case.truth, "out": case.expected}):
            if key in ("values", "table", "residues") and len(shape) >= 3:
                largest |= Counter(ports=min(shape[-2:]))
            elif key in _COUNTED:
                largest |= Counter({_COUNTED[key]: shape[0]})
    return largest


def _arrays(data: dict[str, Any]) -> Iterator[tuple[str, tuple[int, ...]]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from _arrays(value)
        elif isinstance(value, np.ndarray) and value.ndim:
            yield key, value.shape
