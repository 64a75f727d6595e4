"""Many interpolants of the same samples, which agree where the samples settle the matter.

Each member is a barycentric form on support points of its own. Its weights are numbers, which
suits entries that share their poles, or matrices, which suits residues of low rank. With
derivatives, a support point λ has terms in 1/(s − λ), 1/(s − λ)², and so on. See spec/sampling.md.
"""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array, columns
from ..numerics.compression import principal_mixtures
from ..numerics.roots import sum_zeros
from .confluent_loewner import MANY_NODES, null_space
from .taylor import TaylorSamples

MEMBERS = 7
RANGE = 30.0
"""The members differ by up to this factor in how closely they meet the samples."""
DRAWS = 2
AGREEING = 0.7
"""The spread is the distance from the median within which this share of the forms lie."""
FAR = 1e6
"""In multiples of the largest sample, the most that a form's value counts for."""
MANY_ENTRIES = 64
"""Above it the median is taken of the principal mixtures, which are far fewer."""


@dataclass(frozen=True, eq=False)
class _Form:
    """N(s) D(s)⁻¹, where both are sums over the nodes of coefficients / (s − node)^r."""

    nodes: Array
    above: Array
    below: Array

    def __call__(self, points: Array) -> Array:
        orders, width = self.below.shape[1:3]
        with np.errstate(all="ignore"):
            cauchy = 1 / (points[:, None] - self.nodes)
            terms = (
                columns(cauchy[:, :, None] ** np.arange(1, orders + 1)) if orders > 1 else cauchy
            )
            N, D = (
                (terms @ x.reshape(terms.shape[1], -1)).reshape(len(points), -1, width)
                for x in (self.above, self.below)
            )
            try:
                ratios = N / D if width == 1 else np.linalg.solve(D.mT, N.mT).mT
                values = np.ascontiguousarray(columns(ratios))
            except np.linalg.LinAlgError:
                values = np.full(columns(N).shape, FAR + 0j)
        if not np.abs(values.view(float)).max(initial=0) < FAR / 2:
            values = np.where(np.abs(values) < FAR, values, FAR)
        return values


