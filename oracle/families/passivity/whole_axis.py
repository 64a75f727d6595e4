"""Cases for passivity at every frequency: its check and its enforcement (spec/passivity.md)."""

from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import Family, mirrored
from ..nodal import OHMS


def _asked(function: KnownFunction, parameter: str, unit: float, **more: object) -> Data:
    size = 1.0 if parameter == "s" else unit**-0.3
    return {"model": function.in_units(unit, size).as_model() | more, "parameter": parameter}


def _many_peaks(random: Random, count: int, over: bool) -> Data:
    """Peaks of 0.9999, each so narrow that it hardly lifts the others. One may reach 1.0002."""
    poles = -1e-9 + 1j * draws.spread(random, count, 0.1, 1)
    heights = np.full(count, 0.9999 + 0j)
    heights[random.randrange(count)] = 1.0002 if over else 0.9999
    return _asked(mirrored(poles, 1e-9 * heights), "s", 1.0)


def _several_bumps(random: Random, shape: draws.Shape) -> Data:
    """Resonances and a constant, scaled so that about half of the peaks are above 1."""
    function = draws.resonances(random, 8, real=True, shape=shape)
    tops = response(function.as_model(), 1j * function.poles.imag).reshape(8, *(shape or (1, 1)))
    size = 1 / np.median(np.linalg.norm(tops, 2, axis=(1, 2)))
    return _asked(function.in_units(1, size), "s", draws.units(random)[0])


def _far_above(random: Random) -> Data:
    """A gain that begins up to 100 times above the only pole, and goes on to infinity."""
    limit = 1 + 10 ** random.uniform(-4.5, -1)
    function = KnownFunction(
        np.array([-1 + 0j]), np.array([random.uniform(0.2, 0.8) - limit + 0j]), limit
    )
    return _asked(function, "s", draws.units(random)[0])


def _negative_resistance(random: Random, shape: draws.Shape) -> Data:
    """Resonances of any phase on a resistance that covers some of their dips."""
    drawn = draws.resonances(random, 6, real=True, shape=shape)
    constant = random.uniform(0.1, 0.3) * (np.eye(shape[0]) if shape else 1)
    function = KnownFunction(drawn.poles, drawn.residues, constant)
    return _asked(function, random.choice("yz"), draws.units(random)[0])


def _lossless_terms(random: Random, fault: str) -> Data:
    """A resistor, a capacitor, a tank and a coil in series, as a two-port. One may be negative."""

    def element(name: str) -> Array:
        """Indefinite, though its diagonal is positive, if it is the one at fault."""
        a, b = random.uniform(0.5, 2), random.uniform(0.5, 2)
        mutual = (a * b) ** 0.5 * (1.01 if name == fault else 0.99)
        return np.array([[a, mutual], [mutual, b]], complex)

    pole, tank = 1j * random.uniform(0.2, 0.9), element("tank")
    residues = np.array([element("capacitor"), tank, tank])
    function = KnownFunction(np.array([0, pole, -pole]), residues, np.eye(2))
    return _asked(function, random.choice("yz"), 1.0, polynomial=[element("coil").real])


def _double_pole(random: Random, turn: complex = 1.0) -> Data:
    """Z = 1 − a²/s² is not passive, though its real part is positive if `turn` leaves a real."""
    a = turn * random.uniform(0.5, 2)
    model = {"form": "pole_zero_gain", "poles": [0.0, 0.0], "zeros": [a, -a], "gain": 1.0}
    return {"model": model, "parameter": "z"}


def _in_series(random: Random, sign: int) -> Data:
    """S of Z = ±(s − a)/(s + a) in series between two ports. Its even mode is lossless.

    The odd mode is reflected by (Z − 2R)/(Z + 2R), a gain where Re Z < 0. The even mode's gain of
    1e-14 is rounding (PAS-2), so the truth has the interval.
    """
    a, ohms = 10 ** random.uniform(-1, 1), random.uniform(5, 20)
    pole, odd = (
        a * (sign - ohms) / (ohms + sign),
        np.array([[-1, 1], [1, -1]]) * ohms / (ohms + sign),
    )
    function = KnownFunction(np.array([pole + 0j]), (pole + a) * odd[None] + 0j, np.eye(2) + odd)
    truth = {"passive": False, "intervals": [[0, a] if sign > 0 else [a, np.inf]]}
    return _asked(function.in_units(1, 1 + 1e-14), "s", 1.0) | {"truth": truth}


