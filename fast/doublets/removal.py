"""Removal of Froissart doublets (18)–(20), as published or automatic (spec/doublets.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from poleproof.errors import InputError, UndecidedError
from poleproof.fast.doublets.noise_floor import Separation, separate
from poleproof.fast.loewner.interpolation import MAX_POINTS, interpolate
from poleproof.fast.models.barycentric import Barycentric
from poleproof.fast.models.model import Model
from poleproof.fast.models.pole_residue import PoleResidue, from_entries
from poleproof.fast.numerics.arrays import (
    TINY,
    Array,
    as_positive,
    as_vector,
    columns,
    frozen,
    peak,
)
from poleproof.fast.numerics.samples import Samples, as_samples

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
    """

    model: PoleResidue
    points: Array
    evidence: tuple[Evidence, ...]
    noise: float | None = None
    decided: bool = True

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


def remove_doublets(s: ArrayLike, values: ArrayLike, *, threshold: float | None = None) -> Removal:
    """Interpolate the samples, and remove the pole-zero pairs that their errors cause.

    Parameters
    ----------
    s : (points,) array
        For the published rule, on one straight line.
    values : (points,) or (points, outputs, inputs) array
    threshold : float or None
        A number is the ε of the published rule, which deletes at most one term of each entry,
        and takes a sharp resonance for a doublet. None selects the automatic rule, which keeps
        the poles that explain more than the noise, and fits them to the samples anew.

    Examples
    --------
    >>> s = 1j * np.linspace(0.1, 5, 21)
    >>> noise = 1e-7 * np.random.default_rng(0).standard_normal(21)
    >>> result = remove_doublets(s, 1 / (s + 1) + 1e-3 / (s + 1e-3 - 2j) + noise)
    >>> len(result.removed), result.model.poles.round(3) + 0
    (8, array([-1.   +0.j, -0.001+2.j]))
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    points = frozen(as_vector(s, "s"))
    if threshold is None:
        return _automatic(samples, points)
    threshold = as_positive(threshold, "threshold", allow_zero=True)
    origin, direction = _line(samples.points)
    parts: list[PoleResidue | None] = []
    evidence: list[Evidence] = []
    for entry, form in zip(_names(samples), _interpolants(samples), strict=True):
        model = form.to_pole_residue()
        distances, own, rest = _terms_at_feet(model, origin, direction)
        doomed = np.zeros(len(model.poles), bool)
        if len(model.poles):
            k = np.argmin(distances)
            doomed[k] = abs(own[k]) > threshold * abs(rest[k])
        with np.errstate(all="ignore"):
            ratios = np.abs(own) / np.abs(rest)
        evidence += _evidence(model.poles, entry, ratios, doomed)
        kept = model.poles[~doomed], model.residues[~doomed]
        parts.append(PoleResidue(*kept, model.constant, model.polynomial))
    return Removal(_joined(parts, samples), points, tuple(evidence))


def split_terms(model: Model, s: ArrayLike) -> tuple[Array, Array]:
    """f_k and f_R of (18) for each pole, at the nearest point of the line through `s`.

    These are the last two columns of the publication's tables.
    """
    if model.shape:
        raise InputError("split_terms takes a scalar model: use .entry(i, j)")
    _, own, rest = _terms_at_feet(model.to_pole_residue(), *_line(as_vector(s, "s")))
    return own, rest


def _line(points: Array) -> tuple[complex, complex]:
    """The point nearest 0 and the direction of the line on which `points` lie."""
    if not len(points):
        raise InputError("there are no samples: s is empty")
    anchor = points[np.argmin(np.abs(points))]
    span = points[np.argmax(np.abs(points - anchor))] - anchor
    direction = span / abs(span) if span else 1j
    if peak(((points - anchor) / direction).imag) > 1e-12 * peak(points):
        raise InputError("the published rule needs samples on one straight line")
    return complex(1j * (anchor / direction).imag * direction), complex(direction)


def _terms_at_feet(model: PoleResidue, origin: complex, direction: complex) -> tuple[Array, ...]:
    """Each pole's distance from the line, and its own term and all the others at its foot."""
    along = (model.poles - origin) / direction
    feet = origin + along.real * direction
    with np.errstate(all="ignore"):
        terms = model.residues / (feet[:, None] - model.poles)
    terms[~np.isfinite(terms)] = np.inf
    own = np.diag(terms).copy()
    np.fill_diagonal(terms, 0)
    polynomial = PoleResidue([], [], model.constant, model.polynomial)
    return np.abs(along.imag), own, terms.sum(axis=1) + polynomial(feet)


