"""Cases for the passivity check (spec/passivity.md)."""

from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import Family, Shape, fixed


def _near_limit(random: Random) -> Data:
    """Scaled so that the largest gain on a coarse grid is close to 1."""
    shape = random.choice([(), (2, 2)])
    function = draws.function(random, random.randint(1, 2), real=not shape, shape=shape)
    values = function(draws.points(random, 25)).reshape(25, *(shape or (1, 1)))
    size = random.uniform(0.85, 1.02) / np.linalg.norm(values, 2, axis=(1, 2)).max()
    unit = draws.units(random)[0]
    return {"model": function.in_units(unit, size).as_model(), "band": [0, unit], "parameter": "s"}


def _narrow_bump(random: Random) -> Data:
    """A constant, and a resonance of Q up to 1e7 that takes it just past the limit or not."""
    pole = complex(-(10 ** random.uniform(-7, -3)), random.uniform(0.1, 0.9))
    parameter = random.choice("syz")
    height = 0.5 * random.choice((0.99, 1.01)) * (1 if parameter == "s" else -1)
    terms = {"poles": [pole], "residues": [-pole.real * height], "constant": 0.5}
    return {"model": {"form": "pole_residue", **terms}, "band": [0.0, 1.0], "parameter": parameter}


def _bump_on_a_slope(random: Random) -> Data:
    """The slope hides the resonance's skirts, so that no valley of a coarse grid leads to it."""
    pole = complex(-(10 ** random.uniform(-9, -7)), random.uniform(0.2, 0.9))
    ground = 0.9 / (1 + 1j * pole.imag)
    height = ground * (random.choice((0.99, 1.01, 1.01)) / abs(ground) - 1)
    terms = {"poles": [-1, pole], "residues": [0.9, -pole.real * height]}
    return {"model": {"form": "pole_residue", **terms}, "band": [0.0, 1.0], "parameter": "s"}


def _reciprocal(random: Random) -> Data:
    """A real, symmetric two-port, whose gain at its resonance is just below or above 1."""
    pole = complex(-(10 ** random.uniform(-4, -2)), random.uniform(0.2, 0.9))
    taps = draws.numbers(random, (2,), real=True)
    residue = -pole.real * random.choice((0.98, 1.02)) * np.outer(taps, taps) / (taps @ taps)
    terms = {"poles": [pole, pole.conjugate()], "residues": [residue, residue]}
    return {"model": {"form": "pole_residue", **terms}, "band": [0.0, 1.0], "parameter": "s"}


def _coupled(random: Random) -> Data:
    """An RC two-port and a gyrator, in series with a small resistance of either sign."""
    taps, turn = draws.numbers(random, (2,), real=True), random.uniform(-1, 1)
    loss = random.choice((-1, 1, 1)) * 10 ** random.uniform(-6, -2)
    terms = {"poles": [-random.uniform(0.1, 1)], "residues": [np.outer(taps, taps)]}
    model = {"form": "pole_residue", **terms, "constant": [[loss, turn], [-turn, loss]]}
    return {"model": model, "band": [0.0, 10.0], "parameter": random.choice("yz")}


def _scaled_to_the_limit(random: Random, function: KnownFunction, over: bool) -> Data:
    """S whose largest gain is 1 ± 1e-3. Steps of a hundredth of a width find it to 1e-4."""
    step = np.abs(function.poles.real).min() / 100
    values = response(function.as_model(), 1j * np.append(np.arange(0, 1, step), 1))
    gains = np.abs(values) if values.ndim == 1 else np.linalg.norm(values, 2, axis=(1, 2))
    unit, size = draws.units(random)[0], (1.001 if over else 0.999) / gains.max()
    return {"model": function.in_units(unit, size).as_model(), "band": [0, unit], "parameter": "s"}


