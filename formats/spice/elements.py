"""A real model's equations as resistors, capacitors, inductors, controlled sources and lines.

Every inner node holds one signal as its voltage against the pin `ref`, and its equation is the sum
of the currents into it. Signals are scaled to the size of the ports' voltages, so that a
simulator's absolute tolerances mean for them what they mean for the rest of the circuit.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from poleproof.fast import Delayed, PoleResidue
from poleproof.fast.models.realization import realize
from poleproof.fast.numerics.arrays import Array, binary_unit, peak

LEAST_DAMPING = 1e-3
"""A sharper resonance is scaled as if it had this, or its state would be tiny off its peak."""

_Terms = list[tuple[float, str]]
"""A sum: the factor and the node of each term."""


class _Circuit:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, kind: str, *pins: str, value: float | str) -> str:
        name = f"{kind}{len(self.lines) + 1}"
        text = value if isinstance(value, str) else repr(float(value))
        self.lines.append(f"{name} {' '.join(pins)} {text}")
        return name

    def feed(self, node: str, terms: _Terms) -> None:
        """Let the sum flow into `node`, in amperes for volts."""
        for factor, source in terms:
            if factor:
                self.add("G", "ref", node, source, "ref", value=factor)

    def hold(self, node: str, terms: _Terms) -> None:
        """Make the sum the voltage of `node`."""
        self.add("R", node, "ref", value=1)
        self.feed(node, terms)


def element_lines(model: PoleResidue, parameter: str, ohms: Array) -> list[str]:
    """The elements between the pins p1, p2, … and ref, for ports with the references `ohms`."""
    circuit, ports = _Circuit(), len(ohms)
    inputs = [_port(circuit, parameter, k + 1, r) for k, r in enumerate(ohms.tolist())]
    # The nodes hold √r times the waves, r times the currents, and the voltages themselves.
    gains = {
        "s": np.sqrt(ohms[:, None] / ohms),
        "y": np.outer(ohms, np.ones(ports)),
        "z": np.outer(np.ones(ports), 1 / ohms),
    }[parameter]
    delays = np.reshape(model.delay if isinstance(model, Delayed) else 0 * gains, gains.shape)
    residues, constant, polynomial = (
        np.reshape(x, (-1, ports, ports)) * gains
        for x in (model.residues, model.constant, model.polynomial)
    )
    sums: list[_Terms] = [[] for _ in range(ports)]
    # An input's own states need no sources from the others. But where a residue has a low rank,
    # they would repeat a mode, which on the axis leaves the circuit without an operating point.
    sigma = np.linalg.svd(residues, compute_uv=False)
    is_apart = delays.any() or np.all(sigma[:, -1] > 1e-13 * sigma[:, 0])
    for part, used in enumerate([[j] for j in range(ports)] if is_apart else [list(range(ports))]):
        own = [inputs[j] for j in used]
        bounded = PoleResidue(model.poles, residues[..., used], powers=model.powers)
        C, states = _states(circuit, f"x{part + 1}_", bounded, own)
        rates = _derivatives(circuit, len(polynomial), unit := binary_unit(model.poles), own)
        slopes = [term[:, used].real * unit**k for k, term in enumerate(polynomial, 1)]
        factors = np.hstack([C, constant[0][:, used].real, *slopes])
        for i, row in enumerate(factors.tolist()):
            terms = list(zip(row, [*states, *own, *rates], strict=True))
            if delays[i, used[0]] and any(row):
                terms = _delayed(circuit, f"t{i + 1}_{part + 1}", terms, delays[i, used[0]])
            sums[i] += terms
    for k, terms in enumerate(sums):
        circuit.hold(f"y{k + 1}", terms)
    return circuit.lines


def _port(circuit: _Circuit, parameter: str, number: int, r: float) -> str:
    """Tie the pin to the output y, and return the node of the input u."""
    pin, u, y = f"p{number}", f"u{number}", f"y{number}"
    if parameter == "s":
        # u = (v + r i)/2 and y = (v − r i)/2. So i = (v − 2y)/r, and u = v − y.
        circuit.add("R", pin, "ref", value=r)
        circuit.feed(pin, [(2 / r, y)])
        circuit.hold(u, [(1, pin), (-1, y)])
        return u
    if parameter == "y":  # u = v and y = r i
        circuit.feed(pin, [(-1 / r, y)])
        return pin
    meter = circuit.add("V", pin, f"m{number}", value=0)  # u = r i and y = v
    circuit.add("E", f"m{number}", "ref", y, "ref", value=1)
    circuit.add("H", u, "ref", meter, value=r)
    return u


def _states(
    circuit: _Circuit, prefix: str, model: PoleResidue, inputs: Sequence[str]
) -> tuple[Array, list[str]]:
    """A node for each state of dx/dt = A x + B u, and the C that gives the outputs from them."""
    A, B, C = (np.array(x.real) for x in realize(model)[:3])
    nodes = [f"{prefix}{k + 1}" for k in range(len(A))]
    for block in _blocks(A):
        own = A[np.ix_(block, block)]
        speed = peak(own) or binary_unit(model.poles)
        # At its resonance a state is B u over the damping. Divided by `speed`, the equation has
        # conductances of about 1 S.
        scale = max(peak(own.diagonal()), LEAST_DAMPING * speed) / (peak(B[block]) or 1.0)
        C[:, block] /= scale
        for k in block.tolist():
            circuit.add("C", nodes[k], "ref", value=1 / speed)
            row = A[k, block] / speed
            if A[k, k] < 0:
                circuit.add("R", nodes[k], "ref", value=-speed / A[k, k])
                row[block == k] = 0
            sources = [*(nodes[j] for j in block), *inputs]
            factors = np.append(row, B[k] * scale / speed).tolist()
            circuit.feed(nodes[k], list(zip(factors, sources, strict=True)))
    return C, nodes


def _blocks(A: Array) -> Iterator[Array]:
    """The states of each pole, or of each conjugate pair."""
    count, labels = connected_components(A != 0, directed=False) if len(A) else (0, A)
    return (np.flatnonzero(labels == k) for k in range(count))


def _derivatives(circuit: _Circuit, degree: int, unit: float, inputs: list[str]) -> list[str]:
    """Nodes for (s/unit) u, (s/unit)² u, …: each drives an inductor, which gives the next."""
    nodes = list(inputs)
    for k in range(degree * len(inputs)):
        nodes.append(f"d{nodes[k]}")
        circuit.add("L", nodes[-1], "ref", value=1 / unit)
        circuit.feed(nodes[-1], [(1, nodes[k])])
    return nodes[len(inputs) :]


def _delayed(circuit: _Circuit, name: str, terms: _Terms, delay: float) -> _Terms:
    """The sum, through a line that is matched at both ends, and so halves it."""
    circuit.hold(f"{name}a", terms)
    circuit.hold(f"{name}b", [])
    circuit.add("T", f"{name}a", "ref", f"{name}b", "ref", value=f"Z0=1 TD={float(delay)!r}")
    return [(2, f"{name}b")]
