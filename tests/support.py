from pathlib import Path

import numpy as np
from hypothesis import settings
from scipy.optimize import linear_sum_assignment

from poleproof.fast import PoleResidue, StateSpace
from poleproof.oracle.serving import serve

ROOT = Path(__file__).parent.parent
BETWEEN = 1j * np.linspace(0.013, 0.987, 41)

# For properties that call the reference or search for a noise floor.
fewer = settings(max_examples=settings().max_examples // 4)


def gap(actual, expected):
    """The largest error over the largest expected value."""
    actual, expected = np.asarray(actual, complex), np.asarray(expected, complex)
    assert actual.shape == expected.shape
    return np.abs(actual - expected).max() / np.abs(expected).max()


def root_gap(actual, expected):
    """The largest relative error between two multisets of equal size."""
    actual, expected = np.asarray(actual, complex), np.asarray(expected, complex)
    assert len(actual) == len(expected)
    distances = np.abs(actual[:, None] - expected) / np.abs(expected)
    return distances[linear_sum_assignment(distances)].max(initial=0)


def noise(shape, level, seed=0):
    pairs = np.random.default_rng(seed).standard_normal((*np.atleast_1d(shape), 2))
    return level * pairs @ [1, 1j] / 2**0.5


def write_touchstone(path, hertz, values, options="# Hz S RI R 50"):
    values = np.asarray(values, complex).reshape(len(hertz), -1)
    rows = np.column_stack([hertz, np.ascontiguousarray(values).view(float)])
    path.write_text(options + "\n" + "".join(" ".join(map(repr, x)) + "\n" for x in rows.tolist()))
    return path


def model_of(function):
    return PoleResidue(function.poles, function.residues, function.constant)


def scrambled(model, seed):
    """A state-space model of the same function, in a random basis."""
    system, random = model.to_state_space(), np.random.default_rng(seed)
    Q = np.linalg.qr(random.standard_normal(system.A.shape))[0]
    T = Q @ (np.eye(system.order) + np.triu(random.uniform(-0.5, 0.5, Q.shape), 1))
    return StateSpace(
        np.linalg.solve(T, system.A @ T), np.linalg.solve(T, system.B), system.C @ T, system.D
    )


def conversation(implementation, requests):
    """All that an adapter for `implementation` prints."""
    lines = []
    serve(implementation, requests, lines.append)
    return lines
