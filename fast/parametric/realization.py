"""The pole-residue realization: real (26), (42) or complex (31) (spec/parametric.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from poleproof.errors import InputError

from ..models.state_space import StateSpace
from ..numerics.arrays import Array, as_choice, as_positive, frozen, peak
from .modal_form import MAX_CONDITION
from .terms import Terms, terms_of

NEGLIGIBLE = 1e-9
"""An entry below this share of its residue counts as zero."""


@dataclass(frozen=True, eq=False)
class PoleRealization:
    """A realization whose entries are poles and residues, and its compact storage.

    Attributes
    ----------
    model : StateSpace
        (Λ, Bᴵᴵ, Cᴵᴵ), with the feedthrough.
    pairs : array
        A row (a, b, C₁, C₂) for each conjugate pair a ± jb, by rising b. A matrix model has
        C₁ and then C₂ of every entry, row by row. The complex form has no pairs.
    singles : array
        A row (λ, C) for each other pole. In the complex form, a row (λ, Cᴵᴵ, Bᵁ, bᴸ) of (31)
        and (35) for each state.
    condition : float
        The condition number of the eigenvectors, or 1 if none were needed.
    """

    model: StateSpace
    pairs: Array
    singles: Array
    condition: float


def realize_poles(
    model: Any, *, form: str = "real", max_condition: float = MAX_CONDITION
) -> PoleRealization:
    """The realization that depends on the transfer function alone.

    Parameters
    ----------
    model
        Anything that `as_model` takes, without a polynomial part.
    form : "real" or "complex"
        The real form has a copy of every pole for each input, and its matrices are real if the
        model is. The complex form is diagonal, and has no more states than it needs.
    max_condition : float
        A state-space model is refused as nearly defective if its eigenvectors have a larger
        condition number, and its terms cancel.

    Returns
    -------
    PoleRealization
        The state-space model and its compact rows, with poles in rad/s.

    Notes
    -----
    The pole-residue realization of [1]_, from an eigendecomposition.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.

    Examples
    --------
    >>> found = realize_poles(StateSpace([[0, 1], [-5, -2]], [0, 1], [4, 0]))
    >>> found.pairs.round(12) + 0
    array([[-1.,  2.,  0., -2.]])
    """
    form = as_choice(form, "form", ("real", "complex"))
    (terms,), shape, real = terms_of([model], None, as_positive(max_condition, "max_condition"))
    if len(terms.tail) > 1:
        raise InputError("the model grows with s, so it has no pole-residue realization")
    outputs, inputs = shape or (1, 1)
    build = _real_form if form == "real" else _complex_form
    A, B, C, pairs, singles = build(terms, outputs, inputs)
    system = StateSpace(A, B, C, terms.tail[0, 1:].reshape(outputs, inputs))
    singles = singles.real if real and form == "real" else singles
    return PoleRealization(system, frozen(pairs), frozen(singles), terms.condition)


def _real_form(terms: Terms, outputs: int, inputs: int) -> tuple[Array, ...]:
    blocks, entries, weights = [np.zeros((0, 0))], [], []
    for (pole, *residue), paired in zip(terms.rows, terms.paired, strict=True):
        if paired:
            blocks.append(np.array([[pole.real, pole.imag], [-pole.imag, pole.real]]))
            entries += [1, 0]
            weights += [2 * np.real(residue), 2 * np.imag(residue)]
        else:
            blocks.append(np.array([[pole]]))
            entries.append(1)
            weights.append(np.array(residue))
    one = np.eye(inputs)
    A, B = np.kron(one, scipy.linalg.block_diag(*blocks)), np.kron(one, np.c_[entries])
    C = np.reshape(weights, (-1, outputs, inputs)).transpose(1, 2, 0).reshape(outputs, len(A))
    upper = terms.rows[terms.paired]
    parts = upper[:, :1].real, upper[:, :1].imag, 2 * upper[:, 1:].real, 2 * upper[:, 1:].imag
    return A, B, C, np.hstack(parts), terms.rows[~terms.paired]


def _complex_form(terms: Terms, outputs: int, inputs: int) -> tuple[Array, ...]:
    rows = np.vstack([terms.rows, terms.rows[terms.paired].conj()])
    rows = rows[np.lexsort((rows[:, 0].real, rows[:, 0].imag))]
    states = [
        np.hstack([row[0], *parts])
        for row in rows
        for parts in _crosses(row[1:].reshape(outputs, inputs))
    ]
    table = np.reshape(states, (-1, outputs + inputs + 2)).astype(complex)
    poles, C, above, below = np.split(table, [1, 1 + outputs, -1], axis=1)
    return np.diag(poles[:, 0]), above / below, C.T, np.zeros((0, 4)), table


def _crosses(residue: Array) -> Iterator[tuple[Array, Array, complex]]:
    """Column f, row g and their common entry, once for each unit of the residue's rank."""
    level = NEGLIGIBLE * peak(residue)
    while peak(residue) > level:
        g, f = np.unravel_index(np.argmax(np.abs(residue)), residue.shape)
        column, row = residue[:, f], residue[g]
        residue = residue - np.outer(column, row / row[f])
        first = row[np.argmax(np.abs(row) > NEGLIGIBLE * peak(row))]
        yield column * (first / row[f]), row, first
