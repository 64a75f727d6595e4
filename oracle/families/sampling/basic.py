"""Cases for least squares with derivatives, splines and sweeps."""

from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G
from . import irrational
from .outcomes import with_derivatives


def _least_squares(random: Random, orders: int, shape: Shape = ()) -> Data:
    """A model with fewer poles than the function, so that the weighting of (9) matters."""
    unit, size = draws.units(random)
    unit **= 1 / (1 + orders)  # keeps the derivatives within float64's range
    function = draws.function(random, 3, real=True, shape=shape).in_units(unit, size)
    below = random.randint(1, 4)
    above = random.randint(max(0, below - 2), below + 1)
    s = unit * draws.points(
        random, max(2, (above + below) // (2 + 2 * orders) + random.randint(1, 4))
    )
    samples = {"s": s, "values": function(s), "derivatives": function.derivatives(s, orders)}
    return {**samples, "above": above, "below": below, "probes": unit * draws.probes(random)}


def _lopsided(random: Random, **orders: int) -> Data:
    return _least_squares(random, 1) | orders


def _narrow_band(random: Random) -> Data:
    """The function's own orders, where the powers of s are nearly dependent."""
    function, s = draws.function(random, 3, real=True), 0.6j + 0.4 * draws.points(random, 12)
    samples = {"s": s, "values": function(s), "derivatives": np.zeros((len(s), 0))}
    return {**samples, "above": 6, "below": 6, "probes": 0.6j + 0.4 * draws.probes(random)}


def _delayed(random: Random) -> Data:
    """No model is exact, so the tolerance decides how many poles it gets."""
    s = draws.points(random, 60)
    table = np.exp(-random.uniform(1, 3) * s) * draws.function(random, 1, real=True)(s)
    tol = 10 ** random.uniform(-6, -3)
    return {"s": s, "table": table, "derivatives": 0, "tol": tol, "max_calls": 60}


def _spline(random: Random) -> Data:
    s = draws.points(random, random.randint(9, 12))
    values = np.exp(-random.uniform(5, 9) * s) * draws.function(random, 1, real=True)(s)
    limits = {"tol": 1e-4, "max_condition": 10 ** random.uniform(2, 3)}
    return {"s": s, "values": values, **limits, "probes": draws.probes(random)}


def _table(function: KnownFunction, s: Array, orders: int, tol: float, max_calls: int) -> Data:
    table = with_derivatives(function, s, orders) if orders else function(s)
    return {"s": s, "table": table, "derivatives": orders, "tol": tol, "max_calls": max_calls}


def _first_steps(random: Random, max_calls: int, orders: int = 0, shape: Shape = ()) -> Data:
    """More poles than the budget can find, so that every choice has a clear margin."""
    function = draws.function(random, 6, real=True, shape=shape)
    return _table(function, 1j * draws.spread(random, 40, 0, 1), orders, 1e-6, max_calls)


def _to_the_end(random: Random, shape: Shape = ()) -> Data:
    """Behind a delay no model is exact, so no choice is left to rounding before the sweep stops."""
    s, function = (
        1j * draws.spread(random, 40, 0, 1),
        draws.function(random, 1, real=True, shape=shape),
    )
    inputs = _table(function, s, 0, 10 ** random.uniform(-4, -2.5), 40)
    return inputs | {"table": (inputs["table"].T * np.exp(-random.uniform(1, 3) * s)).T}


def whole_sweep(random: Random, orders: int = 0, shape: Shape = (), noise: float = 0.0) -> Data:
    """Few poles, and a budget that allows every candidate."""
    unit, size = draws.units(random)
    function = draws.function(random, random.randint(1, 2), real=True, shape=shape).in_units(
        unit, size
    )
    tol = 1e-3 if noise else 10 ** random.uniform(-8, -3)
    inputs = _table(function, unit * draws.points(random, 60), orders, tol, 60)
    if not noise:
        return inputs
    clean = inputs["table"]
    return {**inputs, "table": draws.noisy(random, clean, noise), "truth": {"values": clean}}


def _not_rational(random: Random, name: str) -> Data:
    s, table = irrational.swept(random, name, 200)
    return {"s": s, "table": table, "derivatives": 0, "tol": 1e-3, "max_calls": 80}


FAMILIES = (
    Family(
        "rlls/values",
        "RLS-1 RLS-2",
        "Complex or unscaled coefficients.",
        lambda r: _least_squares(r, 0),
        frozen=4,
    ),
    Family(
        "rlls/derivatives",
        "RLS-3",
        "A lost binomial, or a derivative in ω taken for one in s.",
        lambda random: _least_squares(random, random.randint(1, 3)),
        6,
    ),
    Family(
        "rlls/multiport",
        "RLS-4",
        "Each entry gets a denominator of its own.",
        lambda random: _least_squares(random, random.randint(0, 1), draws.matrix_shape(random)),
        frozen=4,
    ),
    Family("rlls/narrow-band", "RLS-1", "Normal equations square the condition.", _narrow_band, 3),
    Family("spline/delay", "RLS-6 RLS-7", "Knots at fixed places.", _spline, 3),
    Family(
        "sweep_competing/first-steps",
        "SWP-9 SWP-10",
        "Another start or pair of models.",
        lambda r: _first_steps(r, 6),
        3,
    ),
    Family(
        "sweep_competing/derivatives",
        "SWP-9 RLS-3",
        "Derivatives are dropped.",
        lambda r: _first_steps(r, 4, 1),
        2,
    ),
    Family(
        "sweep_loewner/first-steps",
        "SWP-12",
        "Another start or pair of interpolants.",
        lambda r: _first_steps(r, 9),
        3,
    ),
    Family(
        "sweep_loewner/two-entries",
        "SWP-12",
        "Only one entry chooses the samples.",
        lambda random: _first_steps(random, 7, shape=(2, 1)),
        2,
    ),
    Family(
        "sweep/scalar",
        "SWP-1 SWP-13 SAM-5",
        "A stop that comes early, or late.",
        whole_sweep,
        frozen=4,
    ),
    Family(
        "sweep/multiport",
        "SWP-1 SWP-13",
        "Only one entry is checked.",
        lambda r: whole_sweep(r, shape=(2, 2)),
        3,
    ),
    Family(
        "sweep/derivatives",
        "SWP-14",
        "Derivatives are taken for values.",
        lambda r: whole_sweep(r, 1),
        3,
    ),
    Family("sweep/delay", "SWP-2 SWP-13", "The model is looser than the tolerance.", _delayed, 3),
    Family(
        "sweep/noise",
        "SWP-15 SWP-16",
        "A doublet stays in the model.",
        lambda r: whole_sweep(r, noise=1e-5),
        3,
    ),
    *(
        Family(
            f"sweep/{name}",
            "SWP-2 SWP-13",
            "It stops before its samples cluster at the cut-off.",
            partial(_not_rational, name=name),
        )
        for name in irrational.CUTOFFS
    ),
    Family(
        "rlls/all-pole", "RLS-1", "An order of 0 is refused.", partial(_lopsided, above=0, below=2)
    ),
    Family(
        "rlls/polynomial",
        "RLS-1",
        "An order of 0 is refused.",
        partial(_lopsided, above=2, below=0),
    ),
    Family(
        "sweep_competing/to-the-end", "SWP-10 SWP-11", "It stops early, or never.", _to_the_end, 4
    ),
    Family("sweep_loewner/to-the-end", "SWP-12", "It stops early, or never.", _to_the_end, 3),
    *(
        Family(
            f"{name}/square",
            clause,
            "A square multiport is transposed.",
            partial(_to_the_end, shape=(2, 2)),
        )
        for name, clause in (("sweep_competing", "SWP-11"), ("sweep_loewner", "SWP-12"))
    ),
)


def _tabled(name: str, note: str, s: Array, table: Array) -> Case:
    options = {"derivatives": 0, "tol": 1e-6, "max_calls": 30}
    return fixed(f"sweep/{name}", "SWP-13", note, s=s, table=table + 0j, **options)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    few = G[::13]
    samples = {"s": few, "values": ex.Q(few), "derivatives": np.zeros((4, 0)), "probes": PROBES}
    broken = _table(ex.H, G, 0, 1e-3, 40)
    broken["table"][1:] = np.nan
    nine = 1j * np.linspace(0.1, 1, 9)
    return [
        fixed(
            "spline/at-the-samples",
            "RLS-7",
            "A knot is given to the piece above it.",
            s=nine,
            values=np.exp(-3 * nine) * ex.LAG(nine),
            tol=1e-2,
            max_condition=10.0,
            probes=nine,
        ),
        fixed(
            "spline/refuse-negative-frequencies",
            "RLS-6",
            "Knots are sought on both halves of the axis.",
            s=nine - 0.5j,
            values=ex.LAG(nine - 0.5j),
            tol=1e-4,
            max_condition=1e12,
            probes=PROBES,
        ),
        fixed(
            "rlls/one-point",
            "RLS-3",
            "A Padé approximant needs no second point.",
            **{
                **samples,
                "s": few[:1],
                "values": ex.Q(few[:1]),
                "derivatives": ex.Q.derivatives(few[:1], 2),
            },
            above=2,
            below=2,
        ),
        fixed(
            "rlls/refuse-too-few",
            "RLS-5",
            "An arbitrary solution is returned.",
            **samples,
            above=4,
            below=4,
        ),
        fixed(
            "sweep/budget",
            "SWP-3",
            "The budget ends in a claim of convergence.",
            **_table(ex.H, G, 0, 1e-6, 4),
        ),
        fixed(
            "sweep/zero-at-dc",
            "SWP-13",
            "0 is its own mirror image.",
            **_table(ex.THROUGH_ZERO, ex.DC_GRID, 0, 1e-6, 40),
        ),
        fixed(
            "sweep/eleven-decades",
            "SWP-13",
            "Low poles are lost.",
            **_table(ex.WIDE, ex.WIDE_GRID[::2], 0, 1e-4, 56),
        ),
        _tabled("zero-matrix", "A matrix of zeros is inverted.", G, np.zeros((len(G), 2, 2))),
        _tabled(
            "constant-matrix", "A denominator is singular.", G, np.tile(np.eye(2), (len(G), 1, 1))
        ),
        _tabled(
            "slope", "A pole at infinity is lost.", ex.DC_GRID, ex.DC_GRID + 1 / (ex.DC_GRID + 0.01)
        ),
        fixed("sweep/refuse-nan", "SWP-5", "NaN enters the model.", **broken),
    ]
