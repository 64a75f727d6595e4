"""Removal of Froissart doublets (18)–(20) (spec/doublets.md)."""

from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError
from poleproof.reference.fitting.fit import fit
from poleproof.reference.loewner.interpolation import interpolate
from poleproof.reference.models.model import PartialFractions, Rational, from_entries
from poleproof.reference.models.pole_residue import pole_residue
from poleproof.reference.numerics.precision import DIGITS, Number, exact, rounded
from poleproof.reference.numerics.samples import Samples, as_samples


@dataclass(frozen=True)
class Removal:
    """A model without its doublets."""

    model: Rational
    removed: list[Number]
    """The poles that the published rule deleted. The automatic rule lists none."""


def remove_doublets(
    s: Any, values: Any, *, threshold: float | None = None, digits: int = DIGITS
) -> Removal:
    """The published rule for a `threshold`, entry by entry. For None, the fit down to the noise."""
    samples = as_samples(s, values)
    if threshold is None:
        fits = [fit(s, values, tol=1e-14, real=real, digits=digits) for real in (True, False)]
        return Removal(fits[int(fits[0].error > 3 * fits[1].error + 1e-14)].model, [])
    if exact(threshold).x < 0:
        raise InputError(f"threshold must not be negative, not {threshold}")
    entries = (samples.entry(k) for k in range(len(samples.rows[0])))
    parts = [_published(entry, threshold, digits) for entry in entries]
    return Removal(
        from_entries([part.model for part in parts], samples.shape),
        [pole for part in parts for pole in part.removed],
    )


def split_terms(form: PartialFractions, k: int, point: Number) -> tuple[Number, Number]:
    """f_k and f_R of (18) at `point`, for a scalar model."""
    terms = [
        a / (point - b) if point != b else mp.inf
        for a, b in zip(form.residues, form.poles, strict=True)
    ]
    own = terms.pop(k)
    return own, mp.fsum(terms) + mp.polyval(form.coefficients[::-1], point)


def _published(samples: Samples, threshold: float, digits: int) -> Removal:
    interpolant = interpolate(samples.points, [row[0] for row in samples.rows], digits=digits)
    form = interpolant.to_pole_residue()
    with mp.workdps(2 * digits):
        points = [rounded(point) for point in samples.points]
        start, direction = points[0], mp.sign(points[-1] - points[0]) or mp.j
        if any(abs(((x - start) / direction).imag) > 1e-12 * max(map(abs, points)) for x in points):
            raise InputError("the published rule needs samples on one straight line")
        if not form.poles:
            return Removal(interpolant, [])
        # In these coordinates the samples are real, as in the publication.
        along = [(pole - start) / direction for pole in form.poles]
        k = min(range(len(along)), key=lambda i: abs(along[i].imag))
        own, rest = split_terms(form, k, start + along[k].real * direction)
        if not abs(own) > threshold * abs(rest):
            return Removal(interpolant, [])
    poles, residues = (
        [x for i, x in enumerate(xs) if i != k] for xs in (form.poles, form.residues)
    )
    rest = pole_residue(poles, residues, form.coefficients[0], form.coefficients[1:], digits=digits)
    return Removal(rest, [form.poles[k]])
