"""A ladder's SPICE subcircuit, judged by the circuit that it describes (LAD-15)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from .base import Finding, Planted, at_most, holds, up_to
from .ladders import elements_of

OHMS = 50.0
"""The source's resistance. The cases' elements have reactances near it."""
SAME_VOLTAGE = 1e-9
"""Nodal analysis of such a circuit, away from the axis, keeps some 13 digits."""
WIDEST = 300


class _Card(NamedTuple):
    name: str
    pins: tuple[str, str]
    value: float


def _card(line: str) -> _Card:
    name, first, second, *rest = line.split()
    if name[0].upper() not in "LCV":
        raise ValueError(f"{name} is no inductor, capacitor or source")
    return _Card(name.upper(), (first, second), float(rest[-1]))


def _share(cards: list[_Card], pins: list[str], s: complex) -> complex:
    """Z / (Z + `OHMS`) for the impedance Z between `pins`, by modified nodal analysis.

    The unknowns are the voltage at each node, and `OHMS` times the current in each element.
    """
    nodes = sorted({pins[0], *(pin for card in cards for pin in card.pins)} - {pins[1]})
    incidence = np.array([[(x.pins[0] == n) - (x.pins[1] == n) for x in cards] for n in nodes])
    impedances = [1 / (s * x.value) if x.name[0] == "C" else s * x.value for x in cards]
    port = np.array([node == pins[0] for node in nodes], float)
    matrix = np.block([[np.diag(port), incidence], [incidence.T, -np.diag(impedances) / OHMS]])
    solution = np.linalg.solve(matrix, np.append(port, np.zeros(len(cards))))
    return complex(solution[nodes.index(pins[0])])


@dataclass(frozen=True, kw_only=True)
class _Netlist(Planted):
    def expect(self, case: Case) -> Data:
        inputs = super().expect(case) | as_lists(case.inputs)
        elements = elements_of(inputs["layout"], inputs["values"])
        impedances = reference.ladder(elements, inputs["termination"])(inputs["probes"])
        return {"shares": as_floats([1 - OHMS / (z + OHMS) for z in impedances])}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        inputs, text = case.inputs, answer["netlist"]
        lines = [line for line in text.splitlines() if line.strip()]
        yield holds("ASCII", True, text.isascii())
        yield up_to("longest line", WIDEST, max(map(len, lines)))
        yield from _comments(inputs["comments"], [x for x in lines if x[0] == "*"])
        head, *body, tail = (line for line in lines if line[0] != "*")
        keyword, name, *pins = head.split()
        frame = [keyword.lower(), name, len(set(pins)), tail.split()[0].lower()]
        wanted = [".subckt", inputs["name"] or "ladder", 2, ".ends"]
        yield holds("frame", wanted, frame, frame == wanted)
        cards = [_card(line) for line in body]
        yield from _elements(inputs["layout"], inputs["values"], cards)
        shares = np.array([_share(cards, pins, s) for s in inputs["probes"]])
        yield at_most("impedance", SAME_VOLTAGE, np.abs(shares - case.expected["shares"]).max())


def _comments(given: str | list[str] | None, lines: list[str]) -> Iterator[Finding]:
    """Each is known by its first word, since the rest may be escaped or cut."""
    words = [x.split()[0] for x in ([given] if isinstance(given, str) else given or [])]
    yield holds("comments", words, lines, all(any(x in line for line in lines) for x in words))


def _elements(layout: str, values: Array, cards: list[_Card]) -> Iterator[Finding]:
    parts = elements_of(layout, values.tolist())
    wanted = sorted(
        (f"{kind}{k}", value)
        for kind in "LC"
        for k, value in enumerate((x for own, x, _ in parts if own == kind), 1)
    )
    given = sorted((x.name, x.value) for x in cards if x.name[0] != "V" or x.value)
    yield holds("elements", str(wanted), str(given))
    joined = [card.name for card in cards if card.pins[0] == card.pins[1]]
    yield holds("elements with their pins joined", "none", " ".join(joined) or "none")


OPERATIONS = (_Netlist(name="ladder_netlist", clause="LAD-15", threshold=1),)
