"""A fitted model beside its samples: its values, and its weighted errors (spec/fitting.md)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..case import Case
from ..encoding import Array, Data
from ..known import delayed, response
from ..measures import EPS, pairing
from .base import Finding, holds
from .models import sum_of

EXACT_SUMS = 150
"""Up to so many values, a model is summed exactly. Beyond, float64 spends a little of the
threshold: its error is a few times the attainable accuracy."""
EXACT = 1e-11
"""What the rounding of terms that cancel may cost a constraint, as a share of the peak."""


def over_peak(amounts: Array, samples: Array) -> float:
    """The largest amount over the largest sample, or over 1 if all are zero (FIT-2)."""
    return float(np.abs(amounts).max() / (np.abs(samples).max() or 1.0))


def values_of(answer: Data, s: Array) -> Array:
    """The sum of an answer's terms, in float64."""
    terms = {name: answer[name] for name in ("poles", "residues", "constant", "polynomial")}
    return response({"form": "pole_residue", **terms}, s)


def _magnitudes(answer: Data, s: Array, samples: Array) -> Array:
    """The sum of the terms' magnitudes, of which rounding may cost their sum a share of ε₆₄."""
    poles, residues = np.asarray(answer["poles"], complex), np.abs(answer["residues"])
    reach = np.abs(s[:, None] - poles)
    terms: Array = np.tensordot(1 / reach, residues.reshape(len(poles), *samples.shape[1:]), 1)
    for power, coefficient in enumerate([answer["constant"], *answer["polynomial"]]):
        terms += np.multiply.outer(np.abs(s) ** power, np.abs(coefficient) + 0 * terms[0])
    return terms


def dense(s: Array, poles: Array, factor: int) -> Array:
    """Points that cut each gap into so many parts, and points across the model's own resonances.

    A term is highest at its pole's frequency, so no spike can hide between them.
    """
    omega = np.unique(s.imag)
    own = np.ravel(poles.imag + np.outer([-1, 0, 1], poles.real))
    shares = np.arange(1, factor)[:, None] / factor
    between = (1 - shares) * omega[:-1] + shares * omega[1:]
    return np.asarray(1j * np.append(between, own[(omega[0] < own) & (own < omega[-1])]))


def of_the_form(answer: Data, *, real: bool, stable: bool) -> Iterator[Finding]:
    """Whether the terms are real and stable, as far as that is asked for."""
    if real:
        yield holds("real", True, _is_real(answer), clause="FIT-5").asserted("real")
    if stable:
        is_stable = bool(np.all(np.real(answer["poles"]) < 0))
        yield holds("stable", True, is_stable, clause="FIT-6").asserted("stable")


def pole_count(answer: Data, least: int, most: int, clause: str) -> Finding:
    """The finding for the number of poles, which is exact or has only an upper bound."""
    count, due = np.size(answer["poles"]), f"at most {most}" if least < most else most
    found = holds("number of poles", due, count, bool(least <= count <= most), clause=clause)
    return found.asserted("count", "poles", least, most)


def _is_real(answer: Data) -> bool:
    """Whether the terms come in conjugate pairs, to rounding (FIT-5)."""
    poles, residues = (np.asarray(answer[name], complex) for name in ("poles", "residues"))
    top = float(np.abs(poles).max(initial=0.0)) or 1.0
    partners = pairing(poles.conj(), poles, (EPS * top, top))
    pairs = [(poles, poles[partners]), (residues, residues[partners])]
    pairs += [(np.asarray(answer[name]),) * 2 for name in ("constant", "polynomial")]
    return all(np.all(np.abs(a - b.conj()) <= 8 * EPS * np.abs(a)) for a, b in pairs)


class Samples:
    """Those of a case, with their weights, such that the largest weighted sample is 1 (FIT-16)."""

    def __init__(self, case: Case) -> None:
        self.s: Array = case.inputs["s"]
        self.values: Array = case.inputs["values"]
        self.tol: float = case.inputs["tol"]
        self._given = case.inputs.get("weights")
        weights = self._unscaled_weights()
        self.weights: Array = weights / (np.abs(weights * self.values).max() or 1.0)

    def error_of(self, fitted: Array) -> float:
        """The largest weighted error of a model that has these values at the samples (FIT-2)."""
        return float(np.abs(self.weights * (fitted - self.values)).max())

    def weights_at(self, points: Array, exact: Array) -> Array:
        """Relative to the response itself, or else the lesser of those of the samples around."""
        if isinstance(self._given, str) and self._given == "relative":
            return _reciprocals(np.abs(exact))
        order = np.argsort(self.s.imag)
        after = np.clip(self.s.imag[order].searchsorted(points.imag), 1, len(order) - 1)
        return np.asarray(np.minimum(self.weights[order[after - 1]], self.weights[order[after]]))

    def _unscaled_weights(self) -> Array:
        given, sizes, ones = self._given, np.abs(self.values), np.ones(self.values.shape)
        if given is None:
            return ones
        if isinstance(given, str):
            return ones * _reciprocals(sizes if given == "relative" else sizes.max(axis=0))
        return np.asarray((ones.T * given).T if given.ndim == 1 else ones * given)


def _reciprocals(sizes: Array) -> Array:
    """A size of 0 counts as the largest."""
    return np.asarray(1 / np.where(sizes > 0, sizes, sizes.max()))


class Fitted:
    """The model in an answer to `fit`, which is called on points.

    Attributes
    ----------
    error : float
        Its largest weighted error at the samples.
    rounding : float
        What float64 may cost that error.
    radii : array or None
        The uncertainties of its poles, if the answer gives any.
    """

    def __init__(self, case: Case, answer: Data) -> None:
        self.answer, self.samples = answer, Samples(case)
        self.poles = np.ravel(np.asarray(answer["poles"], complex))
        self.delay = np.asarray(answer["delay"] if "delay" in case.inputs else 0.0).real
        s, values = self.samples.s, self.samples.values
        fitted = sum_of(answer, s) if values.size <= EXACT_SUMS else values_of(answer, s)
        if fitted.shape != values.shape:
            raise ValueError(f"constant: its shape is {fitted.shape[1:]}, not {values.shape[1:]}")
        self.error = self.samples.error_of(delayed(fitted, s, self.delay))
        terms = (self.samples.weights * _magnitudes(answer, s, values)).max()
        phase = np.abs(s).max() * self.delay.max()  # it is off by ε₆₄ of itself
        self.rounding = float(EPS * (max(1.0, terms) * max(1.0, self.error) + phase))
        self.radii: Array | None = None
        if (given := answer.get("uncertainties")) is not None:
            self.radii = np.ravel(np.real(given))
            if self.radii.shape != self.poles.shape:
                raise ValueError("uncertainties: there must be one for each pole")

    def __call__(self, points: Array) -> Array:
        return delayed(values_of(self.answer, points), points, self.delay)

    def asserted(self, found: Finding, name: str, *arguments: Any) -> Finding:
        """`found` with an assertion on the sum of the terms, unless that lacks a delay."""
        return found if self.delay.any() else found.asserted(name, *arguments)