class _Member:
    """One choice of support points, which grows until the other samples are met."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.support: list[complex] = []

    def least(
        self, points: Array, series: Array, scales: Array | None, level: float, most: float = np.inf
    ) -> tuple[_Form, list[int], Array]:
        """The least form that meets the samples, with its support and its null space."""
        chosen = np.flatnonzero(np.isin(points, self.support)).tolist()
        chosen = chosen or [int(self.random.integers(len(points)))]
        while True:
            others = np.setdiff1d(np.arange(len(points)), chosen)
            null = null_space(points, series, chosen, others, scales)
            form = _form(points, series, chosen, null[..., -series.shape[-1] :])
            misses = np.abs(form(points[others]) - columns(series[others, 0]))
            misses = (misses if scales is None else misses / columns(scales[others])).max(axis=1)
            if len(others) <= 1 or misses.max() <= level or len(chosen) > most:
                self.support = points[chosen].tolist()
                return form, chosen, null
            ranks = np.argsort(-misses * self.random.uniform(0.3, 1, len(others)))
            chosen += others[ranks[: min(1 + len(chosen) // MANY_NODES, len(others) - 1)]].tolist()

    def forms(
        self, points: Array, series: Array, scales: Array | None, level: float
    ) -> list[_Form]:
        """The least form, and random ones of the next degree."""
        least, chosen, null = self.least(points, series, scales, level)
        others = np.setdiff1d(np.arange(len(points)), chosen)
        if len(others) > 1:
            chosen.append(int(self.random.choice(others)))
            null = null_space(points, series, chosen, others[others != chosen[-1]], scales)
        mixes = self.random.standard_normal((DRAWS, null.shape[-1], series.shape[-1], 2)) @ [1, 1j]
        return [least, *(_form(points, series, chosen, null @ mix) for mix in mixes)]


class Ensemble:
    """Members of one kind: with matrix weights or not, and for a real system or not."""

    def __init__(self, *, block: bool, real: bool) -> None:
        self.block, self.real = block, real
        self.members = [_Member(seed) for seed in range(MEMBERS)]

    def update(self, data: TaylorSamples, scales: Array | None, level: float) -> None:
        """Let the members meet these samples, each to `level` times `scales` or closer."""
        points, series = data.points, data.series
        if self.real:
            off_axis = points.imag != 0
            points = np.append(points, points[off_axis].conj())
            series = np.concatenate([series, series[off_axis].conj()])
            scales = None if scales is None else np.concatenate([scales, scales[off_axis]])
        shape, basis = data.shape, np.eye(series.shape[2])
        if not self.block:
            if scales is None:  # a mixture would drown an entry that has a scale of its own
                basis = principal_mixtures(series.reshape(-1, len(basis)), level / RANGE)
            series, shape = series @ basis.conj().T, (len(basis), 1)
        series = series.reshape(*series.shape[:2], *shape)
        scales = None if scales is None else scales.reshape(-1, *shape)
        levels = level / RANGE ** np.linspace(0, 1, MEMBERS)
        pairs = zip(self.members, levels, strict=True)
        self._forms = [
            x for member, own in pairs for x in member.forms(points, series, scales, own)
        ]
        self._basis, self._count = basis, len(points)
        self._is_mixed = not self.block and scales is None

    def predict(self, probes: Array, scales: Array | None) -> tuple[Array, Array]:
        """The members' median at the `probes`, and their spread about it over `scales`."""
        forms, basis = self._forms, self._basis
        median, spread = np.empty((len(probes), basis.shape[1]), complex), np.empty(len(probes))
        step = max(16, 2**16 // max(basis.shape[1], self._count))
        for start in range(0, len(probes), step):
            part = slice(start, start + step)
            votes = np.array([form(probes[part]) for form in forms])
            if self._is_mixed and basis.shape[1] > MANY_ENTRIES:
                middle = _median(votes)
                median[part], gaps = middle @ basis, (votes - middle) @ basis
            else:
                votes = votes @ basis if self._is_mixed else votes
                median[part] = _median(votes)
                gaps = votes - median[part]
            sizes = np.abs(gaps) if scales is None else np.abs(gaps) / scales[part]
            spread[part] = np.quantile(sizes.max(axis=2), AGREEING, axis=0)
        return median, spread


def _median(votes: Array) -> Array:
    """Of the real and the imaginary parts, for an odd count. Sorting short rows is the quickest."""
    rows = np.ascontiguousarray(np.moveaxis(votes.view(float), 0, -1))
    rows.sort()
    return np.ascontiguousarray(rows[..., len(votes) // 2]).view(complex)


def greedy_poles(points: Array, rows: Array, level: float, most: int) -> Array:
    """About `most` poles or fewer that meet `rows`. They are quick to find, but not the fewest."""
    if len(points) < 2:
        return np.zeros(0, complex)
    # A mixture gathers the noise of all entries, so it may miss by more than any one of them.
    basis = principal_mixtures(rows, level * max(1, rows.shape[1] / 36) ** 0.5)
    series = (rows @ basis.conj().T)[:, None, :, None]
    level *= max(1, rows.shape[1] / 36) ** 0.25
    form = _Member(0).least(points, series, None, level, most)[0]
    return sum_zeros(form.nodes, form.below.ravel())


def _form(points: Array, series: Array, chosen: list[int], weights: Array) -> _Form:
    """The numerator that matches each node's Taylor series, whatever the weights."""
    orders = series.shape[1]
    above = [
        sum(series[chosen, k] @ weights[:, r + k] for k in range(orders - r)) for r in range(orders)
    ]
    return _Form(points[chosen], np.stack(above, axis=1), weights)
