"""What comes back from an implementation, wherever that runs (spec/judge.md)."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from copy import deepcopy
from inspect import Signature, signature
from itertools import groupby
from pathlib import Path
from traceback import walk_tb
from typing import Any, Literal, NamedTuple, TypeAlias

from poleproof.errors import InputError, UndecidedError

from .case import Case
from .operations import OPERATIONS
from .operations.retired import RETIRED

Kind: TypeAlias = Literal[
    "answer", "refusal", "unsupported", "undecided", "crash", "timeout", "malformed"
]
PLACES = 3
"""The adapter, the library, and what that calls."""


class Reply(NamedTuple):
    """An answer's quantities, or the reason why there are none."""

    kind: Kind
    content: Any

    @classmethod
    def of(cls, answer: Any) -> "Reply":
        """The reply for what a function returned."""
        if not isinstance(answer, dict):
            return cls("malformed", f"the answer is a {type(answer).__name__}, not a dictionary")
        return cls("refusal", answer["refusal"]) if "refusal" in answer else cls("answer", answer)


class Respondent(ABC):
    """Something that replies to cases, and never raises for one."""

    name: str = ""
    """What it calls itself."""
    unpromised: Collection[str] = ()
    """The checks to leave out: "refusal", or "operation/quantity"."""
    optional: Mapping[str, Collection[str]]
    """By operation, the optional inputs that it takes and the basic ones that it can do without."""

    @abstractmethod
    def supports(self, operation: str) -> bool:
        """Whether it offers `operation` at all."""

    @abstractmethod
    def reply(self, case: Case) -> Reply:
        """The reply to the inputs of a case whose operation it supports."""

    def unsupported(self, case: Case) -> str:
        """Why a case is not put to it (JDG-21). Empty if it is."""
        if case.operation in RETIRED:
            return RETIRED[case.operation]
        if not self.supports(case.operation):
            return f"it does not offer {case.operation}"
        for name in OPERATIONS[case.operation].departures(case):
            if name in self.optional.get(case.operation, ()):
                continue
            if name in case.inputs:
                return f"it does not take the optional input {name}"
            return f"it needs the input {name}, which this case leaves out"
        return ""


class Functions(Respondent):
    """A module or an object in this process, with a function for each operation."""

    def __init__(self, implementation: object) -> None:
        self.implementation = implementation
        self.name = str(getattr(implementation, "NAME", ""))
        listed = getattr(implementation, "UNPROMISED", ())
        self.unpromised = (listed,) if isinstance(listed, str) else tuple(listed)
        offered = filter(self.supports, OPERATIONS)
        self.optional = {x: names for x in offered if (names := self._optional(x))}

    def supports(self, operation: str) -> bool:
        return callable(getattr(self.implementation, operation, None))

    def reply(self, case: Case) -> Reply:
        function = getattr(self.implementation, case.operation)
        try:
            _signature(function).bind(**case.inputs)
        except TypeError as error:
            return Reply("unsupported", f"{case.operation} does not take these inputs: {error}")
        try:
            return Reply.of(function(**deepcopy(case.inputs)))
        except InputError as error:
            return Reply("refusal", str(error))
        except NotImplementedError as error:
            return Reply("unsupported", str(error))
        except UndecidedError as error:
            return Reply("undecided", str(error))
        except TimeoutError as error:
            return Reply("timeout", str(error))
        except (Exception, SystemExit) as error:  # whatever it is, it costs this case alone
            return Reply("crash", f"{type(error).__name__}: {error}{_place(error)}")

    def _optional(self, name: str) -> list[str]:
        """Only a parameter's own name counts, since ``**inputs`` may ignore one in silence."""
        operation = OPERATIONS[name]
        named = _signature(getattr(self.implementation, name)).parameters
        defaults = {x.name for x in named.values() if x.default is not x.empty}
        dispensable = [x for x in operation.inputs.split() if x in defaults]
        return dispensable + [x for x in operation.options.split() if x in named]


def _signature(function: Any) -> Signature:
    try:
        return signature(function)
    except ValueError:  # a compiled function need not have one
        return signature(lambda **inputs: None)


def _place(error: BaseException) -> str:
    """The last line that ran in the adapter, and then in each package that the error came through.

    So it names the library's line, though the error may have been raised below it, as in NumPy.
    """
    frames = list(walk_tb(error.__traceback__))[1:]
    packages = groupby(frames, lambda x: str(x[0].f_globals.get("__name__")).partition(".")[0])
    lasts = [list(own)[-1] for _, own in packages][:PLACES]
    places = [f"{Path(frame.f_code.co_filename).name}, line {line}" for frame, line in lasts]
    return f" ({'; then '.join(places)})" if places else ""


def respondent(implementation: object) -> Respondent:
    """`implementation` as the judge addresses it."""
    return implementation if isinstance(implementation, Respondent) else Functions(implementation)
