"""The model of a family at one value, with what is known of its error, as JSON and in words."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.family import ambiguities_at
from poleproof.fast.parametric.fitted_family import MOST_EXCESS, UNRELIABLE
from poleproof.fast.parametric.predictors import Matched
from poleproof.formats.complex_pairs import pairs
from poleproof.text import printable, text_table

from . import accuracy_summary
from .parameter_values import point_text

_METHODS = {
    "joint": "one rational function of frequency and parameters",
    "poles": "pole matching",
    "responses": "interpolated responses",
}


@dataclass(frozen=True, eq=False)
class Result:
    """`left_out` has the errors by the files' positions."""

    model: fast.PoleResidue
    about: dict[str, Any]
    left_out: dict[int, float]
    lines: list[str]


def of_family(family: fast.Family, at: Array, places: Array) -> Result:
    """For what `fit_family` chose. `places` are the files' values, in their order."""
    predictor, model, estimate = family._predictor, family(at), family.estimated_error
    space, doubts, reach = predictor.sweeps.space, [], None
    if isinstance(predictor, Matched):
        doubts, reach = ambiguities_at(predictor.family, at, predictor.method), predictor.reach
    is_inside, following = space.contains(space.place(at)), point_text(family.suggestion)
    positions = [(places == point).all(axis=1).argmax() for point in space.points]
    about = {
        "method": family.method,
        "variant": family.variant,
        "reach": reach,
        "estimated_error": estimate if estimate < math.inf and is_inside else None,
        "excess": family.excess if is_inside else None,
        "unresolved": accuracy_summary.bands(family.unresolved),
        "suggestion": np.ravel(family.suggestion).tolist(),
        "method_errors": {k: x if x < math.inf else None for k, x in family.errors.items()},
        "check_error": max(family.left_out.values(), default=None),
        "fell_back": isinstance(predictor, Matched) and predictor.family.falls_back(at),
        "ambiguities": [{**vars(x), "poles": pairs(x.poles)} for x in doubts],
        "ok": is_inside and family.reliable and all(x.effect <= estimate for x in doubts),
    }
    if estimate == math.inf:
        error = "none, so the error is unknown: the files are too few to leave one out"
    else:
        measure = accuracy_summary.measure(predictor.sweeps.aim).replace("largest sample", "peak")
        error = f"about {estimate:.1e} of {measure} between the files"
        error += ": TOO FEW FILES" * (estimate >= UNRELIABLE) + ", and UNKNOWN beyond them" * (
            not is_inside
        )
    rivals = ", ".join(f"{k} {x:.1e}" for k, x in sorted(family.errors.items()) if x < math.inf)
    lines = [
        f"model    {_size(model)} at {point_text(at)}",
        f"method   {_METHODS[family.method]}: {family.variant}",
        *[f"left out {rivals}"] * bool(rivals),
        f"estimate {error}",
        *_accuracy_lines(family.excess, about["unresolved"]),
        f"next     a file at {following} would help most",
        *_doubt_lines(doubts),
    ]
    if unstable := family.unstable_at:
        span = " to ".join(point_text(x) for x in (unstable[0], unstable[-1]))
        cure = ", and a stable model is fitted to it" * predictor.sweeps.form.stable
        lines.insert(2, f"note     that function has an unstable pole at values from {span}{cure}")
    return Result(model, about, {int(positions[k]): x for k, x in family.left_out.items()}, lines)


def files_table(files: list[dict[str, Any]]) -> str:
    """A row for each, by rising value."""

    def error(number: float | None) -> str:
        return "" if number is None else f"{number:.1e}"

    rows = [
        (
            printable(x["file"]),
            point_text(x["value"]),
            str(x["poles"]),
            error(x["fit_error"]),
            error(x["check_error"]),
        )
        for x in sorted(files, key=lambda x: x["value"])
    ]
    return text_table(("file", "value", "poles", "fit error", "error if left out"), rows)


def _accuracy_lines(excess: float | None, unresolved: list[dict[str, Any]]) -> list[str]:
    """What the default accuracy adds to the estimate."""
    if excess is None or excess == math.inf:
        return []
    verdict = ": NOT ACCURATE between the files" if excess > MOST_EXCESS else ""
    allowed = "0.001 of the peak and 1% in what is read, or the files' own error"
    return [
        f"accuracy about {excess:.2g} times the error allowed ({allowed}){verdict}",
        *accuracy_summary.describe(unresolved),
    ]


def _size(model: fast.Model) -> str:
    return f"{len(model.poles)} pole{'s' * (len(model.poles) != 1)}"


def _doubt_lines(doubts: list[fast.Ambiguity]) -> list[str]:
    return [
        f"matching AMBIGUOUS between {' and '.join(map(point_text, x.between))}: {x.reason}. "
        f"Sample {point_text(x.suggestion)} next."
        for x in doubts[:3]
    ]
