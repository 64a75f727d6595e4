"""The pole-residue realization and pole matching (spec/parametric.md).

The `models` of a case are a dictionary, whose keys "0", "1", ... follow the `parameters`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.numerics.precision import exact

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import peak_gap, pointwise_gap, roots_gap
from .base import Direct, Finding, at_most, holds
from .between_samples import HARMLESS, bounded, estimate_checks, misses, pole_checks
from .models import build


def _realize_poles(model: Data, form: str, probes: Any = None) -> Data:
    built = build(model)
    if probes is not None:  # a realization has the values of its model (PAR-1)
        return {"values": as_floats(built(probes))}
    pairs, singles = reference.realize_poles(built, form=form)
    poles = as_floats([complex(*row[:2]) for row in pairs] + [row[0] for row in singles])
    rest = as_floats([row[1:] for row in singles])
    if form == "complex":
        outputs = (built.shape or (1, 1))[0]
        return {"poles": poles, "C": rest[:, :outputs], "B": rest[:, outputs:]}
    return {"poles": poles, "pairs": as_floats([row[2:] for row in pairs]), "singles": rest}


def _match(
    parameters: Any,
    models: Data,
    probes: Any,
    method: str,
    at: Any = None,
    along: Any = None,
    derivatives: Any = None,
    surplus: str = "fade",
    matching: str = "paths",
    weight: Any = 1,
    form: str = "minimal",
    log: Any = False,
    extrapolate: bool = False,
    band: Any = None,
    reach: Any = 0.2,
) -> Data:
    if along is not None:
        raise NotImplementedError("the reference does not say whether a matching is decided")
    keys = [str(k) for k in range(len(models))]
    tangents = [partial(_moved, models[x], derivatives[x]) for x in keys] if derivatives else None
    built = [build(models[key]) for key in keys]
    family = reference.interpolate_poles(
        parameters,
        built,
        method=method,
        log=log,
        extrapolate=extrapolate,
        tangents=tangents,
        matching=matching,
        weight=weight,
        surplus=surplus,
        band=band,
        reach=reach,
        form=form,
    )
    model = family(at)
    return {"poles": as_floats(model.poles), "values": as_floats(model(probes))}


def _moved(model: Data, slopes: Data, step: Any) -> reference.Rational:
    move = np.frompyfunc(lambda value, slope: exact(value) + step * exact(slope), 2, 1)
    arrays = {name: move(np.array(model[name], object), x).tolist() for name, x in slopes.items()}
    return build({**model, **arrays})


@dataclass(frozen=True, kw_only=True)
class _Realization(Direct):
    """With `probes`, the realization is judged as a model, and the truth has its `order`."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield from super().compare(case, answer)
        if "order" in case.truth and answer.get("order") is not None:
            yield holds("order", case.truth["order"], answer["order"], clause="PAR-3")

    def conventional(self, case: Case, answer: Data) -> Data:
        """A row's coefficients may be nested in any way, as long as they come in its order."""
        rows = case.expected["answer"]
        flattened = {
            name: np.reshape(answer[name], rows[name].shape)
            for name in rows.keys() & answer.keys()
            if answer[name] is not None
            and np.shape(answer[name])[:1] == rows[name].shape[:1]
            and np.size(answer[name]) == rows[name].size
        }
        return super().conventional(case, answer) | flattened


@dataclass(frozen=True, kw_only=True)
class _Matching(Direct):
    """A case with `along` is judged against the true path, and any other against the reference.

    The truth has a `bound` where the samples settle the matching. It says whether that is so plain
    that it must be `decided`, or so much `in_doubt` that it need not be.
    """

    def expect(self, case: Case) -> Data:
        return {"planted": True} if "along" in case.inputs else super().expect(case)

    def is_clear(self, case: Case) -> bool:
        if "along" in case.inputs:
            return not case.truth.get("in_doubt")
        return super().is_clear(case)

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        if "along" in case.inputs:
            yield from (replace(x, clause="PAR-20") for x in _along_the_path(case, answer))
        else:
            yield from super().compare(case, answer)


def _along_the_path(case: Case, answer: Data) -> Iterator[Finding]:
    truth, decided, count = case.truth, answer["decided"], len(case.inputs["along"])
    if decided not in (True, False):
        raise ValueError("decided must be true or false")
    gaps, peaks = misses(truth, answer["values"], count)
    errors = gaps / (peaks.max() or 1.0)
    yield from bounded("values", truth.get("bound", []), errors)
    yield from pole_checks(truth, answer, count)
    if truth.get("decided"):
        yield holds("decided", True, decided)
    if truth.get("in_doubt"):
        # An answer that says that it has not decided may have any values.
        yield at_most("values, if decided", HARMLESS if decided else np.inf, errors.max())
    if case.inputs.get("estimate") and decided:
        yield from estimate_checks(truth, float(answer["estimated_error"]), errors.max())


OPERATIONS = (
    _Realization(
        name="realize_poles",
        inputs="model form",
        options="probes",
        clause="PAR-16",
        threshold=1000,
        reference=_realize_poles,
        measures={
            "poles": pointwise_gap,
            **dict.fromkeys(("pairs", "singles", "C", "B", "values"), peak_gap),
        },
    ),
    _Matching(
        name="match_paths",
        inputs="parameters models at probes method",
        options=(
            "matching weight surplus form derivatives log extrapolate band reach along estimate"
        ),
        clause="PAR-16",
        threshold=1000,
        reference=_match,
        measures={"poles": roots_gap, "values": peak_gap},
    ),
)
