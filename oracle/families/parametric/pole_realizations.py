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
from .doubtful_paths import exact_values

ROUNDING = 1e-10
"""For a few well separated poles, whose eigenvectors have a condition below 1e3."""


def _asked(
    model: Data, probes: Array, form: str = "real", limit: float = 1e6, **truth: Any
) -> Data:
    truth = {"values": exact_values(model, probes), "bound": ROUNDING, **truth}
    return {"model": model, "form": form, "max_condition": limit, "probes": probes, "truth": truth}


def _terms(random: Random, form: str, shape: Shape, real: bool) -> Data:
    """Two resonances and a lag, with a feedthrough and residues of full rank."""
    (unit, size), lag = draws.units(random), draws.numbers(random, (1, *shape), real=real)
    function = draws.function(random, 2, real=real, shape=shape).with_terms([-0.5], lag)
    copies = (shape or (1, 1))[1] if form == "real" else min(shape, default=1)
    facts = {"order": copies * len(function.poles), "real": real and form == "real"}
    model = function.in_units(unit, size).as_model()
    return _asked(model, unit * draws.probes(random, 2), form, exactly=facts)


def _rank_one(random: Random, form: str) -> Data:
    """Five states, two outputs and three inputs."""
    A, B, C = (draws.numbers(random, x, real=True) for x in ((5, 5), (5, 3), (2, 5)))
    model = {"form": "state_space", "A": A / 4 - np.diag(np.arange(1, 6)), "B": B, "C": C}
    order = 15 if form == "real" else 5
    return _asked(model, draws.probes(random, 2), form, exactly={"order": order})


def _system(A: Any, B: Any, C: Any, **more: Any) -> Data:
    return {"form": "state_space", "A": A, "B": np.c_[B], "C": [C], **more}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    basis = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]])
    hidden = np.linalg.solve(basis, np.diag([-1, -1, -3]) @ basis)
    algebraic = _system(np.diag([-2, -1]), [1, 1], [3, 4], E=np.diag([1, 0]))
    faint = _system([[-1, 1e-16], [0, -1]], [0, 1e16], [1, 0])
    close = _system([[-1, 1], [0, -1 - 1e-9]], [0, 1], [1, 0])
    return [
        fixed(
            "pole_realization/semisimple",
            "PAR-2",
            "An eigenvalue that rounding has split is two poles.",
            **_asked(_system(hidden, [1, 2, 1], [3, 4, 5]), PROBES, exactly={"order": 2}),
        ),
        fixed(
            "pole_realization/algebraic-equation",
            "PAR-2",
            "The feedthrough of a singular E is lost.",
            **_asked(algebraic, PROBES, exactly={"order": 1}),
        ),
        fixed(
            "pole_realization/raised-limit",
            "PAR-4",
            "The limit on the condition is ignored.",
            # The eigenvectors are 1e-9 apart, so their condition is 2e9 and ε₆₄ grows to 4e-7.
            **_asked(close, PROBES, limit=1e12, bound=1e-5, within={"condition": [1e8, 1e11]}),
        ),
        fixed(
            "pole_realization/refuse-nearly-defective",
            "PAR-4",
            "Huge terms cancel.",
            **_asked(close, PROBES, refusal="the eigenvectors' condition is above the limit"),
        ),
        fixed(
            "pole_realization/refuse-faint-coupling",
            "PAR-4",
            "A Jordan block passes for two modes, because its states are in unlike units.",
            **_asked(faint, PROBES, refusal="the model has a double pole"),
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
            f"pole_realization/{form}-form-{name}",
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
            f"pole_realization/{form}-form-rank-one",
            "PAR-3",
            "Rounding raises the rank of a residue.",
            partial(_rank_one, form=form),
        )
        for form in ("real", "complex")
    ),
)
