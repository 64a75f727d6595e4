"""The projection of a delayed rational function, in closed form (spec/stability.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import Number, all_close, exact, rounded, settle, working_digits
from ..numerics.roots import S, approximate
from ..numerics.samples import unflatten
from .band import Band, band_of
from .verdict import in_lowest_terms


@dataclass(frozen=True)
class Projection:
    """model(s) e^(−s delay) W(s) as the sum of two parts, for the band of the points `s`."""

    model: Rational
    s: Any
    delay: Any
    real: bool
    poles: list[Number]
    """The unstable ones."""

    def filtered(self, points: Any) -> list[Any]:
        """The sum of the parts."""
        return self._at(points, lambda band, terms, x: self._filtered(band, x))

    def unstable(self, points: Any) -> list[Any]:
        """Σ rₖ / (s − pₖ)."""
        return self._at(points, lambda band, terms, x: self._sum(terms, lambda p: 1 / (x - p)))

    def stable(self, points: Any) -> list[Any]:
        """The rest."""

        def rest(band: Band, terms: list[list[Number]], x: Number) -> list[Number]:
            pairs = zip(
                self._filtered(band, x), self._sum(terms, lambda p: 1 / (x - p)), strict=True
            )
            return [whole - part for whole, part in pairs]

        return self._at(points, rest)

    def coefficients(self, count: int) -> list[Any]:
        """c₋₁, c₋₂, ..."""

        def coefficient(band: Band, terms: list[list[Number]], power: Number) -> list[Number]:
            n, alpha = int(power.real), band.scale
            if not band.on_axis:
                return self._sum(terms, lambda p: p**n)
            root = 2 * mp.sqrt(mp.pi * alpha)
            return self._sum(terms, lambda p: root / (p + alpha) * ((p - alpha) / (p + alpha)) ** n)

        return self._at(range(count), coefficient)

    def response(self, point: Number) -> list[Number]:
        """The entries before the filter, at the working precision."""
        factor = self._lag(point) / approximate(self.model.denominator, point)
        return [factor * approximate(above, point) for above in self.model.numerators]

    def residues(self, band: Band) -> list[list[Number]]:
        """The entries of each rₖ, at the working precision."""
        slope = self.model.denominator.diff(S)
        factors = (band.weight(p) * self._lag(p) / approximate(slope, p) for p in self.poles)
        return [
            [factor * approximate(above, p) for above in self.model.numerators]
            for p, factor in zip(self.poles, factors, strict=True)
        ]

    def _lag(self, point: Number) -> Number:
        return mp.exp(-point * rounded(exact(self.delay)))

    def _filtered(self, band: Band, point: Number) -> list[Number]:
        weight = band.weight(point)
        return [weight * x for x in self.response(point)]

    def _sum(self, terms: list[list[Number]], times: Callable[[Number], Number]) -> list[Number]:
        factors, entries = [times(p) for p in self.poles], range(len(self.model.numerators))
        return [mp.fdot(factors, [row[k] for row in terms]) for k in entries]

    def _at(
        self, points: Any, row: Callable[[Band, list[list[Number]], Number], list[Number]]
    ) -> list[Any]:
        def flat() -> list[Number]:
            band = band_of(self.s, self.real)
            terms = self.residues(band)
            return [x for point in points for x in row(band, terms, rounded(exact(point)))]

        found, size = settle(flat, self.model.digits, all_close), len(self.model.numerators)
        return [
            unflatten(found[k : k + size], self.model.shape) for k in range(0, len(found), size)
        ]


def project_model(model: Rational, s: Any, *, delay: float = 0, real: bool = True) -> Projection:
    """The parts of model(s) e^(−s delay), filtered for the band that the points `s` span (STB-7).

    Returns
    -------
    Projection

    References
    ----------
    .. [1] A. Cooman and others, Model-Free Closed-Loop Stability Analysis, 2016,
       doi:10.48550/arXiv.1610.03235.

    Examples
    --------
    >>> from poleproof.reference import band_filter, pole_residue
    >>> parts = project_model(pole_residue([-1, 2], [1, 1]), [1j * k for k in range(11)])
    >>> complex(parts.unstable([3])[0]) == complex(band_filter([2], (0, 10))[0])
    True
    """
    if not isinstance(model, Rational):
        raise InputError("project_model takes a model: for samples, use project_samples(s, values)")
    model = in_lowest_terms(model)
    with working_digits(model.digits + 10):
        band = band_of(s, real)
        if exact(delay).x < 0 or (delay and not band.on_axis):
            raise InputError("a delay must not be negative, and needs points on the axis")
        depths = [p.real / (abs(p) or 1) if band.on_axis else 1 - abs(p) for p in model.poles]
        if any(abs(depth) < mp.mpf(10) ** -model.digits for depth in depths):
            raise InputError("a pole is on the sampled line, and belongs to neither part")
    poles = [p for p, depth in zip(model.poles, depths, strict=True) if depth > 0]
    if len(set(poles)) < len(poles):
        raise InputError("an unstable pole is repeated")
    return Projection(model, s, delay, real, poles)
