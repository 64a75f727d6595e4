"""Hypothesis strategies for properties of rational approximation code, ours or yours.

All of them shrink towards one pole, few evenly spaced points and no noise. Functions have
their poles at frequencies in (0, 1) and a peak of order 1: use `KnownFunction.in_units` and
`units` for other scales.

Examples
--------
>>> from hypothesis import given, settings
>>> from poleproof.fast import interpolate
>>> @settings(max_examples=10, deadline=None, database=None, derandomize=True)
... @given(sample_sets(rational_functions()))
... def degree_is_recovered(samples):
...     assert len(interpolate(samples.s, samples.values).poles) == len(samples.function.poles)
>>> degree_is_recovered()
"""

from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval

from .encoding import Array
from .known import KnownFunction

__all__ = [
    "KnownFunction",
    "MovingFunction",
    "SampleSet",
    "avoided_crossings",
    "bifurcating_poles",
    "crossing_poles",
    "near_crossings",
    "planted_doublets",
    "rational_functions",
    "sample_sets",
    "touching_poles",
    "units",
    "with_noise",
]


@dataclass(frozen=True, eq=False)
class SampleSet:
    """Samples of a known function.

    Attributes
    ----------
    function : KnownFunction
    s, values : arrays
    noise : float
        The root mean square of the noise in `values`, over their peak.
    doublet : complex or None
        The pole of a term that is in `values` but not in `function`.
    """

    function: KnownFunction
    s: Array
    values: Array
    noise: float = 0.0
    doublet: complex | None = None


@dataclass(frozen=True, eq=False)
class MovingFunction:
    """A real, stable function of a parameter t in [0, 1]: ``moving(t)`` is a `KnownFunction`.

    Attributes
    ----------
    poles, residues : (powers, pairs) arrays
        The rising coefficients in t of the poles above the real axis, and of their residues.
    section : (powers, 4) array or None
        Those of a, b, c and d in a further term (a s + b) / (s² + c s + d).
    coupling : float
        With it, the first two poles are those of two modes on their own, which then repel.
    """

    poles: Array
    residues: Array
    section: Array | None = None
    coupling: float = 0.0

    def __call__(self, t: float) -> KnownFunction:
        poles, residues = (np.asarray(polyval(t, x)) for x in (self.poles, self.residues))
        if self.coupling:
            # The modes are x' = A x + b u and y = bᵀx, where b has the roots of their residues.
            A, b = np.diag(poles[:2]) + 1j * self.coupling * np.eye(2)[::-1], np.sqrt(residues[:2])
            poles[:2], vectors = np.linalg.eig(A)
            residues[:2] = (b @ vectors) * np.linalg.solve(vectors, b)
        function = KnownFunction(poles, residues).with_terms(poles.conj(), residues.conj())
        if self.section is None:
            return function
        a, b, c, d = np.asarray(polyval(t, self.section))
        roots = np.roots([1, c, d]) + 0j
        return function.with_terms(roots, (a * roots + b) / (roots - roots[::-1]))


@st.composite
def rational_functions(
    draw: st.DrawFn,
    *,
    max_resonances: int = 4,
    real: bool | None = None,
    shape: tuple[int, ...] = (),
    max_q: float = 50,
) -> KnownFunction:
    """Stable functions with distinct poles, with or without a constant.

    A real function also has each pole's mirror image. `real=None` draws both kinds. No pole is
    nearer the axis than 1 / (2 `max_q`).
    """
    count, real = (
        draw(st.integers(1, max_resonances)),
        draw(st.booleans()) if real is None else real,
    )
    poles = _resonances(draw, count, max_q)
    residues = (_numbers(draw, (count, *shape)).T * -poles.real).T
    constant = _numbers(draw, shape, real=real)[()] * draw(st.booleans())
    function = KnownFunction(poles, residues, constant)
    return function.with_terms(poles.conj(), residues.conj()) if real else function


@st.composite
def sample_sets(
    draw: st.DrawFn,
    functions: st.SearchStrategy[KnownFunction],
    *,
    min_spare: int = 0,
    max_spare: int = 20,
) -> SampleSet:
    """Correctly rounded samples at s = jω, with ω in [0, 1], on an even or an uneven grid.

    A function of n poles gets 2n + 1 samples, and between `min_spare` and `max_spare` more.
    """
    function = draw(functions)
    count = 2 * len(function.poles) + 1 + draw(st.integers(min_spare, max_spare))
    s = 1j * (_spread(draw, count) if draw(st.booleans()) else np.linspace(0, 1, count))
    return SampleSet(function, s, function(s))


@st.composite
def with_noise(
    draw: st.DrawFn,
    sets: st.SearchStrategy[SampleSet],
    *,
    lowest: float = 1e-8,
    highest: float = 1e-5,
) -> SampleSet:
    """Samples with complex white noise, between `lowest` and `highest` of their peak."""
    samples, level = draw(sets), lowest * (highest / lowest) ** draw(st.floats(0, 1))
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    noise = random.standard_normal((*samples.values.shape, 2)) @ [1, 1j] / 2**0.5
    values = samples.values + level * np.abs(samples.values).max() * noise
    return replace(samples, values=values, noise=level)