def _complex_bumps(random: Random) -> Data:
    """A two-port that is not real, so its stretches below 0 count too."""
    drawn = draws.resonances(random, 3, shape=(2, 2))
    return _asked(KnownFunction(drawn.poles - 0.5j, drawn.residues, drawn.constant / 2), "s", 1.0)


def _negative_element(random: Random, term: str) -> Data:
    """A resistor in series with a negative coil, or with a term in s² that adds resistance."""
    size = -random.uniform(0.5, 2)
    none = KnownFunction(np.zeros(0, complex), np.zeros(0, complex), 1.0)
    return _asked(none, "z", 1.0, polynomial=[size] if term == "s" else [0, size])


def passive_network(random: Random, pairs: int, ports: int, parameter: str) -> KnownFunction:
    """Z of damped tanks that the ports tap, on a small resistance, or the S of that Z."""
    poles = draws.resonances(random, 2 * pairs, real=True).poles[:pairs]
    taps = draws.numbers(random, (pairs, ports), real=True)
    weights = -3 * poles.real * poles / (1j * poles.imag)  # of s / ((s − p)(s − p*))
    residues = weights[:, None, None] * taps[:, :, None] * taps[:, None, :]
    Z = mirrored(poles, residues, 1e-3 * np.eye(ports))
    if parameter == "s":
        # S = I − 2 (Z + I)⁻¹, and the inverse has the states of Z under the feedback.
        B, gain = np.vstack([taps, taps]), 1 / (1 + 1e-3)
        C = B.T * np.append(weights, weights.conj())
        own, vectors = np.linalg.eig(np.diag(Z.poles) - gain * B @ C)
        terms = np.einsum("ik,kj->kij", C @ vectors, np.linalg.solve(vectors, B)) * 2 * gain**2
        upper, lone = own.imag > 1e-9, np.abs(own.imag) <= 1e-9
        Z = mirrored(own[upper], terms[upper], (1 - 2 * gain) * np.eye(ports))
        Z = Z.with_terms(own[lone].real, terms[lone].real)
    return Z if ports > 1 else KnownFunction(Z.poles, Z.residues[:, 0, 0], Z.constant[0, 0])


def _enforced(
    truth: KnownFunction, given: KnownFunction, values: KnownFunction, parameter: str, unit: float
) -> Data:
    size, s = 1.0 if parameter == "s" else OHMS, 1j * np.linspace(0.02, 1, 60)
    known = {"response": truth.in_units(unit, size).as_model()}
    samples = {"s": unit * s, "values": size * response(values.as_model(), s)}
    model = given.in_units(unit, size).as_model()
    options = {"parameter": parameter, "tol": 1e-3, "max_poles": None}
    return {"model": model, **samples, **options, "truth": known}


def _slightly_active(random: Random, ports: int, parameter: str) -> Data:
    """A passive network with too much gain at one resonance, or too little resistance."""
    truth = passive_network(random, 3, ports, parameter)
    excess = 10 ** random.uniform(-2.2, -1.6)
    if parameter == "s":
        given = truth.in_units(1, 1 + excess)
    else:
        unit = np.eye(ports) if ports > 1 else 1
        given = KnownFunction(truth.poles, truth.residues, truth.constant - 3 * excess * unit)
    return _enforced(truth, given, given, parameter, 10 ** random.uniform(3, 10))