def _skewed(random: Random, over: bool, order: int = 2, shape: Shape = ()) -> Data:
    """Residues at right angles to the constant, so that each peak lies beside its pole."""
    drawn = draws.resonances(random, order, real=True, shape=shape)
    residues = 1j * np.multiply.outer(drawn.poles.real * np.sign(drawn.poles.imag), drawn.constant)
    function = KnownFunction(drawn.poles, residues + drawn.residues / 20, drawn.constant)
    return _scaled_to_the_limit(random, function, over)


def _between_real_poles(random: Random, over: bool) -> Data:
    """An RC band-pass, whose peak is at the geometric mean of two poles of frequency 0."""
    poles = -np.array([random.uniform(0.02, 0.1), random.uniform(0.3, 0.9)]) + 0j
    return _scaled_to_the_limit(random, KnownFunction(poles, poles * [1, -1]), over)


def _dip(random: Random) -> Data:
    """An impedance whose real part is 1 at the pole's frequency, and 1 ± 1.05 beside it."""
    pole = complex(-(10 ** random.uniform(-6, -3)), random.uniform(0.2, 0.8))
    residue = 2.1j * pole.real * random.choice((-1, 1))
    terms = {"poles": [pole, pole.conjugate()], "residues": [residue, -residue], "constant": 1.0}
    model = {"form": "pole_residue", **terms}
    return {"model": model, "band": [0.0, 1.0], "parameter": random.choice("yz")}


_AT_THE_POLES = "Only the poles' frequencies are tested."

FAMILIES = (
    Family("passivity/near-limit", "PAS-2", "Entries are tested, not the norm.", _near_limit, 6),
    Family("passivity/narrow-bump", "PAS-2 PAS-3", "A fixed grid misses it.", _narrow_bump, 6),
    Family(
        "passivity/bump-on-a-slope",
        "PAS-3",
        "The grid ignores the poles.",
        _bump_on_a_slope,
        frozen=4,
    ),
    Family("passivity/reciprocal", "PAS-2 PAS-3", "Each port is tested alone.", _reciprocal, 6),
    Family(
        "passivity/coupled", "PAS-2", "The Hermitian part lacks its conjugate.", _coupled, frozen=4
    ),
    Family("passivity/dip-beside-pole", "PAS-3", _AT_THE_POLES, _dip, 2),
    *(
        Family(f"passivity/{name}-{side}", "PAS-2 PAS-3", note, partial(draw, over=side == "over"))
        for name, draw in (
            ("skewed", _skewed),
            ("band-pass", _between_real_poles),
            ("three-port", partial(_skewed, shape=(3, 3))),
            ("12-poles", partial(_skewed, order=12)),
        )
        for side, note in (("over", _AT_THE_POLES), ("under", "A margin is demanded."))
    ),
)


def _case(name: str, clauses: str, note: str, parameter: str, **terms: object) -> Case:
    model = {"form": "pole_residue", **terms}
    return fixed(
        f"passivity/{name}", clauses, note, model=model, band=[0, 100], parameter=parameter
    )


def hard_cases() -> list[Case]:
    """The fixed cases."""
    none: Data = {"poles": [], "residues": []}
    return [
        _case(
            "one-way-gain", "PAS-2", "Symmetry is assumed.", "s", **none, constant=[[0, 0], [2, 0]]
        ),
        _case(
            "high-pass",
            "PAS-2",
            "A test matrix is singular for s/(s + 1).",
            "s",
            poles=[-1],
            residues=[-1],
            constant=1.0,
        ),
        _case(
            "unstable", "PAS-1 PAS-2", "Only the axis is tested.", "s", poles=[1], residues=[0.5]
        ),
        _case(
            "small-entries",
            "PAS-2",
            "Each entry is below 1, but the largest singular value is not.",
            "s",
            **none,
            constant=np.full((2, 2), 0.6),
        ),
        _case(
            "gain-above-the-band",
            "PAS-2",
            "Frequencies outside the band count.",
            "s",
            poles=[-1e4],
            residues=[-2e4],
            constant=2.0,
        ),
        _case("refuse-not-square", "PAS-2", "A shape error.", "s", **none, constant=[[0.1, 0.2]]),
    ]