def _automatic(samples: Samples, points: Array) -> Removal:
    """With poles common to all entries if the samples allow, else entry by entry."""
    common = separate(samples)
    if common.decided or samples.values.shape[1] == 1:
        return Removal(common.model, points, _report(common, samples), common.noise, common.decided)
    alone = [_alone(samples, k) for k in range(samples.values.shape[1])]
    distinct = {entry.values.tobytes(): entry for entry in alone}
    found = {key: separate(entry) for key, entry in distinct.items()}
    parts = [found[entry.values.tobytes()] for entry in alone]
    evidence = tuple(
        Evidence(item.pole, name, item.ratio, item.removed)
        for name, part, entry in zip(_names(samples), parts, alone, strict=True)
        for item in _report(part, entry)
    )
    model = _joined([part.model for part in parts], samples)
    if not all(part.decided for part in parts):
        return Removal(model, points, evidence, None, False)
    levels = [(part.noise or 0) * peak(e.values) for part, e in zip(parts, alone, strict=True)]
    noise = np.sqrt(np.mean((np.array(levels) / peak(samples.values)) ** 2))
    return Removal(model, points, evidence, float(noise))


def _report(found: Separation, samples: Samples) -> tuple[Evidence, ...]:
    """The poles kept, then those of each entry's interpolant that match none of them."""
    kept = found.model.poles
    evidence = _evidence(kept, None, found.ratios, np.zeros(len(kept), bool))
    try:
        raw = [form.poles for form in _interpolants(samples)]
    except (InputError, UndecidedError):
        raw = [found.surplus]  # there is no interpolant, as with a lone outlier
    names = _names(samples) if len(raw) > 1 else [None]
    reach = np.abs(samples.points[:, None] - kept).min(axis=0) + TINY
    for entry, poles in zip(names, raw, strict=True):
        with np.errstate(over="ignore"):
            cost = np.minimum(np.log1p(np.abs(poles[:, None] - kept) / reach), 1e3)
        rows, partners = linear_sum_assignment(cost)
        # A common model may have more poles than an entry's interpolant, and so a partner for all.
        own_reach = np.abs(samples.points[:, None] - poles[rows]).min(axis=0)
        gone = np.delete(poles, rows[np.abs(poles[rows] - kept[partners]) <= 3 * own_reach])
        evidence += _evidence(gone, entry, found.explained_by(gone), np.ones(len(gone), bool))
    return tuple(evidence)


def _evidence(poles: Array, entry: _Entry, ratios: Array, removed: Array) -> list[Evidence]:
    rows = zip(poles.tolist(), ratios.tolist(), removed.tolist(), strict=True)
    return [Evidence(pole, entry, ratio, gone) for pole, ratio, gone in rows]


def _interpolants(samples: Samples) -> list[Barycentric]:
    """The interpolant of each entry on its own."""
    return [interpolate(samples.points, column) for column in samples.values.T]


def _alone(samples: Samples, entry: int) -> Samples:
    return Samples(samples.points, samples.values[:, [entry]], (), samples.positions)


def _names(samples: Samples) -> list[_Entry]:
    return [(i, j) for i, j in np.ndindex(*samples.shape)] if samples.shape else [None]


def _joined(parts: list[PoleResidue | None], samples: Samples) -> PoleResidue:
    model = from_entries(parts, samples.shape)
    assert model is not None  # every part is a finite model
    return model
