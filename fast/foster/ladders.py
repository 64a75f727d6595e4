"""Lossless ladders, and their four canonical forms (spec/ladders.md)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from poleproof.errors import InputError, UndecidedError

from ..models.model import Model
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import TINY, Array, as_choice, as_positive, frozen
from .immittance import Immittance

FORMS = ("cauer1", "cauer2", "foster1", "foster2")
MAX_ELEMENTS = 200
_PLACEMENTS = ("series", "shunt", "tank", "trap")
_AGREEMENT = 1e-9
"""A new form must have the old one's impedance to this share, away from the axis."""


@dataclass(frozen=True)
class Element:
    """An inductor or a capacitor of a ladder.

    Attributes
    ----------
    kind : "L" or "C"
    value : float
        In henries or farads, and positive.
    placement : "series", "shunt", "tank" or "trap"
        A tank is an L and a C in parallel, in the series path. A trap is an L and a C in series,
        across the line. The two elements of either follow each other.
    """

    kind: str
    value: float
    placement: str

    def __post_init__(self) -> None:
        as_choice(self.kind, "an element's kind", ("L", "C"))
        as_choice(self.placement, "an element's placement", _PLACEMENTS)
        object.__setattr__(self, "value", as_positive(self.value, "an element's value"))

    @property
    def in_series(self) -> bool:
        """Whether it lies in the series path, and not across the line."""
        return self.placement in ("series", "tank")


Arm = tuple[Element, ...]
"""One element, or the two of a tank or a trap."""


