"""Hypothesis strategies for the inputs of operations, from the data of `strategies`.

Each draws a dictionary of inputs, with a "truth" where the outcome is judged against one. Each
shrinks towards one pole, few evenly spaced points, no noise, and units of 1.

The function is drawn as late as possible. A simpler function takes fewer of Hypothesis's choices,
which shifts all later ones, and the failure that is being shrunk may depend on those.
"""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from numpy.polynomial import polynomial

from .encoding import Array, Data
from .known import KnownFunction
from .strategies import (
    SampleSet,
    crossing_poles,
    near_crossings,
    planted_doublets,
    rational_functions,
    sample_sets,
    units,
    with_noise,
)

PROBES = 1j * np.sqrt([0.002, 0.05, 0.13, 0.3, 0.47, 0.7, 0.93])
"""Within the band. They are irrational, so that no even grid has a sample on one."""

_SEEDS = st.integers(0, 2**32 - 1)
_NOISE = st.just(0.0) | st.floats(-12, -3).map(lambda k: 10.0**k)
_UNITS = st.just((1.0, 1.0)) | units()


def _functions(most: int, shape: tuple[int, ...] = ()) -> st.SearchStrategy[KnownFunction]:
    """With up to `most` resonances. A scalar one may have two that are about to cross."""
    apart = rational_functions(max_resonances=most, shape=shape)
    return apart if shape else apart | near_crossings(max_pairs=2)


@st.composite
def _sampled(draw: st.DrawFn, sets: st.SearchStrategy[SampleSet]) -> Data:
    (frequency, value), samples = draw(_UNITS), draw(sets)
    s, values = frequency * samples.s, value * samples.values
    return {"s": s, "values": values, "probes": frequency * PROBES}


def _interpolation() -> st.SearchStrategy[Data]:
    sets = sample_sets(_functions(2) | _functions(2, (2, 1)), max_spare=3)
    return _sampled(sets | with_noise(sets, highest=1e-3))


@st.composite
def _published_removal(draw: st.DrawFn) -> Data:
    """A spike that was planted, or those that noise gives the interpolant of spare samples."""
    noisy = with_noise(sample_sets(_functions(2), min_spare=2, max_spare=4), highest=1e-3)
    threshold = 10 ** -draw(st.floats(0, 6))
    inputs = draw(_sampled(planted_doublets(_functions(2)) | noisy))
    return inputs | {"threshold": threshold}


@st.composite
def _automatic_removal(draw: st.DrawFn) -> Data:
    """With the 14 spare samples that the corpus leaves to tell noise from signal (DBL-9)."""
    frequency, value = draw(_UNITS)
    samples = draw(with_noise(sample_sets(_functions(2), min_spare=14, max_spare=18)))
    truth = {
        "poles": frequency * samples.function.poles,
        "values": value * samples.function(PROBES),
        "noise": samples.noise,
    }
    s, values = frequency * samples.s, value * samples.values
    return {"s": s, "values": values, "probes": frequency * PROBES, "truth": truth}


@st.composite
def _approximation(draw: st.DrawFn) -> Data:
    """The tolerance is far below the weakest term, so that the samples determine the function."""
    frequency, value = draw(_UNITS)
    samples = draw(sample_sets(_functions(3), min_spare=40, max_spare=60))
    probes = np.append(PROBES, samples.s[:2])
    inputs = {"s": frequency * samples.s, "values": value * samples.values, "tol": 1e-10}
    truth = {"values": value * samples.function(probes)}
    return inputs | {"probes": frequency * probes, "truth": truth}


@st.composite
def _least_squares(draw: st.DrawFn) -> Data:
    """A real, stable function under noise, with its own order."""
    frequency, value = draw(_UNITS)
    functions = rational_functions(max_resonances=3, real=True)
    samples = draw(with_noise(sample_sets(functions, min_spare=14, max_spare=30)))
    poles = frequency * samples.function.poles
    form = {"order": len(poles), "real": True, "stable": True, "strictly_proper": False}
    inputs = {"s": frequency * samples.s, "values": value * samples.values, **form}
    return inputs | {"truth": {"start": poles, "noise": samples.noise}}


class _Basis(NamedTuple):
    seed: int
    noise: float
    is_descriptor: bool


_BASES = st.builds(_Basis, _SEEDS, _NOISE, st.booleans())


