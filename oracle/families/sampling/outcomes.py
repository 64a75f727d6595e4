"""Sweeps at their limits, and those of responses whose poles and noise are known."""

from functools import partial
from math import ceil
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed
from ..examples import G
from . import irrational

BAND: Array = 1j * np.linspace(0.1, 5, 100)


def _tabled(s: Array, table: Array, truth: Data | None = None, **options: object) -> Data:
    defaults = {"derivatives": 0, "tol": 1e-3, "max_calls": 300}
    return {"s": s, "table": table, **defaults, **options, "truth": truth or {}}


def with_derivatives(function: KnownFunction, s: Array, orders: int) -> Array:
    """The table of a simulator that gives so many derivatives with each value."""
    return np.concatenate([function(s)[:, None], function.derivatives(s, orders)], axis=1)


def _delayed(s: Array) -> Array:
    """Two resonances behind a delay, so that no model is exact."""
    return np.asarray(np.exp(-3 * s) * ex.H(s) / 12)


def _known(function: KnownFunction) -> Data:
    return {"order": len(function.poles), "poles": function.poles}


def _rational(random: Random, *, real: bool, shape: Shape = ()) -> Data:
    (unit, size), tol = draws.units(random), 10 ** random.uniform(-8, -5)
    function = draws.resonances(random, 6 if real else 3, real=real, shape=shape)
    function, s = function.in_units(unit, size), 1j * unit * np.linspace(0, 1, 60)
    return _tabled(s, function(s), _known(function), tol=tol)


