"""Sweeps with all their options, their failures and their journals."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poleproof import fast
from poleproof.errors import InputError, SweepError

from ..defaults import given
from ..encoding import Array, Data


class _Killed(BaseException):
    """Like an interrupt from the keyboard, it is no error for a sweep to handle."""


@dataclass
class _Table:
    """A simulator that notes its calls. One of them may raise `fault`, or give it as its answer."""

    s: Array
    table: Array
    fails_after: int | None = None
    fault: Any = None
    asked: list[complex] = field(default_factory=list)

    def __call__(self, point: complex) -> Any:
        self.asked.append(point)
        if self.asked.index(point) != self.fails_after:
            return self.table[self.s.tolist().index(point)]
        if isinstance(self.fault, BaseException):
            raise self.fault
        return self.fault

    def swept(self, workers: int, **options: Any) -> fast.Sweep:
        with ThreadPoolExecutor(workers) if workers else nullcontext() as executor:
            try:
                return fast.sweep(self, self.s, executor=executor, **given(options))
            except SweepError as error:
                # It also wraps the library's own slips, so that the samples are not lost.
                if isinstance(error.__cause__, InputError) or error.__cause__ is self.fault:
                    raise
                raise RuntimeError(str(error)) from error

    def report(self, **options: Any) -> Data:
        found = self.swept(**options)
        counts = [count for count, _ in found.history]
        names = ("status", "converged", "calls", "estimated_errors", "estimated_error")
        return {name: getattr(found, name) for name in names} | {
            **self.samples(found),
            "rounds": [b - a for a, b in zip([0, *counts], counts, strict=False)],
            "values": found.model(self.s),
            **_form(found.model),
        }

    def samples(self, found: fast.Sweep | SweepError) -> Data:
        taken = {"samples": found.values, "sampled_derivatives": found.derivatives}
        return {"asked": self.asked, "points": found.points, **taken}


def sweep_report(s: Array, table: Array, **options: Any) -> Data:
    simulator = _Table(s, table)
    try:
        return simulator.report(**options)
    except InputError as error:
        if simulator.asked:  # too late to be the refusal of an option
            raise RuntimeError(str(error)) from error
        raise


def sweep_twice(s: Array, table: Array, changes: Data, **options: Any) -> Data:
    first = sweep_report(s, table, **options)
    order = changes.pop("order").astype(int) if "order" in changes else slice(None)
    table = table[:, 0] if changes.get("derivatives") == 0 else table
    other = _Table(s[order], table[order]).swept(**options | changes)
    return first | {"other_points": other.points, "other_errors": other.estimated_errors}


def sweep_failure(s: Array, table: Array, fails_after: int, fault: Any, **options: Any) -> Data:
    simulator = _Table(s, table, fails_after, OSError("no licence") if fault is None else fault)
    try:
        simulator.swept(**options)
    except SweepError as error:
        has_cause = error.__cause__ is simulator.fault
        return {"failed": True, "has_cause": has_cause, **simulator.samples(error)}
    return {"failed": False}


def sweep_resumed(
    s: Array, table: Array, earlier: Data, killed_after: int | None, **options: Any
) -> Data:
    with TemporaryDirectory() as folder:
        path, first = Path(folder, "sweeps", "journal"), _Table(s, table, killed_after, _Killed())
        with suppress(_Killed):
            first.swept(journal=path, **options | earlier)
        answer = sweep_report(s, table, journal=path, **options)
    answer["earlier_points"] = first.asked[:killed_after]
    if earlier:
        return answer
    whole = _Table(s, table).swept(**options)
    return answer | {"unbroken_points": whole.points, "unbroken_values": whole.model(s)}


def sweep_journal(s: Array, table: Array, journal: str, **options: Any) -> Data:
    simulator = _Table(s, table)
    with TemporaryDirectory() as folder:
        path = Path(folder, "journal")
        path.write_bytes(journal.encode())
        try:
            answer = {"accepted": True, **simulator.report(journal=path, **options)}
        except InputError:
            answer = {"accepted": False, "asked": simulator.asked}
        return answer | {"journal": path.read_bytes().decode()}


def _form(model: object) -> Data:
    if isinstance(model, fast.PoleResidue):
        return {"poles": model.poles, "real": model.is_real}
    return {}