class Ladder(Model):
    """The input impedance, in ohms, of inductors and capacitors that end in a short or an open.

    Parameters
    ----------
    elements : sequence of Element, or of (kind, value, placement)
        From the input to the far end.
    termination : "short" or "open"

    Examples
    --------
    >>> ladder = Ladder([("C", 0.25, "shunt"), ("L", 1, "series")], "short")
    >>> ladder.poles.imag
    array([-2.,  2.])
    >>> ladder.to_form("foster1")
    <Ladder: tank L 1, tank C 0.25, short>
    """

    elements: tuple[Element, ...]
    termination: str
    arms: tuple[Arm, ...]

    def __init__(
        self, elements: Iterable[Element | tuple[str, float, str]], termination: str
    ) -> None:
        try:
            parts = tuple(x if isinstance(x, Element) else Element(*x) for x in elements)
        except TypeError:
            raise InputError("elements must be a list of (kind, value, placement)") from None
        if len(parts) > MAX_ELEMENTS:
            raise InputError(f"{len(parts):,} elements are more than the limit of {MAX_ELEMENTS}")
        as_termination(termination)
        self._store(shape=(), elements=parts, termination=termination, arms=tuple(_arms(parts)))

    @cached_property
    def poles(self) -> Array:  # type: ignore[override]
        """The finite poles of the impedance, which lie on the axis."""
        return frozen(_roots(self._as(impedance=True)))

    @property
    def names(self) -> tuple[str, ...]:
        """What the elements are called in a netlist: L1, L2, ... and C1, C2, ... from the input."""
        kinds = [x.kind for x in self.elements]
        return tuple(f"{kind}{kinds[: k + 1].count(kind)}" for k, kind in enumerate(kinds))

    def to_form(self, form: str) -> Ladder:
        """The same impedance with the fewest elements, in one of the four canonical forms.

        "cauer1" has series inductors and shunt capacitors, and "cauer2" the reverse. "foster1" is
        a chain of tanks, and "foster2" a row of traps. Raises `UndecidedError` where float64
        cannot hold the expansion.
        """
        as_choice(form, "form", FORMS)
        terms, is_impedance = self._terms
        if not terms.degree:
            return Ladder((), "short" if is_impedance else "open")
        ladder = in_form(terms, form, is_impedance)
        sizes = np.sqrt(terms.squares[terms.squares > 0])
        probes = (0.6 + 0.8j) * np.append(
            sizes, [sizes.min() / 9, sizes.max() * 9] if len(sizes) else 1
        )
        with np.errstate(all="ignore"):
            if not np.abs(ladder(probes) / self(probes) - 1).max() <= _AGREEMENT:
                raise _beyond_float64(f"the form {form}")
        return ladder

    def __repr__(self) -> str:
        parts = [f"{x.placement} {x.kind} {x.value:.6g}" for x in self.elements]
        return f"<Ladder: {', '.join([*parts, self.termination])}>"

    @cached_property
    def _terms(self) -> tuple[Immittance, bool]:
        """The partial fractions at the input, and whether they are those of the impedance."""
        terms, is_impedance = Immittance.of(), self.termination == "short"
        for arm in reversed(self.arms):
            if arm[0].in_series != is_impedance:
                if not terms.degree:
                    continue  # in series with the open, or across the short
                terms, is_impedance = _reciprocal(terms), not is_impedance
            rising, falling = np.array(arm_values(arm))
            with np.errstate(all="ignore"):
                if falling:
                    square = 1 / (rising * falling) if rising else 0.0
                    terms = _checked(terms.plus(0.0, square, 1 / falling))
                else:
                    terms = terms.plus(rising)
        return terms, is_impedance

    def _as(self, *, impedance: bool) -> Immittance:
        terms, is_impedance = self._terms
        return terms if is_impedance == impedance or not terms.degree else _reciprocal(terms)

    def _evaluate(self, points: Array) -> Array:
        is_impedance, total = self.termination == "short", np.zeros(len(points), complex)
        for arm in reversed(self.arms):
            if arm[0].in_series != is_impedance:
                total, is_impedance = _inverse(total), not is_impedance
            rising, falling = arm_values(arm)
            own = points * rising
            if falling:
                own = _inverse(points * falling + (_inverse(own) if rising else 0))
            total = total + own
        return (total if is_impedance else _inverse(total))[:, None]

    def _width(self) -> int:
        return 4

    def _is_open(self) -> bool:
        terms, is_impedance = self._terms
        return not terms.degree and not is_impedance

    def _at_infinity(self) -> Array:
        return np.array([np.inf if self._growth() or self._is_open() else 0.0])

    def _growth(self) -> int:
        return int(self._as(impedance=True).slope > 0)

    def _entry(self, index: int) -> Self:
        return self

    def _zeros(self) -> Array:
        return _roots(self._as(impedance=False))

    def _partial_fractions(self) -> PoleResidue:
        if self._is_open():
            raise InputError("an open circuit has no pole-residue form")
        terms = self._as(impedance=True)
        skip = int(terms.has_pole_at_zero)
        halves = terms.weights[skip:] / 2
        residues = np.concatenate([halves[::-1], terms.weights[:skip], halves])
        return PoleResidue(self.poles, residues, 0, [terms.slope])


def as_ladder(ladder: object) -> Ladder:
    """Check an argument that must be a ladder."""
    if not isinstance(ladder, Ladder):
        raise InputError(f"ladder must be a Ladder, not a {type(ladder).__name__}")
    return ladder


def as_termination(value: object) -> int:
    """The reflectance α of a termination: −1 for "short" and 1 for "open"."""
    return 1 if as_choice(value, "termination", ("short", "open")) == "open" else -1


def arm_values(arm: Arm) -> tuple[float, float]:
    """(L, C) of a series arm and (C, L) of a shunt arm, with 0 for what it lacks.

    Alone, the first adds s times its value to the impedance or the admittance, and the second
    adds the inverse of that.
    """
    values = {x.kind: x.value for x in arm}
    first, second = "LC" if arm[0].in_series else "CL"
    return values.get(first, 0.0), values.get(second, 0.0)


