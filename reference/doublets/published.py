"""The published rule (18)–(19): at most one term goes from each entry (spec/doublets.md)."""

from mpmath import mp

from poleproof.errors import InputError

from ..loewner.interpolation import interpolate
from ..models.model import PartialFractions, from_entries
from ..models.pole_residue import pole_residue
from ..numerics.precision import Number, exact, rounded
from ..numerics.samples import Samples
from .result import Removal


def remove_published(samples: Samples, threshold: float, digits: int) -> Removal:
    """Delete the term of the pole nearest the sampled line if it towers over the rest (18)."""
    if exact(threshold).x < 0:
        raise InputError(f"threshold must not be negative, not {threshold}")
    entries = (samples.entry(k) for k in range(len(samples.rows[0])))
    parts = [_of_entry(entry, threshold, digits) for entry in entries]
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


def _of_entry(samples: Samples, threshold: float, digits: int) -> Removal:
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