@st.composite
def planted_doublets(draw: st.DrawFn, functions: st.SearchStrategy[KnownFunction]) -> SampleSet:
    """Samples of a scalar function plus a spike midway between two of them.

    The spike's pole is 1e-5 to 1e-3 from the axis, on either side, and its height is 3 to 100
    times the function's value there. The samples are just enough for the sum.
    """
    samples = draw(sample_sets(functions, min_spare=2, max_spare=2))
    k = draw(st.integers(0, len(samples.s) - 2))
    foot = (samples.s[k] + samples.s[k + 1]) / 2
    distance = 1e-3 * 100 ** -draw(st.floats(0, 1)) * (1 if draw(st.booleans()) else -1)
    height = 10 ** draw(st.floats(1, 2)) * _numbers(draw, (1,)) * samples.function([foot])
    spiked = samples.function.with_terms([foot + distance], height * distance)
    return replace(samples, values=spiked(samples.s), doublet=complex(foot + distance))


@st.composite
def crossing_poles(draw: st.DrawFn, *, max_pairs: int = 4) -> MovingFunction:
    """Pairs on straight paths, whose order in frequency is reversed on the way."""
    count = draw(st.integers(2, max_pairs))
    start, end = (_resonances(draw, count) for _ in range(2))
    return MovingFunction(np.array([start, end[::-1] - start]), _moving_residues(draw, count))


@st.composite
def near_crossings(draw: st.DrawFn, *, max_pairs: int = 4) -> KnownFunction:
    """`crossing_poles`, at a t that is 1e-1 to 1e-6 from where the outer two have one frequency."""
    moving = draw(crossing_poles(max_pairs=max_pairs))
    gap, rate = (moving.poles[:, 0] - moving.poles[:, -1]).imag
    offset = 10 ** -draw(st.floats(1, 6)) * (1 if draw(st.booleans()) else -1)
    return moving(-gap / rate + offset)


@st.composite
def avoided_crossings(draw: st.DrawFn) -> MovingFunction:
    """Two pairs that would cross at a t from 0.3 to 0.7, but repel by 0.3 to 5 of their widths."""
    when, speed = draw(st.floats(0.3, 0.7)), draw(st.floats(0.2, 0.4))
    width, centre = 0.02 * 10 ** -draw(st.floats(0, 1)), draw(st.floats(0.4, 0.6))
    poles = np.array([[centre, centre - speed * when], [0, speed]]) * 1j - [[width], [0]]
    residues = width * np.array([[1, draw(st.floats(0.1, 0.9))]]) + 0j
    return MovingFunction(poles, residues, coupling=width * 0.3 * 16 ** draw(st.floats(0, 1)))


@st.composite
def touching_poles(draw: st.DrawFn) -> MovingFunction:
    """Two pairs on parabolas, which meet at a multiple of t = 1/8, and turn back."""
    when, bend = draw(st.integers(2, 6)) / 8, 0.1j * draw(st.floats(1, 3))
    centre, drift = 0.3j + _resonances(draw, 1)[0] / 2, 0.1j * draw(st.floats(-1, 1))
    poles = np.outer([centre - drift * when, drift, 0], [1, 1])
    poles += np.outer([when**2, -2 * when, 1], [bend, -bend])
    return MovingFunction(poles, _moving_residues(draw, 2))


@st.composite
def bifurcating_poles(draw: st.DrawFn) -> MovingFunction:
    """An oscillator whose pair turns into two real poles, beside a pair that drifts.

    The double pole, which has no `KnownFunction`, falls on an irrational t.
    """
    omega, when = draw(st.floats(0.1, 0.5)), draw(st.integers(30, 110)) / 100 / 2**0.5
    rate = draw(st.floats(0.3, 1)) * (1 if draw(st.booleans()) else -1)
    above = omega * _numbers(draw, (2, 2), real=True) * [[1, omega], [0.2, 0.2 * omega]]
    below = [[2 * omega * (1 - rate * when), omega**2], [2 * omega * rate, 0]]
    poles = np.outer([1, 0.2], 0.6j + _resonances(draw, 1) / 2)
    return MovingFunction(poles, _moving_residues(draw, 1), np.hstack([above, below]))


def units() -> st.SearchStrategy[tuple[float, float]]:
    """A unit of frequency from 1e-9 to 1e15, and one of value from 1e-14 to 1e14."""
    return st.tuples(*(st.floats(*x).map(lambda k: 10.0**k) for x in ((-9, 15), (-14, 14))))


def _resonances(draw: st.DrawFn, count: int, max_q: float = 50) -> Array:
    damping = np.array([0.2 * (0.4 * max_q) ** -draw(st.floats(0, 1)) for _ in range(count)])
    poles: Array = -damping + 1j * (0.05 + 0.95 * _spread(draw, count))
    return poles


def _moving_residues(draw: st.DrawFn, count: int) -> Array:
    residues: Array = _numbers(draw, (2, count)) * [[0.1], [0.025]]
    return residues


def _spread(draw: st.DrawFn, count: int) -> Array:
    """One number in each of `count` equal parts of (0, 1)."""
    return np.array([(k + 0.5 + draw(st.floats(-0.3, 0.3))) / count for k in range(count)])


def _numbers(draw: st.DrawFn, shape: tuple[int, ...], *, real: bool = False) -> Array:
    """Numbers of magnitude 0.3 to 1. Angles are whole degrees, so that no part is subnormal."""
    count = int(np.prod(shape))
    sizes = np.array([1 - draw(st.floats(0, 0.7)) for _ in range(count)])
    turns = np.array([draw(st.integers(0, 359)) for _ in range(count)])
    signs = np.where(turns < 180, 1, -1) if real else np.exp(1j * np.radians(turns))
    numbers: Array = (sizes * signs).reshape(shape)
    return numbers
