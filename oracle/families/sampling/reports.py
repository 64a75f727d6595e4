"""Cases for each method, option and status of a sweep, with the bounds of SWP-19 as their truth."""

from functools import partial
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

METHODS = ("consensus", "competing", "loewner")
BAND: Array = 1j * np.linspace(0.1, 5, 100)
_OPTIONS = ("method", "tol", "derivatives", "max_calls", "passive", "batch")


def tabled(s: Array, table: Array, truth: Data | None = None, **options: object) -> Data:
    """The inputs of a sweep. Options that are not given are None, for their defaults."""
    defaults = {**dict.fromkeys(_OPTIONS), "workers": 0}
    return {"s": s, "table": table, **defaults, **options, "truth": truth or {}}


def with_derivatives(function: KnownFunction, s: Array, orders: int) -> Array:
    """The table of a simulator that gives so many derivatives with each value."""
    return np.concatenate([function(s)[:, None], function.derivatives(s, orders)], axis=1)


def delayed(s: Array) -> Array:
    """Two resonances behind a delay, so that no model is exact."""
    return np.asarray(np.exp(-3 * s) * ex.H(s) / 12)


def _poles(function: KnownFunction, error: float, *, real: bool = True) -> Data:
    return {"poles": function.poles, "pole_error": error, "real": real}


def _rational(random: Random, *, real: bool, shape: Shape = ()) -> Data:
    (unit, size), tol = draws.units(random), 10 ** random.uniform(-8, -5)
    function = draws.resonances(random, 6 if real else 3, real=real, shape=shape)
    function, s = function.in_units(unit, size), 1j * unit * np.linspace(0, 1, 60)
    calls = len(function.poles) * (1 if real else 2) + 7
    truth = {"calls": calls, "error": tol, **_poles(function, 100 * tol, real=real)}
    return tabled(s, function(s), truth, tol=tol)


