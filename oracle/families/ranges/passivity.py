"""Network parameters, passivity and its enforcement, across their range (JDG-23)."""

from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from ...known import KnownFunction, margins_of, resolving_grid, response
from .. import draws
from ..draws import Family
from .settings import OF_MODELS, SETTINGS, Setting

MARGIN = 1e-3
"""Ten times what the grid of `resolving_grid` may miss."""


def _with_margin(function: KnownFunction, parameter: str, margin: float, top: float) -> Data:
    """The model whose least margin up to the frequency `top` is that: S scaled, or Z shifted."""
    omega = resolving_grid(function.poles)
    least = margins_of(function.as_model(), omega[(omega >= 0) & (omega <= top)], parameter).min()
    if parameter == "s":
        return function.in_units(1, (1 - margin) / (1 - least)).as_model()
    shape = function.residues.shape[1:]
    shift = (margin - least) * (np.eye(shape[0]) if shape else 1)
    return replace(function, constant=function.constant + shift).as_model()


def _checked(random: Random, setting: Setting, parameter: str, margin: float) -> Data:
    """The band ends at a point of the grid, as the margin may be least at its end."""
    function = setting.function(random, symmetric=random.random() < 0.7)
    omega = resolving_grid(function.poles)
    top = float(omega[omega.searchsorted(1)])
    truth = {"passive": margin > 0 and not setting.unstable}
    model = _with_margin(function, parameter, margin, top)
    return {"model": model, "band": [0, top], "parameter": parameter, "truth": truth}


def _enforced(random: Random, setting: Setting, parameter: str) -> Data:
    """A model that gains 1%, beside a passive one that shows what the mending may cost."""
    function, s = setting.function(random, symmetric=True), setting.points(random)
    given = _with_margin(function, parameter, -0.01, np.inf)
    passive = {"response": _with_margin(function, parameter, MARGIN, np.inf)}
    options = {"parameter": parameter, "tol": 1e-3, "max_poles": None}
    samples = {"s": s, "values": response(given, s)}
    return {"model": given, **samples, **options, "truth": {} if setting.unstable else passive}


def _converted(random: Random, ports: int) -> Data:
    values = draws.numbers(random, (2, ports, ports)) / (ports + 1)
    impedances = 50 + 40 * draws.numbers(random, (ports,))
    kinds = {"source": "s", "target": "z", "waves": "power", "impedances": impedances}
    return {"values": values, **kinds, "renormalized": None}


_MENDED = (
    *OF_MODELS,
    *("one-pair", "falling", "shuffled", "irregular", "four-decades", "from-dc", "both-sides"),
)

FAMILIES = (
    *(
        Family(
            f"passivity/range-{name}-{parameter}-{side}",
            "PAS-2 PAS-3 JDG-23",
            SETTINGS[name].note,
            partial(_checked, setting=SETTINGS[name], parameter=parameter, margin=margin),
        )
        for name in OF_MODELS
        for parameter in "sz"
        for side, margin in (("within", MARGIN), ("beyond", -MARGIN))
        if margin > 0 or not SETTINGS[name].unstable
    ),
    *(
        Family(
            f"enforce_passivity/range-{name}",
            "PAS-9 PAS-12 JDG-23",
            SETTINGS[name].note,
            partial(_enforced, setting=SETTINGS[name], parameter="sz"[k % 2]),
        )
        for k, name in enumerate(_MENDED)
    ),
    *(
        Family(
            f"convert_parameters/range-{ports}-port",
            "PAS-4 JDG-23",
            "The formulas of a two-port are used.",
            partial(_converted, ports=ports),
        )
        for ports in (1, 5, 9)
    ),
)
