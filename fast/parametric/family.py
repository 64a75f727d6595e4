"""Interpolation of poles and residues over parameters (spec/parametric.md)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..models.frequency_response import band_of, resolving_grid
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import (
    Array,
    as_choice,
    as_complex,
    as_positive,
    frozen,
    peak,
    relative_error,
)
from .assignment import Edge
from .criteria import CRITERIA, without_surplus
from .matching import (
    apply_criterion,
    follow_paths,
    hold_far,
    match_neighbours,
)
from .modal_form import MAX_CONDITION
from .pole_curves import PoleCurves
from .pole_surfaces import PoleSurfaces
from .space import MAX_SAMPLES, Grid, Space, as_space, largest_left_out
from .splitting import with_simple_poles
from .term_tables import FORMS, TermTables
from .terms import Terms, terms_of

MAX_WORK = 60_000_000
"""The limit on the number of models times the square of their real poles and pairs."""


@dataclass(frozen=True, eq=False)
class Ambiguity:
    """Two neighbouring samples between which the family may be wrong.

    Attributes
    ----------
    between : tuple
        Their parameter values.
    suggestion : float, or a tuple for several parameters
        The value to sample next.
    poles : array
        Roughly where the poles in question lie.
    reason : str
    effect : float
        How much is at stake, as a share of the models' peak.
    """

    between: tuple[Any, Any]
    suggestion: Any
    poles: Array
    reason: str
    effect: float


class PoleFamily:
    """What `interpolate_poles` returns: ``family(p)`` is the `PoleResidue` model at p.

    Attributes
    ----------
    parameters : array
        The distinct sampled values, in rising order.
    ambiguities : tuple of Ambiguity
        The largest effect first.
    """

    def __init__(
        self,
        space: Space,
        pieces: PoleCurves | PoleSurfaces,
        edges: list[Edge],
        again: "partial[PoleFamily] | None" = None,
    ) -> None:
        self._space, self._pieces, self._again = space, pieces, again or partial(interpolate_poles)
        self.parameters = frozen(space.points[:, 0] if space.scalar else space.points)
        found = [
            Ambiguity(
                (space.show(space.points[i]), space.show(space.points[j])),
                space.point((space.places[i] + space.places[j]) / 2),
                frozen(doubt.poles.copy()),
                doubt.reason,
                doubt.effect,
            )
            for i, j, assignment in edges
            for doubt in assignment.doubts
        ]
        self.ambiguities = tuple(sorted(found, key=lambda x: -x.effect))

    @property
    def decided(self) -> bool:
        """Whether the matching is free of ambiguities."""
        return not self.ambiguities

    @property
    def suggestion(self) -> Any:
        """The parameter value to sample next, or None if the matching is decided."""
        return self.ambiguities[0].suggestion if self.ambiguities else None

    @cached_property
    def estimated_error(self) -> float:
        """The largest error at a sample that is left out, or what an ambiguity puts at stake.

        It is relative to the peak, and infinite if no sample lies between others. `fit_family`
        has a surer estimate, since it also hears other methods.
        """
        models = [self(p) for p in self.parameters]
        poles, band = np.concatenate([x.poles for x in models]), self._again.keywords.get("band")
        s = 1j * resolving_grid(
            poles[:: 1 + len(poles) // 500], *(band_of(poles) if band is None else band)
        )

        def error(k: int) -> float:
            others = self._again(
                np.delete(self.parameters, k, axis=0), models[:k] + models[k + 1 :]
            )
            return relative_error(others(self.parameters[k])(s).ravel(), models[k](s).ravel())

        return max([largest_left_out(len(models), error), *(x.effect for x in self.ambiguities)])

    def __call__(self, p: ArrayLike) -> PoleResidue:
        piece, rows, _ = self._rows(p)
        return piece.model(rows)

    def falls_back(self, p: ArrayLike) -> bool:
        """Whether the model at p is interpolated linearly because a pole would turn unstable."""
        return self._rows(p)[2]

    def __repr__(self) -> str:
        count = len(self.ambiguities)
        state = f"{count} ambiguit{'y' if count == 1 else 'ies'}" if count else "decided"
        return f"<PoleFamily: {len(self.parameters)} samples, {state}>"

    def _rows(self, p: ArrayLike) -> tuple[TermTables, Array, bool]:
        piece, line, curve = self._pieces.at(self._space.place(p))
        if curve is not None:
            rows = piece.rows(curve)
            if curve is line or not piece.turns_unstable(rows):
                return piece, rows, False
        return piece, piece.rows(line), True


def interpolate_poles(
    parameters: ArrayLike,
    models: Sequence[Any],
    *,
    method: str = "linear",
    log: bool | Sequence[bool] = False,
    extrapolate: bool = False,
    derivatives: Sequence[Mapping[str, Any]] | None = None,
    matching: str = "paths",
    weight: float | None = None,
    surplus: str = "fade",
    band: ArrayLike | None = None,
    reach: float = 0.2,
    form: str = "minimal",
    max_condition: float = MAX_CONDITION,
) -> PoleFamily:
    """The family of models whose poles and residues pass through those of the given ones.

    Parameters
    ----------
    parameters : (samples,) or (samples, parameters) array
        In any order. Several parameters may lie on a grid or be scattered.
    models : sequence
        One for each sample, in any mix of what `as_model` takes, and of any orders.
    method : "linear", "spline" or "hermite"
        Hermite interpolation is for one parameter. Without `derivatives` it takes slopes that
        never overshoot. Where a curve would make a pole unstable, a line is used instead.
    log : bool, or one for each parameter
        Interpolate in the logarithm of the parameter.
    extrapolate : bool
        Allow values outside the convex hull of the samples. Poles may be unstable there.
    derivatives : sequence of dict
        For each model, the derivatives of its arrays by the parameter, such as ``{"A": dA}``
        or ``{"poles": ..., "residues": ...}``. Those left out are zero.
    matching : "paths", "sort-imag", "sort-real", "nearest", "local" or "global"
        The default follows whole paths, in any units. The others are the publication's.
    weight : float
        The weight w of the residues in the merits of "local" and "global". 1 by default.
    surplus : "fade" or "drop"
        A pole without a partner stays in place while its residue goes to zero. Or the least
        dominant poles are dropped from the larger models, which changes these.
    band : (low, high), optional
        For models that were fitted to samples: their band, in rad/s. Poles far from it mean
        nothing by themselves, so they stay in place and their responses are interpolated.
    reach : float
        How far from `band` poles are still matched, as a share of its width.
    form : "minimal", "real" or "complex"
        For matrix models. "real" interpolates each entry of a residue, which raises its rank.
        "minimal" then cuts it back to the rank at the samples, and "complex" uses (34)–(36).
    max_condition : float
        As in `realize_poles`.

    Returns
    -------
    PoleFamily
        ``family(p)`` is a `PoleResidue` in rad/s. The family lists its `ambiguities`.

    Notes
    -----
    Pole matching [1]_, which has (34) to (36). Each matching but the sorted and the greedy ones
    solves an assignment problem.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.

    Examples
    --------
    >>> models = [PoleResidue([-1 - p, p - 4], [1, 2]) for p in (0, 1, 2, 3)]  # they cross
    >>> interpolate_poles([0, 1, 2, 3], models)(1.25).poles.real
    array([-2.75, -2.25])
    """
    method = as_choice(method, "method", ("linear", "spline", "hermite"))
    matching = as_choice(matching, "matching", ("paths", *CRITERIA))
    surplus, form = as_choice(surplus, "surplus", ("fade", "drop")), as_choice(form, "form", FORMS)
    if weight is not None and matching not in ("local", "global"):
        raise InputError(f"matching {matching!r} takes no weight: 'local' and 'global' do")
    weight = 1.0 if weight is None else as_positive(weight, "weight", allow_zero=True)
    band, reach = _as_band(band), as_positive(reach, "reach", allow_zero=True)
    models = _as_list(models, "models")
    if derivatives is not None:
        derivatives = _as_list(derivatives, "derivatives")
        if method != "hermite" or len(derivatives) != len(models):
            raise InputError("derivatives need method='hermite', and one entry for each model")
    max_condition = as_positive(max_condition, "max_condition")
    if matching == "paths" and derivatives is None:
        models = [with_simple_poles(x, max_condition) for x in models]
    given, shape, _ = terms_of(models, derivatives, max_condition)
    if len(given) * max(map(len, given)) ** 2 > MAX_WORK:
        raise InputError(f"models × (real poles and pairs)² is above the limit of {MAX_WORK:,}")
    space, first = as_space(
        parameters, len(given), log, extrapolate, lambda i, j: _same(given[i], given[j])
    )
    samples = [given[k] for k in first]
    samples = without_surplus(samples) if surplus == "drop" else samples
    rates = slopes = None
    if len(space.log) > 1:
        if method == "hermite":
            raise InputError("method 'hermite' is for one parameter: use 'spline' for several")
        edges = match_neighbours(space, samples, matching, weight)
    else:
        if derivatives is not None:
            rates = space.span * np.where(space.log, space.points[:, 0], 1)
            slopes = [rate * terms.slopes for rate, terms in zip(rates, samples, strict=True)]
        if matching == "paths":
            assignments = follow_paths(space.places[:, 0], samples, slopes, whole=True)
        else:
            assignments = apply_criterion(matching, samples, weight)
        edges = [(k, k + 1, assignment) for k, assignment in enumerate(assignments)]
    options: dict[str, Any] = {"method": method, "log": log, "matching": matching, "form": form}
    again = partial(interpolate_poles, band=band, reach=reach, surplus=surplus, **options)
    if band is not None:
        for _, _, assignment in edges:
            hold_far(assignment, band, reach)
    if len(space.log) > 1:
        return PoleFamily(
            space, PoleSurfaces(space, samples, edges, method, shape, form), edges, again
        )
    assert isinstance(space, Grid)
    return PoleFamily(
        space, PoleCurves(space, assignments, method, rates, shape, form), edges, again
    )


def ambiguities_at(family: PoleFamily, p: Array, method: str) -> list[Ambiguity]:
    """Those that bear on the model at p. On a line between neighbours, only their own do."""
    if len(p) > 1 or method != "linear":
        return list(family.ambiguities)
    nearest = np.clip(p[0], family.parameters.min(), family.parameters.max())

    def bears(doubt: Ambiguity) -> bool:
        low, high = np.ravel(doubt.between)
        # At a sample the model is the given one. Beyond the last, its interval is continued.
        return bool(low < p[0] < high if nearest == p[0] else low <= nearest <= high)

    return list(filter(bears, family.ambiguities))


def _as_band(band: ArrayLike | None) -> Array | None:
    if band is None:
        return None
    edges = as_complex(band, "band")
    if edges.shape != (2,) or edges.imag.any() or edges[0].real >= edges[1].real:
        raise InputError("band must be two rising angular frequencies")
    return edges.real


def _as_list(items: Any, name: str) -> list[Any]:
    if isinstance(items, str | Mapping) or not hasattr(items, "__iter__") or callable(items):
        raise InputError(f"{name} must be a sequence, with one entry for each parameter value")
    found = list(items)
    if not 2 <= len(found) <= MAX_SAMPLES:
        raise InputError(f"there must be 2 to {MAX_SAMPLES:,} {name}, not {len(found):,}")
    return found


def _same(a: Terms, b: Terms) -> bool:
    points = a.near(np.append(a.poles, b.poles)) if len(a) else b.near(np.append(b.poles, 1))
    powers = points[:, None] ** np.arange(len(a.tail))
    first, second = (x(points) + powers @ x.tail[:, 1:] for x in (a, b))
    return peak(first - second) <= 1e-9 * peak(first)
