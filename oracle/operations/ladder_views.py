"""A ladder as a model and as polynomials in any unit, up to the limits of float64 (LAD-14)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.foster.belevitch import Belevitch, belevitch
from poleproof.reference.foster.hurwitz import coefficients, positive, real
from poleproof.reference.foster.ladders import Ladder
from poleproof.reference.numerics.precision import DIGITS
from poleproof.reference.numerics.roots import roots, with_coefficients

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import pointwise_gap, roots_gap
from .base import Direct, Finding, holds
from .ladders import as_reals, elements_of, layout_of, values_of

ENDS_OF_THE_AXIS = [0.0, np.inf]
LOOSEST = 0.01
"""An answer that is given although float64 leaves it open must be right to this (LAD-10)."""


def _shape_of(ladder: Ladder) -> Data:
    return {"layout": layout_of(ladder.elements), "termination": ladder.termination}


def _convert(layout: str, values: Any, termination: str, form: str | None, probes: Any) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    above, below = (with_coefficients(coefficients(x)) for x in ladder.impedance)
    zeros, poles = (as_floats(roots(x, DIGITS) if x else []) for x in (above, below))
    answer = {"impedance": as_floats(ladder(probes)), "poles": poles}
    if form == "pole_residue":
        if not below:
            raise InputError("an open circuit has no pole-residue form")
        return answer
    answer |= {"zeros": zeros, "limits": as_floats(ladder(ENDS_OF_THE_AXIS))}
    return answer | _shape_of(ladder if form is None else ladder.to_form(form))


def _scaled(rising: Any, unit: Any) -> list[Any]:
    """The coefficients of a polynomial at `unit` times its variable."""
    return [real(x, "a coefficient") * unit**k for k, x in enumerate(rising)]


def _responses(two_port: Belevitch, probes: Any) -> Data:
    return {
        "scattering": as_floats(two_port(probes)),
        "limits": as_floats(two_port(ENDS_OF_THE_AXIS)),
        **{end: as_floats(two_port.reflectance(probes, end)) for end in ("short", "open")},
    }


def _polynomials(
    layout: str, values: Any, termination: str, resistance: Any, unit: Any, probes: Any
) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    R, unit = _or_one(resistance, "resistance"), _or_one(unit, "unit")
    two_port = reference.ladder_two_port(ladder, resistance=R)
    return {
        "polynomial": as_reals(_scaled(reference.ladder_polynomial(ladder, resistance=R), unit)),
        "g": as_reals(_scaled(coefficients(two_port.g), unit)),
        **_responses(two_port, probes),
    }


def _expand(g: Any, termination: str, resistance: Any, unit: Any) -> Data:
    in_s, R = _scaled(g, 1 / _or_one(unit, "unit")), _or_one(resistance, "resistance")
    ladder = reference.synthesize_ladder(in_s, termination, resistance=R)
    return {"values": values_of(ladder), **_shape_of(ladder)}


def _two_port(f: Any, g: Any, h: Any, unit: Any, probes: Any) -> Data:
    per_unit = 1 / _or_one(unit, "unit")
    f, h = _scaled(f, per_unit), _scaled(h, per_unit)
    if g is None:
        return _responses(reference.feldtkeller(h, f), probes)
    return _responses(belevitch(f, _scaled(g, per_unit), h), probes)


def _or_one(number: Any, name: str) -> Any:
    return positive(1 if number is None else number, name)


@dataclass(frozen=True, kw_only=True)
class _WithinFloat64(Direct):
    """An answer may say `decided` false in place of its quantities.

    A case's truth tells where it must, by `decided` false, and where it may, by None.
    """

    def expect(self, case: Case) -> Data:
        if case.truth.get("decided", True) is False:
            return {"accuracy": {}}
        expected = super().expect(case)
        if "decided" in case.truth:
            most = LOOSEST / self.threshold
            expected["accuracy"] = {k: min(x, most) for k, x in expected["accuracy"].items()}
        return expected | {"may_refuse": case.truth.get("may_refuse", False)}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        wanted, decided = case.truth.get("decided", True), answer.get("decided", True)
        if "decided" in case.truth or not decided:
            yield holds("decided", wanted, decided, wanted in (None, decided))
        if decided and wanted is not False:
            yield from super().compare(case, answer)

    def is_clear(self, case: Case) -> bool:
        return "decided" not in case.truth and super().is_clear(case)


def _operation(name: str, answer: Callable[..., Data], *quantities: str) -> Direct:
    measures = dict.fromkeys(quantities, pointwise_gap) | {"poles": roots_gap, "zeros": roots_gap}
    return _WithinFloat64(
        name=name, clause="LAD-14", threshold=100, reference=answer, measures=measures
    )


_RESPONSES = ("scattering", "limits", "short", "open")

OPERATIONS = (
    _operation("convert_ladder", _convert, "impedance", "limits"),
    _operation("ladder_polynomials", _polynomials, "polynomial", "g", *_RESPONSES),
    _operation("expand_polynomial", _expand, "values"),
    _operation("belevitch", _two_port, *_RESPONSES),
)
