"""Cases at the limits of least squares and of splines."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G


def _just_enough(random: Random, orders: int, shape: Shape = ()) -> Data:
    """As many equations as coefficients. With two entries, each has two to spare for D."""
    function, s = draws.function(random, 3, real=True, shape=shape), draws.points(random, 4)
    s = s[:: 1 + orders][::-1]
    samples = {"s": s, "values": function(s), "derivatives": function.derivatives(s, orders)}
    above = 5 if shape else 3
    return {**samples, "above": above, "below": 4, "probes": draws.probes(random)}


def _spare_power(random: Random) -> Data:
    """The numerator's highest coefficient is 0 but for rounding, which gives a huge zero."""
    function, s = draws.function(random, 2, real=True, proper=False), draws.points(random, 8)
    samples = {"s": s, "values": function(s), "derivatives": np.zeros((len(s), 0))}
    return {**samples, "above": 4, "below": 4, "probes": draws.probes(random)}


def _spline(s: Array, values: Array, probes: Array, **options: object) -> Data:
    defaults = {"tol": 1e-4, "max_condition": 1e12}
    return {"s": s, "values": values, "probes": probes, **defaults, **options}


def _one_piece(random: Random, orders: int = 0, shape: Shape = ()) -> Data:
    """A function of four poles, which two models meet long before the samples run out."""
    unit, size = draws.units(random)
    function = draws.function(random, 2, real=True, shape=shape, proper=False).in_units(unit, size)
    s = unit * draws.points(random, 8 // (1 + orders))
    options = {"derivatives": function.derivatives(s, orders)} if orders else {}
    return _spline(s, function(s), unit * draws.probes(random), **options)


def _pieces(random: Random) -> Data:
    """A delay under a low limit on the condition, in falling order, and probed at −ω too."""
    s, (unit, size) = draws.points(random, 9)[::-1], draws.units(random)
    values = size * np.exp(-random.uniform(4, 6) * s) * draws.function(random, 1, real=True)(s)
    probes = draws.probes(random) * np.resize([1, -1], 6)
    return _spline(unit * s, values, unit * probes, tol=1e-3, max_condition=100.0)


FAMILIES = (
    *(
        Family(f"rlls/{name}", "RLS-5", "Equations are miscounted, or samples missorted.", draw)
        for name, draw in {
            "just-enough": partial(_just_enough, orders=0),
            "just-enough-derivatives": partial(_just_enough, orders=1),
            "just-enough-entries": partial(_just_enough, orders=0, shape=(2, 1)),
        }.items()
    ),
    Family("rlls/spare-power", "RLS-1", "A huge zero costs the others digits.", _spare_power, 3),
    Family("spline/one-piece", "RLS-6 RLS-9", "The orders rise too far.", _one_piece),
    Family(
        "spline/derivatives",
        "RLS-3 RLS-4 RLS-9",
        "Derivatives, or all entries but one, are dropped.",
        partial(_one_piece, orders=1, shape=(1, 2)),
    ),
    Family("spline/pieces", "RLS-7 RLS-9", "A mirror image gets another piece.", _pieces),
)


def _ratio(
    name: str, note: str, s: Any, values: object, orders: tuple[int, int], slopes: object = None
) -> Case:
    derivatives = np.zeros((np.size(s), 0)) if slopes is None else slopes
    samples = {"s": s, "values": values, "derivatives": derivatives, "probes": PROBES}
    return fixed(f"rlls/{name}", "RLS-3 RLS-5", note, **samples, above=orders[0], below=orders[1])


def _least_squares() -> list[Case]:
    two, ones, few = [1j, 2j], [1.0, 1.0], G[::5]
    decay = (-1.0) ** np.arange(1, 21)[None]  # the derivatives of exp(−s) at 0
    again = G[[26, 0, 13, 0]]
    unchecked = "An input outside the limits is fitted."
    return [
        _ratio("pade", "The only point, 0, is the unit.", [0j], [1.0], (2, 2), decay[:, :4]),
        _ratio("twenty-derivatives", "The limit is too low.", [0j], [1.0], (1, 1), decay),
        _ratio("constant", "Orders of 0 are refused.", two, [1.0, 2.0], (0, 0)),
        _ratio("orders-too-high", "A singular system is solved.", few, ex.Q(few), (5, 5)),
        _ratio(
            "point-given-twice",
            "Its derivatives count twice, or go to another point.",
            again,
            ex.H(again),
            (1, 2),
            ex.H.derivatives(again, 1),
        ),
        _ratio("refuse-real-point", "It counts as two equations.", [0, 1j], ones, (2, 1)),
        _ratio("refuse-mirror-image", "It counts as a new point.", [1j, -1j], ones, (1, 1)),
        _ratio("refuse-long-numerator", "Only D is counted.", two, ones, (4, 0)),
        _ratio("refuse-negative-order", unchecked, two, ones, (1, -1)),
        _ratio("refuse-flat-derivatives", unchecked, two, ones, (1, 1), ones),
        _ratio("refuse-derivatives-of-one-point", unchecked, two, ones, (1, 1), [[1.0]]),
        _ratio("refuse-21-derivatives", unchecked, two, ones, (1, 1), np.ones((2, 21))),
        _ratio("refuse-order-201", unchecked, G[:6], ex.Q(G[:6]), (201, 0), np.ones((6, 20))),
        _ratio("refuse-two-slopes", "One of them is dropped.", [1j, 1j], ones, (0, 1), [[1], [2]]),
    ]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    few = G[::8]
    splines = {
        "misses": (
            "It claims to meet what no real model can.",
            np.array([0, 1j]),
            [0.5 + 1j, 1 - 0.3j],
            {},
        ),
        "one-sample": ("A single model counts as two.", np.array([0j]), [2.0], {}),
        "refuse-off-axis": ("Knots are sought off the axis.", few + 1, ex.Q(few), {}),
        "refuse-zero-tol": ("No model can be accepted.", few, ex.Q(few), {"tol": 0.0}),
    }
    return [
        *_least_squares(),
        *(
            fixed(f"spline/{name}", "RLS-6", note, **_spline(s, np.array(x), PROBES, **more))
            for name, (note, s, x, more) in splines.items()
        ),
    ]
