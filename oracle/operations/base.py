"""What an operation is, and the accuracy that its inputs allow (spec/judge.md)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, TypeAlias

import numpy as np
from mpmath import mp

from poleproof.errors import InputError

from ..case import Case
from ..encoding import Array, Data, as_lists
from ..measures import (
    EPS,
    Band,
    band_of,
    equality_gap,
    gaps_and_sizes,
    peak_gap,
    point_sizes,
    pointwise_gap,
    roots_gap,
    sequence_gap,
)

RERUNS = 3
VACUOUS = 0.1
"""A check that would let an error of this size pass tells nothing."""

Measure: TypeAlias = Callable[[Any, Any, Band], float]

_POINTS = ("s", "nodes", "points")
_RESPONSES = {"values", "residues", "constant", "polynomial", "gain", "impulse", "step"}
_NUMBERS = {"error", "estimated_error", "noise", "margin", "omega", "gain", "constant"}
"""Quantities that are one number for a scalar response."""
_REGULAR = {*_RESPONSES, "indices", "uncertainties"}
_NOT_DATA = ("probes", "band", "tol", "threshold", "max_condition", "parameters", "at")


@dataclass(frozen=True, eq=False)
class Finding:
    """One check of one answer.

    Attributes
    ----------
    quantity : str
    ratio : float
        The error over the attainable accuracy. For a count or a verdict, 0 or infinity.
    expected, actual
    informative : bool
        False if the inputs determine the quantity so poorly that anything would pass.
    clause : str
        The clause that asks for it, if that is not the operation's own.
    error : float or None
        The size of the error, free of units (JDG-2). None for a count or a verdict.
    assertion : tuple
        The same check for a test that runs without poleproof: the name of a function in
        `standalone/assertions.py`, and its arguments after the answer. Empty if there is none.
    """

    quantity: str
    ratio: float
    expected: Any
    actual: Any
    informative: bool = True
    clause: str = ""
    error: float | None = None
    assertion: tuple[Any, ...] = field(default=(), repr=False)

    def asserted(self, name: str, *arguments: Any) -> "Finding":
        """This finding with its `assertion`."""
        return replace(self, assertion=(f"assert_{name}", *arguments))


@dataclass(frozen=True, kw_only=True)
class Operation(ABC):
    """A question that the oracle can ask, and its way of judging the answers."""

    name: str
    inputs: str
    """The names of the inputs of a basic case, with spaces between them."""
    options: str = ""
    """Those of the optional inputs. A case holds one only if it needs it."""
    clause: str
    """The clause of the spec that says how an answer is judged."""
    threshold: float
    reference: Callable[..., Data]
    """The reference's answer, in the form that every implementation gives."""
    proved: bool = False
    """Whether that answer comes from exact and ball arithmetic alone."""
    live: bool = False
    """Whether the judge plays the simulator, from the `table` in a case's truth."""

    @abstractmethod
    def expect(self, case: Case) -> Data:
        """What the corpus stores of the reference's work on a case."""

    @abstractmethod
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        """The checks of an answer. `ValueError` or `KeyError` means that it is malformed."""

    def departures(self, case: Case) -> list[str]:
        """The optional inputs that a case holds, and the basic ones that it leaves out."""
        return sorted(case.inputs.keys() ^ set(self.inputs.split()))

    def is_clear(self, case: Case) -> bool:
        """Whether float64 settles a solved case, so that "undecided" is no answer (JDG-18)."""
        return not case.expected.get("may_refuse")

    def conventional(self, case: Case, answer: Data) -> Data:
        """An answer in the reference's layout, if it has an equivalent one (JDG-19)."""
        return _squeezed({name: _plain(name, item) for name, item in answer.items()})

    def allowed(self, accuracy: float) -> float:
        """The largest error that passes where `accuracy` is attainable."""
        return float(self.threshold * max(accuracy, EPS))

    def scored(
        self, quantity: str, error: float, accuracy: float, expected: Any, actual: Any
    ) -> Finding:
        """The finding for an `error` where `accuracy` is attainable."""
        informative = bool(accuracy * self.threshold < VACUOUS)
        ratio = error / max(accuracy, EPS) if informative else 0.0
        ratio, error = (np.inf if np.isnan(x) else float(x) for x in (ratio, error))
        return Finding(quantity, ratio, expected, actual, informative, error=error)


