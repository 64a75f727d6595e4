"""From a case and an answer to a verdict (spec/judge.md)."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from poleproof.errors import InputError, UndecidedError
from poleproof.oracle.case import Case
from poleproof.oracle.encoding import decode, encode
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.operations.base import Finding

Verdict: TypeAlias = Literal[
    "pass", "fail", "unsupported", "crash", "timeout", "undecided", "uninformative"
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
FAILURES: tuple[Verdict, ...] = ("fail", "crash", "timeout")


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
    """

    case: Case
    verdict: Verdict
    message: str = ""
    findings: tuple[Finding, ...] = ()

    @property
    def ratio(self) -> float | None:
        """The worst error over its attainable accuracy. None if nothing was measured."""
        return self.findings[0].ratio if self.findings else None


def solve(case: Case) -> Case:
    """`case` with what the reference expects of it."""
    try:
        expected = OPERATIONS[case.operation].expect(case)
    except InputError as error:
        expected = {"refusal": str(error)}
    except UndecidedError as error:
        expected = {"undecided": str(error)}
    return replace(case, expected=decode(encode(expected)))


def verify(implementation: object, cases: Iterable[Case]) -> Iterator[Result]:
    """Put each case to `implementation`, and judge its answer.

    An implementation is a module or object with a function for each operation that it
    supports. The function takes the case's inputs by name, and returns a dictionary. To refuse
    the inputs, it raises `poleproof.InputError`.
    """
    for case in cases:
        function = getattr(implementation, case.operation, None)
        try:
            if function is None:
                raise NotImplementedError(f"there is no function {case.operation}")
            answer = function(**deepcopy(case.inputs))
        except InputError as error:
            yield judge(case, {"refusal": str(error)})
        except NotImplementedError as error:
            yield Result(case, "unsupported", str(error))
        except UndecidedError as error:
            yield Result(case, "undecided", f"the implementation did not decide: {error}")
        except TimeoutError as error:
            yield Result(case, "timeout", str(error))
        except Exception as error:  # whatever it is, it costs this case alone
            yield Result(case, "crash", f"{type(error).__name__}: {error}")
        else:
            yield judge(case, answer)


def judge(case: Case, answer: Any) -> Result:
    """The verdict on an answer to a solved case. A quantity that is None is not judged."""
    expected, operation = case.expected, OPERATIONS[case.operation]
    if not expected:
        raise InputError(f"the case {case.id} is not solved")
    if "undecided" in expected:
        return Result(case, "undecided", f"the reference did not decide: {expected['undecided']}")
    if not isinstance(answer, dict):
        return Result(case, "fail", f"the answer is a {type(answer).__name__}, not a dictionary")
    if "refusal" in answer:
        if "refusal" in expected or expected.get("may_refuse"):
            return Result(case, "pass")
        return Result(case, "fail", f"valid input was refused: {answer['refusal']}")
    if "refusal" in expected:
        return Result(case, "fail", f"the input must be refused: {expected['refusal']}")
    try:
        findings = list(operation.compare(case, answer))
    except KeyError as error:
        return Result(case, "fail", f"the answer has no {error}")
    except (TypeError, ValueError) as error:
        return Result(case, "fail", f"the answer is malformed: {error}")
    if not findings:
        return Result(case, "unsupported", "the answer holds none of the quantities")
    telling = sorted((f for f in findings if f.informative), key=lambda f: -f.ratio)
    if not telling:
        return Result(case, "uninformative", "the inputs leave every quantity open")
    worst = telling[0]
    if worst.ratio <= operation.threshold:
        return Result(case, "pass", "", tuple(telling))
    amount = f"off by {worst.ratio:.3g} times the attainable accuracy"
    message = f"{worst.quantity}: {amount if worst.ratio < float('inf') else 'wrong'}"
    return Result(case, "fail", message, tuple(telling))