def _rank_one(random: Random, ports: int, order: int) -> Data:
    """Each sample of a multiport tells as much as one for each port."""
    function = draws.resonances(random, order, real=True, shape=(ports, ports), rank_one=True)
    s = 1j * np.linspace(0.02, 1, 50)
    return tabled(s, function(s), {"calls": order // ports + 7, "error": 1e-3})


def _noisy(random: Random, noise: float, batch: int | None = None) -> Data:
    clean = ex.H(BAND)
    truth = {"noise": noise, "values": clean, **_poles(ex.H, max(noise, 1e-3))}
    if noise > 1e-3:
        truth |= {"status": "noise", "calls": 60 if batch else 50, "error": 3 * noise}
    else:
        truth |= {"calls": 20, "error": 1e-3}
    return tabled(BAND, draws.noisy(random, clean, noise), truth, batch=batch)


def _resonance(random: Random, gain: float, shape: Shape = ()) -> tuple[Array, Array]:
    """A peak of `gain` in the largest singular value, which no entry of a matrix reaches.

    The constant moves the peak off the resonance, to where a sweep has no other reason to go.
    """
    s, pole = 1j * np.linspace(0.1, 5, 60), complex(-0.3, random.uniform(2, 2.6))
    values = ex.known([pole, pole.conjugate()], [0.3j, -0.3j], 2.0)(s)
    entries = np.full(shape, gain / np.sqrt(np.prod(shape)))
    return s, np.multiply.outer(values / np.abs(values).max(), entries)


def _gains_power(random: Random, method: str, shape: Shape = ()) -> Data:
    """The peak is real, so the sweep has to go and see it."""
    return tabled(*_resonance(random, 1.5, shape), {"calls": 11}, method=method, passive=True)


def _is_passive(random: Random, method: str) -> Data:
    inputs = tabled(*_resonance(random, 0.75), {"calls": 11}, method=method, passive=True)
    return inputs | {"changes": {"passive": False}}


def _shuffled(random: Random) -> Data:
    order = [*random.sample(range(len(G)), len(G)), 3]
    return tabled(G, delayed(G), method="loewner", changes={"order": order})


def _many_derivatives(random: Random, orders: int, order: int, shape: Shape = ()) -> Data:
    """A sample with T derivatives tells as much as T + 1 without."""
    function = draws.resonances(random, order, real=True, shape=shape)
    s = 1j * np.linspace(0.02, 1, 24)
    truth = {"calls": -(-order // (orders + 1)) + 9}
    return tabled(s, with_derivatives(function, s, orders), truth, derivatives=orders)


def _saving(random: Random) -> Data:
    function, s = draws.resonances(random, 8, real=True, shape=(2, 1)), draws.points(random, 24)
    options = {"method": "competing", "derivatives": 1, "changes": {"derivatives": 0}}
    return tabled(s, with_derivatives(function, s, 1), {"saves_calls": True}, **options)


FAMILIES = (
    Family(
        "sweep_report/real",
        "SWP-16 SWP-18 SWP-19 SWP-20",
        "Mirror images go unused, or the model has spare poles.",
        partial(_rational, real=True),
    ),
    Family(
        "sweep_report/complex-scalar",
        "SWP-13 SWP-19",
        "It goes on long after its samples determine the function.",
        partial(_rational, real=False),
    ),
    Family(
        "sweep_report/complex",
        "SWP-13 SWP-16 SWP-19",
        "A complex system gets the mirror images of its poles.",
        partial(_rational, real=False, shape=(1, 3)),
    ),
    Family(
        "sweep_report/rank-one",
        "SWP-19",
        "A multiport takes as many samples as one of its entries.",
        partial(_rank_one, ports=4, order=24),
    ),
    Family(
        "sweep_report/faint-noise",
        "SWP-15 SWP-16",
        "Noise below the tolerance gets poles.",
        partial(_noisy, noise=2e-5),
    ),
    Family(
        "sweep_report/loud-noise",
        "SWP-15 SWP-19",
        "Noise is sampled until the budget is spent.",
        partial(_noisy, noise=1e-2),
    ),
    Family(
        "sweep_report/noise-in-batches",
        "SWP-6 SWP-15",
        "Noise just above the tolerance is taken for detail.",
        partial(_noisy, noise=2e-3, batch=2),
    ),
    *(
        Family(
            f"sweep_report/gains-power-{method}",
            "SWP-7",
            "A model that gains power is final.",
            partial(_gains_power, method=method, shape=shape),
        )
        for method, shape in zip(METHODS, ((), (), (2, 2)), strict=True)
    ),
    *(
        Family(
            f"sweep_twice/passive-{method}",
            "SWP-7",
            "A model that is passive costs more samples.",
            partial(_is_passive, method=method),
        )
        for method in METHODS
    ),
    Family("sweep_twice/shuffled", "SWP-1", "The order of the candidates matters.", _shuffled),
    Family("sweep_twice/derivatives", "SWP-14", "Derivatives save no calls.", _saving),
    Family(
        "sweep_report/five-derivatives",
        "SWP-14 SWP-19",
        "Higher derivatives save no calls.",
        partial(_many_derivatives, orders=5, order=44),
    ),
    Family(
        "sweep_report/matrix-derivatives",
        "SWP-14 SWP-19",
        "The derivatives of a matrix are mixed up with its entries.",
        partial(_many_derivatives, orders=2, order=10, shape=(2, 2)),
    ),
)


def _report(name: str, clauses: str, note: str, inputs: Data) -> Case:
    return fixed(f"sweep_report/{name}", clauses, note, **inputs)


def _smallest(method: str) -> list[Case]:
    """The least budgets, the fewest candidates, and responses without poles."""
    s, jumble = G[::4], draws.numbers(Random(method), (6,))
    constants = {"zero": 0.0, "number": 2.5, "identity": np.eye(2)}
    # Only the default method meets any values once it has them all.
    ends = "converged" if method == "consensus" else "converged stalled"
    return [
        *(
            _report(
                f"budget-{budget}-{method}",
                "SWP-3",
                "A budget that ends within the first rounds leaves no model.",
                tabled(s, delayed(s), {"status": "budget"}, method=method, max_calls=budget),
            )
            for budget in (1, 2, 3, 4)
        ),
        *(
            _report(
                f"candidates-{count}-{method}",
                "SWP-2 SWP-18",
                "With every candidate sampled, the verdict is not that of the model.",
                tabled(s[:count], jumble[:count], {"status": ends}, method=method),
            )
            for count in (1, 2, 3, 4, 6)
        ),
        *(
            _report(
                f"{name}-{method}",
                "SWP-19",
                "A constant is divided by, or takes many samples.",
                tabled(s - s[0], np.array([x] * 10), {"calls": 5, "error": 1e-12}, method=method),
            )
            for name, x in constants.items()
        ),
    ]


def _other_bands() -> list[Case]:
    decades, line = 1j * np.logspace(0, 8, 80), np.linspace(0, 1, 40)
    both = 1j * np.linspace(-4, 4, 201)
    bands = {
        "skin-effect": (decades, 1 / (1 + np.sqrt(decades / 1e3))),
        "real-line": (line, 1 / (line - 0.5 - 0.01j) + np.cos(4 * line)),
        "both-signs": (both, delayed(both)),
    }
    note = "It takes the candidates for even steps on one half of the axis."
    return [
        _report(name, "SWP-13 SWP-19", note, tabled(*band, {"smooth": True}))
        for name, band in bands.items()
    ]


def _refusals() -> list[Case]:
    s = G[:3]
    rules: dict[str, Data] = {
        "no-candidates": {"s": s[:0], "table": s[:0]},
        "nan-candidate": {"s": np.array([1j, np.nan, 2j])},
        "real-line-competing": {"s": s.imag, "method": "competing"},
        "zero-tol": {"tol": 0.0},
        "unknown-method": {"method": "best"},
        "derivatives-loewner": {"table": np.ones((3, 2)), "derivatives": 1, "method": "loewner"},
        "negative-derivatives": {"derivatives": -1},
        "21-derivatives": {"table": np.ones((3, 22)), "derivatives": 21},
        "no-budget": {"max_calls": 0},
        "empty-batch": {"batch": 0},
    }
    refused = tabled(s, ex.H(s), {"refusal": "the candidates or an option are out of range"})
    return [
        _report(f"refuse-{name}", "SWP-8", "A call is spent on a sweep in vain.", refused | rule)
        for name, rule in rules.items()
    ]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    unstable = ex.known([0.1 + 2j, 0.1 - 2j], [-0.25j, 0.25j])
    guided = 1j * np.linspace(0.4, 1, 201)
    beyond = {"status": "budget noise stalled", "error": 1e-11}
    # Each with its batch, and the samples that this puts in a round.
    batches = {"consensus": (None, 4), "competing": (6, 6), "loewner": (3, 4)}
    return [
        *(case for method in METHODS for case in _smallest(method)),
        *_other_bands(),
        *_refusals(),
        _report(
            "unstable",
            "SWP-16",
            "The poles of an unstable circuit are mirrored.",
            tabled(G, unstable(G), {"calls": 9, **_poles(unstable, 1e-6)}, tol=1e-8),
        ),
        _report(
            "faint-cutoff",
            "SWP-13",
            "No sample tests the place where the poles crowd.",
            tabled(guided, irrational.faint_cutoff(guided)),
        ),
        _report(
            "below-rounding",
            "SWP-3 SWP-19",
            "A tolerance that no model can meet spoils the model.",
            tabled(G, ex.H(G), beyond, tol=1e-17, max_calls=9),
        ),
        *(
            fixed(
                f"sweep_twice/workers-{method}",
                "SWP-6",
                "The result depends on the executor, or a round is not filled.",
                **tabled(G, ex.H(G), {"round": size}, method=method, batch=batch, workers=3),
                changes={"workers": 0, "batch": batch or size},
            )
            for method, (batch, size) in batches.items()
        ),
    ]