def _state_space(function: KnownFunction, chosen: _Basis) -> Data:
    """A scalar function in a random basis, perhaps with a matrix E and with noise in its matrices.

    A real function, whose mirror images come last, gets real matrices.
    """
    poles, residues, order = function.poles, function.residues, len(function.poles)
    B: Array = np.ones((order, 1))
    A, C = np.diag(poles), residues[None, :]
    if np.array_equal(poles[order // 2 :], poles[: order // 2].conj()):
        # The states of a pair are x + jy and x − jy. Those of the real form are x and y.
        pairing = np.kron([[1, 1j], [1, -1j]], np.eye(order // 2))
        A, B = (np.linalg.solve(pairing, x).real for x in (A @ pairing, B))
        C = (C @ pairing).real
    random, level = np.random.default_rng(chosen.seed), chosen.noise

    def basis() -> Array:
        """A rotation, a shear, and a scale from 0.5 to 1.5 for each state."""
        rotation = np.linalg.qr(random.standard_normal(A.shape))[0]
        return np.asarray(rotation @ (np.eye(order) + np.triu(random.random(A.shape) - 0.5)))

    right, is_descriptor = basis(), chosen.is_descriptor
    left = basis() if is_descriptor else np.linalg.inv(right)
    matrices = {"A": left @ A @ right, "B": left @ B, "C": C @ right}
    model: Data = {
        k: x * (1 + level * random.standard_normal(x.shape)) for k, x in matrices.items()
    }
    model |= {"form": "state_space", "D": np.reshape(function.constant, (1, 1))}
    return model | {"E": left @ right} if is_descriptor else model


@st.composite
def _realization(draw: st.DrawFn) -> Data:
    form, basis, scales = draw(st.sampled_from(["real", "complex"])), draw(_BASES), draw(_UNITS)
    return {"model": _state_space(draw(_functions(3)).in_units(*scales), basis), "form": form}


@st.composite
def _matching(draw: st.DrawFn) -> Data:
    """Poles that cross between the samples, each of which has a basis of its own."""
    choices = {"at": draw(st.floats(0, 1)), "method": draw(st.sampled_from(["linear", "spline"]))}
    parameters = np.linspace(0, 1, 4)
    bases, moving = [draw(_BASES) for _ in parameters], draw(crossing_poles(max_pairs=2))
    models = {str(k): _state_space(moving(t), bases[k]) for k, t in enumerate(parameters)}
    return {"parameters": parameters, "models": models, "probes": PROBES} | choices


@st.composite
def _two_port(draw: st.DrawFn) -> Data:
    """The h and f of a lossless two-port with given poles, perhaps with noise in h."""
    # A low-pass, a band-pass, or a pair of transmission zeros, with a peak of 1e-3 to 0.9.
    f = np.array(draw(st.sampled_from([[1.0], [0.0, 1.0], [0.3, 0.0, 1.0]])))
    peak, level, seed = 0.9 * 900 ** -draw(st.floats(0, 1)), draw(_NOISE), draw(_SEEDS)
    function = draw(rational_functions(max_resonances=3, real=True) | near_crossings())
    g = polynomial.polyfromroots(function.poles).real
    axis = 1j * np.append(np.geomspace(1e-3, 1e3, 601), np.abs(function.poles))
    gain = np.abs(polynomial.polyval(axis, f) / polynomial.polyval(axis, g)).max()
    f *= peak / gain
    # With |f / g| < 1 on the axis, g g* − f f* has half its roots on either side, and h takes
    # those on the left. The leading coefficient of g g* is 1, as the order is even.
    square: Array = polynomial.polysub(_times_mirrored(g), _times_mirrored(f))
    roots = polynomial.polyroots(square)
    h = polynomial.polyfromroots(roots[np.argsort(roots.real)[: len(g) - 1]]).real
    noise = level * np.random.default_rng(seed).standard_normal(len(h))
    return {"h": h * abs(square[-1]) ** 0.5 * (1 + noise), "f": f, "probes": PROBES}


def _times_mirrored(rising: Array) -> Array:
    """q(s) q(−s)."""
    return np.convolve(rising, rising * (-1.0) ** np.arange(len(rising)))


@st.composite
def _evaluation(draw: st.DrawFn) -> Data:
    (frequency, value), basis = draw(_UNITS), draw(st.none() | _BASES)
    function = draw(_functions(4)).in_units(frequency, value)
    model = function.as_model() if basis is None else _state_space(function, basis)
    return {"model": model, "probes": frequency * PROBES}


INPUTS: dict[str, st.SearchStrategy[Data]] = {
    "evaluate": _evaluation(),
    "interpolate": _interpolation(),
    "approximate": _approximation(),
    "fit_order": _least_squares(),
    "remove_published": _published_removal(),
    "remove_automatic": _automatic_removal(),
    "realize_poles": _realization(),
    "match_paths": _matching(),
    "feldtkeller": _two_port(),
}
"""By operation."""
