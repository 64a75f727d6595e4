"""Physical structures with closed forms, in volts, amperes and rad/s, with random dimensions.

Each gives a `Structure`, whose response `known.response` evaluates.
"""

from dataclasses import dataclass
from random import Random

import numpy as np

from ..encoding import Array, Data
from ..known import KnownFunction, response
from . import draws
from .nodal import OHMS, Circuit

LIGHT = 299_792_458.0
MU_0 = 4e-7 * np.pi


@dataclass(frozen=True, eq=False)
class Structure:
    """A response, the band in which it would be swept, and its number of poles if it has one."""

    model: Data
    low: float
    high: float
    order: int | None = None

    def __call__(self, s: Array) -> Array:
        return response(self.model, s)

    def grid(self, count: int, *, log: bool = False) -> Array:
        """Evenly spaced points jω over the band."""
        return 1j * (np.geomspace if log else np.linspace)(self.low, self.high, count)

    @property
    def truth(self) -> Data:
        """What a fit or a sweep of it is judged against."""
        return {"response": self.model} | ({} if self.order is None else {"order": self.order})


def of_terms(function: KnownFunction, unit: float = 1.0) -> Structure:
    """A function from `draws`, whose band ends at `unit`."""
    return Structure(function.in_units(unit, 1).as_model(), 0.02 * unit, unit, len(function.poles))


def lossy_line(random: Random, wavelengths: float) -> Structure:
    """S of a mismatched cable that is so long at the top of the band, with the skin effect."""
    high, impedance = 2 * np.pi * 10 ** random.uniform(8.5, 10), random.uniform(60, 90)
    delay = 2 * np.pi * wavelengths / high
    # The line loses about (R / Z + G Z) / 2 nepers: a few decibels at the top, most in the skin.
    losses = {"R": 0.02 * impedance, "G": 0.02 / impedance}
    losses["skin"] = random.uniform(0.3, 0.8) * impedance / high**0.5
    line = {"L": delay * impedance, "C": delay / impedance, "ports": OHMS}
    return Structure({"form": "line", **losses, **line}, high / 20, high)


def power_rail(random: Random, banks: int) -> Structure:
    """The impedance of a regulator beside banks of capacitors, from bulk to the die."""
    capacitances = 10 ** draws.spread(random, banks, -9, -2.5)
    L = 10 ** draws.spread(random, banks, -11, -8.3)
    R = np.sqrt(L / capacitances) / np.array([random.uniform(0.5, 4) for _ in range(banks)])
    branches = {
        "R": np.append(R, 10 ** random.uniform(-3.3, -2.5)),
        "L": np.append(L, 10 ** random.uniform(-7.5, -6.7)),
        "elastance": np.append(1 / capacitances, 0),
    }
    return Structure({"form": "rail", **branches}, 2 * np.pi * 1e3, 2 * np.pi * 3e9, 2 * banks)


def battery_cell(random: Random) -> Structure:
    """The impedance of an electrochemical cell: two depressed arcs, which are not rational."""
    R = np.array([10 ** random.uniform(1, 2) for _ in range(2)])
    arcs = {"R": R, "times": 10 ** draws.spread(random, 2, -4.5, 0)}
    arcs["exponents"] = np.array([random.uniform(0.7, 0.95) for _ in range(2)])
    model = {"form": "cell", "series": random.uniform(2, 20), **arcs}
    return Structure(model, 2 * np.pi * 0.01, 2 * np.pi * 1e5)


def cantilever(random: Random, modes: int) -> Structure:
    """The receptance at the tip of a clamped beam, in which all modes have one modal mass.

    Mode k has the frequency (βₖL)², and βₖL is 1.875, 4.694 and then (k − ½)π to three digits.
    """
    roots = np.append([1.875, 4.694], (np.arange(3, modes + 1) - 0.5) * np.pi)[:modes]
    omega = 2 * np.pi * random.uniform(5, 50) * (roots / roots[0]) ** 2
    ratios = np.array([10 ** random.uniform(-2, -1.3) for _ in range(modes)])
    poles = omega * (-ratios + 1j * np.sqrt(1 - ratios**2))
    residues = 1 / (2j * poles.imag * random.uniform(0.1, 1))
    function = KnownFunction(poles, residues).with_terms(poles.conj(), residues.conj())
    return Structure(function.as_model(), omega[0] / 3, 1.2 * omega[-1], 2 * modes)


def amplifier(random: Random) -> Structure:
    """The open-loop gain of an operational amplifier: a dominant pole, and two near crossover."""
    gain, first = 10 ** random.uniform(4.5, 5.5), 2 * np.pi * random.uniform(5, 20)
    poles = -first * np.array([1, gain * random.uniform(0.7, 1.5), gain * random.uniform(4, 7)])
    others = np.array([np.prod(1 - pole / poles[poles != pole]) for pole in poles])
    function = KnownFunction(poles + 0j, -gain * poles / others + 0j)
    return Structure(function.as_model(), first / 10, 100 * gain * first, 3)


