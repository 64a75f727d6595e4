"""Cases from a user's own samples or model (JDG-26)."""

from collections.abc import Iterator

import numpy as np

from poleproof.errors import InputError

from .case import Case
from .encoding import Array, Data
from .families.draws import fixed
from .known import response
from .operations.fitted_terms import over_peak

TOL = 1e-3
"""What most fitters aim at by default."""
EVERY = 4
"""One sample in so many is held out, so that each keeps given samples on both sides."""
LEAST_SAMPLES = 2 * EVERY
SEARCHED = (40, 160)
"""The most samples and values that the reference's searches take within about a minute."""
MOST_VALUES = 50_000
"""A request then stays within the protocol's limit on a line."""
MOST_POLES = 150
"""As in the corpus. The reference takes about a minute for their roots."""
FEW_POLES, FEW_PORTS = 40, 2
"""The same time takes it through a time response or a verdict on passivity of this size."""
PROBES = 12

_NOTE = "A wrong answer on your own data."


def check_size(values: Array) -> None:
    """Refuse too few samples, or too many values."""
    if len(values) < LEAST_SAMPLES:
        raise InputError(f"it has {len(values)} samples, and the judge needs {LEAST_SAMPLES}")
    if not values.any():
        raise InputError("all its samples are 0")
    if values.size > MOST_VALUES:
        raise InputError(
            f"it has {values.size:,} values, and the limit is {MOST_VALUES:,}: "
            "take a part of it with --band"
        )


def from_samples(s: Array, values: Array, witness: Data) -> list[Case]:
    """Unsolved cases for samples at rising frequencies from 0 up, which pass `check_size`.

    `witness` has the terms of any real, stable, proper model of them. `fit_order` is asked for as
    many poles, and the witness shows a misfit that so many attain.
    """
    values = values[:, 0, 0] if values.shape[1:] == (1, 1) else values
    hidden = np.zeros(len(s), bool)
    hidden[EVERY // 2 : -1 : EVERY] = True
    given: Data = {"s": s[~hidden], "values": values[~hidden]}
    is_small = len(given["s"]) <= SEARCHED[0] and given["values"].size <= SEARCHED[1]
    truth: Data = {"held_out": {"s": s[hidden], "values": values[hidden]}}
    searched = truth if is_small else truth | {"planted": True}
    # AAA meets some samples exactly, which about doubles the noise at the others.
    misfit = over_peak(response(witness, s).reshape(values.shape) - values, values)
    probed = {"tol": max(TOL, 3 * misfit), "probes": s, "truth": truth | {"values": values}}
    physical = {"real": True, "stable": True}
    order = {"order": len(witness["poles"]), "strictly_proper": False, **physical}
    asked: dict[str, Data] = {
        "fit/your-data": {"tol": TOL, **physical},
        "fit/your-data-unconstrained": {"tol": TOL, "real": False, "stable": False},
        "fit_order/your-data": {**order, "truth": truth | {"witness": witness}},
        "approximate/your-data": probed,
    }
    return [
        fixed(name, "JDG-26", _NOTE, **given, **{"truth": searched, **inputs})
        for name, inputs in asked.items()
    ]


def from_model(model: Data, poles: Array, parameter: str | None) -> list[Case]:
    """Unsolved cases for a model with these poles. `parameter` says if it is a network's."""
    if len(poles) > MOST_POLES:
        raise InputError(f"it has {len(poles)} poles, and the reference takes {MOST_POLES} at most")
    return [
        fixed(f"{name}/your-model", "JDG-26", _NOTE, model=model, **inputs)
        for name, inputs in _questions(model, poles, parameter)
    ]


def _questions(model: Data, poles: Array, parameter: str | None) -> Iterator[tuple[str, Data]]:
    sizes = np.abs(poles[poles != 0])
    low, high = (sizes.min() / 3, sizes.max() * 3) if len(sizes) else (0.1, 10.0)
    omega = np.geomspace(low, high, PROBES)
    yield "roots", {}
    for name in ("evaluate", "partial_fractions", "realize"):
        yield name, {"probes": 1j * omega}
    if len(poles) <= FEW_POLES:
        yield "time_response", {"times": np.array([0, 1, 10, 100]) / high}
    ports = np.shape(model["D"] if "D" in model else model["constant"])
    if parameter and max(ports, default=1) <= FEW_PORTS and len(poles) <= FEW_POLES:
        yield "passivity", {"band": [0.0, high], "parameter": parameter}
