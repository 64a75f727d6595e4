"""From a case and an answer to a verdict (spec/judge.md)."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from poleproof.errors import InputError, UndecidedError
from poleproof.reference.numerics.precision import PRECISION_LOCK

from .case import Case
from .encoding import Data, decode, encode
from .live import Simulator
from .operations import OPERATIONS
from .operations.base import Finding
from .operations.retired import RETIRED
from .replies import Reply, Respondent, respondent

Verdict: TypeAlias = Literal[
    "pass", "fail", "unsupported", "crash", "timeout", "undecided", "uninformative"
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
FAILURES: tuple[Verdict, ...] = ("fail", "crash", "timeout")

REFUSALS, VERDICT_RULES, CLEAR_CASES = "JDG-7", "JDG-8", "JDG-18"


@dataclass(frozen=True, eq=False)
class Result:
    """The verdict on one case.

    Attributes
    ----------
    case : Case
    verdict : str
    message : str
        The reason for any verdict but "pass".
    findings : tuple of Finding
        The informative checks, worst first.
    clause : str
        For a result that `fails`, the clause of the spec that is broken.
    omitted : tuple of str
        The quantities that the answer gave as None, and that were not judged.
    answer : dict or None
        What the implementation answered, if that failed.
    """

    case: Case
    verdict: Verdict
    message: str = ""
    findings: tuple[Finding, ...] = ()
    clause: str = ""
    omitted: tuple[str, ...] = ()
    answer: Data | None = field(default=None, repr=False)

    @property
    def ratio(self) -> float | None:
        """The worst error over its attainable accuracy. None if nothing was measured."""
        return self.findings[0].ratio if self.findings else None

    @property
    def error(self) -> float | None:
        """The size of the error with that ratio, free of units. None for a count or a verdict."""
        return self.findings[0].error if self.findings else None

    @property
    def failed(self) -> list[Finding]:
        """The findings that exceed the operation's threshold, worst first."""
        return [x for x in self.findings if x.ratio > OPERATIONS[self.case.operation].threshold]

    @property
    def fails(self) -> bool:
        """Whether it fails a run: a failure, a crash, a timeout, or a clear case left undecided."""
        return self.verdict in FAILURES or self.clause == CLEAR_CASES


def solve(case: Case) -> Case:
    """`case` with what the reference expects of it.

    Returns
    -------
    Case
        The same case with `expected`.
    """
    if case.operation in RETIRED:
        raise InputError(f"{case.id} cannot be solved: {RETIRED[case.operation]}")
    if "refusal" in case.truth:
        return replace(case, expected={"refusal": case.truth["refusal"], "planted": True})
    try:
        with PRECISION_LOCK:
            expected = OPERATIONS[case.operation].expect(case)
        if OPERATIONS[case.operation].proved and not expected.get("planted"):
            expected["proved"] = True
    except InputError as error:
        expected = {"refusal": str(error)}
    except UndecidedError as error:
        expected = {"undecided": str(error)}
    return replace(case, expected=decode(encode(expected)))


def verify(implementation: object, cases: Iterable[Case]) -> Iterator[Result]:
    """Put each case to `implementation`, and judge its answer.

    An implementation is a `Program`, or a module or object with a function for each operation
    that it supports. The function takes the case's inputs by name, and returns a dictionary. To
    refuse the inputs, it raises `poleproof.InputError`. It gets a case with an optional input only
    if it has a parameter of that name.

    Returns
    -------
    iterator of Result
        One for each case, in their order.
    """
    subject = respondent(implementation)
    for case in cases:
        if reason := subject.unsupported(case):
            yield Result(case, "unsupported", reason)
        else:
            yield _asked(subject, case)


def judge(case: Case, answer: Any) -> Result:
    """The verdict on an answer to a solved case. A quantity that is None is not judged.

    Returns
    -------
    Result
        The verdict, and each check's error over the attainable accuracy.
    """
    if case.operation in RETIRED:
        return Result(case, "unsupported", RETIRED[case.operation])
    if OPERATIONS[case.operation].live:
        raise InputError(f"{case.id} is judged while it runs: use verify")
    return _verdict(case, Reply.of(answer), ())


def _asked(subject: Respondent, case: Case) -> Result:
    if not OPERATIONS[case.operation].live:
        return _verdict(case, subject.reply(case), subject.unpromised)
    simulate = Simulator(case)
    reply = subject.reply(replace(case, inputs=case.inputs | {"simulate": simulate}))
    if simulate.breach:
        return Result(case, "fail", simulate.breach[1], clause=simulate.breach[0])
    if reply.kind == "answer":
        reply = Reply("answer", reply.content | {"indices": simulate.calls})
    return _verdict(case, reply, subject.unpromised)