@dataclass(frozen=True, kw_only=True)
class Direct(Operation):
    """An operation with one right answer, whose quantities are compared one by one."""

    measures: Mapping[str, Measure]
    leeway: tuple[Data, ...] = field(default=({},) * RERUNS)
    """More arguments for the reference in each rerun, where the spec leaves a choice open."""
    derived: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Quantities that the spec computes from others, whose errors they inherit in this order."""

    def expect(self, case: Case) -> Data:
        answer = _squeezed(self.reference(**as_lists(case.inputs)))
        expected = {"answer": answer, "accuracy": dict.fromkeys(self._counted(answer), 0.0)}
        random = Random(case.id)
        for extra in self.leeway:
            try:
                rerun = self.reference(**perturbed(as_lists(case.inputs), random), **extra)
                gaps = dict(self._gaps(case.inputs, answer, _squeezed(rerun)))
            except InputError:
                gaps = {}
            for name, spread in expected["accuracy"].items():
                expected["accuracy"][name] = max(spread, gaps.get(name, np.inf))
        accuracy = expected["accuracy"]
        for name in filter(accuracy.__contains__, self.derived):
            accuracy[name] += sum(accuracy[source] for source in self.derived[name])
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, accuracy = case.expected["answer"], case.expected["accuracy"]
        wanted = self._counted(expected)
        for name, gap in self._gaps(case.inputs, expected, answer):
            found = self.scored(
                name, gap, accuracy[name], wanted[name], self._counted(answer)[name]
            )
            is_measured = self.measures.get(name, sequence_gap) is not sequence_gap
            found = self._asserted(case, found, self.allowed(accuracy[name]))
            yield found if is_measured else replace(found, error=None)

    def is_clear(self, case: Case) -> bool:
        settled = (x * self.threshold < VACUOUS for x in case.expected["accuracy"].values())
        return super().is_clear(case) and all(settled)

    def _asserted(self, case: Case, found: Finding, most: float) -> Finding:
        name, wanted = found.quantity, found.expected
        measure = self.measures.get(name, equality_gap)
        if name.startswith("number of "):
            return found.asserted("count", name.removeprefix("number of "), wanted, wanted)
        if measure is roots_gap:
            band = self._band(case.inputs, case.expected["answer"])
            return found.asserted("roots", name, wanted, *band, most)
        if measure in (pointwise_gap, peak_gap):
            sizes = point_sizes(wanted)
            scale = sizes if measure is pointwise_gap else sizes.max(initial=0)
            return found.asserted("values", name, wanted, most * scale)
        return found.asserted("equal", name, wanted) if measure is equality_gap else found

    def _band(self, inputs: Data, expected: Data) -> Band:
        lists = [np.ravel(expected[name]) for name in expected if self._is_roots(name)]
        return band_of(inputs, np.concatenate([np.zeros(0), *lists]))

    def _gaps(self, inputs: Data, expected: Data, answer: Data) -> Iterator[tuple[str, float]]:
        band = self._band(inputs, expected)
        wanted, given = self._counted(expected), self._counted(answer)
        for name in wanted:
            if given[name] is not None:
                try:
                    gap = self.measures.get(name, equality_gap)(given[name], wanted[name], band)
                except (TypeError, ValueError) as error:
                    raise ValueError(f"{name}: {error}") from None
                yield name, gap

    def _counted(self, answer: Data) -> Data:
        """`answer`, and the length of each of its lists of roots."""
        lists = {name: answer[name] for name in answer if self._is_roots(name)}
        counts = {
            f"number of {name}": None if x is None else np.array(x, object).size
            for name, x in lists.items()
        }
        return {**answer, **counts}

    def _is_roots(self, name: str) -> bool:
        return self.measures.get(name) is roots_gap


def _plain(name: str, item: Any) -> Any:
    """Some languages tell no number from a list of one, or no real number from a complex one."""
    if isinstance(item, list) and name in _REGULAR and len(set(map(np.shape, item))) > 1:
        raise ValueError(f"{name}: its rows differ in length")
    if isinstance(item, np.ndarray) and item.shape == (1,) and name in _NUMBERS:
        item = item[0]
    if isinstance(item, complex | np.ndarray) and np.iscomplexobj(item) and not np.any(item.imag):
        return item.real
    return item


def _squeezed(answer: Data) -> Data:
    """With its 1×1 matrices as scalars."""
    return answer | {
        name: item.reshape(item.shape[:-2])
        for name in _RESPONSES & answer.keys()
        if (item := np.asarray(answer[name])).shape[-2:] == (1, 1)
    }


def no_reference(**inputs: Any) -> Data:
    """For an operation that is judged against a known truth alone (REF-5)."""
    raise NotImplementedError("the reference has no search for this: the case's truth stands in")


@dataclass(frozen=True, kw_only=True)
class Planted(Operation):
    """An operation whose cases hold all there is to expect, as their truth."""

    reference: Callable[..., Data] = no_reference

    def expect(self, case: Case) -> Data:
        return {"planted": True}


def holds(
    quantity: str, expected: Any, actual: Any, fine: bool | None = None, *, clause: str = ""
) -> Finding:
    """The finding for a count or a verdict. By default it must equal the expected one."""
    fine = equality_gap(actual, expected, (1, 1)) == 0 if fine is None else fine
    return Finding(quantity, 0.0 if fine else np.inf, expected, actual, clause=clause)


def at_most(quantity: str, most: float, error: float, *, clause: str = "") -> Finding:
    """The finding for an error that has a bound, and no attainable accuracy."""
    found = up_to(quantity, most, error, clause=clause)
    return replace(found, error=np.inf if np.isnan(error) else float(error))


def values_within(
    quantity: str, answer: Data, true: Array, chosen: Array, most: float, peak: float
) -> Finding:
    """The finding for the answer's `values` at the `chosen` points, with errors over a `peak`."""
    gaps = gaps_and_sizes(answer["values"], true)[0]
    found = at_most(quantity, most, gaps[chosen].max(initial=0) / peak)
    return found.asserted("values", "values", true, np.where(chosen, most * peak, np.inf))