def in_form(terms: Immittance, form: str, is_impedance: bool = True) -> Ladder:
    """The canonical ladder of an impedance or an admittance that is not zero."""
    with np.errstate(all="ignore"):
        if form.startswith("foster"):
            chain = form == "foster1"
            return _foster(_checked(terms) if chain == is_impedance else _reciprocal(terms), chain)
        expanded = _checked(terms if form == "cauer1" else terms.mirrored(), terms.degree)
        first_in_series = bool(expanded.slope) == is_impedance
        values = expanded.continued_fraction()
        return cauer(values if form == "cauer1" else 1 / values, first_in_series, form)


def in_units(ladder: Ladder, frequency: float, resistance: float) -> Ladder:
    """The ladder with the impedance resistance · Z(s / frequency)."""
    parts = [
        (x.kind, x.value * resistance if x.kind == "L" else x.value / resistance, x.placement)
        for x in ladder.elements
    ]
    return _ladder([(kind, x / frequency, place) for kind, x, place in parts], ladder.termination)


def cauer(values: Array, first_in_series: bool, form: str = "cauer1") -> Ladder:
    """Series and shunt elements in turn, and the termination that leaves the last one at work."""
    kinds = dict(zip(("series", "shunt"), "LC" if form == "cauer1" else "CL", strict=True))
    places = ["series" if (k % 2 == 0) == first_in_series else "shunt" for k in range(len(values))]
    parts = [(kinds[place], value, place) for place, value in zip(places, values, strict=True)]
    return _ladder(parts, "short" if places[-1] == "series" else "open")


def _foster(terms: Immittance, chain: bool) -> Ladder:
    """The pole at infinity, that at 0, and then the resonators by rising frequency."""
    rising, falling, alone, paired = (
        ("L", "C", "series", "tank") if chain else ("C", "L", "shunt", "trap")
    )
    parts = [(rising, terms.slope, alone)] * bool(terms.slope)
    for square, weight in zip(terms.squares, terms.weights, strict=True):
        if square:
            values = {rising: weight / square, falling: 1 / weight}
            parts += [(kind, values[kind], paired) for kind in "LC"]
        else:
            parts.append((falling, 1 / weight, alone))
    return _ladder(parts, "short" if chain else "open")


def _ladder(parts: list[tuple[str, float, str]], termination: str) -> Ladder:
    if not all(TINY <= value < np.inf for _, value, _ in parts):
        raise _beyond_float64("this ladder's elements")
    return Ladder(parts, termination)


def _arms(elements: tuple[Element, ...]) -> Iterator[Arm]:
    rest = iter(elements)
    for first in rest:
        if first.placement in ("series", "shunt"):
            yield (first,)
            continue
        second = next(rest, first)
        if second.placement != first.placement or second.kind == first.kind:
            raise InputError(f"a {first.placement} takes an L and a C, one after the other")
        yield first, second


def _reciprocal(terms: Immittance) -> Immittance:
    with np.errstate(all="ignore"):
        return _checked(terms.reciprocal(), terms.degree)


def _checked(terms: Immittance, degree: int | None = None) -> Immittance:
    """`terms`, unless one of them was lost to overflow, underflow or a neighbour."""
    numbers = np.append(terms.weights, terms.squares[int(terms.has_pole_at_zero) :])
    in_range = np.all((numbers >= TINY) & (numbers < np.inf)) and terms.slope < np.inf
    if not in_range or degree not in (None, terms.degree):
        raise _beyond_float64("this ladder's partial fractions")
    return terms


def _beyond_float64(what: str) -> UndecidedError:
    return UndecidedError(
        f"float64 cannot hold {what}: the resonances lie too close together, or the values "
        "span too wide a range"
    )


def _roots(terms: Immittance) -> Array:
    sizes = np.sqrt(terms.squares)
    return np.asarray(1j * np.append(-sizes[sizes > 0][::-1], sizes) + 0.0)


def _inverse(values: Array) -> Array:
    """1/values on the Riemann sphere."""
    return np.where(values == 0, np.inf, np.where(np.isfinite(values), 1 / values, 0))
