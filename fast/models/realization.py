"""From the pole-residue form to state space (spec/models.md)."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from ..numerics.arrays import Array, binary_unit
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
    for pole, residue in zip(model.poles, model.residues, strict=True):
        if real and pole.imag < 0:
            continue
        residue = np.atleast_2d(residue.real if real and pole.imag == 0 else residue)
        left, sigma, right = np.linalg.svd(residue, full_matrices=False)
        kept = sigma > RANK_LEVEL * sigma[0]
        B, C = np.sqrt(sigma[kept, None]) * right[kept], left[:, kept] * np.sqrt(sigma[kept])
        one = np.eye(len(B))
        if real and pole.imag > 0:
            # The real and imaginary parts of x' = pole x + B u, with y = 2 Re(C x).
            A = np.kron([[pole.real, -pole.imag], [pole.imag, pole.real]], one)
            yield A, np.vstack([B.real, B.imag]), 2 * np.hstack([C.real, -C.imag]), np.eye(len(A))
        else:
            yield pole * one, B, C, one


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
