"""Tables of matched terms, and the model that is a weighted sum of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, peak
from .realization import NEGLIGIBLE
from .sections import parted

FORMS = ("minimal", "real", "complex")
TURNED = 0.25
"""A residue keeps its rank unless that drops more than this share of it between samples."""


@dataclass(frozen=True, eq=False)
class TermTables:
    """The family over one interval, or over the whole space of several parameters."""

    tables: Array
    """(tables, rows, 1 + entries): single terms, then sections, then the polynomial part."""
    samples: int
    """How many of the tables are samples. The others hold slopes."""
    paired: Array
    """For the rows of single terms and sections: whether their conjugates belong to the model."""
    fading: Array
    """For the single terms: whether some samples lack them."""
    neighbours: Array
    """The positions of each two tables that were matched."""
    shape: tuple[int, ...]
    form: str

    @cached_property
    def stable(self) -> Array:
        """For each row of `paired`, whether it starts left of the axis at every sample."""
        first = self.tables[: self.samples, : len(self.paired), 0]
        left = np.array((first.real < -1e-12 * np.abs(first)).all(axis=0))
        count = len(self.fading)
        left[count:] = np.repeat(left[count::2] & left[count + 1 :: 2], 2)
        return left

    def rows(self, weights: Array) -> Array:
        """The weighted sum of the tables, with two terms in the place of each section."""
        used = np.flatnonzero(weights)
        rows: Array = np.tensordot(weights[used], self.tables[used], 1)
        for k in range(len(self.fading), len(self.paired), 2):
            size = peak(self.tables[: self.samples, k + 1, 0]) ** 0.5
            rows[k : k + 2] = parted(rows[k : k + 2], size or 1.0)
        return rows

    def turns_unstable(self, rows: Array) -> bool:
        """Whether a pole that is stable at the samples is not so in `rows`."""
        return bool((rows[: len(self.paired), 0].real[self.stable] >= 0).any())

    def model(self, rows: Array) -> PoleResidue:
        """The model of `rows`, which this changes."""
        count, total = len(self.fading), len(self.paired)
        if min(self.shape, default=1) > 1 and self.form != "real":
            rows[:count, 1:] = self._of_own_rank(rows[:count, 1:].reshape(count, *self.shape))
        present = np.ones(total, bool)
        present[:count] = ~self.fading | rows[:count, 1:].any(axis=1)
        terms = np.vstack([rows[:total][present], rows[:total][present & self.paired].conj()])
        tail = rows[total:, 1:].reshape(-1, *self.shape)
        residues = terms[:, 1:].reshape(len(terms), *self.shape)
        return PoleResidue(terms[:, 0], residues, tail[0], tail[1:])

    @cached_property
    def _residues(self) -> Array:
        count = len(self.fading)
        return self.tables[: self.samples, :count, 1:].reshape(self.samples, count, *self.shape)

    @cached_property
    def _ranks(self) -> Array:
        """The rank to which each residue is held."""
        sigma = np.linalg.svd(self._residues, compute_uv=False)
        ranks = np.count_nonzero(sigma > NEGLIGIBLE * sigma[..., :1], axis=-1).max(axis=0)
        if self.form == "minimal":
            between = np.linalg.svd(self._residues[self.neighbours].sum(axis=1), compute_uv=False)
            dropped = between * (np.arange(between.shape[-1]) >= ranks[:, None])
            ranks[(dropped.max(axis=-1) > TURNED * between[..., 0]).any(axis=0)] = min(self.shape)
        return np.asarray(ranks)

    @cached_property
    def _pivots(self) -> tuple[Array, Array, Array]:
        """The terms of rank one that have an entry (g, f) which stays off zero, and that entry."""
        entries = self.tables[: self.samples, : len(self.fading), 1:]
        margins = (entries * np.exp(-1j * np.angle(entries.sum(axis=0)))).real.min(axis=0)
        terms = np.flatnonzero((self._ranks == 1) & (margins.max(axis=1) > 0))
        g, f = np.divmod(margins[terms].argmax(axis=1), self.shape[1])
        return terms, g, f

    def _of_own_rank(self, residues: Array) -> Array:
        if self.form == "complex":
            terms, g, f = self._pivots
            row = residues[terms, g] / residues[terms, g, f][:, None]
            residues[terms] = residues[terms, :, f][:, :, None] * row[:, None, :]
        elif len(terms := np.flatnonzero(self._ranks < min(self.shape))):
            u, sigma, vh = np.linalg.svd(residues[terms], full_matrices=False)
            sigma *= np.arange(sigma.shape[1]) < self._ranks[terms, None]
            cut = (u * sigma[:, None]) @ vh
            real = ~residues[terms].imag.any(axis=(1, 2), keepdims=True)
            residues[terms] = np.where(real, cut.real, cut)
        return residues.reshape(len(residues), self.shape[0] * self.shape[1])
