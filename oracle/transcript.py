"""Answers made offline: all that an adapter printed, judged later (spec/protocol.md)."""

import re

from poleproof.errors import InputError

from . import protocol
from .case import Case
from .operations import OPERATIONS
from .replies import Reply, Respondent


class Transcript(Respondent):
    """A greeting, and then replies in any order."""

    def __init__(self, text: str) -> None:
        lines = (line.strip() for line in text.split("\n") if line.strip())
        greeting = next(filter(None, map(protocol.read_greeting, lines)), None)
        if greeting is None:
            example = protocol.Greeting(("roots",)).line().partition(',"name"')[0]
            raise InputError(f"it has no greeting, which is a first line such as {example}}}")
        self._greeting, self.name, self.unpromised = greeting, greeting.name, greeting.unpromised
        self.optional = greeting.optional
        self._replies: dict[str, Reply] = {}
        noise = None
        for line in lines:
            if found := _read(line):
                name, reply = found
                if name in self._replies:
                    reply = Reply("malformed", "there is more than one reply to this case")
                self._replies[name], noise = noise or reply, None
            elif not protocol.read_greeting(line):  # an adapter that was restarted greets again
                noise = noise or protocol.noise(line)

    def supports(self, operation: str) -> bool:
        is_live = operation in OPERATIONS and OPERATIONS[operation].live
        return operation in self._greeting.operations and not is_live

    @property
    def answered(self) -> list[str]:
        """The ids of the cases that have a reply."""
        return list(self._replies)

    def reply(self, case: Case) -> Reply:
        return self._replies.get(case.id, Reply("crash", "the file has no reply to this case"))


def _read(line: str) -> tuple[str, Reply] | None:
    """A damaged reply that still shows its id costs its own case, and not the next."""
    if len(line) <= protocol.MAX_LINE and (found := protocol.read_reply(line)):
        return found
    named = re.search(r'"id"\s*:\s*"([^"]*)"', line)
    return (named[1], protocol.noise(line)) if named else None
