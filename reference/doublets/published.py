"""The published rule (18)–(19): at most one term goes from each entry (spec/doublets.md)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..loewner.interpolation import interpolate
from ..models.model import PartialFractions, Rational, from_entries
from ..models.pole_residue import pole_residue
from ..numerics.precision import DIGITS, Number, exact, rounded, working_digits
from ..numerics.samples import Samples, as_samples


@dataclass(frozen=True)
class Removal:
    """A model without its doublets, and the poles that were deleted."""

    model: Rational
    removed: list[Number]


def remove_doublets(s: Any, values: Any, *, threshold: float, digits: int = DIGITS) -> Removal:
    """Delete the term of the pole nearest the sampled line if it exceeds the rest (DBL-3).

    Each entry of a matrix is tested on its own (DBL-5).

    Returns
    -------
    Removal
        The model that is left, and the poles that were removed, in the unit of `s`.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    samples = as_samples(s, values)
    if exact(threshold).x < 0:
        raise InputError(f"threshold must not be negative, not {threshold}")
    entries = (samples.entry(k) for k in range(len(samples.rows[0])))
    parts = [_of_entry(entry, threshold, digits) for entry in entries]
    return Removal(
        from_entries([part.model for part in parts], samples.shape),
        [pole for part in parts for pole in part.removed],
    )


def split_terms(form: PartialFractions, k: int, point: Number) -> tuple[Number, Number]:
    """f_k and f_R of (18) at `point`, for a scalar model (DBL-2)."""
    terms = [
        a / (point - b) if point != b else mp.inf
        for a, b in zip(form.residues, form.poles, strict=True)
    ]
    own = terms.pop(k)
    return own, mp.fsum(terms) + mp.polyval(form.coefficients[::-1], point)


def line_through(s: Sequence[Any]) -> tuple[Number, Number]:
    """A point and the direction of the line on which `s` lies, at the working precision (DBL-1)."""
    if not (points := [rounded(exact(point)) for point in s]):
        raise InputError("there are no samples")
    start, direction = points[0], mp.sign(points[-1] - points[0]) or mp.j
    if any(abs(((x - start) / direction).imag) > 1e-12 * max(map(abs, points)) for x in points):
        raise InputError("the published rule needs samples on one straight line")
    return start, direction


def terms_at_feet(
    form: PartialFractions, start: Number, direction: Number
) -> list[tuple[Number, Number, Number]]:
    """For each pole, its distance from a line, and f_k and f_R at its foot on it (DBL-2)."""
    # In these coordinates the samples are real, as in the publication.
    along = [(pole - start) / direction for pole in form.poles]
    return [
        (abs(x.imag), *split_terms(form, k, start + x.real * direction))
        for k, x in enumerate(along)
    ]


def _of_entry(samples: Samples, threshold: float, digits: int) -> Removal:
    interpolant = interpolate(samples.points, [row[0] for row in samples.rows], digits=digits)
    form = interpolant.to_pole_residue()
    with working_digits(2 * digits):
        terms = terms_at_feet(form, *line_through(samples.points))
        if not terms:
            return Removal(interpolant, [])
        k = min(range(len(terms)), key=lambda i: terms[i][0])
        _, own, rest = terms[k]
        if not abs(own) > threshold * abs(rest):
            return Removal(interpolant, [])
    poles, residues = (
        [x for i, x in enumerate(xs) if i != k] for xs in (form.poles, form.residues)
    )
    rest = pole_residue(poles, residues, form.coefficients[0], form.coefficients[1:], digits=digits)
    return Removal(rest, [form.poles[k]])
