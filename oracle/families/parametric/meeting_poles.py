"""Poles that cross, touch, coincide or turn real, in any units (spec/parametric.md)."""

from collections.abc import Callable
from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction
from ...operations.between_samples import HARMLESS
from .. import draws
from ..draws import Family, fixed, mirrored
from ..examples import PROBES
from .basic import Path
from .doubtful_paths import EXACT, REPEATED, asked, companion, over_a_plane

COARSE = 1e-2
"""On nine samples of repeated poles. `doubtful_paths.CURVED` has 7.5e-3 for steps of 1/8."""
SPLIT = 1e-7
"""At a sample of a triple pole, which PAR-18 changes by about ε^(3/5), or 4e-10."""


def _in_units(random: Random, path: Path, count: int, unit: float = 0.0, **more: Any) -> Data:
    """Even samples in a random order, and a place in each interval."""
    (drawn, size), scale = draws.units(random), 10 ** random.uniform(-15, 15)
    unit = unit or drawn
    places = np.linspace(0, 1, count)[random.sample(range(count), count)]
    at = draws.spread(random, max(count - 1, 4), 0, 1)
    truth: Data = {"bound": EXACT, "real": True, "stable": True, "order": len(path(at[0]).poles)}
    return asked(
        lambda p: path(p / scale).in_units(unit, size).as_model(),
        scale * places,
        scale * at,
        unit * draws.probes(random, 3),
        **truth | more,
    )


def _reversing(random: Random, pairs: int) -> Path:
    """Pairs on straight paths, whose order in frequency is reversed on the way."""
    start, end = (draws.function(random, pairs).poles for _ in range(2))
    residues, rates = 0.1 * draws.numbers(random, (2, pairs))
    return lambda t: mirrored(start + t * (end[::-1] - start), residues + t * rates / 4)


def _crossing(random: Random, pairs: int, count: int) -> Data:
    return _in_units(random, _reversing(random, pairs), count)


def _alike(pairs: int, count: int) -> Data:
    """Equal resonators, whose frequencies alone tell them apart. With an odd count, all meet."""
    start = -0.125 + 1j * (0.125 + np.arange(pairs) / 4)

    def models(t: float) -> Data:
        return mirrored(start + t * (start[::-1] - start), np.full(pairs, (4 + t) / 32)).as_model()

    places, probes = np.arange(count) / (count - 1), 1j * np.array([0.25, 0.5])
    return asked(models, places, (places[1:] + places[:-1]) / 2, probes, bound=EXACT)


def _sections(*rows: tuple[float, float, float]) -> Data:
    """The sum of terms n / (s² + c s + k), for rows (n, c, k)."""
    roots = np.array([np.roots([1, c, k]) for _, c, k in rows], complex)
    residues = np.array(rows)[:, :1] / (roots - roots[:, ::-1])
    return KnownFunction(roots.ravel(), residues.ravel()).as_model()


def _inexact(random: Random) -> Data:
    """Every number is off by 1e-6. At a Q of 25 and ω = 1, that moves a value by 5e-5."""
    path = _reversing(random, 3)
    places, at = np.linspace(0, 1, 7), [0, *draws.spread(random, 6, 0, 1)]
    truth: Data = {"bound": [HARMLESS], "in_doubt": True}
    case = asked(lambda t: path(t).as_model(), places, at, draws.probes(random, 3), **truth)
    for key, t in zip(case["models"], places, strict=True):
        errors, exact = 1 + 1e-6 * draws.numbers(random, (2, 3)), path(t)
        case["models"][key] = mirrored(*errors * [exact.poles[:3], exact.residues[:3]]).as_model()
    return case


def _touching(random: Random, count: int) -> Data:
    """Two pairs on parabolas meet at a multiple of 1/8, which is one of nine samples."""
    when, bend = random.randint(2, 6) / 8, 0.1j * random.uniform(1, 3) * np.array([1, -1])
    centre, drift = 0.3j + draws.function(random, 1).poles / 2, 0.1j * random.uniform(-1, 1)
    residues, rates = 0.1 * draws.numbers(random, (2, 2))

    def path(t: float) -> KnownFunction:
        return mirrored(centre + (t - when) * (drift + bend * (t - when)), residues + t * rates / 4)

    return _in_units(random, path, count, method="spline")


