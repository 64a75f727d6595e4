"""Random ingredients of cases, and the record of a family (spec/judge.md).

Python's `Random` gives the same numbers in every version, which NumPy's generators do not
promise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from ..case import Case
from ..encoding import Array, Data, decode, encode
from ..known import KnownFunction

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Family:
    """A kind of case. `draw` gives its inputs, with what is known of them under "truth"."""

    name: str
    clauses: str
    note: str
    draw: Callable[[Random], Data]
    frozen: int = 1
    """How many of its cases the corpus holds."""

    def case(self, label: str) -> Case:
        """The unsolved case that `label` seeds."""
        name = f"{self.name}-{label}"
        return fixed(name, self.clauses, self.note, **self.draw(Random(name)))


def fixed(name: str, clauses: str, note: str, /, **inputs: object) -> Case:
    """An unsolved case. Lists among the inputs become arrays."""
    plain = decode(encode(inputs))
    truth = plain.pop("truth", {})
    return Case(name, tuple(clauses.split()), note, plain, truth)


def numbers(random: Random, shape: Shape, *, real: bool = False) -> Array:
    """Numbers of magnitude 0.3 to 1, with any phase or, if `real`, either sign."""
    count = int(np.prod(shape))
    sizes = np.array([random.uniform(0.3, 1) for _ in range(count)])
    if real:
        return np.reshape([size * random.choice((-1, 1)) for size in sizes], shape)
    angles = np.array([random.uniform(0, 2 * np.pi) for _ in range(count)])
    phased: Array = sizes * np.exp(1j * angles)
    return phased.reshape(shape)


def spread(random: Random, count: int, low: float, high: float) -> Array:
    """Rising numbers, one within each of `count` equal parts of an interval."""
    places = np.array([k + random.uniform(0.2, 0.8) for k in range(count)])
    spaced: Array = low + (high - low) * places / max(count, 1)
    return spaced


def function(
    random: Random, count: int, *, real: bool = False, shape: Shape = (), proper: bool = True
) -> KnownFunction:
    """A stable function with `count` resonances at ω in (0, 1), and their mirrors if `real`.

    Unless `proper`, it has no constant.
    """
    damping = np.array([10 ** random.uniform(-1.7, -0.7) for _ in range(count)])
    poles = -damping + 1j * spread(random, count, 0.05, 1)
    residues = (numbers(random, (count, *shape)).T * damping).T
    constant = numbers(random, shape, real=real)[()] * proper
    drawn = KnownFunction(poles, residues, constant)
    return drawn.with_terms(poles.conj(), residues.conj()) if real else drawn


def points(random: Random, count: int) -> Array:
    """Points jω in the band (0, 1), evenly spaced or not."""
    omega = np.linspace(0.02, 1, count) if random.random() < 0.5 else spread(random, count, 0, 1)
    return 1j * omega


def probes(random: Random, count: int = 6) -> Array:
    """Points jω well inside the band."""
    return 1j * spread(random, count, 0.1, 0.9)


def units(random: Random) -> tuple[float, float]:
    """A unit of frequency and one of value."""
    return 10 ** random.uniform(-9, 15), 10 ** random.uniform(-14, 14)


def noisy(random: Random, values: Array, level: float) -> Array:
    """`values` plus complex white noise of `level` times their peak."""
    noise = [complex(random.gauss(0, 1), random.gauss(0, 1)) for _ in range(values.size)]
    total: Array = values + level * np.abs(values).max() * np.reshape(noise, values.shape) / 2**0.5
    return total


def matrix_shape(random: Random) -> Shape:
    """The shape of a small multiport, not always square."""
    return random.choice([(2, 2), (1, 3), (3, 2)])


def resonances(
    random: Random, order: int, *, real: bool = False, shape: Shape = (), rank_one: bool = False
) -> KnownFunction:
    """`order` poles along the band, each narrower than its spacing, so that all can be seen.

    Residue matrices are not symmetric.
    """
    count = order // 2 if real else order
    damping = np.array([random.uniform(0.1, 0.4) / max(count, 4) for _ in range(count)])
    poles = -damping + 1j * spread(random, count, 0.05, 0.97)
    if rank_one:
        directions = numbers(random, (count, shape[0], 1)) * numbers(random, (count, 1, shape[1]))
    else:
        directions = numbers(random, (count, *shape))
    residues = (directions.T * damping).T
    drawn = KnownFunction(poles, residues, numbers(random, shape, real=real)[()] / 2)
    return drawn.with_terms(poles.conj(), residues.conj()) if real else drawn


def mirrored(poles: Array, residues: Array, constant: Any = 0.0) -> KnownFunction:
    """The real function of these terms and their conjugates."""
    return KnownFunction(poles, residues, constant).with_terms(poles.conj(), residues.conj())
