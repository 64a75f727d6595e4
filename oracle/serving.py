"""The adapter's end of the protocol, for an implementation in Python (spec/protocol.md)."""

from collections.abc import Iterable, Iterator

from poleproof.errors import InputError

from . import protocol
from .case import Case
from .operations import OPERATIONS
from .replies import Functions, Reply


def conversation(implementation: object, requests: Iterable[str]) -> Iterator[str]:
    """The greeting, and then a reply for each line that is not blank."""
    subject = Functions(implementation)
    offered = tuple(filter(subject.supports, OPERATIONS))
    yield protocol.Greeting(offered, subject.name, tuple(subject.unpromised)).line()
    for number, line in enumerate(requests, 1):
        if not line.strip():
            continue
        try:
            name, operation, inputs = protocol.read_request(line)
        except InputError as error:
            raise InputError(f"line {number} is no request: {error}") from None
        if operation in offered:
            reply = subject.reply(Case(f"{operation}/", (), "", inputs))
        else:
            reply = Reply("unsupported", f"it does not offer {operation}")
        yield protocol.reply_line(name, reply)
