"""Table 1 of the doublets publication, and how far its rounding can move what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poleproof.fast import PoleResidue
from poleproof.fast.numerics.arrays import Array

ROUNDING = 5e-7 * 2**0.5
"""How far a complex number printed to six decimals can be from the true one."""


@dataclass(frozen=True, eq=False)
class PrintedTable:
    """The four columns, as complex arrays."""

    residues: Array
    poles: Array
    own: Array
    rest: Array

    @cached_property
    def own_bound(self) -> Array:
        """The rounding of the f_k column against a_k / b_ky, to first order."""
        height = np.abs(self.poles.imag)
        bound: Array = ROUNDING * (1 + 1 / height + np.abs(self.residues) / height**2)
        return bound

    @cached_property
    def rest_bound(self) -> Array:
        """The rounding of the f_R column against the sum of the other terms, to first order."""
        sizes = np.abs(self._cauchy)
        bound: Array = ROUNDING * (1 + sizes.sum(axis=1) + 2 * sizes**2 @ np.abs(self.residues))
        return bound

    @cached_property
    def constants(self) -> Array:
        """What each row leaves for a0.

        The f_k column holds a_k / b_ky, so times b_ky it gives the residues to a digit more than
        their own column. Only the signs are taken from there.
        """
        finer = self.own * self.poles.imag
        finer = np.copysign(finer.real, self.residues.real) + 1j * finer.imag
        constants: Array = self.rest - self._cauchy @ finer
        return constants

    @cached_property
    def constant_bound(self) -> Array:
        """The rounding of `constants`, to first order, and that of their printed mean."""
        sizes, finer = np.abs(self._cauchy), np.abs(self.poles.imag) + np.abs(self.own)
        bound: Array = ROUNDING * (2 + sizes @ finer + 2 * sizes**2 @ np.abs(self.residues))
        return bound

    @cached_property
    def model(self) -> PoleResidue:
        """The printed terms, and the mean of the rows' constants."""
        return PoleResidue(self.poles, self.residues, np.round(self.constants.mean(), 6))

    @cached_property
    def _cauchy(self) -> Array:
        """1 / (b_kx − b_i) for i ≠ k."""
        cauchy: Array = (1 - np.eye(len(self.poles))) / (self.poles.real[:, None] - self.poles)
        return cauchy


def complex_text(number: complex) -> str:
    """Six decimals, as the publication prints them."""
    return f"{number.real:.6f} {'−' if number.imag < 0 else '+'} {abs(number.imag):.6f}j".replace(
        "-", "−"
    )
