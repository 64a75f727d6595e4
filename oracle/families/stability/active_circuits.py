"""Circuits that may oscillate, from their nodal equations, with the values that designers use.

Each is drawn near its limit, so that about half are unstable, and is probed as an impedance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import factorial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ...known import response
from ..nodal import OHMS, Circuit

PADE = 8
"""The order of the all-pass that stands for a delay τ. Poles with |p|τ < 3 are right to 1e-10."""


@dataclass(frozen=True, eq=False)
class Probed:
    """A state-space `model`, and the top of the sweep that a designer would take, in hertz."""

    model: Data
    top: float
    exact: Callable[[Array], Array] | None = None
    """The true response, where the model has an all-pass in place of a delay."""

    def __call__(self, s: Array) -> Array:
        return self.exact(s) if self.exact else response(self.model, s).reshape(len(s))


def between(random: Random, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(low * (high / low) ** random.random())


def _capacitor_bank(
    circuit: Circuit, node: int, inner: int, farads: float, esr: float, esl: float
) -> None:
    circuit.coil(node, inner, esl, esr)
    circuit.capacitor(inner, None, farads)


def loaded_amplifier(random: Random) -> Probed:
    """An operational amplifier with two poles and an output resistance, into a capacitor."""
    circuit, unity = Circuit(4, 0), between(random, 1e6, 1e8)
    gain, ohms = between(random, 1e4, 1e6), between(random, 10, 300)
    first, second, output, minus = range(4)
    circuit.transconductance(first, minus, None, 1e-3)
    circuit.load(first, gain / 1e-3, 1e-3 / (2 * np.pi * unity))
    circuit.transconductance(second, first, None, -1e-3)
    circuit.load(second, 1e3, 1e-3 / (2 * np.pi * unity * between(random, 0.7, 3)))
    circuit.transconductance(output, output, second, 1 / ohms)
    circuit.load(
        output, between(random, 1e3, 1e5), between(random, 0.1, 30) / (2 * np.pi * unity * ohms)
    )
    feedback = between(random, 300, 1e4)
    circuit.conductance(output, minus, 1 / feedback)
    circuit.load(minus, feedback * between(random, 0.5, 30), between(random, 1e-12, 1e-11))
    return Probed(circuit.impedance(output), 100 * unity)


def regulator(random: Random) -> Probed:
    """A low-dropout regulator, whose output capacitor's resistance decides."""
    circuit, (error, gate, output, inner) = Circuit(4, 1), range(4)
    circuit.transconductance(error, output, None, -between(random, 2e-5, 2e-4))
    circuit.load(error, between(random, 3e5, 5e6), between(random, 5e-12, 1e-10))
    circuit.transconductance(gate, gate, error, 1e-3)
    circuit.capacitor(gate, None, between(random, 3e-11, 5e-10))
    circuit.transconductance(output, gate, None, between(random, 0.05, 2))
    circuit.load(output, between(random, 5, 500), between(random, 1e-10, 1e-8))
    bank = between(random, 3e-7, 2e-5), between(random, 1e-3, 0.3), between(random, 3e-10, 3e-9)
    _capacitor_bank(circuit, output, inner, *bank)
    return Probed(circuit.impedance(output), 1e8)


def latch(random: Random) -> Probed:
    """A cross-coupled pair. In half of them heat or a trap closes the loop, and slowly."""
    circuit, ohms, farads = Circuit(3, 0), between(random, 200, 2e4), between(random, 1e-14, 1e-12)
    loop, corner = between(random, 0.4, 2.5), 1 / (ohms * farads)
    is_slow = random.random() < 0.5
    for node in (0, 1):
        circuit.load(node, ohms * random.uniform(0.9, 1.1), farads * random.uniform(0.7, 1.4))
    circuit.capacitor(0, 1, farads / 5)
    circuit.transconductance(0, 1, None, loop / ohms)
    circuit.transconductance(1, 2, None, loop / ohms)
    circuit.transconductance(2, 2, 0, 1.0)
    circuit.capacitor(2, None, (between(random, 1e2, 1e4) if is_slow else 0.05) / corner)
    return Probed(circuit.impedance(0), 5 * corner)


def input_filter(random: Random) -> Probed:
    """A damped LC filter before a converter, which draws constant power up to its bandwidth."""
    circuit, (bus, inner, damper, control) = Circuit(4, 2), range(4)
    henries, farads = between(random, 1e-6, 1e-3), between(random, 1e-6, 5e-4)
    z, omega = (henries / farads) ** 0.5, (henries * farads) ** -0.5
    circuit.coil(bus, None, henries, z * between(random, 0.01, 0.2))
    _capacitor_bank(
        circuit, bus, inner, farads, z * between(random, 2e-3, 0.05), between(random, 1e-9, 1e-8)
    )
    circuit.conductance(bus, damper, 1 / (z * between(random, 0.5, 20)))
    circuit.capacitor(damper, None, farads * between(random, 0.1, 2))
    circuit.capacitor(bus, None, farads * 1e-3)
    circuit.transconductance(control, control, bus, 1.0)
    circuit.capacitor(control, None, 1 / (omega * between(random, 2, 30)))
    circuit.transconductance(bus, control, None, -between(random, 0.05, 1.2) / z)
    return Probed(circuit.impedance(bus), 300 * omega)


