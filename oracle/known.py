"""Responses that are known in closed form, as the source of test data and as its truth."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof import reference

from .encoding import Array, Data, as_floats, as_lists


@dataclass(frozen=True, eq=False)
class KnownFunction:
    """Σ residues[k] / (s − poles[k]) + constant, with values that are correctly rounded.

    Attributes
    ----------
    poles : (n,) complex array
    residues : (n,) or (n, outputs, inputs) complex array
    constant : number or (outputs, inputs) array
    """

    poles: Array
    residues: Array
    constant: Any = 0.0

    def __call__(self, s: ArrayLike) -> Array:
        """The values at a list of points."""
        return as_floats(self._exact(np.asarray(s, complex).tolist()))

    def derivatives(self, s: ArrayLike, count: int) -> Array:
        """The first `count` derivatives in s, of shape (points, count) + the shape of a value."""
        cauchy = 1 / (np.asarray(s, complex)[:, None, None] - self.poles)
        orders = np.arange(1, count + 1)[:, None]
        terms = np.cumprod(-1.0 * orders, axis=0) * cauchy ** (orders + 1)
        return np.tensordot(terms, self.residues, 1)

    @cached_property
    def zeros(self) -> Array:
        """The finite zeros of a scalar function."""
        return as_floats(self._exact.zeros)

    def with_terms(self, poles: ArrayLike, residues: ArrayLike) -> Self:
        """This function plus further terms."""
        more = np.concatenate([self.residues, np.asarray(residues, complex)])
        return replace(self, poles=np.append(self.poles, poles), residues=more)

    def in_units(self, frequency: float, value: float) -> Self:
        """The function value · f(s / frequency)."""
        residues = self.residues * (frequency * value)
        return type(self)(self.poles * frequency, residues, self.constant * value)

    def as_model(self) -> Data:
        """The function as the `model` input of an operation."""
        terms = {"poles": self.poles, "residues": self.residues, "constant": self.constant}
        return {"form": "pole_residue", **terms}

    @cached_property
    def _exact(self) -> reference.Rational:
        return reference.pole_residue(*map(as_lists, (self.poles, self.residues, self.constant)))


def response(known: Data, s: Array) -> Array:
    """The values of a case's true `response` in float64, for checks far above rounding.

    Its `form` is "pole_residue" or "state_space" as for a model, or "line", "rail" or "cell" as in
    `families.structures`. Any of them may have a `delay` in seconds, or one for each entry.
    """
    arguments = {key: x for key, x in known.items() if key not in ("form", "delay")}
    values = _FORMS[known["form"]](np.asarray(s, complex), **arguments)
    return delayed(values, s, known.get("delay", 0.0))


def delayed(values: Array, s: Array, delay: Any) -> Array:
    """`values` behind a delay, which is one for all entries or one for each."""
    turns = np.exp(-np.multiply.outer(s, np.broadcast_to(delay, values.shape[1:])))
    return np.asarray(values * turns)


def margins_of(known: Data, omega: Array, parameter: str) -> Array:
    """The margin of PAS-3 at each frequency, in float64, of a response as `response` takes it."""
    values = response(known, 1j * omega)
    values = values.reshape(len(omega), *(values.shape[1:] or (1, 1)))
    if parameter == "s":
        return np.asarray(1 - np.linalg.norm(values, 2, axis=(1, 2)))
    return np.asarray(np.linalg.eigvalsh(values + values.conj().mT)[:, 0] / 2)


def resolving_grid(poles: Array) -> Array:
    """Rising frequencies of both signs, on which a response comes within 1e-4 of its extremes.

    Along ω = Im p + Re p · tan(θ), a term goes round its circle at the even pace 2θ. With steps of
    π / 400 in θ, a point is within π / 400 of any extreme, where the term has fallen by 3e-5.
    """
    tangents = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 401))
    return np.unique(np.append(0, poles.imag + np.outer(tangents, poles.real)))


def _terms(s: Array, poles: Any, residues: Any, constant: Any = 0.0, polynomial: Any = ()) -> Array:
    coefficients = [np.asarray(x, complex) for x in (constant, *polynomial)]
    weights = np.asarray(residues, complex)
    shape = weights.shape[1:] or coefficients[0].shape
    total: Array = np.tensordot(1 / (s[:, None] - poles), weights.reshape(len(poles), *shape), 1)
    for power, coefficient in enumerate(coefficients):
        total += np.multiply.outer(s**power, np.broadcast_to(coefficient, shape))
    return total


def _descriptor(s: Array, A: Array, B: Array, C: Array, D: Array, E: Array) -> Array:
    values = np.array([C @ np.linalg.solve(point * E - A, B) + D for point in s])
    return values[:, 0, 0] if D.size == 1 else values


def _line(s: Array, R: float, skin: float, L: float, G: float, C: float, ports: float) -> Array:
    """S of a uniform line between two resistances `ports`, from its totals over the length."""
    series, shunt = R + skin * np.sqrt(s) + s * L, G + s * C
    turn, impedance = np.sqrt(series) * np.sqrt(shunt), np.sqrt(series / shunt) / ports
    below = 2 * np.cosh(turn) + (impedance + 1 / impedance) * np.sinh(turn)
    back, through = (impedance - 1 / impedance) * np.sinh(turn) / below, 2 / below
    return np.moveaxis(np.array([[back, through], [through, back]]), -1, 0)


def _rail(s: Array, R: Array, L: Array, elastance: Array) -> Array:
    """The impedance of series RLC branches in parallel."""
    impedance: Array = 1 / (1 / (R + s[:, None] * L + elastance / s[:, None])).sum(axis=1)
    return impedance


def _cell(s: Array, series: float, R: Array, times: Array, exponents: Array) -> Array:
    """A resistance and arcs R / (1 + (sτ)^α), each a resistor beside a constant-phase element."""
    impedance: Array = series + (R / (1 + (s[:, None] * times) ** exponents)).sum(axis=1)
    return impedance


_FORMS: dict[str, Callable[..., Array]] = {
    "pole_residue": _terms,
    "state_space": _descriptor,
    "line": _line,
    "rail": _rail,
    "cell": _cell,
}
