"""The judge's checks on NumPy alone. Each takes an answer, and raises `AssertionError`."""

from typing import Any

import numpy as np


def assert_values(answer: Any, name: str, expected: Any, allowed: Any) -> None:
    """The error at each point is at most `allowed`. An infinite value is met by one."""
    given, expected = np.asarray(answer[name], complex), np.asarray(expected, complex)
    assert given.squeeze().shape == expected.squeeze().shape, f"{name} has the shape {given.shape}"
    given = given.reshape(expected.shape)
    with np.errstate(invalid="ignore"):
        errors = np.where(np.isinf(given) & np.isinf(expected), 0, np.abs(given - expected))
    assert_within(name, errors, allowed)


def assert_roots(
    answer: Any, name: str, expected: Any, low: float, high: float, allowed: float
) -> None:
    """Each root has a partner of its own, and a missing one counts as infinite.

    The distance is relative. Below `low` it is relative to that, and above `high` it is that of
    the reciprocals.
    """
    given, far = np.ravel(np.asarray(answer[name], complex)), 1e100 * high
    count = max(len(given), len(expected))
    a, b = (np.append(x, np.full(count - len(x), far)) for x in (given, expected))
    a = np.where(np.abs(a) < far, a, far)[:, None]
    larger, smaller = np.maximum(np.abs(a), np.abs(b)), np.minimum(np.abs(a), np.abs(b))
    distances = np.abs(a - b) / np.maximum(larger, low) / np.maximum(smaller / high, 1)
    for _ in range(count):
        i, j = np.unravel_index(distances.argmin(), distances.shape)
        assert distances[i, j] <= allowed, f"{name}: {a[i, 0]} is given for {b[j]}"
        distances[i], distances[:, j] = np.inf, np.inf


def assert_count(answer: Any, name: str, least: int, most: int) -> None:
    assert least <= np.size(answer[name]) <= most, f"there are {np.size(answer[name])} {name}"


def assert_equal(answer: Any, name: str, expected: Any) -> None:
    assert answer[name] == expected, f"{name} is {answer[name]}"


def assert_no_nan(answer: Any, name: str) -> None:
    given = np.asarray(answer[name], complex)
    assert not np.any(np.isnan(given) & ~np.isinf(given)), f"{name} holds NaN"


def assert_terms(answer: Any, s: Any, expected: Any, allowed: Any) -> None:
    """The sum of the answer's terms is within `allowed` of the values at the points `s`."""
    assert_within("the model", np.abs(sum_of_terms(answer, s, expected) - expected), allowed)


def assert_misfit(answer: Any, s: Any, expected: Any, weights: Any, allowed: float) -> None:
    """The same for the 2-norm of the weighted errors."""
    errors = (sum_of_terms(answer, s, expected) - expected).T * np.transpose(weights)
    assert_within("the misfit", np.linalg.norm(errors), allowed)


def assert_stated_error(answer: Any, s: Any, values: Any, weights: Any, allowed: float) -> None:
    """The answer's `error` is the largest weighted error of its own terms."""
    error = np.abs(weights * (sum_of_terms(answer, s, values) - values)).max()
    assert_within("the stated error", np.abs(answer["error"] - error), allowed)


def assert_converged(answer: Any, tol: float) -> None:
    assert answer["converged"] == (np.real(answer["error"]) <= tol), "converged belies the error"


def assert_stable(answer: Any) -> None:
    assert np.all(np.real(answer["poles"]) < 0), "a pole is not in the left half-plane"


def assert_real(answer: Any) -> None:
    """The terms come in conjugate pairs, to rounding."""
    poles, residues = (np.asarray(answer[name], complex) for name in ("poles", "residues"))
    partners = [np.abs(poles - pole.conjugate()).argmin() for pole in poles]
    pairs = [(poles, poles[partners]), (residues, residues[partners])]
    pairs += [(np.asarray(answer.get(name, 0)),) * 2 for name in ("constant", "polynomial")]
    for own, partner in pairs:
        assert np.all(np.abs(own - partner.conj()) <= 2**-49 * np.abs(own)), "the model is not real"


def assert_passive(answer: Any, parameter: str) -> None:
    """No power is gained on a grid that goes round the circle of each term."""
    poles, angles = np.asarray(answer["poles"], complex), np.linspace(-1, 1, 2001) * np.pi / 2
    assert np.all(poles.real <= 0), "a pole is in the right half-plane"
    damped = poles[poles.real < 0]
    s = 1j * np.ravel(damped.imag + np.outer(np.tan(angles), damped.real))
    ports = round(np.size(answer["residues"][0]) ** 0.5)
    values = sum_of_terms(answer, s, np.zeros((len(s), ports, ports)))
    gains = np.linalg.norm(values, 2, axis=(1, 2))
    if parameter == "s":
        assert_within("the gain over 1", gains - 1, 1e-11)
    else:
        least = np.linalg.eigvalsh(values + values.conj().swapaxes(1, 2))[:, 0]
        assert_within("the negative loss", -least / 2, 1e-11 * gains)


def assert_refused(call: Any) -> None:
    """The answer is a refusal, or the function raises a `ValueError` or an error of that name."""
    try:
        answer = call()
    except ValueError as error:
        refused = type(error).__name__ == "InputError"
    else:
        refused = "refusal" in answer
    assert refused, "the input must be refused"


def assert_changed(answer: Any, wrong: Any) -> None:
    """The answer is not the one that the judge found wrong."""

    def is_same(given: Any, old: Any) -> bool:
        if isinstance(old, dict):
            return all(name in given and is_same(given[name], old[name]) for name in old)
        if isinstance(old, list):
            return len(given) == len(old) and all(map(is_same, given, old))
        if old is None or isinstance(old, str):
            return bool(given == old)
        same_size = np.size(given) == np.size(old)
        return same_size and np.allclose(np.ravel(given), np.ravel(old), 1e-9, 0, equal_nan=True)

    assert not is_same(answer, wrong), "this is still the wrong answer"


def assert_within(name: str, errors: Any, allowed: Any) -> None:
    """`allowed` is one bound, or one for each point, or one for each error."""
    errors, allowed = np.broadcast_arrays(np.transpose(errors), np.transpose(allowed))
    beyond = ~(errors <= allowed)
    assert not beyond.any(), f"{name}: {errors[beyond][0]:.3g} exceeds {allowed[beyond][0]:.3g}"


def sum_of_terms(answer: Any, s: Any, like: Any) -> Any:
    """Σ residues[k] / (s − poles[k]) + constant + Σ polynomial[k] sᵏ⁺¹, in the shape of `like`."""
    poles, shape = np.ravel(answer["poles"]), np.shape(like)[1:]
    given = np.asarray(answer["residues"], complex)
    fits = given.squeeze().shape == np.empty((len(poles), *shape)).squeeze().shape
    assert fits or not len(poles), f"the residues have the shape {given.shape}"
    total = np.tensordot(1 / (s[:, None] - poles), given.reshape(len(poles), *shape), 1)
    for power, coefficient in enumerate([answer["constant"], *answer.get("polynomial", ())]):
        term = np.reshape(coefficient, shape) if np.size(coefficient) > 1 else np.sum(coefficient)
        total = total + np.multiply.outer(s**power, term * np.ones(shape))
    return total