def _rank_one(random: Random, ports: int, order: int) -> Data:
    """Each sample of a multiport tells as much as one for each port."""
    function = draws.resonances(random, order, real=True, shape=(ports, ports), rank_one=True)
    s = 1j * np.linspace(0.02, 1, 50)
    return _tabled(s, function(s), {"order": order // ports})


def _many_derivatives(random: Random, orders: int, order: int, shape: Shape = ()) -> Data:
    """A sample with T derivatives tells as much as T + 1 without."""
    function = draws.resonances(random, order, real=True, shape=shape)
    s = 1j * np.linspace(0.02, 1, 24)
    truth = {"order": ceil(order / (orders + 1))}
    return _tabled(s, with_derivatives(function, s, orders), truth, derivatives=orders)


def _noisy(random: Random, noise: float) -> Data:
    truth = {"noise": noise, "values": ex.H(BAND), **_known(ex.H)}
    return _tabled(BAND, draws.noisy(random, ex.H(BAND), noise), truth)


def _gains_power(random: Random, shape: Shape) -> Data:
    """A peak of 1.5 in the largest singular value, which no entry of a matrix reaches.

    The constant moves the peak off the resonance, to where a sweep has no other reason to go.
    """
    s, pole = 1j * np.linspace(0.1, 5, 60), complex(-0.3, random.uniform(2, 2.6))
    values = ex.known([pole, pole.conjugate()], [0.3j, -0.3j], 2.0)(s)
    entries = np.full(shape, 1.5 / np.sqrt(np.prod(shape)))
    table = np.multiply.outer(values / np.abs(values).max(), entries)
    return _tabled(s, table, {"order": 2}, passive=True)


FAMILIES = (
    Family("sweep/real", "SWP-16", "The model has spare poles.", partial(_rational, real=True)),
    Family(
        "sweep/complex-scalar",
        "SWP-13 SWP-16",
        "It goes on long after its samples determine the function.",
        partial(_rational, real=False),
    ),
    Family(
        "sweep/complex-row",
        "SWP-13 SWP-16",
        "A complex system gets the mirror images of its poles.",
        partial(_rational, real=False, shape=(1, 3)),
    ),
    Family(
        "sweep/rank-one",
        "SWP-13",
        "A multiport takes as many samples as one of its entries.",
        partial(_rank_one, ports=4, order=24),
    ),
    Family(
        "sweep/five-derivatives",
        "SWP-14",
        "Higher derivatives spoil the model.",
        partial(_many_derivatives, orders=5, order=44),
    ),
    Family(
        "sweep/matrix-derivatives",
        "SWP-14",
        "The derivatives of a matrix are mixed up with its entries.",
        partial(_many_derivatives, orders=2, order=10, shape=(2, 2)),
    ),
    *(
        Family(f"sweep/{name}", "SWP-15 SWP-16", note, partial(_noisy, noise=noise))
        for name, noise, note in (
            ("faint-noise", 2e-5, "Noise below the tolerance gets poles."),
            ("noise-near-tol", 2e-3, "Noise just above the tolerance is taken for detail."),
            ("loud-noise", 1e-2, "Noise is sampled until the candidates run out."),
        )
    ),
    *(
        Family(
            f"sweep/{name}-gains-power",
            "SWP-7",
            "A model that gains power is final.",
            partial(_gains_power, shape=shape),
        )
        for name, shape in (("scalar", ()), ("matrix", (2, 2)))
    ),
)


def _smallest() -> list[Case]:
    """The least budgets, the fewest candidates, and responses without poles."""
    s, jumble = G[::4], draws.numbers(Random("consensus"), (6,))
    constants = {"zero": 0.0, "number": 2.5, "identity": np.eye(2)}
    # SWP-12 fixes the interpolant only for an odd number of samples.
    budgets = {"sweep": (1, 2, 3, 4), "sweep_competing": (1, 2, 3, 4), "sweep_loewner": (1, 3)}
    return [
        *(
            fixed(
                f"{operation}/budget-of-{budget}-calls",
                "SWP-3",
                "A budget that ends within the first rounds leaves no model.",
                **_tabled(s, _delayed(s), max_calls=budget),
            )
            for operation, calls in budgets.items()
            for budget in calls
        ),
        *(
            fixed(
                f"sweep/{count}-candidates",
                "SWP-2",
                "With every candidate sampled, the verdict is not that of the model.",
                **_tabled(s[:count], jumble[:count], {"order": count}),
            )
            for count in (1, 2, 3, 4, 6)
        ),
        *(
            fixed(
                f"sweep/constant-{name}",
                "SWP-13",
                "A constant is divided by, or takes many samples.",
                **_tabled(s - s[0], np.array([value] * 10), {"order": 0, "poles": []}),
            )
            for name, value in constants.items()
        ),
    ]


def _other_bands() -> list[Case]:
    decades, line = 1j * np.logspace(0, 8, 80), np.linspace(0, 1, 40)
    both = 1j * np.linspace(-4, 4, 201)
    bands = {
        "skin-effect": (decades, 1 / (1 + np.sqrt(decades / 1e3))),
        "real-line": (line, 1 / (line - 0.5 - 0.01j) + np.cos(4 * line)),
        "both-signs": (both, _delayed(both)),
    }
    note = "It takes the candidates for even steps on one half of the axis."
    return [
        fixed(f"sweep/{name}", "SWP-13", note, **_tabled(*band, {"smooth": True}))
        for name, band in bands.items()
    ]


def _refusals() -> list[Case]:
    s = G[:3]
    changes: dict[str, Data] = {
        "sweep/refuse-no-candidates": {"s": s[:0], "table": s[:0]},
        "sweep/refuse-nan-candidate": {"s": np.array([1j, np.nan, 2j])},
        "sweep_competing/refuse-real-line": {"s": s.imag},
    }
    note, inputs = "A call is spent on a sweep in vain.", _tabled(s, ex.H(s))
    return [fixed(name, "SWP-8", note, **inputs | change) for name, change in changes.items()]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    unstable = ex.known([0.1 + 2j, 0.1 - 2j], [-0.25j, 0.25j])
    guided = 1j * np.linspace(0.4, 1, 201)
    return [
        *_smallest(),
        *_other_bands(),
        *_refusals(),
        fixed(
            "sweep/unstable",
            "SWP-16",
            "The poles of an unstable circuit are mirrored.",
            **_tabled(G, unstable(G), _known(unstable), tol=1e-8),
        ),
        fixed(
            "sweep/faint-cutoff",
            "SWP-13",
            "No sample tests the place where the poles crowd.",
            **_tabled(guided, irrational.faint_cutoff(guided), {"smooth": True}),
        ),
        fixed(
            "sweep/below-rounding",
            "SWP-3",
            "A tolerance that no model can meet spoils the model.",
            **_tabled(G, ex.H(G), _known(ex.H), tol=1e-17, max_calls=9),
        ),
    ]
