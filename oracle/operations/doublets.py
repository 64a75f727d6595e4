"""Doublet removal: the published rule by its answer, the automatic one by its outcome."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import EPS, band_of, peak_gap, pointwise_gap, roots_gap
from .base import Direct, Finding, Operation, up_to
from .fitting import require_small

NOISE_FACTOR = 1.5
"""The inferred noise is within this factor. With 30 equations to spare, it scatters by 10%."""


def _published(s: Any, values: Any, threshold: float, probes: Any) -> Data:
    found = reference.remove_doublets(s, values, threshold=threshold)
    between = as_floats(found.model(probes))
    answer = {"removed": as_floats(found.removed), "values": between}
    return answer | {"corrected": as_floats(found.model(s)), "interpolant": between}


@dataclass(frozen=True, kw_only=True)
class _Published(Direct):
    """An answer may leave out the corrected samples and their interpolant."""

    def conventional(self, case: Case, answer: Data) -> Data:
        return {"corrected": None, "interpolant": None} | super().conventional(case, answer)


def _automatic(s: Any, values: Any, probes: Any) -> Data:
    require_small(values)
    return _answer(reference.fit_to_noise(s, values), probes)


def _answer(model: reference.Rational, probes: Any) -> Data:
    return {"poles": as_floats(model.poles), "values": as_floats(model(probes))}


@dataclass(frozen=True, kw_only=True)
class _Automatic(Operation):
    """The answer is compared with the function under the noise. The reference sets the scale."""

    def expect(self, case: Case) -> Data:
        inputs = as_lists(case.inputs)
        if "real" in case.truth:  # in place of the search, least squares at the true order
            known = {"real": case.truth["real"], "order": len(case.truth["poles"])}
            model = reference.fit_least_degree(
                inputs["s"], inputs["values"], tol=1e-14, **known
            ).model
            witness = _answer(model, inputs["probes"])
        else:
            witness = self.reference(**inputs)
        accuracy = self._gaps(case, witness)
        return {"accuracy": accuracy, "order": len(witness["poles"]), "planted": True}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth, count = case.truth, len(answer["poles"])
        for name, gap in self._gaps(case, answer).items():
            accuracy = max(case.expected["accuracy"][name], case.truth["noise"] / 10, 30 * EPS)
            yield self.scored(name, gap, accuracy, truth[name], answer[name])
        order = len(truth["poles"])
        ratio = 0.0 if count == order else float("inf")
        yield Finding("number of poles", ratio, order, count, case.expected["order"] == order)
        if truth.get("shows_noise") and answer.get("noise") is not None:
            factor = np.exp(abs(np.log(answer["noise"] / truth["noise"])))
            yield up_to("noise", NOISE_FACTOR, factor, clause="DBL-8")

    def _gaps(self, case: Case, answer: Data) -> dict[str, float]:
        band = band_of(case.inputs, case.truth["poles"])
        return {
            "values": peak_gap(answer["values"], case.truth["values"], band),
            "poles": roots_gap(answer["poles"], case.truth["poles"], band),
        }


OPERATIONS = (
    _Published(
        name="remove_published",
        inputs="s values threshold probes",
        clause="DBL-10",
        threshold=1000,
        reference=_published,
        measures={"removed": roots_gap}
        | dict.fromkeys(("values", "corrected", "interpolant"), pointwise_gap),
        derived={"interpolant": ("corrected",)},
    ),
    _Automatic(
        name="remove_automatic",
        inputs="s values probes",
        clause="DBL-10",
        threshold=30,
        reference=_automatic,
    ),
)
