"""From the pole-residue and the pole-zero-gain form to state space (spec/models.md)."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
import scipy.linalg

from ..numerics.arrays import Array, binary_unit, columns, rows_in_use
from .pole_residue import PoleResidue

RANK_LEVEL = 1e-13
"""Singular values of a residue below this share of the largest get no state."""

_Block = tuple[Array, Array, Array, Array]


def realize(model: PoleResidue) -> tuple[Array, Array, Array, Array, Array]:
    """Block-diagonal A, B, C, D and E: real for a real model, and E singular if it is improper."""
    real = model.is_real
    model = model._merged()._symmetrized() if real else model._merged()
    outputs, inputs = model.shape or (1, 1)
    empty = np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((outputs, 0)), np.zeros((0, 0))
    blocks = [empty, *_pole_blocks(model, real), *_polynomial_block(model)]
    A, B, C, E = zip(*blocks, strict=True)
    return (
        scipy.linalg.block_diag(*A),
        np.vstack(B),
        np.hstack(C),
        np.reshape(model.constant, (outputs, inputs)),
        scipy.linalg.block_diag(*E),
    )


def _pole_blocks(model: PoleResidue, real: bool) -> Iterator[_Block]:
    for pole in dict.fromkeys(model.poles.tolist()):
        if real and pole.imag < 0:
            continue
        own = np.flatnonzero(model.poles == pole)
        series = model.residues[own[np.argsort(model.powers[own])]]
        series = series.reshape(len(own), *(model.shape or (1, 1)))
        unit = abs(pole) or binary_unit(model.poles)
        N, B, C = _chains(series.real if real and pole.imag == 0 else series, unit)
        A = pole * np.eye(len(N)) + N
        if real and pole.imag > 0:
            # The real and imaginary part of each state of x' = A x + B u, with y = 2 Re(C x).
            # Side by side, they keep A block triangular, and so its eigenvalues exact.
            A = np.kron(A.real, np.eye(2)) + np.kron(A.imag, [[0, -1], [1, 0]])
            B = np.kron(B.real, [[1], [0]]) + np.kron(B.imag, [[0], [1]])
            C = 2 * (np.kron(C.real, [1, 0]) - np.kron(C.imag, [0, 1]))
        yield A, B, C, np.eye(len(A))


def _chains(series: Array, unit: float) -> tuple[Array, Array, Array]:
    """The least N, B and C with C Nᵏ B = series[k], where N is strictly upper triangular.

    A chain of m integrators for each input has C = [Rₘ … R₁], and N shifts it. The outputs see
    only the row space of C Nᵐ⁻¹, …, C N, C. A basis of that space that is built in this order
    has N triangular, since N maps each of those rows to one before it.
    """
    series = series[: max(1, rows_in_use(columns(series)))]
    count, _, inputs = series.shape
    sizes = np.abs(series).max(axis=(1, 2))
    # In this unit of s − p no lower power is larger than the highest, which sets the rank.
    for k in np.flatnonzero(sizes[:-1]):
        unit = min(unit, (sizes[-1] / sizes[k]) ** (1 / (count - 1 - k)))
    C = np.hstack([series[k] / unit**k for k in reversed(range(count))])
    shift, top = np.eye(count * inputs, k=inputs), float(np.linalg.norm(C, 2))
    basis = np.zeros((0, count * inputs), C.dtype)
    stages: list[int] = []
    for stage in range(count):
        rows = C @ np.eye(len(shift), k=(count - 1 - stage) * inputs)
        for _ in range(2):  # Gram and Schmidt's step, twice for its rounding
            rows = rows - rows @ basis.conj().T @ basis
        _, sigma, right = np.linalg.svd(rows, full_matrices=False)
        basis = np.vstack([right[sigma > RANK_LEVEL * top], basis])
        stages = [stage] * (len(basis) - len(stages)) + stages
    N = unit * (basis @ shift @ basis.conj().T) * np.greater.outer(stages, stages)
    # The inputs and the outputs share the gain.
    return N, basis[:, -inputs:] * top**0.5, C @ basis.conj().T / (top or 1.0) ** 0.5


def cascade(poles: Array, zeros: Array, gain: complex, real: bool) -> tuple[Array, ...]:
    """A, B, C and D of a scalar model with no more zeros than poles, as a chain of sections.

    It needs no partial fractions, so nothing cancels however close the poles are. Each section
    has one pole, or two in a real model, and at most as many zeros.
    """
    A, B, C, D = np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), np.ones((1, 1))
    sections = _sections(poles, real), _sections(zeros, real)
    for below, above in zip_longest(*sections, fillvalue=poles[:0]):
        unit, n = binary_unit(np.append(below, above)), len(below)
        bottom, top = (np.atleast_1d(np.poly(np.divide(x, unit))) for x in (below, above))
        top = np.pad(top, (n + 1 - len(top), 0))
        # The section's companion form, in s / unit.
        a, b = unit * np.vstack([-bottom[1:], np.eye(n - 1, n)]), unit * np.eye(n, 1)
        c, gain = (top[1:] - top[0] * bottom[1:])[None], gain * unit ** (len(above) - n)
        A = np.block([[a, b @ C], [np.zeros((len(A), n)), A]])
        B, C, D = np.vstack([b @ D, B]), np.hstack([c, top[0] * C]), top[0] * D
    return A, B, gain * C, gain * D


def _sections(roots: Array, real: bool) -> list[Array]:
    """The roots by rising size: singly, or in a real model two by two and then any lone one."""
    roots = roots[np.argsort(np.abs(roots))]
    if not real:
        return list(roots[:, None])
    lone = roots[roots.imag == 0]
    pairs = [np.array([root, root.conjugate()]) for root in roots[roots.imag > 0]]
    return pairs + [lone[k : k + 2] for k in range(0, len(lone), 2)]


def _polynomial_block(model: PoleResidue) -> Iterator[_Block]:
    """States u, (s/unit) u, (s/unit)² u, ...: each is the derivative of the one before."""
    if not (degree := len(model.polynomial)):
        return
    outputs, inputs = model.shape or (1, 1)
    unit = binary_unit(model.poles)
    size = (degree + 1) * inputs
    terms = model.polynomial.reshape(degree, outputs, inputs)
    C = np.hstack([np.zeros((outputs, inputs)), *(c * unit**k for k, c in enumerate(terms, 1))])
    yield np.eye(size), -np.eye(size, inputs), C, np.eye(size, k=-inputs) / unit
