"""Cases for the pole-residue realization and pole matching (spec/parametric.md)."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np
import scipy.linalg

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from ..draws import Family, Shape, fixed, mirrored
from ..examples import PROBES, known

Path = Callable[[Any], KnownFunction]


def _system(random: Random, form: str, *, real: bool = True, descriptor: bool = False) -> Data:
    """Well separated poles, behind a change of basis."""
    (unit, size), (outputs, inputs) = draws.units(random), random.choice([(1, 1), (2, 2), (3, 2)])
    poles = draws.function(random, random.randint(1, 2)).poles
    blocks = [[[z.real, z.imag], [-z.imag, z.real]] if real else [[z]] for z in poles]
    # In a complex model, rounding would decide the order of poles on the real axis.
    singles = -draws.spread(random, random.randint(1, 2), 0.1, 1) * (1 if real else 1 + 1j)
    A = scipy.linalg.block_diag(*blocks, *singles)
    n = len(A)
    T, E = (draws.numbers(random, (n, n), real=real) + 2 * np.eye(n) for _ in range(2))
    B, C = (draws.numbers(random, x, real=real) for x in ((n, inputs), (outputs, n)))
    model = {"A": unit * np.linalg.solve(T, A @ T), "B": unit * B, "C": size * C}
    model |= {"A": E @ model["A"], "E": E} if descriptor else {}
    return {"model": {"form": "state_space", **model}, "form": form}


def keyed(items: Iterable[Any]) -> Data:
    """As a case lists its models."""
    return {str(k): item for k, item in enumerate(items)}


def straight(random: Random, *, crossing: bool, bend: float = 0.0, shape: Shape = ()) -> Path:
    """Pairs that move over t from 0 to 1. With `crossing`, their order is reversed on the way."""
    count = random.randint(2, 3)
    a, b = (draws.function(random, count, shape=shape) for _ in range(2))
    end = b.poles[::-1] if crossing else a.poles + 0.1 * (b.poles - a.poles)
    detour, constant = (
        bend * draws.numbers(random, (count,)),
        draws.numbers(random, shape, real=True),
    )

    def path(t: float) -> KnownFunction:
        poles = a.poles + t * (end - a.poles) + t * (1 - t) * detour * a.poles.real
        return mirrored(poles, a.residues + t * (b.residues - a.residues), (1 + t) * constant[()])

    return path


def sampled(random: Random, path: Path, places: Array, at: Any, **options: Any) -> Data:
    """The models at some places, shuffled, in random units of all three kinds."""
    (unit, size), scale = draws.units(random), 10 ** random.uniform(-15, 10)
    places = places[random.sample(range(len(places)), len(places))]
    models = keyed(_shuffled(random, path(t).in_units(unit, size)) for t in places)
    parameters, at = (scale * (100**x if options.get("log") else 1 + x) for x in (places, at))
    if "weight" in options:
        options["weight"] /= size
    inputs = {"parameters": parameters, "models": models, "at": at}
    return {**inputs, "probes": unit * draws.probes(random), "method": "linear", **options}


def _shuffled(random: Random, function: KnownFunction) -> Data:
    order = random.sample(range(len(function.poles)), len(function.poles))
    return {
        **function.as_model(),
        "poles": function.poles[order],
        "residues": function.residues[order],
    }


def along(random: Random, path: Path, count: int, **options: Any) -> Data:
    """`count` models along a path, and a place between them."""
    places = np.array([0, *draws.spread(random, count - 2, 0.1, 0.9), 1])
    return sampled(random, path, places, random.uniform(0.02, 0.98), **options)


def _criterion(random: Random, matching: str) -> Data:
    """Two unrelated models, so that the criteria differ."""
    real = random.random() < 0.7
    ends = [draws.function(random, 3, real=real) for _ in range(2)]
    weight = {"weight": random.uniform(1, 10)} if matching in ("local", "global") else {}
    return along(random, lambda t: ends[int(t)], 2, matching=matching, **weight)


def _curved(random: Random, method: str, log: bool) -> Data:
    path, scale = straight(random, crossing=False, bend=0.5), {"log": True} if log else {}
    return along(random, path, random.randint(3, 6), matching="sort-imag", method=method, **scale)


def _surplus(random: Random) -> Data:
    ends = [draws.function(random, count, real=True) for count in (2, 3)]
    return along(random, lambda t: ends[int(t)], 2, matching="sort-imag", surplus="drop")


def _several(random: Random, grid: bool) -> Data:
    path = straight(random, crossing=False, bend=0.5)
    corners = np.array(list(product((0.0, 1.0), (0.0, random.uniform(0.3, 0.7), 1.0))))
    places = corners + (0 if grid else 0.1 * draws.numbers(random, corners.shape, real=True))
    at = np.array([random.uniform(0.2, 0.8) for _ in range(2)])
    return sampled(random, lambda x: path(x[0] * x[1]), places, at, matching="sort-imag")


def _multiport(random: Random, form: str) -> Data:
    """Residues of rank one, whose directions turn."""
    poles = draws.function(random, 2).poles
    c, b, dc, db = (draws.numbers(random, x) for x in [(2, 2, 1), (2, 1, 3)] * 2)

    def path(t: float) -> KnownFunction:
        return mirrored(poles * (1 + t / 5), (c + t * dc / 4) * (b + t * db / 4) / 10)

    return along(random, path, 2, matching="sort-imag", form=form)


def _derivatives(random: Random, names: str = "ABC", **options: Any) -> Data:
    model = _system(random, "real", descriptor="E" in names)["model"]
    if "D" in names:
        model["D"] = model["C"] @ model["B"] / np.abs(model["A"]).max()
    sizes = {name: np.abs(model[name]).max() / 200 for name in names}
    slopes = {
        x: size * draws.numbers(random, model[x].shape, real=True) for x, size in sizes.items()
    }
    moved = {**model, **{name: model[name] + slope for name, slope in slopes.items()}}
    return {
        "parameters": [2.0, 4.0],
        "models": {"0": model, "1": moved},
        "derivatives": {key: {name: slope / 2 for name, slope in slopes.items()} for key in "01"},
        "at": random.uniform(2.2, 3.8),
        "probes": np.abs(model["A"]).max() * draws.probes(random),
        "method": "hermite",
        "matching": "nearest",
        "form": "real",
        **options,
    }


def _crossing(random: Random, bend: float = 0.0, shape: Shape = ()) -> Data:
    path = straight(random, crossing=True, bend=bend, shape=shape)
    options = {"method": "spline"} if bend else {"form": "real"} if shape else {}
    return along(random, path, 6 if bend else random.randint(4, 5), **options)


def _coinciding(random: Random) -> Data:
    """Two pairs pass through one point at a sample, where the model has one pair."""
    centre = complex(-random.uniform(0.05, 0.2), random.uniform(0.4, 0.6))
    speeds = np.array([0.3j, -0.3j]) + 0.04 * draws.numbers(random, (2,))
    start, rate = (0.1 * draws.numbers(random, (2,)) for _ in range(2))

    def path(t: float) -> KnownFunction:
        residues = start + t * rate / 4
        if t == 0.5:
            return mirrored(np.array([centre]), residues.sum(keepdims=True))
        return mirrored(centre + (t - 0.5) * speeds, residues)

    return sampled(random, path, np.linspace(0, 1, 5), random.uniform(0.3, 0.7))


def _bifurcating(random: Random) -> Data:
    """An oscillator's damping passes the critical one, beside a pair that stays."""
    omega, other = random.uniform(0.2, 0.5), draws.function(random, 1, real=True)
    low, high, above = (
        random.uniform(0.3, 0.5),
        random.uniform(1.3, 1.5),
        draws.numbers(random, (2,), real=True),
    )

    def path(t: float) -> KnownFunction:
        poles = np.roots([1, 2 * omega * (low + t * (high - low)), omega**2]) + 0j
        return other.with_terms(poles, omega * np.polyval(above, poles) / (poles - poles[::-1]))

    return sampled(random, path, np.linspace(0, 1, 4), random.uniform(0.34, 0.66))