def supply_rail(random: Random) -> Probed:
    """A rail whose load has a negative resistance, seen through a trace and a local capacitor."""
    circuit, (rail, bulk, pad, local) = Circuit(4, 4), range(4)
    farads, henries = between(random, 1e-5, 5e-4), between(random, 2e-8, 1e-6)
    z = (henries / farads) ** 0.5
    circuit.coil(rail, None, henries, z * between(random, 0.02, 0.3))
    _capacitor_bank(
        circuit, rail, bulk, farads, z * between(random, 0.02, 0.3), between(random, 5e-10, 3e-9)
    )
    circuit.load(rail, -z / between(random, 0.03, 0.7), farads * between(random, 0.01, 0.1))
    circuit.coil(rail, pad, between(random, 5e-10, 1e-8), between(random, 5e-3, 0.1))
    _capacitor_bank(
        circuit, pad, local, between(random, 1e-8, 1e-6), between(random, 0.01, 0.1), 4e-10
    )
    circuit.load(pad, 1e3, between(random, 1e-11, 1e-9))
    return Probed(circuit.impedance(pad), 1e9)


def _transistor(circuit: Circuit, gate: int, drain: int, gm: float, cgs: float, cgd: float) -> None:
    circuit.transconductance(drain, gate, None, gm)
    circuit.load(gate, 3e3, cgs)
    circuit.capacitor(gate, drain, cgd)
    circuit.load(drain, 15 / gm, cgs / 4)


def biased_stage(random: Random) -> Probed:
    """An RF transistor between chokes, which tune its gate and drain far below its band."""
    circuit, (gate, drain, source, load, gate_bias, drain_bias) = Circuit(6, 4), range(6)
    cgs = between(random, 1e-12, 1e-11)
    _transistor(
        circuit, gate, drain, between(random, 0.03, 0.5), cgs, cgs * between(random, 0.02, 0.15)
    )
    for own, port, bias in ((gate, source, gate_bias), (drain, load, drain_bias)):
        circuit.capacitor(own, port, between(random, 1e-12, 1e-11))
        circuit.load(port, OHMS, 2e-13)
        circuit.coil(own, bias, between(random, 1e-8, 3e-7), between(random, 0.2, 20))
        circuit.capacitor(bias, None, between(random, 1e-10, 1e-7))
        circuit.coil(bias, None, between(random, 1e-7, 1e-5), between(random, 0.1, 10))
    return Probed(circuit.impedance(random.choice((gate, drain, load))), 2e10)


def parallel_stages(random: Random) -> Probed:
    """Two transistors between combiners. Their odd mode shows at a port only by their mismatch."""
    circuit, (source, load) = Circuit(6, 4), (4, 5)
    gm, cgs = between(random, 0.02, 0.2), between(random, 5e-13, 3e-12)
    cgd, mismatch = cgs * between(random, 0.02, 0.1), between(random, 0.02, 0.2)
    lines = between(random, 2e-10, 1e-9), between(random, 1e-10, 1e-9)
    ohms = between(random, 0.5, 10)
    for gate, drain, k in ((0, 1, 1 + mismatch), (2, 3, 1 - mismatch)):
        _transistor(circuit, gate, drain, gm * k, cgs * k, cgd)
        circuit.coil(source, gate, lines[0], ohms)
        circuit.coil(drain, load, lines[1], 0.3)
    for port in (source, load):
        circuit.load(port, OHMS / 2, 1e-13)
    return Probed(circuit.impedance(random.choice((0, 1, source, load))), 1e11)


def delayed_loop(random: Random) -> Probed:
    """A current source that regulates its node through an integrator and a true delay."""
    delay, ohms = between(random, 1e-8, 1e-4), between(random, 0.1, 100)
    crossover = between(random, 0.4, 3) / delay
    lag, leak = delay * between(random, 0.1, 3), crossover * between(random, 1e-5, 1e-2)
    circuit, node, error, first = Circuit(2 + PADE, 0), 0, 1, 2
    circuit.load(node, ohms, lag / ohms)
    circuit.transconductance(error, node, None, -crossover)
    circuit.load(error, 1 / leak, 1.0)
    # The all-pass is q(−x)/q(x) with x = sτ. Its states are u/q, xu/q, and so on.
    q = np.array(
        [factorial(2 * PADE - k) / factorial(k) / factorial(PADE - k) for k in range(PADE + 1)]
    )
    states = slice(first, None)
    circuit.E[states, states], circuit.A[states, states] = delay * np.eye(PADE), np.eye(PADE, k=1)
    circuit.A[-1, states], circuit.A[-1, error] = -q[:-1], 1
    circuit.A[node, states] = 2 * q[:-1] * (np.arange(PADE) % 2) / ohms
    circuit.A[node, error] = -1 / ohms

    def exact(s: Array) -> Array:
        return np.asarray(ohms / (1 + s * lag + crossover * np.exp(-s * delay) / (s + leak)))

    return Probed(circuit.impedance(node), between(random, 1, 30) / delay, exact)


CIRCUITS = {
    "amplifier": loaded_amplifier,
    "regulator": regulator,
    "latch": latch,
    "input-filter": input_filter,
    "rail": supply_rail,
    "bias": biased_stage,
    "odd-mode": parallel_stages,
    "delayed-loop": delayed_loop,
}
