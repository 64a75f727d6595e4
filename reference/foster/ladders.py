"""Lossless ladders as ratios of exact polynomials, and their four forms (spec/ladders.md)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import DIGITS, Number, settle
from ..numerics.roots import (
    Polynomial,
    S,
    approximate,
    roots,
    with_coefficients,
)
from .hurwitz import REALS, P, as_fraction, coefficients, positive, real

MAX_ELEMENTS = 200

Ratio = tuple[Polynomial, Polynomial]


class Element(NamedTuple):
    """An "L" or a "C", its exact value, and "series", "shunt", "tank" or "trap"."""

    kind: str
    value: Fraction
    placement: str


@dataclass(frozen=True)
class Ladder:
    """Elements from the input to the far end, which is a "short" or an "open"."""

    elements: tuple[Element, ...]
    termination: str

    def __call__(self, s: Any) -> Any:
        """The impedance at a point, or the list of its values at several."""
        above, below = (with_coefficients(coefficients(x)) for x in self.impedance)
        if not below:
            return [mp.inf] * len(s) if hasattr(s, "__len__") else mp.inf
        return Rational((above,), below)(s)

    @cached_property
    def chain(self) -> list[Polynomial]:
        """The numerators of the chain matrix's A, B, C and D, and their denominator."""
        A, B, C, D, common = REALS.one, REALS.zero, REALS.zero, REALS.one, REALS.one
        for in_series, (above, below) in self._arms():
            if in_series:
                A, B, C, D = A * below, A * above + B * below, C * below, C * above + D * below
                common *= below
            else:
                A, B, C, D = A * above + B * below, B * above, C * above + D * below, D * above
                common *= above
        return [A, B, C, D, common]

    @cached_property
    def impedance(self) -> Ratio:
        """Its numerator and denominator, with no common factor."""
        A, B, C, D, _ = self.chain
        above, below = (B, D) if self.termination == "short" else (A, C)
        _, above, below = above.cofactors(below)
        return above, below

    def to_form(self, form: str, *, digits: int = DIGITS) -> "Ladder":
        """Cauer's forms exactly, and Foster's to `digits` digits."""
        if form not in ("cauer1", "cauer2", "foster1", "foster2"):
            raise InputError(f"there is no form {form!r}")
        if form.startswith("cauer") or not all(self.impedance):
            return cauer(*self.impedance, at_zero=form == "cauer2")
        return _foster(*self.impedance, form == "foster1", digits)

    def _arms(self) -> Iterator[tuple[bool, Ratio]]:
        """Whether each arm is in series, and its impedance."""
        rest = iter(self.elements)
        for first in rest:
            if first.placement in ("series", "shunt"):
                own = (real(first.value, "a value") * P, REALS.one)
                yield first.placement == "series", own if first.kind == "L" else own[::-1]
                continue
            second = next(rest, first)
            if second.placement != first.placement or second.kind == first.kind:
                raise InputError(f"a {first.placement} takes an L and a C")
            C, L = (real(x.value, "a value") for x in sorted([first, second]))
            tuned = 1 + L * C * P**2
            yield (True, (L * P, tuned)) if first.placement == "tank" else (False, (tuned, C * P))


def ladder(elements: Iterable[tuple[str, Any, str]], termination: str) -> Ladder:
    """The checked ladder of (kind, value, placement) triples (LAD-1).

    Returns
    -------
    Ladder
        Values are in henries and farads.
    """
    parts = tuple(
        Element(kind, as_fraction(positive(x, "a value")), place) for kind, x, place in elements
    )
    for kind, _, placement in parts:
        if kind not in ("L", "C") or placement not in ("series", "shunt", "tank", "trap"):
            raise InputError(f"there is no element {placement} {kind}")
    if len(parts) > MAX_ELEMENTS:
        raise InputError(f"there are more than {MAX_ELEMENTS} elements")
    alpha_of(termination)
    return Ladder(parts, termination)


def alpha_of(termination: str) -> int:
    """−1 for a short, and 1 for an open (LAD-9)."""
    if termination not in ("short", "open"):
        raise InputError(f"termination must be 'short' or 'open', not {termination!r}")
    return 1 if termination == "open" else -1


def cauer(above: Polynomial, below: Polynomial, *, at_zero: bool = False) -> Ladder:
    """Remove the pole at infinity, or at zero, from the impedance and the admittance in turn.

    See LAD-4.
    """
    if at_zero:
        size = max(len(coefficients(x)) for x in (above, below))
        above, below = (REALS.from_list(coefficients(x, size)) for x in (above, below))
    elements, in_series = [], True
    while above and below:
        quotient, above = divmod(above, below)
        if quotient:
            kind = "L" if in_series != at_zero else "C"
            value = 1 / quotient.LC if at_zero else quotient.LC
            elements.append((kind, value, "series" if in_series else "shunt"))
        above, below, in_series = below, above, not in_series
    return ladder(elements, "short" if bool(below) == in_series else "open")


def _foster(above: Polynomial, below: Polynomial, chain: bool, digits: int) -> Ladder:
    """The residues of the impedance for a chain of tanks, or else of the admittance."""
    rising, falling, alone, paired = (
        ("L", "C", "series", "tank") if chain else ("C", "L", "shunt", "trap")
    )
    above, below = (above, below) if chain else (below, above)
    slope, above = divmod(above, below)
    elements = [(rising, slope.LC, alone)] if slope else []
    if at_zero := not below(0):
        elements.append((falling, below.diff(P)(0) / above(0), alone))
    in_squares = with_coefficients(coefficients(below)[int(at_zero) :: 2])
    top, bottom = (with_coefficients(coefficients(x)) for x in (above, below))

    def resonators() -> list[Number]:
        values = []
        for square in sorted(-root.real for root in roots(in_squares, mp.dps)):
            pole = mp.j * mp.sqrt(mp.mpc(square))
            weight = 2 * (approximate(top, pole) / approximate(bottom.diff(S), pole)).real
            values += [weight / square, 1 / weight] if chain else [1 / weight, weight / square]
        return values

    values = settle(resonators, digits)
    elements += [("LC"[k % 2], value, paired) for k, value in enumerate(values)]
    return ladder(elements, "short" if chain else "open")
