"""The circuit that a ladder's netlist describes, by nodal analysis and with no simulator."""

import numpy as np
import pytest
from circuits import OFF_AXIS, mixed_ladders
from hypothesis import example, given

from poleproof.fast import Ladder
from poleproof.formats import ladder_netlist

pytestmark = pytest.mark.clause("LAD-13")


def port_voltage(cards, pins, s):
    """Behind 1 ohm from 1 V. The unknowns are the nodes' voltages and the elements' currents."""
    nodes = sorted({pins[0], *(pin for card in cards for pin in card[1:3])} - {pins[1]})
    incidence = np.array([[(a == node) - (b == node) for _, a, b, _ in cards] for node in nodes])
    impedances = [1 / (s * float(x)) if name[0] == "C" else s * float(x) for name, *_, x in cards]
    port = np.array([node == pins[0] for node in nodes], float)
    matrix = np.block([[np.diag(port), incidence], [incidence.T, -np.diag(impedances)]])
    return np.linalg.solve(matrix, np.append(port, np.zeros(len(cards))))[nodes.index(pins[0])]


@given(mixed_ladders())
@example(Ladder([], "short"))
@example(Ladder([], "open"))
@example(Ladder([("C", 1, "shunt"), ("L", 2, "series")], "open"))
@example(Ladder([("L", 2, "series"), ("C", 1, "shunt")], "short"))
def test_the_subcircuit_has_the_elements_and_the_impedance_of_the_ladder(ladder):
    lines = ladder_netlist(ladder).splitlines()
    (keyword, name, *pins), *cards, end = (line.split() for line in lines if line[0] != "*")
    assert (keyword, name, end[0]) == (".subckt", "ladder", ".ends")
    assert all(first != second for _, first, second, _ in cards)
    for kind in "LC":
        values = [x.value for x in ladder.elements if x.kind == kind]
        written = [(card[0], float(card[-1])) for card in cards if card[0][0] == kind]
        assert written == [(f"{kind}{k}", x) for k, x in enumerate(values, 1)]
    for s in OFF_AXIS:
        z = complex(ladder(s))
        expected = z / (z + 1) if np.isfinite(z) else 1
        assert port_voltage(cards, pins, s) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("comments", "lines"), [("alone", ["alone"]), (["a", "b"], ["a", "b"])])
def test_each_comment_gets_one_line(comments, lines):
    text = ladder_netlist(Ladder([], "open"), comments=comments)
    assert [line[2:] for line in text.splitlines() if line[0] == "*"][1:] == lines
