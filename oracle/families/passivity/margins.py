"""Cases for the worst frequency of a model, its margin there, and its stability (PAS-1, PAS-3)."""

from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction, margins_of
from .. import draws
from ..draws import Family, Shape, fixed

ZOOMS = 8
"""Each narrows the step of the search tenfold."""


def _worst(model: Data, parameter: str, low: float, high: float) -> float:
    """The least margin, by a grid that resolves every resonance, refined at its lowest points."""
    poles = np.asarray(model["poles"], complex)
    across = poles.imag[:, None] + poles.real[:, None] * np.linspace(-8, 8, 161)
    grid = np.unique(np.clip(np.append(np.linspace(low, high, 2001), across), low, high))
    levels, least = margins_of(model, grid, parameter), []
    for k in np.argsort(levels)[:10]:
        omega = grid
        for _ in range(ZOOMS):
            omega = np.linspace(omega[max(k - 1, 0)], omega[min(k + 1, len(omega) - 1)], 21)
            k = np.argmin(near := margins_of(model, omega, parameter))
        least.append(near[k])
    return float(min(least))


def _asked(model: Data, parameter: str, band: tuple[float, float] | None, **truth: object) -> Data:
    """Without a `band`, the truth states the margin."""
    known: Data = {"stability": "stable"} | truth
    if "margin" not in known and band:
        known["margin"] = _worst(model, parameter, *band)
    known.setdefault("passive", known["margin"] > -1e-12)
    inputs = {"model": model, "parameter": parameter, "truth": known}
    return inputs if band is None else inputs | {"band": band}


def _resonant(random: Random, parameter: str, shape: Shape, real: bool) -> Data:
    """Within a band that cuts some resonances off, and that has both signs for a complex model."""
    function, unit = draws.resonances(random, 6, real=real, shape=shape), draws.units(random)[0]
    model = function.in_units(unit, 1.0 if parameter == "s" else unit**-0.3).as_model()
    return _asked(model, parameter, (unit * (0.3 if real else -0.5), unit * 0.8))


def _narrow(random: Random, inside: bool) -> Data:
    """A gain of 1.1 over a billionth of the band, or beside the band."""
    pole = complex(-1e-9, random.uniform(0.2, 0.4))
    model = KnownFunction(np.array([pole]), np.array([0.6e-9 + 0j]), 0.5).as_model()
    return _asked(model, "s", (0.0 if inside else 0.5, 1.0))


def _negative_side(random: Random) -> Data:
    """A complex model whose only peak is below 0. Its circle reaches |centre| + radius."""
    pole, radius = complex(-0.01, -random.uniform(0.5, 2)), random.uniform(0.4, 0.45)
    model = KnownFunction(np.array([pole]), np.array([0.02 * radius + 0j]), 0.3).as_model()
    return _asked(model, "s", None, margin=0.7 - 2 * radius)


def _at_infinity(random: Random, parameter: str) -> Data:
    """A lag on a constant, whose margin falls all the way to its limit."""
    size, unit = random.uniform(0.1, 0.3), draws.units(random)[0]
    residue, limit = (-0.5, 1 + size) if parameter == "s" else (0.5, -size)
    function = KnownFunction(np.array([-1 + 0j]), np.array([residue + 0j]), limit)
    return _asked(function.in_units(unit, 1).as_model(), parameter, None, margin=-size)


def _delayed(random: Random, delays: Array, gain: float, bounded: bool) -> Data:
    """A rotation behind a low-pass. It is lossless at a `gain` of 1 until its paths differ."""
    rotation, corner = gain * np.array([[1, 1], [-1, 1]]) / 2**0.5, random.uniform(8, 12)
    terms = KnownFunction(np.array([-corner + 0j]), corner * rotation[None] + 0j).as_model()
    delay = {"delay": random.uniform(0.8, 1.2) * delays}
    # Far above the corner the gain is below that at 0 for any phases.
    margin = _worst(terms | delay, "s", 0, 30)
    return _asked(terms, "s", (0.0, 4.0) if bounded else None, margin=margin) | delay


_ONE_PATH, _AT_THE_PORTS = np.array([[1.0, 0], [0, 0]]), np.array([[2.0, 3], [3, 4]])
_RIPPLE = "Delays are dropped, though they are not those of lines at the ports."