def _is_clear(case: Case, unpromised: Collection[str]) -> bool:
    if not case.expected or "undecided" in case.expected:
        return False
    if "refusal" in case.expected:
        return "refusal" not in unpromised
    return OPERATIONS[case.operation].is_clear(case)


def _verdict(case: Case, reply: Reply, unpromised: Collection[str]) -> Result:
    kind, content = reply
    expected = case.expected
    if kind == "unsupported":
        return Result(case, "unsupported", content)
    if "refusal" in expected and "refusal" in unpromised and kind in ("answer", "crash"):
        return Result(case, "unsupported", "it does not promise to refuse bad input")
    if kind == "crash" or kind == "timeout":
        return Result(case, kind, content, clause=VERDICT_RULES)
    if kind == "undecided" and _is_clear(case, unpromised):
        message = f"the case is clear, and the implementation did not decide: {content}"
        return Result(case, "undecided", message, clause=CLEAR_CASES)
    if kind == "undecided":
        return Result(case, "undecided", f"the implementation did not decide: {content}")
    if not expected:
        raise InputError(f"the case {case.id} is not solved")
    if "undecided" in expected:
        return Result(case, "undecided", f"the reference did not decide: {expected['undecided']}")
    if kind == "malformed":
        return Result(case, "fail", content, clause=VERDICT_RULES)
    if kind == "refusal":
        if "refusal" in expected or expected.get("may_refuse"):
            return Result(case, "pass")
        return Result(case, "fail", f"valid input was refused: {content}", clause=REFUSALS)
    if "refusal" in expected:
        message = f"the input must be refused: {expected['refusal']}"
        return Result(case, "fail", message, clause=REFUSALS)
    omitted = tuple(str(name) for name, item in content.items() if item is None)
    result = _scored(case, content, unpromised)
    return replace(result, omitted=omitted, answer=content if result.fails else None)


class _Reading(dict[str, Any]):
    """An answer that notes which quantity was read last, since a check may fail on its form."""

    last = ""

    def __getitem__(self, name: str) -> Any:
        self.last = name
        return super().__getitem__(name)


def _scored(case: Case, answer: dict[str, Any], unpromised: Collection[str]) -> Result:
    operation, read = OPERATIONS[case.operation], _Reading(answer)
    try:
        with PRECISION_LOCK, np.errstate(all="ignore"):
            for name in answer:
                if _has_nan(item := read[name]):
                    wanted = case.expected.get("answer", {}).get(name, "no NaN")
                    finding = Finding(name, math.inf, wanted, item).asserted("no_nan", name)
                    return Result(case, "fail", f"{name}: holds NaN", (finding,), VERDICT_RULES)
            read.last = ""
            read = _Reading(operation.conventional(case, read))
            findings = [
                replace(found, ratio=math.inf if math.isnan(found.ratio) else float(found.ratio))
                for found in operation.compare(case, read)
                if f"{operation.name}/{found.quantity}" not in unpromised
            ]
    except KeyError as error:
        return Result(case, "fail", f"the answer has no {error}", clause=VERDICT_RULES)
    except Exception as error:  # an answer may hold anything, and costs this case alone
        is_named = str(error).partition(":")[0] in answer or not read.last
        message = f"the answer is malformed: {'' if is_named else f'{read.last}: '}{error}"
        return Result(case, "fail", message, clause=VERDICT_RULES)
    if not findings:
        return Result(case, "unsupported", "the answer holds none of the quantities")
    telling = sorted((f for f in findings if f.informative), key=lambda f: -f.ratio)
    if not telling:
        return Result(case, "uninformative", "the inputs leave every quantity open")
    worst = telling[0]
    if worst.ratio <= operation.threshold:
        return Result(case, "pass", "", tuple(telling))
    message = f"{worst.quantity}: {_amount(worst)}"
    return Result(case, "fail", message, tuple(telling), worst.clause or operation.clause)


def _amount(found: Finding) -> str:
    if found.error is None or found.error == math.inf:
        return "wrong" if found.ratio == math.inf else f"{found.ratio:.3g} times what is attainable"
    if found.ratio == math.inf:
        return f"off by {found.error:.2g}"
    return f"off by {found.error:.2g}, or {found.ratio:.3g} times the attainable accuracy"


def _has_nan(item: Any) -> bool:
    """A complex number with one infinite part is infinite, whatever the other part is."""
    if isinstance(item, dict | list | tuple):
        return any(map(_has_nan, item.values() if isinstance(item, dict) else item))
    array = np.asarray(item)
    return array.dtype.kind in "fc" and bool(np.any(np.isnan(array) & ~np.isinf(array)))