def up_to(quantity: str, most: float, amount: float, *, clause: str = "") -> Finding:
    """The same for a count or a ratio, which the results must not show as an error's size."""
    return holds(quantity, f"at most {most:.3g}", amount, bool(amount <= most), clause=clause)


def perturbed(inputs: Data, random: Random) -> Data:
    """Every number moved by up to a unit of float64 rounding, and held exactly.

    The parts of a point move separately, so that a line of samples stays straight, and a point
    that is given twice moves as one.
    """
    moved_points: dict[complex, Any] = {}

    def move(item: Any, is_point: bool) -> Any:
        if isinstance(item, list):
            return [move(x, is_point) for x in item]
        if isinstance(item, dict):
            return {key: walk(key, value) for key, value in item.items()}
        if not isinstance(item, float | complex):
            return item
        u, v = (mp.mpf(EPS) * random.uniform(-1, 1) for _ in range(2))
        if is_point:
            return moved_points.setdefault(item, mp.mpc(item.real * (1 + u), item.imag * (1 + v)))
        return item * (1 + u) if isinstance(item, float) else item * mp.mpc(1 + u, v)

    def walk(name: str, item: Any) -> Any:
        if isinstance(item, dict):
            return {key: walk(key, value) for key, value in item.items()}
        return item if name in _NOT_DATA else move(item, name in _POINTS)

    with mp.workprec(80):
        return {name: walk(name, item) for name, item in inputs.items()}
