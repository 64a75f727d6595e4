"""The published rule (18)–(19): at most one term goes from each entry (spec/doublets.md)."""

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..models.model import Model
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_vector, peak
from ..numerics.samples import Samples
from .result import (
    Evidence,
    Removal,
    entry_interpolants,
    entry_names,
    evidence_of,
    joined,
)


def remove_published(samples: Samples, points: Array, threshold: float) -> Removal:
    """Delete the term of the pole nearest the sampled line if it towers over the rest (18)."""
    origin, direction = _line(samples.points)
    parts: list[PoleResidue | None] = []
    evidence: list[Evidence] = []
    for entry, form in zip(entry_names(samples), entry_interpolants(samples), strict=True):
        model = form._simple_fractions()
        distances, own, rest = _terms_at_feet(model, origin, direction)
        doomed = np.zeros(len(model.poles), bool)
        if len(model.poles):
            k = np.argmin(distances)
            doomed[k] = abs(own[k]) > threshold * abs(rest[k])
        with np.errstate(all="ignore"):
            ratios = np.abs(own) / np.abs(rest)
        evidence += evidence_of(model.poles, entry, ratios, doomed)
        kept = model.poles[~doomed], model.residues[~doomed]
        parts.append(PoleResidue(*kept, model.constant, model.polynomial))
    return Removal(joined(parts, samples), points, tuple(evidence))


def split_terms(model: Model, s: ArrayLike) -> tuple[Array, Array]:
    """f_k and f_R of (18) for each pole, at the nearest point of the line through `s`.

    These are the last two columns of the publication's tables.

    Parameters
    ----------
    model : Model
        Scalar.
    s : (points,) array
        On one straight line, in the unit of the model's poles.

    Returns
    -------
    (poles,) array, (poles,) array
        Each pole's own term, and the sum of the others.

    Notes
    -----
    (18) is that of [1]_.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    if model.shape:
        raise InputError("split_terms takes a scalar model: use .entry(i, j)")
    _, own, rest = _terms_at_feet(model._simple_fractions(), *_line(as_vector(s, "s")))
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