def _bifurcating(random: Random, count: int, unit: float = 0.0) -> Data:
    """A section with straight coefficients turns real, beside a pair that drifts."""
    omega, when = random.uniform(0.1, 0.5), random.uniform(0.2, 0.8)
    rate, pole = draws.numbers(random, (1,), real=True)[0], draws.function(random, 1).poles / 2
    above = omega * draws.numbers(random, (2, 2), real=True) * [1, omega]
    residue = 0.1 * draws.numbers(random, (1,))

    def path(t: float) -> KnownFunction:
        roots = np.roots([1, 2 * omega * (1 + rate * (t - when)), omega**2]) + 0j
        residues = np.polyval([1, t / 5] @ above, roots) / (roots - roots[::-1])
        return mirrored((0.6j + pole) * (1 + t / 5), residue).with_terms(roots, residues)

    return _in_units(random, path, count, unit)


def _with_derivatives(random: Random) -> Data:
    """Two pairs exchange their places on cubics, which two samples show only by their slopes."""
    path, bends = _reversing(random, 2), 0.01j * draws.numbers(random, (2,), real=True)
    start, end, (level, slope) = path(0), path(1), draws.numbers(random, (2,), real=True)
    bends = np.append(bends, -bends)

    def models(t: float) -> Data:
        bent = KnownFunction(path(t).poles + t**3 * bends, path(t).residues, level * t**3)
        return bent.as_model() | {"polynomial": [slope * t**2]}

    def rates(t: float) -> Data:
        poles = end.poles - start.poles + 3 * t**2 * bends
        tail = {"constant": 3 * level * t**2, "polynomial": [2 * slope * t]}
        return {"poles": poles, "residues": end.residues - start.residues, **tail}

    options = {"method": "hermite", "derivatives": {"0": rates(0), "1": rates(1)}}
    at = draws.spread(random, 2, 0, 1)
    return asked(models, [0, 1], at, draws.probes(random, 3), **options, bound=EXACT)


def _factored(roots: Any, zeros: list[float]) -> Data:
    return {"form": "pole_zero_gain", "poles": roots, "zeros": zeros, "gain": 1.0}


def _chain(roots: Any, zeros: list[float]) -> Data:
    """Lags in a row. Equal ones form a Jordan block."""
    count = len(roots)
    A, C = np.diag(roots) + np.eye(count, k=1), np.eye(count)[:1]
    for zero in zeros:
        C = C @ (A - zero * np.eye(count))
    return {"form": "state_space", "A": A, "B": np.eye(count)[:, -1:], "C": C}


def _textbook(name: str, form: Callable[[Any, list[float]], Data]) -> Data:
    """Nine samples, of which the middle one is asked for too."""
    roots = (REPEATED | {"double-integrator": lambda p: [0, 0, -3 - p]})[name]
    zeros = {"triple-pole": [-2.5], "double-integrator": [-1.0]}.get(name, [])
    return asked(
        lambda p: form(roots(p), zeros),
        np.linspace(0, 1, 9),
        [0.5, 0.3, 0.45, 0.55],
        1j * np.array([0.21, 0.6, 1, 1.2]),
        bound=[SPLIT, COARSE, COARSE, COARSE],
    )


def _passing(p: float) -> Data:
    """The publication's own example of what it cannot do."""
    A = np.diag([-2 - p, -2 - p, -4 + p])
    return {"form": "state_space", "A": A, "B": np.ones((3, 1)), "C": [[1, 2 + p, 5 - p]]}


