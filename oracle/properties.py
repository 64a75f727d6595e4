"""A function against the judge, on inputs that Hypothesis draws and shrinks."""

import json
import sys
from collections.abc import Callable, Collection
from random import Random, SystemRandom
from time import monotonic
from types import SimpleNamespace
from typing import Any

import numpy as np
from hypothesis import HealthCheck, Phase, find, settings
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

from poleproof.errors import InputError
from poleproof.text import text_table

from .case import Case
from .drawn_inputs import INPUTS
from .encoding import Data, decode, encode
from .explaining import side_by_side
from .judging import Result, solve, verify
from .operations import OPERATIONS

__all__ = ["Counterexample", "check_property"]

LEAST_ROUND = 20
"""Hypothesis starts each search with its simplest examples, so a shorter one finds few new ones."""


class Counterexample(AssertionError):
    """The simplest inputs that were found to fail. `result` has the verdict and the solved case."""

    def __init__(self, result: Result, seed: int) -> None:
        self.result = result
        with np.printoptions(floatmode="unique", threshold=sys.maxsize):
            inputs = [f"{name} = {item!r}" for name, item in result.case.inputs.items()]
        heading = f"The simplest failing inputs, from seed={seed}:"
        super().__init__("\n".join([failure_text(result), heading, *inputs]))


def check_property(
    function: Callable[..., Data],
    operation: str | None = None,
    *,
    inputs: SearchStrategy[Data] | None = None,
    examples: int = 50,
    seed: int | None = 0,
    unpromised: Collection[str] = (),
    shrink_seconds: float = 60,
) -> list[Result]:
    """Put drawn inputs to `function`, and judge each answer as `poleproof verify` does.

    Parameters
    ----------
    function : callable
        As in an adapter: it takes the operation's inputs by name, and returns a dictionary.
    operation : str, optional
        By default, the function's name.
    inputs : Hypothesis strategy, optional
        It draws dictionaries of inputs. By default ours, which docs/properties.md lists.
    examples : int
        So many distinct inputs must pass. Those on which nothing is judged do not count.
    seed : int or None
        None takes a new one, which a failure names.
    unpromised : collection of str
        The checks to leave out, as in an adapter's `UNPROMISED`.
    shrink_seconds : float
        How long to look for simpler inputs after the first failure.

    Returns
    -------
    list of Result
        The `examples` results that passed.

    Raises
    ------
    Counterexample
        If an answer fails. It is an `AssertionError`.
    AssertionError
        If the drawn inputs run out before `examples` of them were judged.

    Notes
    -----
    The reference solves each example and measures its attainable accuracy (JDG-3). Hypothesis [1]_
    then shrinks the choices behind a failing example, so the simpler inputs are valid too.

    References
    ----------
    .. [1] D. R. MacIver and Z. Hatfield-Dodds, J. Open Source Software 4, 2019,
       doi:10.21105/joss.01891.
    """
    __tracebackhide__ = True
    operation = operation or getattr(function, "__name__", "")
    if operation not in OPERATIONS:
        raise InputError(f"there is no operation {operation!r}: give one as `operation`")
    if inputs is None and operation not in INPUTS:
        raise InputError(f"give `inputs` for {operation}: we draw those of {', '.join(INPUTS)}")
    if examples < 1:
        raise InputError(f"examples must be at least 1, not {examples}")
    seed = SystemRandom().getrandbits(32) if seed is None else seed
    subject = SimpleNamespace(**{operation: function}, UNPROMISED=unpromised)
    trials, random = _Trials(subject, operation, examples, shrink_seconds), Random(seed)
    strategy = INPUTS[operation] if inputs is None else inputs
    # Hypothesis counts examples that repeat or are not judged, so one search may not be enough.
    while (missing := examples - len(trials.passed)) > 0:
        try:
            least = find(strategy, trials.fails, settings=_settings(missing), random=random)
        except NoSuchExample:
            if examples - len(trials.passed) == missing:
                raise AssertionError(trials.shortfall()) from None
        else:
            raise Counterexample(trials.results[_text(least)], seed)
    return trials.passed


def failure_text(result: Result) -> str:
    """The verdict, the clause, and the expected values beside the actual ones."""
    lines = [f"{result.verdict} ({result.clause}): {result.message}"]
    if result.case.note:
        lines.append(f"Catches: {result.case.note}")
    if rows := side_by_side(result):
        lines.append(text_table(("", "expected", "actual"), rows, left=3))
    return "\n".join(lines)


class _Trials:
    """The result of each distinct example, so that none is solved or counted twice."""

    def __init__(self, subject: object, operation: str, wanted: int, seconds: float) -> None:
        self._subject, self._operation = subject, operation
        self._wanted, self._seconds = wanted, seconds
        self._deadline: float | None = None
        self.results: dict[str, Result] = {}
        self.passed: list[Result] = []

    def fails(self, drawn: Data) -> bool:
        """Whether an example fails. Once the work is done, a new one is not tried."""
        text = _text(drawn)
        if text not in self.results:
            if self._is_done():
                return False
            result = self.results[text] = self._judged(decode(json.loads(text)))
            if result.verdict == "pass":
                self.passed.append(result)
            if result.fails and self._deadline is None:
                self._deadline = monotonic() + self._seconds
        return self.results[text].fails

    def shortfall(self) -> str:
        """Why too few examples passed."""
        reasons = {f"{x.verdict}: {x.message}" for x in self.results.values() if x.message}
        count = f"only {len(self.passed)} of {self._wanted} distinct examples were judged"
        return "; ".join([count, *sorted(reasons)[:3]])

    def _is_done(self) -> bool:
        if self._deadline is None:
            return len(self.passed) >= self._wanted
        return monotonic() > self._deadline

    def _judged(self, inputs: Data) -> Result:
        truth = inputs.pop("truth", {})
        case = Case(f"{self._operation}/drawn", (), "", inputs, truth)
        return next(verify(self._subject, [solve(case)]))


def _text(drawn: Any) -> str:
    return json.dumps(encode(drawn), sort_keys=True)


def _settings(count: int) -> settings:
    """The caller's profile has no say in them, so that a seed replays a failure anywhere."""
    return settings(
        max_examples=max(count, LEAST_ROUND),
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
    )
