"""The judge's end of the protocol: an adapter in a process of its own (spec/protocol.md)."""

import math
import time
from collections.abc import Sequence
from os import PathLike, fspath
from typing import Self

from poleproof.errors import InputError
from poleproof.programs import split

from . import protocol
from .case import Case
from .live import CallRefusedError
from .process import Process
from .replies import Reply, Respondent

TIMEOUT = 30.0
START = 15.0
"""An adapter has this many seconds to greet, beyond its time for a case."""
GRACE = 2.0
"""The longest wait for a reply that no longer counts, and for an adapter to end."""
FAILED_STARTS = 3


class Program(Respondent):
    """An implementation in any language, for `verify`. Use it in a ``with`` statement.

    One process takes all cases. It is started anew after a crash or a timeout.

    Parameters
    ----------
    command : str or list of str
        Text is split into words as a shell would, but no shell runs it.
    timeout : float
        The seconds allowed for one case.

    Raises
    ------
    InputError
        If the command cannot be run, or does not greet.
    """

    def __init__(
        self, command: str | Sequence[str | PathLike[str]], *, timeout: float = TIMEOUT
    ) -> None:
        self._words = split(command) if isinstance(command, str) else [fspath(x) for x in command]
        if not self._words:
            raise InputError("the command is empty")
        if not 0 < timeout < math.inf:
            raise InputError(f"timeout must be a positive number, not {timeout}")
        self._timeout = timeout
        self._failed_starts: list[str] = []
        self._process: Process | None = None
        self._greeting = self._start()
        self.name, self.unpromised = self._greeting.name, self._greeting.unpromised
        self.optional = self._greeting.optional

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        self._end(0 if kind else GRACE)

    def supports(self, operation: str) -> bool:
        return operation in self._greeting.operations

    def reply(self, case: Case) -> Reply:
        if self._process is None and len(self._failed_starts) < FAILED_STARTS:
            try:
                self._start()
                self._failed_starts.clear()
            except InputError as error:
                self._failed_starts.append(str(error))
        if self._process is None:
            return Reply("crash", f"it did not start again: {self._failed_starts[-1]}")
        return self._ask(self._process, case)

    def _ask(self, process: Process, case: Case) -> Reply:
        process.send(protocol.request_line(case))
        deadline, noise = time.monotonic() + self._timeout, None
        simulate = case.inputs.get("simulate")
        try:
            while True:
                line = process.receive(deadline)
                if simulate and (position := protocol.read_call(line, case.id)) is not None:
                    process.send(protocol.value_line(case.id, simulate(position)))
                    continue
                if (found := protocol.read_reply(line)) and found[0] == case.id:
                    return noise or found[1]
                if noise is None:
                    noise = protocol.noise(line)
                    deadline = min(deadline, time.monotonic() + GRACE)
        except CallRefusedError as error:
            self._end(0)  # it waits for a value that will not come
            return Reply("malformed", str(error))
        except EOFError:
            printed = f" ({noise.content})" if noise else ""
            return Reply("crash", f"the adapter {self._end(GRACE)}{printed}")
        except TimeoutError:
            self._end(0)
            return noise or Reply("timeout", f"no reply within {self._timeout:g} s")

    def _start(self) -> protocol.Greeting:
        process = self._process = Process(self._words, protocol.MAX_LINE)
        allowed, printed = self._timeout + START, ""
        deadline = time.monotonic() + allowed
        try:
            while not (greeting := protocol.read_greeting(line := process.receive(deadline))):
                printed = f"; it printed {protocol.excerpt(line, 80)}"
        except EOFError:
            raise InputError(
                f"the adapter sent no greeting and {self._end(GRACE)}{printed}"
            ) from None
        except TimeoutError:
            self._end(0)
            raise InputError(
                f"the adapter sent no greeting within {allowed:g} s: it must print that line "
                f"first, and flush its output{printed}"
            ) from None
        except BaseException:
            self._end(0)
            raise
        return greeting

    def _end(self, patience: float) -> str:
        process, self._process = self._process, None
        return process.end(patience) if process else ""
