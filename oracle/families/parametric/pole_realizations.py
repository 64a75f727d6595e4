"""The pole-residue realization as a model, and inputs at its limits (spec/parametric.md)."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import LAG, PROBES


def _asked(model: Data, probes: Array, form: str, order: int) -> Data:
    return {"model": model, "form": form, "probes": probes, "truth": {"order": order}}


def _terms(random: Random, form: str, shape: Shape, real: bool) -> Data:
    """Two resonances and a lag, with a feedthrough and residues of full rank."""
    (unit, size), lag = draws.units(random), draws.numbers(random, (1, *shape), real=real)
    function = draws.function(random, 2, real=real, shape=shape).with_terms([-0.5], lag)
    copies = (shape or (1, 1))[1] if form == "real" else min(shape, default=1)
    model = function.in_units(unit, size).as_model()
    return _asked(model, unit * draws.probes(random, 2), form, copies * len(function.poles))


def _rank_one(random: Random, form: str) -> Data:
    """Five states, two outputs and three inputs."""
    A, B, C = (draws.numbers(random, x, real=True) for x in ((5, 5), (5, 3), (2, 5)))
    model = {"form": "state_space", "A": A / 4 - np.diag(np.arange(1, 6)), "B": B, "C": C}
    order = 15 if form == "real" else 5
    return _asked(model, draws.probes(random, 2), form, order)


def _system(A: Any, B: Any, C: Any, **more: Any) -> Data:
    return {"form": "state_space", "A": A, "B": np.c_[B], "C": [C], **more}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    basis = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]])
    hidden = np.linalg.solve(basis, np.diag([-1, -1, -3]) @ basis)
    algebraic = _system(np.diag([-2, -1]), [1, 1], [3, 4], E=np.diag([1, 0]))
    faint = _system([[-1, 1e-16], [0, -1]], [0, 1e16], [1, 0])
    return [
        fixed(
            "realize_poles/semisimple",
            "PAR-2",
            "An eigenvalue that rounding has split is two poles.",
            **_asked(_system(hidden, [1, 2, 1], [3, 4, 5]), PROBES, "real", 2),
        ),
        fixed(
            "realize_poles/feedthrough-of-an-algebraic-equation",
            "PAR-2",
            "The feedthrough of a singular E is lost.",
            **_asked(algebraic, PROBES, "real", 1),
        ),
        fixed(
            "realize_poles/refuse-faint-coupling",
            "PAR-4",
            "A Jordan block passes for two modes, because its states are in unlike units.",
            model=faint,
            form="real",
        ),
        fixed(
            "realize_poles/refuse-growing",
            "PAR-21",
            "The term in s is dropped.",
            model=LAG.as_model() | {"polynomial": [1.0]},
            form="real",
        ),
        fixed(
            "realize_poles/algebraic-equation",
            "PAR-2",
            "An infinite eigenvalue gets a row.",
            model=algebraic,
            form="real",
        ),
    ]


FAMILIES = (
    *(
        Family(
            f"realize_poles/{form}-form-{name}",
            "PAR-1 PAR-3",
            "The rows are right, and the matrices are not.",
            partial(_terms, form=form, shape=shape, real=real),
        )
        for form in ("real", "complex")
        for name, shape, real in (
            ("scalar", (), True),
            ("wide", (2, 3), True),
            ("tall-complex", (2, 1), False),
        )
    ),
    *(
        Family(
            f"realize_poles/{form}-form-rank-one",
            "PAR-3",
            "Rounding raises the rank of a residue.",
            partial(_rank_one, form=form),
        )
        for form in ("real", "complex")
    ),
)