def _published(name: str, clauses: str, note: str, draw: Callable[[Random], Data]) -> Family:
    return Family(f"match_paths/{name}", clauses, note, draw, 2)


FAMILIES = (
    Family(
        "realize_poles/real",
        "PAR-1 PAR-3",
        "A sign in (24) is wrong.",
        partial(_system, form="real"),
        frozen=4,
    ),
    Family(
        "realize_poles/descriptor",
        "PAR-2",
        "E is left out of the residues.",
        partial(_system, form="real", descriptor=True),
        3,
    ),
    Family(
        "realize_poles/complex-matrices",
        "PAR-2",
        "Poles are paired that are not conjugate.",
        partial(_system, form="real", real=False),
        3,
    ),
    Family(
        "realize_poles/complex-form",
        "PAR-3",
        "The rows of B keep the scale of the eigenvectors.",
        partial(_system, form="complex"),
        3,
    ),
    *(
        _published(
            name, "PAR-5 PAR-6", "Another criterion is applied.", partial(_criterion, matching=name)
        )
        for name in ("sort-imag", "sort-real", "nearest", "local", "global")
    ),
    *(
        Family(
            f"match_paths/{method}-{scale}",
            "PAR-8 PAR-9",
            note,
            partial(_curved, method=method, log=scale == "logarithmic"),
        )
        for method, note in (
            ("spline", "The spline has other ends."),
            ("hermite", "The slopes overshoot."),
        )
        for scale in ("plain", "logarithmic")
    ),
    _published("derivatives", "PAR-8", "The eigenvectors are taken not to move.", _derivatives),
    Family(
        "match_paths/derivatives-logarithmic",
        "PAR-8 PAR-9",
        "The derivatives of D and E are left out, or are taken as by the logarithm.",
        partial(_derivatives, names="ABCDE", log=True),
        2,
    ),
    _published("different-orders", "PAR-7", "The residue alone decides what is dropped.", _surplus),
    _published("grid", "PAR-9", "The parameters are swapped.", partial(_several, grid=True)),
    _published("scattered", "PAR-9", "Units decide the simplex.", partial(_several, grid=False)),
    *(
        _published(f"form-{form}", "PAR-11", note, partial(_multiport, form=form))
        for form, note in (
            ("real", "Residues are cut to rank one."),
            ("complex", "B is interpolated, and not the quotient (36)."),
            ("minimal", "The rank of the residues rises."),
        )
    ),
    Family("match_paths/crossing", "PAR-12", "Each pole goes to the nearest one.", _crossing, 5),
    Family(
        "match_paths/curved",
        "PAR-12",
        "Only straight paths are followed.",
        partial(_crossing, bend=0.5),
        3,
    ),
    Family(
        "match_paths/multiport",
        "PAR-12",
        "Each entry is matched on its own.",
        partial(_crossing, shape=(2, 1)),
        2,
    ),
    Family(
        "match_paths/coinciding", "PAR-12", "Two poles in one place stay merged.", _coinciding, 3
    ),
    Family(
        "match_paths/bifurcating", "PAR-13", "A pair fades while real poles rise.", _bifurcating, 3
    ),
)


