"""The lines that the judge and an adapter exchange (spec/protocol.md)."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from poleproof.errors import InputError

from .case import Case
from .encoding import Data, decode, encode
from .operations import OPERATIONS
from .operations.retired import RETIRED
from .replies import Kind, Reply

FORMAT, VERSION = "poleproof-protocol", 1
SCHEMA = Path(__file__).with_name("protocol.schema.json")
MAX_LINE = 5_000_000
MAX_MESSAGE = 500

KINDS: tuple[Kind, ...] = ("answer", "refusal", "unsupported", "undecided", "crash", "timeout")


@dataclass(frozen=True)
class Greeting:
    """An adapter's first line."""

    operations: tuple[str, ...]
    name: str = ""
    unpromised: tuple[str, ...] = ()
    optional: Mapping[str, Collection[str]] = field(default_factory=dict)

    def line(self) -> str:
        """As the adapter sends it."""
        return _line({"format": FORMAT, "version": VERSION, **vars(self)})


def read_greeting(line: str) -> Greeting | None:
    """None for a line that is not meant as a greeting, such as an interpreter's banner."""
    message = _message(line[line.find("{") :])
    if message.get("format") != FORMAT:
        return None
    if (version := message.get("version")) != VERSION or isinstance(version, bool):
        raise InputError(
            f"the adapter speaks version {excerpt(repr(version))} of the protocol, "
            f"and this poleproof speaks version {VERSION}"
        )
    operations = _texts(message.get("operations"), "operations")
    unpromised = _texts(message.get("unpromised", []), "unpromised")
    # An adapter for a later poleproof may list more than this one knows.
    if operations and not OPERATIONS.keys() & operations:
        fates = "; ".join(RETIRED[x] for x in operations if x in RETIRED)
        advice = fates or f"choose from {', '.join(OPERATIONS)}"
        listed = excerpt(", ".join(operations))
        raise InputError(f"the adapter lists no known operation, but {listed}: {advice}")
    # Some writers of JSON give an empty table as [] or null.
    if not isinstance(table := message.get("optional") or {}, dict):
        raise InputError("the adapter's greeting must give optional as an object, by operation")
    optional = {name: _texts(inputs, "optional inputs") for name, inputs in table.items()}
    return Greeting(operations, excerpt(message.get("name") or ""), unpromised, optional)


def request_line(case: Case) -> str:
    """The question, without the truth behind it or the expected answer."""
    fields = {"version": VERSION, "id": case.id, "operation": case.operation}
    inputs = {name: item for name, item in case.inputs.items() if name != "simulate"}
    return _line({**fields, "inputs": encode(inputs)})


def call_line(name: str, position: Any) -> str:
    """An adapter's call of the simulator, during the live case with the id `name`."""
    return _line({"id": name, "call": encode(position)})


def read_call(line: str, name: str) -> Any:
    """The position that a line asks for during the case `name`. None if it is no such call."""
    message = _message(line)
    try:
        return decode(message.get("call")) if message.get("id") == name else None
    except (ValueError, RecursionError):
        return message["call"]


def value_line(name: str, value: Any) -> str:
    """The judge's answer to a call."""
    return _line({"id": name, "value": encode(value)})


def read_value(line: str, name: str) -> Any:
    """The inverse of `value_line`."""
    message = _message(line)
    if message.get("id") != name or "value" not in message:
        raise ValueError("the simulator's value is due, and did not come")
    return decode(message["value"])


def read_request(line: str) -> tuple[str, str, Data]:
    """The id, the operation and the inputs."""
    message = _message(line)
    name, operation, inputs = (message.get(key) for key in ("id", "operation", "inputs"))
    if not (isinstance(name, str) and isinstance(operation, str) and isinstance(inputs, dict)):
        raise InputError("it is no JSON object with an id, an operation and inputs")
    if message.get("version", VERSION) != VERSION:
        raise InputError(f"it is not of version {VERSION} of the protocol")
    try:
        return name, operation, decode(inputs)
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def reply_line(name: str, reply: Reply) -> str:
    """The reply to the request with the id `name`."""
    kind, content = reply
    if kind != "answer":
        # Text in place of the quantities is a malformed answer to the judge as well.
        return _line({"id": name, "answer" if kind == "malformed" else kind: str(content)})
    try:
        return _line({"id": name, "answer": encode(content, keep_integers=True)})
    except (TypeError, ValueError, RecursionError) as error:
        return reply_line(name, Reply("malformed", f"the answer cannot be sent: {error}"))


def read_reply(line: str) -> tuple[str, Reply] | None:
    """The id and the reply. None for a line that is no JSON object with an id."""
    start = max(line.find("{"), 0)
    message = _message(line[start:])
    if not isinstance(name := message.get("id"), str):
        return None
    return name, noise(line[:start]) if line[:start].strip() else _reply(message)


def noise(text: str) -> Reply:
    """What becomes of a case during which the adapter printed `text`."""
    return Reply("malformed", f"standard output holds text that is no reply: {excerpt(text, 80)}")


def excerpt(text: object, most: int = MAX_MESSAGE) -> str:
    """An adapter's text, cut to a length that a report can hold."""
    whole = str(text).strip()
    return whole if len(whole) <= most else whole[: most - 3] + "..."


def _reply(message: Data) -> Reply:
    # Writers of records in typed languages send the fields that are not in use as null.
    kinds = [kind for kind in KINDS if message.get(kind) is not None]
    if len(kinds) != 1:
        return Reply("malformed", f"a reply must have exactly one of {', '.join(KINDS)}")
    content = message[kinds[0]]
    if kinds != ["answer"]:
        return Reply(kinds[0], excerpt(content))
    if not isinstance(content, dict):
        return Reply("malformed", f"the answer is no JSON object: {excerpt(content)}")
    answer = {}
    for name, item in content.items():
        try:
            answer[name] = decode(item)
        except (ValueError, RecursionError) as error:
            return Reply("malformed", excerpt(f"the answer is malformed: {name}: {error}"))
    return Reply.of(answer)


def _texts(listed: Any, key: str) -> tuple[str, ...]:
    texts: Iterable[Any] = listed if isinstance(listed, list) else [listed]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"the adapter's greeting must give {key} as a list of names")
    return tuple(texts)


def _message(line: str) -> Data:
    try:
        message = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return message if isinstance(message, dict) else {}


def _line(message: Data) -> str:
    return json.dumps(message, separators=(",", ":")) + "\n"
