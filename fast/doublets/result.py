"""What both rules return, and how they take a multiport entry by entry (spec/doublets.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..estimation import Unresolved
from ..loewner.interpolation import interpolate
from ..models.barycentric import Barycentric
from ..models.pole_residue import PoleResidue, from_entries
from ..numerics.arrays import (
    Array,
    columns,
    frozen,
)
from ..numerics.samples import Samples

_Entry = tuple[int, int] | None


@dataclass(frozen=True)
class Evidence:
    """Why one pole was kept or removed.

    Attributes
    ----------
    pole : complex
    entry : (int, int) or None
        The entry that it belongs to. None for scalar data, and for a pole common to all entries.
    ratio : float
        Published rule: |f_k| / |f_R| of (18), at the point of the sampled line nearest the pole.
        Automatic rule: the misfit that the pole explains, as a multiple of the noise.
    removed : bool
    """

    pole: complex
    entry: _Entry
    ratio: float
    removed: bool


@dataclass(frozen=True, eq=False)
class Removal:
    """A model without its doublets.

    Attributes
    ----------
    model : PoleResidue
    points : (points,) array
        The sample points, as given.
    evidence : tuple of Evidence
        One item for each pole, kept or removed.
    noise : float or None
        The noise that the automatic rule inferred, as a root mean square over the largest
        sample. None for the published rule, and where `decided` is false.
    decided : bool
        False if the automatic rule had too few samples to tell noise from signal. What it could
        not test, it kept.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band that the samples' own error leaves open.
    """

    model: PoleResidue
    points: Array
    evidence: tuple[Evidence, ...]
    noise: float | None = None
    decided: bool = True
    unresolved: tuple[Unresolved, ...] = ()

    @cached_property
    def removed(self) -> Array:
        """The poles of the interpolant that were removed."""
        return frozen(np.array([item.pole for item in self.evidence if item.removed], complex))

    @cached_property
    def values(self) -> Array:
        """The corrected samples (19)."""
        return frozen(self.model(self.points))

    @cached_property
    def interpolant(self) -> Barycentric:
        """The barycentric form (20). It has the degree of `model`, so no doublet comes back."""
        nodes = np.unique(self.points)
        if len(self.model.poles) + self.model._growth() < len(nodes):
            return self.model.to_barycentric(nodes)
        weights = np.zeros((len(nodes), *self.model.shape), complex)
        for column, entry in zip(columns(weights).T, self.model._entries(), strict=True):
            form = entry.to_barycentric(nodes)
            column[np.searchsorted(nodes, form.nodes)] = form.weights
        return Barycentric(nodes, self.model(nodes), weights)


def evidence_of(poles: Array, entry: _Entry, ratios: Array, removed: Array) -> list[Evidence]:
    """An item for each pole of one entry."""
    rows = zip(poles.tolist(), ratios.tolist(), removed.tolist(), strict=True)
    return [Evidence(pole, entry, ratio, gone) for pole, ratio, gone in rows]


def entry_interpolants(samples: Samples) -> list[Barycentric]:
    """The interpolant of each entry on its own."""
    return [interpolate(samples.points, column) for column in samples.values.T]


def entry_names(samples: Samples) -> list[_Entry]:
    """The row and the column of each entry, or None for scalar samples."""
    return [(i, j) for i, j in np.ndindex(*samples.shape)] if samples.shape else [None]


def joined(parts: list[PoleResidue | None], samples: Samples) -> PoleResidue:
    """One model from those of the entries."""
    model = from_entries(parts, samples.shape)
    assert model is not None  # every part is a finite model
    return model
