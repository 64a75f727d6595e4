"""The adapter's end of the protocol, for an implementation in Python (spec/protocol.md)."""

from collections.abc import Callable, Iterable
from functools import partial
from threading import Lock
from typing import Any

from poleproof.errors import InputError

from . import protocol
from .case import Case
from .operations import OPERATIONS
from .operations.retired import RETIRED
from .replies import Functions, Reply


def serve(implementation: object, requests: Iterable[str], send: Callable[[str], object]) -> None:
    """Send the greeting, and then a reply for each line that is not blank."""
    subject = Functions(implementation)
    offered = tuple(filter(subject.supports, [*OPERATIONS, *RETIRED]))
    greeting = protocol.Greeting(offered, subject.name, tuple(subject.unpromised), subject.optional)
    send(greeting.line())
    lines = ((number, line) for number, line in enumerate(requests, 1) if line.strip())
    one_call = Lock()  # a sweep may call from several threads

    def simulate(name: str, position: Any) -> Any:
        with one_call:
            send(protocol.call_line(name, position))
            return protocol.read_value(next(lines, (0, ""))[1], name)

    for number, line in lines:
        try:
            name, operation, inputs = protocol.read_request(line)
        except InputError as error:
            raise InputError(f"line {number} is no request: {error}") from None
        case = Case(f"{operation}/", (), "", inputs)
        if operation not in offered:
            reply = Reply("unsupported", f"it does not offer {operation}")
        elif reason := subject.unsupported(case):
            reply = Reply("unsupported", reason)
        else:
            if OPERATIONS[operation].live:
                case.inputs["simulate"] = partial(simulate, name)
            reply = subject.reply(case)
        send(protocol.reply_line(name, reply))
