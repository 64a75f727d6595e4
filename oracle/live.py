"""The judge as the simulator of a sweep, so that no call is taken on trust (JDG-20)."""

from copy import deepcopy
from numbers import Real
from threading import Lock
from typing import Any, Self

from .case import Case


class CallRefusedError(RuntimeError):
    """A call that a sweep must not make. It ends the case."""


class Simulator:
    """``simulate(k)`` gives row k of a case's table, and notes the call.

    Attributes
    ----------
    calls : list of int
        The positions asked for, in order.
    breach : tuple of str, or None
        The clause that a call broke, and how.
    """

    def __init__(self, case: Case) -> None:
        self._table, self._budget = case.truth["table"], case.inputs["max_calls"]
        self._one_call = Lock()  # a sweep may call from several threads
        self.calls: list[int] = []
        self.breach: tuple[str, str] | None = None

    def __call__(self, position: Any) -> Any:
        with self._one_call:
            self.breach = self.breach or self._breach(position)
            if self.breach:
                raise CallRefusedError(self.breach[1])
            self.calls.append(int(position))
        return deepcopy(self._table[int(position)])

    def __deepcopy__(self, memo: object) -> Self:
        return self  # an implementation gets a copy of the inputs, but there is one simulator

    def _breach(self, position: Any) -> tuple[str, str] | None:
        is_number = isinstance(position, Real) and not isinstance(position, bool)
        if not (is_number and position in range(len(self._table))):
            return "SWP-1", f"{repr(position)[:80]} is not the position of a candidate"
        if position in self.calls:
            return "SWP-1", f"the candidate {position} was asked for twice"
        if len(self.calls) == self._budget:
            return "SWP-3", f"more than the {self._budget} calls of the budget were made"
        return None
