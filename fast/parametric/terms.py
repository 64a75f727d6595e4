"""A model as a table with a row for each real pole or conjugate pair: the compact storage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from poleproof.errors import InputError

from ..models.other_libraries import as_model
from ..models.pole_residue import PoleResidue
from ..models.state_space import StateSpace
from ..numerics.arrays import EPS, Array, as_complex, columns, peak
from ..numerics.roots import conjugate_partners
from .modal_form import as_slopes, checked_modes, modal_slopes

MAX_POLES = 2000
NEARLY_REAL = 1e-9
"""A model counts as real if it is within this share of its peak of one that is."""


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms of one model."""

    rows: Array
    """The pole, and then the entries of its residue."""
    paired: Array
    """Whether a row also stands for its conjugate."""
    repeats: Array
    """How many of the model's poles a row holds."""
    tail: Array
    """The coefficients of 1, s, s², ..., a row each, after a column of zeros."""
    slopes: Array
    tail_slopes: Array
    """The derivatives of `rows` and `tail` by the parameter, where they were given."""
    condition: float = 1.0

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def poles(self) -> Array:
        """The pole of each row."""
        return self.rows[:, 0]

    @property
    def order(self) -> int:
        """The number of poles, with both of each pair."""
        return len(self) + int(self.paired.sum())

    @cached_property
    def sizes(self) -> Array:
        """What a change of the real part, the imaginary part and the residue is set against."""
        size = np.maximum(np.abs(self.poles), 1e-9 * peak(self.poles) or 1.0)
        damping = np.abs(self.poles.real) + 1e-3 * size
        strength = np.linalg.norm(self.rows[:, 1:], axis=1)
        least = 1e-9 * (peak(strength / damping) or 1.0) * damping
        return np.stack([damping, size, np.maximum(strength, least)])

    @cached_property
    def widths(self) -> Array:
        """Each pole's distance from the axis, kept above zero."""
        widths: Array = np.abs(self.poles.real) + 1e-9 * self.sizes[1]
        return widths

    @cached_property
    def dominance(self) -> Array:
        """The height |residue| / |Re pole| of each term."""
        heights: Array = np.linalg.norm(self.rows[:, 1:], axis=1) / self.widths
        return heights

    @cached_property
    def height(self) -> float:
        """About the peak of the terms' sum."""
        return peak(self(self.near(self.poles)))

    def select(self, index: Array) -> Self:
        """Some of the rows, in the given order."""
        names = ("rows", "paired", "repeats", "slopes")
        return replace(self, **{name: getattr(self, name)[index] for name in names})

    def near(self, poles: Array) -> Array:
        """Points at which the terms of some poles are about their largest."""
        floor = 1e-9 * np.maximum(np.abs(poles), 1e-9 * peak(self.poles) or 1.0)
        points: Array = 1j * poles.imag + (0.1 + 0.1j) * (np.abs(poles.real) + floor)
        return points

    def __call__(self, points: Array) -> Array:
        """The sum of the terms, without the tail."""
        return sum_of(self.rows, self.paired, points)


def sum_of(rows: Array, paired: Array, points: Array) -> Array:
    """The terms in `rows` and the conjugates of the `paired` ones, added up at `points`."""
    rows = np.vstack([rows, rows[paired].conj()])
    values: Array = (1 / (points[:, None] - rows[:, 0])) @ rows[:, 1:]
    return values


def terms_of(
    models: Sequence[Any], derivatives: Sequence[Any] | None, max_condition: float
) -> tuple[list[Terms], tuple[int, ...], bool]:
    """The terms of each model, their common shape, and whether all are real."""
    tables, shapes = [], []
    for k, system in enumerate(models):
        try:
            model = as_model(system)
            tables.append(_table(model, derivatives and derivatives[k], max_condition))
        except InputError as error:
            raise InputError(f"models[{k}]: {error}" if len(models) > 1 else str(error)) from None
        shapes.append(model.shape)
    sizes = [shape or (1, 1) for shape in shapes]
    for k, size in enumerate(sizes):
        if size != sizes[0]:
            raise InputError(f"models[{k}] has (outputs, inputs) {size}, and models[0] {sizes[0]}")
    degree = max(len(table.tail) for table in tables)
    tables = [_padded(table, degree) for table in tables]
    real: list[Terms] = []
    while len(real) < len(tables) and (folded := _folded(tables[len(real)])) is not None:
        real.append(folded)
    chosen = real if len(real) == len(tables) else tables
    ordered = [x.select(np.lexsort((x.poles.real, x.poles.imag, x.paired))) for x in chosen]
    return ordered, min(shapes), chosen is real


