"""Interpolation of matched poles and residues (spec/parametric.md)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mpmath import mp
from sympy import QQ

from poleproof.errors import InputError, UndecidedError

from ..models.model import Rational
from ..numerics.precision import Exact, Number, exact, rounded
from ..numerics.roots import POLYNOMIALS, with_coefficients
from ..numerics.samples import Shape
from .criteria import CRITERIA, most_dominant, partners
from .space import (
    Space,
    locate,
    monotone_slopes,
    segment,
    spline_slopes,
)
from .terms import NEGLIGIBLE, Row, Terms, terms_of
from .tracking import Path, follow


@dataclass(frozen=True)
class PoleFamily:
    """``family(p)`` is the model at p. The polynomial part has paths of the kind "tail"."""

    space: Space
    paths: list[Path]
    slopes: list[list[Any]]
    """For each path and each entry of its rows, the slopes at the samples, or None."""
    form: str
    shape: Shape
    digits: int

    def __call__(self, p: Any) -> Rational:
        with mp.workdps(self.digits + 10):
            if len(self.space.axes) > 1:
                weights = self.space.weights(p, "linear")
                rows = [[mp.fdot(weights, x) for x in _columns(path)] for path in self.paths]
                return self._model(rows, slice(None))
            k, t = locate(self.space.axes[0], self.space.place(p)[0])
            cubics = self._segments(k, curved=True)
            if any(map(_turns_unstable, self.paths, cubics)):
                cubics = self._segments(k, curved=False)
            return self._model([[mp.polyval(x, t) for x in row] for row in cubics], slice(k, k + 2))

    def _segments(self, k: int, curved: bool) -> list[list[list[Number]]]:
        return [
            [
                segment(self.space.axes[0], values, slopes if curved else None, k)
                for values, slopes in zip(_columns(path), each, strict=True)
            ]
            for path, each in zip(self.paths, self.slopes, strict=True)
        ]

    def _model(self, rows: list[Row], near: slice) -> Rational:
        ratios, tail = [], []
        for path, row in zip(self.paths, rows, strict=True):
            if path.kind == "tail":
                tail.append(row)
            elif path.kind == "section":
                half = 1 + len(row) // 2
                above = list(zip(row[half:], row[2:half], strict=True))
                ratios.append((above, [-row[1], -row[0], 1]))
            else:
                row = [row[0], *self._residue(row[1:], [x[1:] for x in path.rows[near]])]
                for own in (row, [mp.conj(x) for x in row])[: 1 + (path.kind == "pair")]:
                    ratios.append(([(x,) for x in own[1:]], [-own[0], 1]))
        numerators = [with_coefficients(x) for x in zip(*tail, strict=True)]
        denominator = POLYNOMIALS.one
        for tops, bottom in ratios:
            below = with_coefficients(bottom)
            terms = zip(numerators, tops, strict=True)
            numerators = [x * below + with_coefficients(y) * denominator for x, y in terms]
            denominator *= below
        return Rational(tuple(numerators), denominator, self.shape, self.digits)

    def _residue(self, entries: Row, near: list[Row]) -> Row:
        """PAR-11: an interpolated residue, brought back to the rank of those `near` it."""
        if self.form == "real" or min(self.shape, default=1) == 1:
            return entries

        def matrix(row: Row) -> Number:
            return mp.matrix(
                [row[k : k + self.shape[1]] for k in range(0, len(row), self.shape[1])]
            )

        def margin(entry: int) -> Number:
            direction = mp.sign(mp.fsum(x[entry] for x in near)) or 1
            return min(mp.re(x[entry] / direction) for x in near)

        sigmas = [mp.svd_c(matrix(x), compute_uv=False) for x in near]
        rank = max(sum(x > NEGLIGIBLE * max(sigma) for x in sigma) for sigma in sigmas)
        whole, pivot = matrix(entries), max(range(len(entries)), key=margin)
        if self.form == "complex":
            g, f = divmod(pivot, self.shape[1])
            fits = rank == 1 and margin(pivot) > 0
            return list(whole[:, f] * whole[g, :] / whole[g, f]) if fits else entries
        sums = [mp.svd_c(matrix(a) + matrix(b), compute_uv=False) for a, b in pairwise(near)]
        if rank == min(self.shape) or any(sigma[rank] > sigma[0] / 4 for sigma in sums):
            return entries
        u, sigma, vh = mp.svd_c(whole)
        return list(u * mp.diag([x * (k < rank) for k, x in enumerate(sigma)]) * vh)


def interpolate_poles(
    parameters: Any,
    models: Sequence[Rational],
    *,
    method: str = "linear",
    log: bool = False,
    tangents: Sequence[Callable[[Exact], Rational]] | None = None,
    matching: str = "paths",
    weight: Any = 1,
    form: str = "minimal",
) -> PoleFamily:
    """The family through some models. The published criteria drop surplus poles.

    For Hermite interpolation, ``tangents[k](h)`` is model k moved by h times its derivative.
    """
    if method not in ("linear", "spline", "hermite") or matching not in ("paths", *CRITERIA):
        raise InputError(f"there is no method {method!r} with the matching {matching!r}")
    if len(models) != len(parameters) or len({model.shape for model in models}) != 1:
        raise InputError("there must be a model for each parameter value, all of one shape")
    digits = min(model.digits for model in models)
    with mp.workdps(digits + 10):
        space = Space(parameters, log)
        if len(space.axes) > 1 and (matching == "paths" or method != "linear"):
            raise UndecidedError("several parameters need a published matching, and lines")
        samples = terms_of([models[k] for k in space.order])
        if matching == "paths":
            paths = follow(space.axes[0], samples)
        else:
            paths = _by_criterion(space, samples, matching, rounded(exact(weight)).real)
        zero = [mp.zero] * len(samples[0].tail[0])
        for power in range(max(len(x.tail) for x in samples)):
            paths.append(Path("tail", [(x.tail[power:] or [zero])[0] for x in samples]))
        if tangents:
            scales = [space.span[0] * (parameters[k] if log else 1) for k in space.order]
            slopes = _rates(paths, [tangents[k] for k in space.order], scales, digits)
        else:
            rule = {"spline": spline_slopes, "hermite": monotone_slopes}
            slopes = [
                [rule[method](space.axes[0], x) if method in rule else None for x in _columns(path)]
                for path in paths
            ]
    return PoleFamily(space, paths, slopes, form, models[0].shape, digits)


def _columns(path: Path) -> list[list[Number]]:
    return [list(column) for column in zip(*path.rows, strict=True)]


def _by_criterion(space: Space, samples: list[Terms], criterion: str, weight: Number) -> list[Path]:
    """Each sample is matched with the nearest of those before it."""
    paths = []
    places = [mp.matrix(place) for place in space.places]
    for kind, tables in (
        ("pair", [x.pairs for x in samples]),
        ("single", [x.singles for x in samples]),
    ):
        tables = [most_dominant(rows, min(map(len, tables))) for rows in tables]
        for k in range(1, len(tables)):
            _, near = min((mp.norm(places[j] - places[k]), j) for j in range(k))
            tables[k] = partners(tables[near], tables[k], criterion, weight, kind == "pair")
        paths += [Path(kind, list(rows)) for rows in zip(*tables, strict=True)]
    return paths


def _rates(
    paths: list[Path],
    tangents: list[Callable[[Exact], Rational]],
    scales: list[Number],
    digits: int,
) -> list[list[Any]]:
    """Central differences. They are right to two thirds of the models' digits."""
    if any(path.kind == "section" for path in paths):
        raise UndecidedError("the reference takes no derivatives through a bifurcation")
    step, rates = exact(QQ(1, 10 ** (digits // 3))), []
    for k, (tangent, scale) in enumerate(zip(tangents, scales, strict=True)):
        ends = []
        for terms in terms_of([tangent(sign * step * exact(scale)) for sign in (1, -1)]):
            rows, tail = terms.pairs + terms.singles, iter(terms.tail)
            ends.append(
                [next(tail) if x.kind == "tail" else _nearest(rows, x.rows[k]) for x in paths]
            )
        rates.append(
            [
                (mp.matrix(a) - mp.matrix(b)) / (2 * rounded(step))
                for a, b in zip(*ends, strict=True)
            ]
        )
    return [_columns(Path("", list(rows))) for rows in zip(*rates, strict=True)]


def _nearest(rows: list[Row], row: Row) -> Row:
    return min(rows, key=lambda other: abs(other[0] - row[0]))


def _turns_unstable(path: Path, cubics: list[list[Number]]) -> bool:
    """Whether Re λ, or u or v of a section, is negative at both ends but not between them."""
    for cubic in cubics[: {"tail": 0, "section": 2}.get(path.kind, 1)]:
        a, b, c, _ = real = [mp.re(x) for x in cubic]
        root = mp.re(mp.sqrt(b * b - 3 * a * c))
        turns = [c / (sign * root - b) for sign in (1, -1) if sign * root != b]
        heights = [mp.polyval(real, t) for t in (0, 1, *turns) if 0 <= t <= 1]
        if max(heights[:2]) < 0 <= max(heights):
            return True
    return False