FAMILIES = (
    *(
        Family(
            f"passivity/margin-{kind}-{parameter}-{'real' if real else 'complex'}",
            "PAS-2 PAS-3",
            "The margin is the least of a grid.",
            partial(_resonant, parameter=parameter, shape=shape, real=real),
        )
        for kind, shape in (("one-port", ()), ("two-port", (2, 2)))
        for parameter in "sz"
        for real in (True, False)
    ),
    *(
        Family(f"passivity/{name}", "PAS-3", note, draw)
        for name, note, draw in (
            ("billionth-of-the-band", "A grid steps over it.", partial(_narrow, inside=True)),
            ("beside-the-band", "A gain outside counts.", partial(_narrow, inside=False)),
            ("negative-side", "Every model is taken for real.", _negative_side),
            ("s-at-infinity", "The search ends.", partial(_at_infinity, parameter="s")),
            ("y-at-infinity", "The search ends.", partial(_at_infinity, parameter="y")),
        )
    ),
    *(
        Family(
            f"passivity/{name}",
            "PAS-3 MOD-16",
            note,
            partial(_delayed, delays=delays, gain=gain, bounded=bounded),
        )
        for name, note, delays, gain, bounded in (
            ("port-lines", "Any delay is a gain.", _AT_THE_PORTS, 0.99, True),
            ("one-path-late", _RIPPLE, _ONE_PATH, 0.99, True),
            ("ripple-over", _RIPPLE, _ONE_PATH, 0.99, False),
            ("ripple-under", _RIPPLE, _ONE_PATH, 0.6, False),
        )
    ),
)


def _terms(poles: object, residues: object, constant: object = 0.0, **more: object) -> Data:
    return {
        "form": "pole_residue",
        "poles": poles,
        "residues": residues,
        "constant": constant,
    } | more


def hard_cases() -> list[Case]:
    """The fixed cases."""
    lag, wide, cases = _terms([-1], [1]), (0.0, 1e6), []
    for name, pole, stability in (
        ("just-stable", -1e-9 + 1j, "stable"),
        ("just-unstable", 1e-9 + 1j, "unstable"),
        ("pole-at-dc", 0j, "marginal"),
        ("rounded-off-the-axis", 1e-14 + 1j, "marginal"),
    ):
        truth = {"stability": stability, "passive": stability != "unstable"}
        asked = _asked(_terms([pole], [1e-12], 0.5), "s", (2.0, 5.0), **truth)
        cases.append(fixed(f"passivity/{name}", "PAS-1", "Rounding decides.", **asked))
    for name, model, parameter, margin in (
        ("all-pass", _terms([-1], [-2], 1.0), "s", 0.0),
        ("gyrator", _terms([], [], [[0, 1], [-1, 0]]), "y", 0.0),
        ("transconductor", _terms([], [], [[1, 0], [3, 1]]), "y", -0.5),
        ("one-way", _terms([], [], [[0, 0], [2, 0]]), "s", -1.0),
        ("nothing", _terms([], []), "s", 1.0),
    ):
        for suffix, band in (("", wide), ("-everywhere", None)):
            asked, note = _asked(model, parameter, band, margin=margin), "A margin is demanded."
            cases.append(fixed(f"passivity/{name}{suffix}", "PAS-2", note, **asked))
    # Re e^(−jω) = cos ω, and the coupled ports' eigenvalues are 1 ± coupling · cos ω.
    across = 1 - np.eye(2)
    for name, constant, delay, margin in (
        ("delayed-resistor", 1.0, 1.0, -1.0),
        ("delayed-weak-coupling", np.eye(2) + 0.8 * across, across, 0.2),
        ("delayed-strong-coupling", np.eye(2) + 1.2 * across, across, -0.2),
    ):
        asked = _asked(_terms([], [], constant), "z", (1.0, 4.0), margin=margin) | {"delay": delay}
        cases.append(fixed(f"passivity/{name}", "PAS-8", "The delay of Z is dropped.", **asked))
    asked = _asked(lag, "s", (0.75, 0.75), margin=0.2)
    cases.append(fixed("passivity/one-frequency", "PAS-3", "An empty grid.", **asked))
    for name, edges, parameter, options in (
        ("falling-band", [2, 1], "s", {}),
        ("one-edge", [1], "s", {}),
        ("complex-band", [0, 1j], "s", {}),
        ("band-at-infinity", [np.inf, np.inf], "s", {}),
        ("band-at-minus-infinity", [-np.inf, -np.inf], "s", {}),
        ("unknown-parameter", [0, 1], "t", {}),
        ("delayed-capacitor", [0, 1], "z", {"delay": 1.0, "model": _terms([0], [1])}),
    ):
        asked = {"model": lag, "band": edges, "parameter": parameter, **options}
        asked["truth"] = {"refusal": name.replace("-", " ")}
        cases.append(fixed(f"passivity/refuse-{name}", "PAS-15", "A verdict.", **asked))
    return cases
