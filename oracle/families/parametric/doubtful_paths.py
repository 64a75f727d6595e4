"""Paths of poles that the default matching must follow, or else leave undecided."""

from collections.abc import Callable
from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np

from ...encoding import Array, Data, as_floats, as_lists
from ...known import KnownFunction, response
from ...measures import peak_gap
from ...operations.between_samples import UNDERSTATEMENT
from ...operations.models import build
from .. import draws
from ..draws import Family, mirrored
from .basic import keyed, straight

EXACT, CURVED = 1e-8, 5e-3
"""The error on paths that the interpolation holds exactly, and on curved ones. A line through the
coefficients of (s + p)³ errs by 6 h² / (8 p²), which is 3.3e-3 for steps h of 1/12 at p = 1.25."""

Models = Callable[[Any], Data]
Range = tuple[float, float]

_TRUTH = ("bound", "decided", "in_doubt", "most_estimate", "stable", "real", "order", "refusal")


def exact_values(model: Data, probes: Array) -> Array:
    """By the reference."""
    return as_floats(build(as_lists(model))(probes.tolist()))


def asked(models: Models, places: Any, along: Any, probes: Array, **more: Any) -> Data:
    """The models at `places`, with those at `along` as the truth. `more` has options, or truth."""
    truth = {name: more.pop(name) for name in _TRUTH if name in more}
    truth["values"] = np.array([exact_values(models(p), probes) for p in along])
    inputs = {"parameters": places, "models": keyed(map(models, places)), "along": along}
    return inputs | {"probes": probes, "method": "linear", **more, "truth": truth}


def _crossing(random: Random) -> Data:
    path, at = straight(random, crossing=True), draws.spread(random, 3, 0.1, 0.9)
    return asked(
        lambda t: path(t).as_model(), np.linspace(0, 1, 7), at, draws.probes(random), bound=EXACT
    )


def _apart(random: Random) -> Data:
    path, at = straight(random, crossing=False), draws.spread(random, 2, 0.1, 0.9)
    truth: Data = {"bound": EXACT, "decided": True}
    return asked(
        lambda t: path(t).as_model(), np.linspace(0, 1, 4), at, draws.probes(random), **truth
    )


def _touching(random: Random) -> Data:
    """Two pairs come together on parabolas, and turn back."""
    centre = complex(-random.uniform(0.05, 0.1), random.uniform(0.4, 0.6))
    residues, meeting = 0.1 * draws.numbers(random, (2,)), random.uniform(0.4, 0.6)

    def models(t: float) -> Data:
        return mirrored(
            centre + np.array([1j, -1j]) * (0.002 + (t - meeting) ** 2), residues
        ).as_model()

    at = draws.spread(random, 3, 0.2, 0.8)
    return asked(
        models, np.linspace(0, 1, 8), at, draws.probes(random), method="spline", bound=EXACT
    )


def _two_samples(random: Random, crossing: bool) -> Data:
    """Two like poles nearly exchange their places, or nearly rest. Two samples cannot tell."""
    starts = -random.uniform(0.03, 0.05) * np.array([1, 1.2]) + np.array([0.3j, 0.72j])
    residues = draws.numbers(random, (1,)) * [0.1, 0.12]
    order = [0, 1] if crossing else [1, 0]
    ends, last = (starts + np.array([0.4j, -0.4j]))[order], residues[order]

    def models(t: float) -> Data:
        return mirrored((1 - t) * starts + t * ends, (1 - t) * residues + t * last).as_model()

    return asked(models, np.array([0.0, 1]), [0.5], draws.probes(random), in_doubt=True)


def _jump(random: Random) -> Data:
    """One mode leaves the band between two samples, and another comes in."""
    k, residue = random.randint(1, 3), 0.05 * draws.numbers(random, (1,))

    def models(t: float) -> Data:
        return mirrored(
            np.array([-0.02 + 0.1j + 0.005j * t + 0.7j * (t > k + 0.5)]), residue
        ).as_model()

    return asked(models, np.arange(6.0), [k + 0.3], draws.probes(random), in_doubt=True)


def _repelling(random: Random, couplings: Range = (0.003, 0.006), when: Range = (2.3, 2.7)) -> Data:
    """Two weakly coupled masses, of which one is tuned past the other `when` so many steps in."""
    coupling, drive = random.uniform(*couplings), np.array([1, random.uniform(0.7, 0.9)])

    def models(p: float) -> Data:
        stiffness = np.array([[1, coupling], [coupling, p**2]])
        A = np.block([[np.zeros((2, 2)), np.eye(2)], [-stiffness, -0.006 * np.eye(2)]])
        return {"form": "state_space", "A": A, "B": np.c_[[0, 0, *drive]], "C": [[*drive, 0, 0]]}

    places = 1 + 0.075 * (np.arange(5) - random.uniform(*when))
    return asked(models, places, [1.0], 1j * np.linspace(0.99, 1.01, 9), in_doubt=True)


