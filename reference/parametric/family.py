"""Interpolation of matched poles and residues (spec/parametric.md)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mpmath import mp
from sympy import QQ

from poleproof.errors import InputError, UndecidedError

from ..models.model import Rational
from ..numerics.cubics import locate, monotone_slopes, segment, spline_slopes
from ..numerics.precision import Exact, Number, exact, rounded, working_digits
from ..numerics.roots import POLYNOMIALS, with_coefficients
from ..numerics.samples import Shape
from .criteria import CRITERIA
from .matching import by_criterion, held_far
from .space import Space
from .terms import NEGLIGIBLE, Row, terms_of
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
    method: str = "linear"

    def __call__(self, p: Any) -> Rational:
        with working_digits(self.digits + 10):
            return self._on_surfaces(p) if len(self.space.axes) > 1 else self._on_curves(p)

    def _on_surfaces(self, p: Any) -> Rational:
        for method in (self.method, "linear"):  # PAR-10
            weights = self.space.weights(p, method)
            rows = [[mp.fdot(weights, x) for x in _columns(path)] for path in self.paths]
            if not any(
                path.kind != "tail" and max(x[0].real for x in path.rows) < 0 <= row[0].real
                for path, row in zip(self.paths, rows, strict=True)
            ):
                break
        return self._model(self.paths, rows)

    def _on_curves(self, p: Any) -> Rational:
        axis = self.space.axes[0]
        k, t = locate(axis, self.space.place(p)[0])
        here = [
            (path, slopes)
            for path, slopes in zip(self.paths, self.slopes, strict=True)
            if path.first <= k < path.first + len(path.rows) - 1
        ]
        paths = [x._replace(rows=x.rows[k - x.first : k - x.first + 2]) for x, _ in here]
        fading = any(path.fading for path in paths)

        def segments(path: Path, each: list[Any], curved: bool) -> list[list[Number]]:
            curved = curved and not (fading and path.kind == "tail")  # PAR-17
            return [
                segment(axis[path.first :], values, slopes if curved else None, k - path.first)
                for values, slopes in zip(_columns(path), each, strict=True)
            ]

        cubics = [segments(*x, True) for x in here]
        if any(_turns_unstable(*x, t) for x in zip(paths, cubics, strict=True)):
            cubics = [segments(*x, False) for x in here]
        return self._model(paths, [[mp.polyval(x, t) for x in row] for row in cubics])

    def _model(self, paths: list[Path], rows: list[Row]) -> Rational:
        """Each path holds the samples whose rank its residue is to keep."""
        ratios, tail = [], []
        for path, row in zip(paths, rows, strict=True):
            if path.kind == "tail":
                tail.append(row)
            elif path.kind == "section":
                half = 1 + len(row) // 2
                above = list(zip(row[half:], row[2:half], strict=True))
                ratios.append((above, [-row[1], -row[0], 1]))
            else:
                if not path.fading:
                    row = [row[0], *self._residue(row[1:], [x[1:] for x in path.rows])]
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
    log: Any = False,
    extrapolate: bool = False,
    tangents: Sequence[Callable[[Exact], Rational]] | None = None,
    matching: str = "paths",
    weight: Any = 1,
    surplus: str = "drop",
    band: Any = None,
    reach: Any = 0.2,
    form: str = "minimal",
) -> PoleFamily:
    """The family through some models, with the options of `poleproof.fast.interpolate_poles`.

    See PAR-5 to PAR-13.

    The default of `surplus` is the publication's. Our own extensions to several parameters are
    undecided here: the matching "paths", poles that fade, and lines beyond scattered samples.
    For Hermite interpolation, ``tangents[k](h)`` is model k moved by h times its derivative.

    Returns
    -------
    PoleFamily
        ``family(p)`` is a function of s in rad/s.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.
    """
    if method not in ("linear", "spline", "hermite") or matching not in ("paths", *CRITERIA):
        raise InputError(f"there is no method {method!r} with the matching {matching!r}")
    if surplus not in ("drop", "fade"):
        raise InputError(f"surplus must be 'drop' or 'fade', not {surplus!r}")
    if len(models) != len(parameters) or len({model.shape for model in models}) != 1:
        raise InputError("there must be a model for each parameter value, all of one shape")
    digits = min(model.digits for model in models)
    with working_digits(digits + 10):
        space = Space(parameters, log, extrapolate)
        if len(space.axes) > 1 and method == "hermite":
            raise InputError("Hermite interpolation is for one parameter")
        if len(space.axes) > 1 and (matching == "paths" or band is not None):
            raise UndecidedError("several parameters need a published matching, and no band")
        samples = terms_of([models[k] for k in space.order])
        if matching == "paths":
            paths = follow(space.axes[0], samples)
        else:
            paths = by_criterion(space, samples, matching, rounded(exact(weight)).real, surplus)
        if band is not None:
            paths = held_far(paths, *(rounded(exact(x)).real for x in (*band, reach)))
        zero = [mp.zero] * len(samples[0].tail[0])
        for power in range(max(len(x.tail) for x in samples)):
            paths.append(Path("tail", [(x.tail[power:] or [zero])[0] for x in samples]))
        if tangents:
            scales = [space.span[0] * (parameters[k] if log else 1) for k in space.order]
            slopes = _rates(paths, [tangents[k] for k in space.order], scales, digits)
        else:
            slopes = [_slopes(space, path, method) for path in paths]
    return PoleFamily(space, paths, slopes, form, models[0].shape, digits, method)


def _columns(path: Path) -> list[list[Number]]:
    return [list(column) for column in zip(*path.rows, strict=True)]


def _slopes(space: Space, path: Path, method: str) -> list[Any]:
    if method == "linear" or len(space.axes) > 1:
        return [None] * len(path.rows[0])
    rule = spline_slopes if method == "spline" else monotone_slopes
    return [rule(space.axes[0][path.first :][: len(path.rows)], x) for x in _columns(path)]


def _rates(
    paths: list[Path],
    tangents: list[Callable[[Exact], Rational]],
    scales: list[Number],
    digits: int,
) -> list[list[Any]]:
    """Central differences. They are right to two thirds of the models' digits."""
    if any(path.kind == "section" or path.fading for path in paths):
        raise UndecidedError("the reference takes no derivatives where poles split or fade")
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


def _turns_unstable(path: Path, cubics: list[list[Number]], at: Number) -> bool:
    """Whether Re λ, or u or v of a section, is negative at both ends but not between, or `at`."""
    for cubic in cubics[: {"tail": 0, "section": 2}.get(path.kind, 1)]:
        a, b, c, _ = real = [mp.re(x) for x in cubic]
        root = mp.re(mp.sqrt(b * b - 3 * a * c))
        turns = [c / (sign * root - b) for sign in (1, -1) if sign * root != b]
        heights = [mp.polyval(real, t) for t in (0, 1, *turns) if 0 <= t <= 1]
        heights.append(mp.polyval(real, at))
        if max(heights[:2]) < 0 <= max(heights):
            return True
    return False