def _oscillator(damping: float) -> Data:
    return companion([1j, -1j]) | {"A": [[0, 1], [-1, -damping]]}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    textbook = [
        fixed(
            f"match_paths/{name}-{label}",
            "PAR-13 PAR-18",
            "Close poles are joined only in the interval in which they meet.",
            **_textbook(name, form),
        )
        for name in (*REPEATED, "double-integrator")
        for label, form in (("factored", _factored), ("chain", _chain))
    ]
    return [
        *textbook,
        *(
            fixed(
                f"match_paths/{pairs}-equal-resonators-in-{count}-samples",
                "PAR-12",
                "The damping or the residue is needed to follow a path.",
                **_alike(pairs, count),
            )
            for pairs, count in ((2, 4), (2, 5), (3, 5), (4, 6))
        ),
        fixed(
            "match_paths/one-pair-splits-as-another-forms",
            "PAR-13",
            "The counts of pairs and real poles agree, so they are matched as they are.",
            **asked(
                lambda p: _sections((1, 1.8 + 0.4 * p, 1), (50, 22 - 4 * p, 100)),
                [0, 1],
                [0.3, 0.7],
                PROBES,
                bound=EXACT,
            ),
        ),
        fixed(
            "match_paths/bifurcating-on-a-grid",
            "PAR-9 PAR-13",
            "Sections are formed over one parameter only.",
            **asked(
                lambda p: _sections((1 + p[1], 1 + 2.5 * p[0], 1 + p[1] / 4)),
                list(product((0, 0.5, 1), (0, 1))),
                [(0.2, 0.3), (0.45, 0.5), (0.8, 0.1)],
                PROBES[:3],
                bound=EXACT,
            ),
        ),
        fixed(
            "match_paths/zero-meets-a-triple-pole",
            "PAR-18",
            "The large terms of a triple pole are mixed up where the order falls.",
            **asked(
                lambda p: _chain([-1 - p] * 3, [-2.0]),
                np.linspace(0, 1, 9),
                [0.5, 0.45],
                PROBES,
                bound=[SPLIT, COARSE],
            ),
        ),
        fixed(
            "match_paths/at-the-double-pole",
            "PAR-13",
            "The residues are divided by a distance of zero.",
            **asked(_oscillator, [1, 3], [2 - 1e-13, 2, 2 + 1e-9], PROBES, bound=EXACT),
        ),
        *(
            fixed(
                f"match_paths/eigenvalues-coincide-{name}",
                "PAR-12",
                "Poles are separated only where two samples lead up to their meeting.",
                **asked(_passing, places, [0.75], PROBES[:2], bound=EXACT),
            )
            for name, places in (("between-two", [0.5, 1, 2]), ("at-the-end", [0, 0.25, 0.5, 1]))
        ),
        fixed(
            "match_paths/double-eigenvalue-passes-a-simple-one",
            "PAR-2 PAR-12",
            "Three poles in one place stay merged.",
            **asked(_passing, np.arange(5) / 2, [0.7, 1, 1.2], PROBES, bound=1e-12, decided=True),
        ),
    ]


FAMILIES = (
    *(
        Family(
            f"match_paths/{pairs}-pairs-cross-in-{count}-samples",
            "PAR-12",
            "A unit, or the order of the samples, decides the matching.",
            partial(_crossing, pairs=pairs, count=count),
        )
        for pairs, count in ((2, 4), (3, 4), (4, 4), (4, 5), (3, 6), (2, 9))
    ),
    Family("match_paths/inexact", "PAR-12 PAR-14", "Only exact forecasts are trusted.", _inexact),
    *(
        Family(
            f"match_paths/touching-in-{count}-samples",
            "PAR-12",
            "Poles that touch are made to cross, or share their residues evenly.",
            partial(_touching, count=count),
            frozen,
        )
        for count, frozen in ((8, 1), (9, 3))
    ),
    *(
        Family(
            f"match_paths/bifurcating-in-{count}-samples",
            "PAR-13",
            "The section is left too early, or parted by a distance that has a unit.",
            partial(_bifurcating, count=count, unit=unit),
        )
        for count, unit in ((2, 1e15), (3, 1e-9), (4, 0), (5, 0), (7, 0), (9, 1e12))
    ),
    Family(
        "match_paths/crossing-by-derivatives",
        "PAR-8 PAR-12",
        "The derivatives shape the curve, but not the matching.",
        _with_derivatives,
        2,
    ),
    Family(
        "match_paths/spline-over-a-plane",
        "PAR-9 PAR-12",
        "The spline does not hold a plane.",
        partial(over_a_plane, grid=False, method="spline"),
    ),
)