def _bent(random: Random, count: int, **options: Any) -> Data:
    """Lines miss a bent path most in the middle of an interval, and at its resonances.

    A line over the whole range misses it by more than one between any two samples does.
    """
    path = straight(random, crossing=False, bend=0.5)
    places = np.array([0, *draws.spread(random, count - 2, 0.05, 0.95), 1])
    middles = (places[1:] + places[:-1]) / 2
    upper = slice(len(path(0).poles) // 2)
    probes = 1j * path(0.5).poles[upper].imag

    ends, s = (path(0), path(1)), 1j * np.linspace(0, 2, 401)
    names = ("poles", "residues", "constant")
    chord = KnownFunction(*((getattr(ends[0], x) + getattr(ends[1], x)) / 2 for x in names))
    guess, true = (response(x.as_model(), s) for x in (chord, path(0.5)))
    options |= {"estimate": True, "decided": True, "bound": [EXACT]}
    options["most_estimate"] = UNDERSTATEMENT * peak_gap(guess, true, (1, 1))
    return asked(lambda t: path(t).as_model(), places, [0, *middles], probes, **options)


def companion(roots: Any, unit: float = 1.0) -> Data:
    """The companion form of 1 / ∏ (s / unit − root)."""
    below, count = np.poly(roots).real, len(roots)
    A, last = np.vstack([np.eye(count)[1:], -below[:0:-1]]), np.eye(count)[:, -1:]
    return {"form": "state_space", "A": unit * A, "B": unit * last, "C": np.eye(count)[:1]}


def _textbook(random: Random, roots: Callable[[float], Any], realized: bool) -> Data:
    """Transfer functions whose poles are repeated, at one sample or at all."""
    unit = 10 ** random.uniform(-3, 9)

    def models(p: float) -> Data:
        if realized:
            return companion(roots(p), unit)
        poles = unit * np.asarray(roots(p), complex)
        return {"form": "pole_zero_gain", "poles": poles, "zeros": [-2.5 * unit], "gain": 1.0}

    probes = unit * (0.2j + 1j * draws.spread(random, 5, 0, 1))
    return asked(
        models, np.linspace(0, 1, 13), draws.spread(random, 3, 0.25, 0.6), probes, bound=CURVED
    )


def over_a_plane(random: Random, grid: bool, method: str = "linear") -> Data:
    """Three pairs whose places and residues are planes over two parameters."""
    slopes = np.array(
        [complex(-random.uniform(0.01, 0.03), random.uniform(0.1, 0.3)) for _ in range(9)]
    )
    planes = slopes.reshape(3, 3) + np.array([[0.3j], [-0.2j], [-0.2j]])
    residues = 0.03 * draws.numbers(random, (3, 3))

    def models(p: Any) -> Data:
        return mirrored(np.append(1, p) @ planes, np.append(1, p) @ residues).as_model()

    inner = [(random.random(), random.random()) for _ in range(3 if grid else 15)]
    places = np.array([*product(np.linspace(0, 1, 4 if grid else 2), repeat=2), *inner[3:]])
    return asked(
        models, places, np.array(inner[:3]), draws.probes(random), method=method, bound=EXACT
    )


REPEATED: dict[str, Callable[[float], Any]] = {
    "critical-damping": lambda p: -(0.5 + p) + np.array([1, -1]) * np.sqrt((0.5 + p) ** 2 - 1 + 0j),
    "double-pole": lambda p: [-1 - p] * 2,
    "triple-pole": lambda p: [-1 - p] * 3,
    "passing-lags": lambda p: [-1.5, -1 - p],
    "twin-resonators": lambda p: [-0.4 + 1j + 0.1j * p, -0.4 - 1j - 0.1j * p] * 2,
}
_ESTIMATE = "The estimate understates the error of lines on a bent path, or says nothing."

FAMILIES = (
    Family("match_paths/apart", "PAR-14", "It is never decided.", _apart, 2),
    Family(
        "match_paths/crossing-in-7-samples",
        "PAR-12",
        "Each pole goes to the nearest one.",
        _crossing,
        3,
    ),
    Family("match_paths/touching", "PAR-12", "Poles that touch are made to cross.", _touching, 2),
    *(
        Family(
            f"match_paths/two-samples-{name}",
            "PAR-14",
            "A rival matching is not mentioned.",
            partial(_two_samples, crossing=crossing),
        )
        for name, crossing in (("crossing", True), ("resting", False))
    ),
    Family("match_paths/jump", "PAR-14", "A pole is dragged across the band.", _jump, 2),
    Family(
        "match_paths/repelling",
        "PAR-14",
        "Poles that repel cross, and no doubt is told.",
        _repelling,
        2,
    ),
    Family(
        "match_paths/repelling-midway",
        "PAR-14",
        "The paths look straight, and the residues that the poles trade are not looked at.",
        partial(_repelling, couplings=(0.0035, 0.0042), when=(2.47, 2.53)),
        2,
    ),
    Family("match_paths/estimate", "PAR-19", _ESTIMATE, partial(_bent, count=5)),
    Family(
        "match_paths/estimate-in-a-band",
        "PAR-17 PAR-19",
        _ESTIMATE,
        partial(_bent, count=3, band=[0, 2]),
    ),
    *(
        Family(
            f"match_paths/{name}-{form}",
            "PAR-13 PAR-18",
            "The large residues of close poles are interpolated.",
            partial(_textbook, roots=roots, realized=form == "companion"),
        )
        for name, roots in REPEATED.items()
        for form in ("with-a-zero", "companion")
    ),
    *(
        Family(
            f"match_paths/crossing-{name}",
            "PAR-9 PAR-12",
            "Only neighbours are compared.",
            partial(over_a_plane, grid=grid),
            2,
        )
        for name, grid in (("on-a-grid", True), ("among-scattered-samples", False))
    ),
)