def _table(model: Any, given: Any, max_condition: float) -> Terms:
    count = model.order if isinstance(model, StateSpace) else len(model.poles)
    if count > MAX_POLES:
        raise InputError(f"its order {count:,} is above the limit of {MAX_POLES:,}")
    condition, slopes = 1.0, None
    if isinstance(model, StateSpace) and model.order:
        modes = checked_modes(model, max_condition)
        rows = np.column_stack([modes.poles, modes.residues(model.B, model.C)])
        tail = model._coefficients
        blur, condition = 16 * modes.blur, modes.condition
        if given is not None:
            poles, residues, constant = modal_slopes(model, modes, given)
            slopes = np.column_stack([poles, residues]), constant[None]
    else:
        form = model._simple_fractions()
        rows, tail = np.column_stack([form.poles, columns(form.residues)]), form._coefficients()
        blur = 1e-12 * np.abs(form.poles)
        if given is not None:
            if not isinstance(model, PoleResidue):
                raise InputError("derivatives need a state-space or pole-residue model")
            tail = _with_moving_powers(tail, given)
            arrays = {x: getattr(form, x) for x in ("poles", "residues", "constant")}
            arrays["polynomial"] = tail[1:].reshape(-1, *form.shape)
            poles, residues, constant, higher = as_slopes(given, arrays)
            powers = np.vstack([constant.ravel(), columns(higher)])
            slopes = np.column_stack([poles, columns(residues)]), powers
    rates, tail_rates = slopes or (0 * rows, 0 * tail)
    tail, tail_rates = (np.pad(x.astype(complex), ((0, 0), (1, 0))) for x in (tail, tail_rates))
    unpaired, single = np.zeros(len(rows), bool), np.ones(len(rows), int)
    table = Terms(rows, unpaired, single, tail, rates, tail_rates, condition)
    return table if slopes else _merged(table, blur)


def _with_moving_powers(tail: Array, given: Any) -> Array:
    """A model drops leading coefficients that are zero, but their derivatives need not be."""
    slopes = given.get("polynomial", ()) if isinstance(given, Mapping) else ()
    missing = as_complex(slopes, "dpolynomial").size // tail.shape[1] - len(tail[1:])
    return np.pad(tail, ((0, max(missing, 0)), (0, 0)))


def _merged(table: Terms, blur: Array) -> Terms:
    """Poles that only rounding separates become one, with the sum (30) of their residues."""
    close = np.abs(table.poles[:, None] - table.poles) <= np.minimum(blur[:, None], blur)
    if close.sum() == len(table):
        return table
    rows, repeats = table.rows.copy(), table.repeats.copy()
    labels = connected_components(close, directed=False)[1]
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label)
        merged = np.append(rows[group, 0].mean(), rows[group, 1:].sum(axis=0))
        # What merging loses is a double pole. Where that is more than rounding, both stay.
        lost = peak((rows[group, 0] - merged[0]) @ rows[group, 1:]) / table.sizes[0, group[0]]
        if lost <= 1e-6 * peak(merged[1:]) + EPS * peak(table.sizes[2]):
            rows[group[0]], repeats[group] = merged, 0
            repeats[group[0]] = len(group)
    return replace(table, rows=rows, repeats=repeats).select(np.flatnonzero(repeats))


def _padded(table: Terms, degree: int) -> Terms:
    tail, slopes = (
        np.pad(x, ((0, degree - len(x)), (0, 0))) for x in (table.tail, table.tail_slopes)
    )
    return replace(table, tail=tail, tail_slopes=slopes)


def _folded(table: Terms) -> Terms | None:
    """One row for each real pole or conjugate pair. None if the model is not real."""
    mates = _mates(table)
    lone = mates == np.arange(len(table))
    rows, slopes = ((x + x[mates].conj()) / 2 for x in (table.rows, table.slopes))
    tails = {name: getattr(table, name).real + 0j for name in ("tail", "tail_slopes")}
    keep = lone | (rows[:, 0].imag > 0)
    real = replace(table, rows=rows, slopes=slopes, paired=~lone, **tails).select(keep)
    if peak(slopes - table.slopes) > 1e-6 * peak(table.slopes):
        return None
    if np.array_equal(rows, table.rows) and np.array_equal(real.tail, table.tail):
        return real
    points = table.near(table.poles) if len(table) else np.ones(1)
    powers = points[:, None] ** np.arange(len(table.tail))
    before, after = (x(points) + powers @ x.tail[:, 1:] for x in (table, real))
    # Rounding in the eigenvectors grows with their condition.
    level = max(NEARLY_REAL, 1e3 * EPS * table.condition**2)
    return real if peak(after - before) <= min(level, 1e-4) * peak(before) else None


def _mates(table: Terms) -> Array:
    """The index of each row's conjugate. Residues tell poles apart that coincide."""
    poles = table.poles
    if len(np.unique(poles)) < len(poles):
        poles = poles + 1e-9 * table.sizes[1] * table.rows[:, 1] / table.sizes[2].max()
    return conjugate_partners(poles)
