"""The pole-residue realization and pole matching (spec/parametric.md).

The `models` of a case are a dictionary, whose keys "0", "1", ... follow the `parameters`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.numerics.precision import exact

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import peak_gap, pointwise_gap, roots_gap
from .base import Direct, Finding, Planted, at_most
from .models import build
from .remarks import remarks


def _realize_poles(model: Data, form: str) -> Data:
    built = build(model)
    pairs, singles = reference.realize_poles(built, form=form)
    poles = as_floats([complex(*row[:2]) for row in pairs] + [row[0] for row in singles])
    rest = as_floats([row[1:] for row in singles])
    if form == "complex":
        outputs = (built.shape or (1, 1))[0]
        return {"poles": poles, "C": rest[:, :outputs], "B": rest[:, outputs:]}
    return {"poles": poles, "pairs": as_floats([row[2:] for row in pairs]), "singles": rest}


def _match(
    parameters: Any, models: Data, at: Any, probes: Any, derivatives: Any = None, **options: Any
) -> Data:
    keys = [str(k) for k in range(len(models))]
    tangents = [partial(_moved, models[x], derivatives[x]) for x in keys] if derivatives else None
    built = [build(models[key]) for key in keys]
    model = reference.interpolate_poles(parameters, built, tangents=tangents, **options)(at)
    return {"poles": as_floats(model.poles), "values": as_floats(model(probes))}


def _moved(model: Data, slopes: Data, step: Any) -> reference.Rational:
    move = np.frompyfunc(lambda value, slope: exact(value) + step * exact(slope), 2, 1)
    arrays = {name: move(np.array(model[name], object), x).tolist() for name, x in slopes.items()}
    return build({**model, **arrays})


@dataclass(frozen=True, kw_only=True)
class _Realization(Direct):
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
        return answer | flattened


@dataclass(frozen=True, kw_only=True)
class _Realized(Planted):
    """The truth has the model's own `values`, and the `bound` that its condition allows."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        true = case.truth["values"]
        error = peak_gap(np.reshape(answer["values"], true.shape), true, (1, 1))
        yield at_most("values", case.truth["bound"], error, clause="PAR-1")
        clauses = {"order": "PAR-3", "real": "PAR-3", "condition": "PAR-4"}
        yield from remarks(case.truth, answer, clauses)


OPERATIONS = (
    _Realization(
        name="realize_poles",
        clause="PAR-16",
        threshold=1000,
        reference=_realize_poles,
        measures={
            "poles": pointwise_gap,
            **dict.fromkeys(("pairs", "singles", "C", "B"), peak_gap),
        },
    ),
    *(
        Direct(
            name=name,
            clause="PAR-16",
            threshold=1000,
            reference=_match,
            measures={"poles": roots_gap, "values": peak_gap},
        )
        for name in ("match_published", "match_paths", "match_extended")
    ),
    _Realized(name="pole_realization", clause="PAR-21", threshold=1),
)
