"""A complete right answer to a case, for those who write an adapter (docs/operations.md)."""

from collections.abc import Sequence

from . import protocol
from .case import Case
from .implementations import implementation
from .live import Simulator
from .operations import OPERATIONS
from .replies import Functions, Reply


def shortest(cases: Sequence[Case]) -> Case:
    """A basic one whose answer has every quantity. A drawn one is preferred: none is empty."""

    def rank(case: Case) -> tuple[bool, bool, bool, int]:
        refused = "refusal" in case.expected or bool(case.expected.get("may_refuse"))
        has_options = bool(OPERATIONS[case.operation].departures(case))
        is_fixed = not case.id.rpartition("-")[2].isdigit()
        return refused, has_options, is_fixed, len(protocol.request_line(case))

    def is_complete(case: Case) -> bool:
        kind, content = sample_reply(case)
        return kind == "answer" and all(item is not None for item in content.values())

    ranked = sorted(cases, key=rank)
    return next(filter(is_complete, ranked), ranked[0])


def sample_reply(case: Case) -> Reply:
    """The fast code's, which passes every case of the corpus."""
    live = {"simulate": Simulator(case)} if OPERATIONS[case.operation].live else {}
    kind, content = Functions(implementation("fast")).reply(
        Case(case.id, (), "", case.inputs | live)
    )
    if live and kind == "answer":
        del content["indices"]  # the judge has its own list
    return Reply(kind, content)
