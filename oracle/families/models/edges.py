"""Models at the edges of their forms, and those that are none (spec/models.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from .. import draws
from ..draws import Family, fixed
from ..examples import PROBES
from . import basic

STATES = 8
MANY = 1j * np.logspace(-7, 3, 260)
"""Enough points that an implementation would factor the system once for all of them."""


def _system(A: Array, B: Array, C: Array, **more: Array) -> Data:
    return {"form": "state_space", "A": A, "B": B, "C": C, **more}


def _chain(random: Random, rates: Array, **more: Array) -> Data:
    """Lags in a row, each of which drives the one before."""
    ports = (draws.numbers(random, x, real=True) for x in ((STATES, 1), (1, STATES)))
    return _system(np.eye(STATES, k=1) - np.diag(rates), *ports, **more)


def _dense(random: Random, real: bool, algebraic: int = 0) -> Data:
    A = draws.numbers(random, (STATES, STATES), real=real) / 2 - 2 * np.eye(STATES)
    E = {"E": np.diag(1.0 * (np.arange(STATES) >= algebraic))} if algebraic else {}
    return _system(A, *(draws.numbers(random, x) for x in ((STATES, 1), (1, STATES))), **E)


def _differentiators(random: Random) -> Data:
    """One lag, and a chain of three infinite eigenvalues for s and s², in other coordinates.

    Whole numbers keep the chain exact.
    """
    A, E = np.diag([-1.0, 1, 1, 1]), np.diag([1.0, 0, 0, 0]) + np.diag([0, 1, 1], 1)
    steps = [[random.choice((-1, 1)) for _ in range(4)] for _ in range(4)]
    P, Q = np.eye(4) + np.tril(steps, -1), np.eye(4) + np.triu(steps, 1)
    B, C = (draws.numbers(random, x, real=True) for x in ((4, 1), (1, 4)))
    B, C = np.round(16 * B) / 16, np.round(16 * C) / 16
    return _system(P @ A @ Q, P @ B, C @ Q, E=P @ E @ Q)


_SYSTEMS: dict[str, Callable[[Random], Data]] = {
    "equal-lags": lambda random: _chain(random, np.ones(STATES)),
    "fourteen-decades": lambda random: _chain(random, np.logspace(-6, 8, STATES)),
    "complex": partial(_dense, real=False),
    "algebraic-equations": partial(_dense, real=True, algebraic=2),
}


def _at_many_points(random: Random, system: Callable[[Random], Data]) -> Data:
    return {"model": system(random), "probes": MANY}


def _at_infinity(random: Random, form: basic.Draw) -> Data:
    return {"model": form(random, 1.0, 1.0, ()), "probes": [np.inf, 1j, complex(0, -np.inf)]}


def _filter(random: Random, order: int) -> Data:
    """A Butterworth low-pass in companion form, all of whose zeros are at infinity."""
    turns = np.exp(0.5j * np.pi * (order + 1 + 2 * np.arange(order)) / order)
    below = np.poly(random.uniform(0.5, 2) * turns).real
    A, ends = np.vstack([-below[1:], np.eye(order)[:-1]]), np.eye(order)
    return {"model": _system(A, ends[:, :1], below[-1] * ends[-1:])}


def _in_extreme_units(random: Random, form: basic.Draw, unit: float) -> Data:
    return {"model": form(random, unit, 1.0, ()), "probes": unit * 1j * np.linspace(-1, 1, 300)}


def _dusty(random: Random, level: float) -> Data:
    """A modal form in any units, with errors of this `level` in a third of its zeros."""
    (unit, size), rates = draws.units(random), draws.spread(random, STATES, 0.2, 2)
    dust, B, C = (
        draws.numbers(random, x, real=True) for x in ((STATES, STATES), (STATES,), (STATES,))
    )
    dust *= np.reshape([level * (random.random() < 1 / 3) for _ in range(dust.size)], dust.shape)
    A = unit * (dust - np.diag(rates))
    model = _system(A, unit * B[:, None], size * C[None], D=size * np.eye(1))
    return {"model": model, "probes": unit * MANY}


def _dusty_roots(random: Random, level: float) -> Data:
    return {"model": _dusty(random, level)["model"]}


def _matrix_poles(random: Random, form: basic.Draw) -> Data:
    return {"model": form(random, *draws.units(random), (2, 3))}


FAMILIES = (
    *(
        Family(
            f"evaluate/{name}-at-many-points",
            "MOD-6",
            "Eigenvectors that are all but parallel are used to save time.",
            partial(_at_many_points, system=system),
        )
        for name, system in _SYSTEMS.items()
    ),
    *(
        Family(
            f"evaluate/{name}-limit",
            f"MOD-3 {clause}",
            "NaN where the limit is due.",
            partial(_at_infinity, form=form),
            3,
        )
        for name, form, clause in basic.FORMS
    ),
    *(
        Family(
            f"evaluate/barycentric-{name}",
            "MOD-2 SAM-5",
            "The square of a distance leaves the range of float64.",
            partial(_in_extreme_units, form=basic.barycentric, unit=unit),
        )
        for name, unit in (("tiny", 1e-170), ("huge", 1e170))
    ),
    *(
        Family(
            f"roots/butterworth-{order}",
            "MOD-6 MOD-7",
            "Rounding brings a zero in from infinity.",
            partial(_filter, order=order),
        )
        for order in (2, 5, 8)
    ),
    *(
        Family(f"roots/{name}-matrix", clause, "A shape error.", partial(_matrix_poles, form=form))
        for name, form, clause in basic.FORMS
        if name != "pole-zero-gain"
    ),
    *(
        Family(
            f"{operation}/{name}-for-zeros",
            "MOD-6 MOD-7 SAM-5",
            "The balancing lifts entries that are all but 0, at the cost of the others.",
            partial(draw, level=level),
            2,
        )
        for operation, draw in (("evaluate", _dusty), ("roots", _dusty_roots))
        for name, level in (("squared-rounding", 1e-32), ("underflow", 1e-200))
    ),
    Family(
        "convert_model/differentiators",
        "MOD-6 MOD-9",
        "A chain of infinite eigenvalues is taken for poles.",
        lambda random: {
            "model": _differentiators(random),
            **{"form": "pole_residue", "entry": None, "nodes": None},
            "probes": draws.probes(random),
        },
        2,
    ),
)

_TERMS: Data = {"form": "pole_residue", "poles": [-1], "residues": [1], "constant": 2.0}
_FACTORS: Data = {"form": "pole_zero_gain", "poles": [-1], "zeros": [-1.5], "gain": 2.0}
_NODES: Data = {"form": "barycentric", "nodes": [0, 1], "values": [3, 2.5], "weights": [-1, 2]}
_LAG = _system(-np.eye(1), np.eye(1), np.eye(1), D=2 * np.eye(1))
_LAGS = _system(-np.diag([1.0, 2, 3, 4]), np.ones((4, 1)), np.ones((1, 4)), D=7 * np.eye(1))
_UNSEEN = _system(np.array([[-1.0, 0], [1, 0]]), np.eye(2)[:, :1], np.eye(2)[:1])
_GROWING = _system(np.eye(2), np.eye(2)[:, 1:], np.eye(2)[:1], E=np.eye(2, k=1))
_MATRIX = _FACTORS | {"zeros": [[[], [3]], [[1, 2], [4, 5]]], "gain": [[1, 2], [3, 0]]}
_TWO = np.ones((2, 2))

# A pole at 0 stays where it is when the judge moves the inputs (JDG-3).
_EDGES: dict[str, tuple[Data, list[complex]]] = {
    "terms-at-a-pole": (_TERMS | {"poles": [0]}, [0, 1j]),
    "factors-at-a-pole": (_FACTORS | {"poles": [0]}, [0, 1j]),
    "states-at-a-pole": (_LAG | {"A": [[0.0]]}, [0, 1j]),
    "a-pole-among-many-points": (_LAGS | {"A": -np.diag([0.0, 1, 2, 3])}, [*MANY, 0, np.inf]),
    "a-cancelled-pole": (_FACTORS | {"poles": [0, -2], "zeros": [0]}, [0, 1j]),
    "a-mode-that-no-output-sees": (_UNSEEN, [0, 1j]),
    "growing-terms": (_TERMS | {"polynomial": [0, 1]}, [np.inf, 1j]),
    "growing-states": (_GROWING, [np.inf, *MANY]),
    "factored-matrix-at-infinity": (_MATRIX, [np.inf, 1j]),
}
_NO_MODELS: dict[str, Data] = {
    "nan-pole": _TERMS | {"poles": [np.nan]},
    "infinite-gain": _FACTORS | {"gain": np.inf},
    "spare-residue": _TERMS | {"residues": [1, 1]},
    "matrix-constant": _TERMS | {"constant": _TWO},
    "constant-of-another-shape": _TERMS | {"residues": [_TWO], "constant": _TWO[:1]},
    "polynomial-of-another-shape": _TERMS | {"residues": [_TWO], "polynomial": [_TWO[:1]]},
    "missing-weight": _NODES | {"weights": [1]},
    "missing-value": _NODES | {"values": [1]},
    "missing-zeros": _MATRIX | {"zeros": [[[1], [2]]]},
    "list-of-gains": _FACTORS | {"gain": [1, 2]},
    **{f"shape-of-{name.lower()}": _LAGS | {name: np.ones((2, 3))} for name in "ABCDE"},
}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    edge, accepted = (
        "NaN where a limit is due.",
        "Arrays are broadcast or cut to fit.",
    )
    cancelled = _EDGES["a-cancelled-pole"][0]
    return [
        *(
            fixed(f"evaluate/{name}", "MOD-3", edge, model=model, probes=probes)
            for name, (model, probes) in _EDGES.items()
        ),
        *(
            fixed(f"evaluate/refuse-{name}", "MOD-14", accepted, model=model, probes=PROBES)
            for name, model in _NO_MODELS.items()
        ),
        fixed("evaluate/refuse-nan-point", "MOD-14", "NaN.", model=_TERMS, probes=[1j, np.nan]),
        fixed("evaluate/no-points", "MOD-1", "An index error.", model=_TERMS, probes=[]),
        fixed("roots/cancelled-pole", "MOD-4", "A common factor is dropped.", model=cancelled),
        fixed(
            "roots/zero-function",
            "MOD-1 MOD-4",
            "Every point is a zero.",
            model=_TERMS | {"residues": [0], "constant": 0.0},
        ),
    ]