def _given(
    name: str,
    clauses: str,
    note: str,
    parameters: Any,
    models: Sequence[Data],
    at: float,
    **options: Any,
) -> Case:
    inputs = {"parameters": parameters, "models": keyed(models), "at": at, "probes": PROBES}
    return fixed(name, clauses, note, **inputs, **{"method": "linear", **options})


def hard_cases() -> list[Case]:
    """The fixed cases."""

    def resonance(damping: float, omega: float) -> Data:
        return known([complex(-damping, omega), complex(-damping, -omega)], [1, 1]).as_model()

    def system(A: Any, B: Any, C: Any) -> Data:
        return {"form": "state_space", "A": A, "B": np.c_[B], "C": [C]}

    moving, diagonal = [resonance(0.1, omega) for omega in (1, 2, 3)], np.diag([-1.0, -2, -3])
    jordan = system([[-1, 1], [0, -1]], [0, 1], [1, 0])
    return [
        fixed(
            "realize_poles/refuse-defective",
            "PAR-4",
            "Huge terms cancel.",
            model=jordan,
            form="real",
        ),
        _given(
            "match_paths/remark-2",
            "PAR-1",
            "B and C are interpolated, which gives the residues 25, 18 and 25.",
            [0, 1],
            [system(diagonal, [16, 2, 1], [1, 8, 16]), system(diagonal, [4, 4, 4], [4, 4, 4])],
            0.5,
            matching="nearest",
        ),
        _given(
            "match_paths/spline-turns-unstable",
            "PAR-10",
            "The spline carries a pole over the axis.",
            [0, 1, 2, 3],
            [resonance(x, 2 + x) for x in (1, 0.01, 0.01, 1)],
            1.5,
            matching="nearest",
            method="spline",
        ),
        _given(
            "match_paths/parameter-of-1e-15",
            "PAR-9",
            "A small parameter is snapped to a sample.",
            [1e-15, 2e-15, 3e-15],
            moving,
            1.5e-15,
        ),
        _given(
            "match_paths/refuse-outside",
            "PAR-9",
            "It extrapolates unasked.",
            [1, 2, 3],
            moving,
            3.5,
        ),
        _given(
            "match_paths/refuse-value-twice", "PAR-15", "One model is lost.", [1, 2, 2], moving, 1.5
        ),
        _given(
            "match_paths/refuse-log-of-zero",
            "PAR-9",
            "NaN comes out.",
            [0, 1, 2],
            moving,
            1.5,
            log=True,
        ),
    ]
