"""Ingredients of the cases of `fit` that are judged against a planted truth."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import Family, Shape, fixed

Draw = Callable[[Random], Data]

_DEFAULTS: Data = {"tol": 1e-3, "real": False, "stable": False}
PHYSICAL: Data = {"real": True, "stable": True}
CONVERGED: Data = {"converges": True}


def request(s: Array, values: Array, truth: Data, **options: Any) -> Data:
    """A case's inputs, and its truth as `operations.fitting` describes it."""
    return {"s": s, "values": values, **_DEFAULTS, **options, "truth": truth | {"planted": True}}


def families(table: Mapping[str, tuple[str, str, Draw]], frozen: int = 1) -> tuple[Family, ...]:
    """From the clauses, the note and the draw of each name."""
    return tuple(Family(f"fit/{name}", *rest, frozen) for name, rest in table.items())


def single_draws(table: Mapping[str, tuple[str, str, Draw]]) -> list[Case]:
    """One fixed case of each, for kinds that are too marginal to be demanded of every draw."""
    return [
        fixed(f"fit/{name}", clauses, note, **draw(Random(name)))
        for name, (clauses, note, draw) in table.items()
    ]


def band(count: int, low: float = 0.01) -> Array:
    """Evenly spaced points up to j, to four decimals as an instrument lists them."""
    return 1j * np.linspace(low, 1, count).round(4)


def resonant(random: Random, order: int = 4, shape: Shape = (), real: bool = True) -> KnownFunction:
    """Resonances along `band`, and a real pole if a real function's `order` is odd."""
    function = draws.resonances(random, order, real=real, shape=shape)
    if not real or order % 2 == 0:
        return function
    rate = random.uniform(0.08, 0.2)
    return function.with_terms([-rate], rate * draws.numbers(random, (1, *shape), real=True))


def with_pair(function: KnownFunction, pole: complex, height: complex) -> KnownFunction:
    """A real scalar function with one more resonance, which is so high at its own frequency."""
    residue = -pole.real * height
    return function.with_terms([pole, pole.conjugate()], [residue, np.conj(residue)])


def sampled(random: Random, function: KnownFunction, s: Array, noise: float = 0.0) -> Array:
    """Its values, with white noise of that share of their peak."""
    return draws.noisy(random, response(function.as_model(), s), noise)


def rational(function: KnownFunction) -> Data:
    """The truth of a case in which the function itself is a model that serves."""
    return {"response": function.as_model(), "order": len(function.poles)}


def diffusion(corner: float) -> Data:
    """1 / (1 + √(s / corner)), as of the skin effect or of heat in a thick wall."""
    arc = {"R": np.ones(1), "times": np.array([1 / corner]), "exponents": np.array([0.5])}
    return {"form": "cell", "series": 0.0, **arc}


def shuffled(random: Random, inputs: Data) -> Data:
    """The same request with its samples in any order."""
    order = np.array(random.sample(range(len(inputs["s"])), len(inputs["s"])))
    rows = ["s", "values"]
    if np.ndim(inputs.get("weights", 0)) in (1, 3):
        rows.append("weights")
    truth = dict(inputs["truth"])
    if "outliers" in truth:
        truth["outliers"] = np.flatnonzero(np.isin(order, truth["outliers"]))
    return inputs | {name: inputs[name][order] for name in rows} | {"truth": truth}
