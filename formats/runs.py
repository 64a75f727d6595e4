"""Files with several sweeps: the runs of a stepped simulation, or tables side by side."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from .keywords import keyword, listed
from .network import Network
from .units import in_lower_case, quantity

MAX_RUNS = 10_000

_SPICE_PREFIXES = in_lower_case("f", "p", "n", "u", "µ", "μ", "m", "k", "meg", "G", "T")


@dataclass(frozen=True, eq=False)
class Run:
    """One sweep in a file. It is read only when it is wanted."""

    network: Callable[[], Network]
    steps: dict[str, float] = field(default_factory=dict)
    """The value of each stepped parameter."""
    title: str = ""

    @property
    def name(self) -> str:
        """Such as "R=10", or a sheet's name."""
        return " ".join([self.title, *(f"{k}={x:.12g}" for k, x in self.steps.items())]).strip()


def chosen_run(runs: Sequence[Run], wanted: int | str | None) -> Run:
    """The only run, or that with a number from 1, a title, or values such as "R=10"."""
    if wanted is None and len(runs) == 1:
        return runs[0]
    text = str(wanted or "").strip()
    steps = {k.lower(): x for k, x in steps_in(text).items()}

    def is_meant(run: Run) -> bool:
        own = {k.lower(): x for k, x in run.steps.items()}
        if not steps:
            return bool(text) and text.casefold() == run.title.casefold()
        return all(math.isclose(own.get(k, math.nan), x, rel_tol=1e-9) for k, x in steps.items())

    if re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= len(runs):
        return runs[int(text) - 1]
    if len(meant := list(filter(is_meant, runs))) == 1:
        return meant[0]
    names = listed([f"{k} ({x.name[:40]})" if x.name else str(k) for k, x in enumerate(runs, 1)])
    fault = "" if wanted is None else f"{text[:40]!r} is not one of its runs: "
    raise InputError(
        f"{fault}it has {len(runs)} run{'s' * (len(runs) > 1)}, {names}. Choose one with "
        f"{keyword('run')}, such as {keyword('run', '1')}"
    )


def steps_in(text: str) -> dict[str, float]:
    """The NAME=VALUE pairs in a text. Values have SPICE's suffixes, in which M is milli."""
    steps = {}
    for name, value in re.findall(r"([^\s=,;]{1,100}) ?= ?([^\s,;]{1,100})", text[:10_000]):
        if found := quantity(value.lower(), prefixes=_SPICE_PREFIXES):
            steps[name] = found[0]
    return steps


def restarts(frequencies: Array) -> list[Array]:
    """The positions of each sweep's rows, if the frequencies start again. Else those of all."""
    turns = np.sign(np.diff(frequencies))
    starts = 1 + np.flatnonzero(turns == (-1 if turns.sum() >= 0 else 1))
    rows = np.arange(len(frequencies))
    if np.diff([0, *starts, len(rows)]).min() < 2:  # rows in no order, and no sweeps
        return [rows]
    check_runs(len(starts) + 1)
    return np.split(rows, starts)


def check_runs(count: int) -> None:
    """Refuse a file with too many runs to look through."""
    if count > MAX_RUNS:
        raise InputError(f"it has more than the limit of {MAX_RUNS:,} runs")