def _active_outside(random: Random) -> Data:
    """A short line to an open end, which a fit with three poles follows only with a gain above.

    The line is an all-pass of eight steps. The fit's residues are those of the least squares.
    """
    poles = -random.uniform(7, 8) * (1 + np.arange(8) / 4) + 0j
    residues = [np.prod(x + poles) / np.prod(x - poles[poles != x]) for x in poles]
    truth = KnownFunction(poles, 0.97 * np.array(residues), 0.97)
    s, pole = 1j * np.linspace(0.02, 1, 60), complex(-3, 3)
    a, b = 1 / (s - pole), 1 / (s - pole.conjugate())
    basis, values = np.column_stack([a + b, 1j * (a - b), 1 / (s + 4), s**0]), truth(s)
    x = np.linalg.lstsq(np.vstack([basis.real, basis.imag]), np.append(values.real, values.imag))[0]
    given = mirrored(np.array([pole]), np.array([complex(*x[:2])]), x[3]).with_terms([-4], [x[2]])
    return _enforced(truth, given, truth, "s", 10 ** random.uniform(3, 10))


_RESIDUES = "Poles on the axis and at infinity do not show in the Hermitian part."

FAMILIES = (
    Family(
        "passivity/one-of-100-peaks",
        "PAS-3 PAS-6",
        "Only the highest samples are refined.",
        partial(_many_peaks, count=100, over=True),
    ),
    Family(
        "passivity/one-of-3-peaks",
        "PAS-6",
        "The ends are those of the nearest samples.",
        partial(_many_peaks, count=3, over=True),
        6,
    ),
    Family(
        "passivity/20-peaks-under",
        "PAS-3",
        "A margin is demanded.",
        partial(_many_peaks, count=20, over=False),
    ),
    Family(
        "passivity/bumps",
        "PAS-6",
        "Only the worst is listed.",
        partial(_several_bumps, shape=()),
        2,
    ),
    Family(
        "passivity/two-port-bumps",
        "PAS-6",
        "Each crossing of any singular value is an end.",
        partial(_several_bumps, shape=(2, 2)),
        2,
    ),
    Family("passivity/far-above", "PAS-3 PAS-6", "The search ends near the poles.", _far_above, 3),
    Family(
        "passivity/dips",
        "PAS-6",
        "Y and Z are taken for S.",
        partial(_negative_resistance, shape=()),
        2,
    ),
    Family(
        "passivity/two-port-dips",
        "PAS-6",
        "Symmetry is assumed.",
        partial(_negative_resistance, shape=(2, 2)),
        2,
    ),
    *(
        Family(
            f"passivity/negative-{name}", "PAS-7", _RESIDUES, partial(_lossless_terms, fault=name)
        )
        for name in ("capacitor", "tank", "coil")
    ),
    Family(
        "passivity/lossless-terms",
        "PAS-7",
        "A pole on the axis counts as unstable.",
        partial(_lossless_terms, fault=""),
    ),
    *(
        Family(
            f"passivity/negative-{name}", "PAS-7", _RESIDUES, partial(_negative_element, term=name)
        )
        for name in ("s", "s-squared")
    ),
    *(
        Family(
            f"passivity/in-series-{name}",
            "PAS-6",
            "A lossless mode stretches a violation.",
            partial(_in_series, sign=sign),
            2,
        )
        for name, sign in (("low", 1), ("high", -1))
    ),
    Family("passivity/complex-bumps", "PAS-6", "Every model is taken for real.", _complex_bumps, 2),
    Family("passivity/double-pole", "PAS-7", _RESIDUES, _double_pole),
    Family(
        "passivity/positive-double-pole",
        "PAS-7",
        "A double pole with a positive residue is taken for a capacitor.",
        partial(_double_pole, turn=1j),
    ),
    *(
        Family(
            f"enforce_passivity/{ports}-port-{parameter}",
            "PAS-9 PAS-10",
            "Passivity is enforced at the samples alone.",
            partial(_slightly_active, ports=ports, parameter=parameter),
            2,
        )
        for ports, parameter in ((1, "s"), (2, "s"), (1, "z"), (2, "y"))
    ),
    Family(
        "enforce_passivity/gain-above-the-band",
        "PAS-9 PAS-11",
        "Only the given poles are used.",
        _active_outside,
        2,
    ),
)
