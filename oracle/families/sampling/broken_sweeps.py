"""Cases for sweeps whose simulator fails, that are killed, or that find a journal."""

import json
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...operations.broken_sweeps import journal_entry
from .. import draws
from .. import examples as ex
from ..draws import Family, fixed
from .reports import METHODS, tabled, with_derivatives

FEW: Array = 1j * np.linspace(0.25, 5, 20)
HEADER: Data = {"format": "poleproof-journal", "version": 1, "derivatives": 0, "label": ""}


def _resumed(random: Random, earlier: Data, killed: bool, **options: Any) -> Data:
    function, s = draws.function(random, 1, real=True), draws.points(random, 24)
    inputs = tabled(s, function(s), **options)
    # No method stops before its fourth call.
    return inputs | {"earlier": earlier, "killed_after": random.randint(1, 3) if killed else None}


_CHANGES: dict[str, tuple[Data, Data]] = {
    "other-method": ({"method": "loewner"}, {"method": "competing"}),
    "larger-batch": ({"method": "competing"}, {"method": "loewner", "batch": 4}),
    "larger-budget": ({"max_calls": 4}, {"method": "loewner"}),
    "looser-tol": (
        {"method": "loewner", "tol": 1e-9, "batch": 6},
        {"method": "competing", "tol": 0.1},
    ),
}
"""The options that differ in the earlier sweep, and those of the later one."""

FAMILIES = (
    *(
        Family(
            f"sweep_resumed/killed-{method}",
            "SWP-4 SWP-21",
            "A sample is paid for twice, or the sweep takes another path.",
            partial(_resumed, earlier={}, killed=True, method=method, batch=batch),
        )
        for method, batch in zip(METHODS, (2, None, None), strict=True)
    ),
    *(
        Family(
            f"sweep_resumed/{name}",
            "SWP-4",
            "Samples that lie off the new path go unused.",
            partial(_resumed, earlier=earlier, killed=False, **options),
        )
        for name, (earlier, options) in _CHANGES.items()
    ),
)


def _failures() -> list[Case]:
    s = FEW[::2]
    plain = tabled(s, ex.H(s), method="loewner")
    sloped = tabled(s, with_derivatives(ex.H, s, 1), method="competing", derivatives=1)
    faults: dict[str, tuple[Data, int, object]] = {
        "raises": (plain, 4, None),
        "raises-at-once": (plain, 0, None),
        "raises-among-workers": (plain | {"workers": 3}, 0, None),
        "infinite": (plain, 1, np.inf),
        "text": (plain, 2, "error 17"),
        "list": (plain, 0, np.ones(2)),
        "empty-matrix": (plain, 0, np.ones((0, 2))),
        "other-shape": (plain, 4, np.eye(2)),
        "no-derivative": (sloped, 2, 1.0),
        "more-derivatives": (sloped, 0, np.ones(3)),
    }
    note = "The samples so far are lost, or a bad answer is kept."
    return [
        fixed(f"sweep_failure/{name}", "SWP-5", note, **inputs, fails_after=count, fault=fault)
        for name, (inputs, count, fault) in faults.items()
    ]


def _text(header: Data, s: Array, stacks: Array, end: str = "\n") -> str:
    entries = (journal_entry(complex(x), stack) for x, stack in zip(s, stacks, strict=True))
    return "".join(json.dumps(line) + end for line in (header, *entries))


def _journal(name: str, note: str, journal: str, inputs: Data, label: str | None = None) -> Case:
    return fixed(f"sweep_journal/{name}", "SWP-4", note, **inputs, journal=journal, label=label)


def _truth(header: Data, s: Array, stacks: Array) -> Data:
    """What a journal holds that must be accepted."""
    in_band = s[(s.real == 0) & (FEW[0].imag <= s.imag) & (s.imag <= FEW[-1].imag)]
    return {"header": header, "recorded": {"s": s, "stacks": stacks}, "in_band": in_band}


def _sound_journals() -> list[Case]:
    s = FEW[[0, 19, 7]]
    stacks = ex.Q(s)[:, None]
    whole, opening = _text(HEADER, s, stacks), _text(HEADER, s[:0], stacks[:0])
    # Each with the number of samples that are left of it.
    cuts = {
        "empty": ("", 0),
        "cut-in-the-header": (opening[:30], 0),
        "cut-in-the-first-sample": (whole[: len(opening) + 9], 0),
        "cut-in-the-last-sample": (whole[:-9], 2),
        "no-last-line-end": (whole[:-1], 3),
        "windows-line-ends": (_text(HEADER, s, stacks, "\r\n"), 3),
    }
    cases = [
        _journal(
            name,
            "A whole sample is lost, or the rest of a line stays in the file.",
            text,
            tabled(FEW, ex.Q(FEW), _truth(HEADER, s[:count], stacks[:count]), method="loewner"),
        )
        for name, (text, count) in cuts.items()
    ]

    s = np.array([0.1j, 1.1j, 3.3j, 7j, 0.5 + 2j, -0.5 + 2j])
    stacks = ex.Q(s)[:, None]
    inputs = tabled(FEW, ex.Q(FEW), _truth(HEADER, s, stacks), method="competing")
    note = "A sample between the candidates is dropped, or one outside their band is used."
    cases.append(_journal("other-candidates", note, _text(HEADER, s, stacks), inputs))

    s, header = FEW[[0, 6, 19]], HEADER | {"derivatives": 1, "label": "coupler"}
    table = with_derivatives(draws.function(Random(0), 1, real=True, shape=(1, 2)), FEW, 1)
    stacks = table[[0, 6, 19]]
    inputs = tabled(FEW, table, _truth(header, s, stacks), method="competing", derivatives=1)
    note = "Derivatives and entries are mixed up."
    return [*cases, _journal("matrices", note, _text(header, s, stacks), inputs, "coupler")]


def _foreign_journals() -> list[Case]:
    opening, sample = json.dumps(HEADER) + "\n", '{"s": [0, 1], "values": [[1, 0]]}\n'
    texts = {
        "touchstone": "# GHz S RI R 50\n1 0 0",
        "list": "[1, 2]\n",
        "other-format": json.dumps(HEADER | {"format": "notes"}) + "\n",
        "other-version": json.dumps(HEADER | {"version": 2}) + "\n",
        "other-derivatives": json.dumps(HEADER | {"derivatives": 1}) + "\n",
        "other-label": json.dumps(HEADER | {"label": "coupler"}) + "\n",
        "damaged-last-line": opening + sample[:20] + "\n",
        "damaged-middle-line": opening + sample[:20] + "\n" + sample,
        "nan": opening + sample.replace("[[1", "[[NaN"),
        "more-derivatives": opening + sample.replace("]]", "], [1, 0]]"),
        "two-shapes": opening + sample + '{"s": [0, 2], "values": [[[[1, 0]]]]}\n',
    }
    inputs = tabled(FEW[3:8:4], ex.Q(FEW[3:8:4]), method="loewner")
    note = "A file that is not this sweep's journal is used, or written to."
    return [_journal(f"refuse-{name}", note, text, inputs) for name, text in texts.items()]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    return _failures() + _sound_journals() + _foreign_journals()