def cavity(random: Random, modes: int, ports: int) -> Structure:
    """Z between two planes of a circuit board, as the sum of their lowest modes.

    Mode (m, n) is a parallel resonator that port i feels by cos(mπx/a) cos(nπy/b), doubled in
    power for each index that is not 0 (Okoshi, Planar Circuits, 1985, chapter 2).
    """
    a, b, gap = random.uniform(0.1, 0.16), random.uniform(0.06, 0.09), random.uniform(1e-4, 4e-4)
    speed, quality = LIGHT / 2, random.uniform(60, 150)  # a permittivity of 4
    capacitance = a * b / (gap * MU_0 * speed**2)
    m, n = np.reshape(np.meshgrid(*[np.arange(modes + 1)] * 2), (2, -1))
    every = speed * np.pi * np.hypot(m / a, n / b)
    lowest = np.argsort(every)[1 : modes + 1]
    m, n, omega = m[lowest], n[lowest], every[lowest]
    x, y = (
        np.array([random.uniform(0, 0.15 if k == 0 else 1) for k in range(ports)]) for _ in "xy"
    )
    shapes = np.cos(np.pi * np.outer(m, x)) * np.cos(np.pi * np.outer(n, y))
    shapes *= np.sqrt((1.0 + (m > 0)) * (1 + (n > 0)))[:, None]
    poles = omega * complex(-1 / (2 * quality), np.sqrt(1 - 1 / (2 * quality) ** 2))
    # A resonator's impedance is s / (C (s − p)(s − p*)).
    weights = poles / (2j * poles.imag * capacitance)
    residues = weights[:, None, None] * shapes[:, :, None] * shapes[:, None, :]
    residues = residues[:, 0, 0] if ports == 1 else residues
    function = KnownFunction(poles, residues).with_terms(poles.conj(), residues.conj())
    return Structure(function.as_model(), omega[0] / 2, 1.03 * omega[-1], 2 * modes)


def bandpass_filter(random: Random, resonators: int) -> Structure:
    """S of a Chebyshev filter of lossy tanks that are coupled by capacitors.

    The prototype and the couplings are those of Matthaei, Young and Jones, Microwave Filters,
    1964, sections 4.05 and 8.02, for a ripple of 0.1 dB.
    """
    centre, width = 2 * np.pi * 10 ** random.uniform(7, 9.5), random.uniform(0.08, 0.15)
    gamma = np.sinh(np.log(1 / np.tanh(0.1 / 17.37)) / (2 * resonators))
    a = np.sin((2 * np.arange(resonators) + 1) * np.pi / (2 * resonators))
    g = [2 * a[0] / gamma]
    for k in range(1, resonators):
        g.append(4 * a[k - 1] * a[k] / ((gamma**2 + np.sin(k * np.pi / resonators) ** 2) * g[-1]))
    total, quality = g[0] / (width * centre * OHMS), random.uniform(200, 600)
    couplings = width * total / np.sqrt(np.multiply(g[:-1], g[1:]))
    shunts = total - np.append(couplings, 0) - np.append(0, couplings)
    circuit, henries = Circuit(resonators, resonators), 1 / (centre**2 * total)
    for k in range(resonators):
        circuit.capacitor(k, None, shunts[k])
        circuit.coil(k, None, henries, centre * henries / quality)
        if k:
            circuit.capacitor(k - 1, k, couplings[k - 1])
    model = circuit.scattering([0, resonators - 1])
    return Structure(model, centre * (1 - 2 * width), centre * (1 + 2 * width), 2 * resonators)


def nodal_circuit(random: Random, nodes: int, ports: int, *, gain: float = 0.0) -> Structure:
    """S of a ring of lossy LC sections with gyrators across it, so that it is not reciprocal.

    With a `gain`, one node has a negative conductance of that many times 1 / OHMS.
    """
    high, circuit = 2 * np.pi * 10 ** random.uniform(8, 10), Circuit(nodes, nodes)
    impedance = OHMS / 8  # the ports then load the ring lightly
    for k in range(nodes):
        # Such a line passes frequencies up to 2 / √(LC).
        circuit.capacitor(k, None, random.uniform(2, 4) / (high * impedance))
        circuit.conductance(k, None, random.uniform(0.01, 0.03) / impedance)
        henries = random.uniform(2, 4) * impedance / high
        circuit.coil(k, (k + 1) % nodes, henries, random.uniform(0.01, 0.03) * impedance)
    for _ in range(1 + nodes // 4):
        a, b = random.sample(range(nodes), 2)
        circuit.gyrator(a, b, random.uniform(0.2, 0.6) / impedance)
    circuit.conductance(random.randrange(nodes), None, -gain / OHMS)
    model = circuit.scattering(random.sample(range(nodes), ports))
    return Structure(model, 0.0, high, 2 * nodes)
