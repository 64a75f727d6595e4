"""A model with a delay inside a loop, for samples that alias its ripple (spec/stability.md).

A circuit with one delay τ has the response (n₀ + n₁z) / (d₀ + d₁z), with z = e^(−sτ) and real
polynomials in s. Its poles form an endless chain, about 2π/τ apart. A rational fit spends a pair on
each, and where the steps of a logarithmic sweep are wider than that, it puts poles on both sides of
the axis. This form has a few unknowns whatever the steps are, so the same samples test it.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander

from ..estimation import CREST, local_level
from ..numerics.arrays import EPS, TINY, Array, peak
from .detection import LEAST_SHARE, reach_of
from .free_fit import FreeFit
from .result import Finding, Parts

MOST_DEGREE = 6
"""Of the polynomials. Their coefficients still hold the roots of a sweep over many decades."""
MOST_SAMPLES = 200
"""More are thinned for the search, and then test its model. That is seven for each unknown."""
STARTS = 6
"""So many delays are tried. Most gaps of a chain give one, but other poles may stand in a few."""
STEPS = 6
"""Of the iteration. Near a model that fits, each about doubles the digits of the delay."""


@dataclass(frozen=True, eq=False)
class DelayModel:
    """The rows `below` and `above` hold d₀ and n₀ up to the `degree`, and then d₁ and n₁.

    The powers rise, and are those of s times `scale`.
    """

    below: Array
    above: Array
    degree: int
    delay: float
    scale: float

    def powers(self, s: Array) -> Array:
        """What the coefficients multiply, in a row for each point."""
        plain = polyvander(s * self.scale, self.degree)
        delayed = plain[:, : len(self.below) - self.degree - 1] * np.exp(-s * self.delay)[:, None]
        return np.hstack([plain, delayed])

    def __call__(self, s: Array) -> Array:
        powers = self.powers(s)
        return np.asarray((powers @ self.above) / (powers @ self.below))

    def moved(self, change: Array) -> "DelayModel":
        """With a `change` of `below`, of `above` and, last, of the delay."""
        below, above = change[:-1].reshape(2, -1) + np.array([self.below, self.above])
        return DelayModel(below, above, self.degree, self.delay + change[-1], self.scale)


def stable_with_delay(free: FreeFit) -> Finding | None:
    """The verdict "stable", if such a model is simpler than the `free` fit and shows that."""
    line, errors = free.sweep.line, free.fit.errors
    if not line.real or line.values.shape[1] > 1:
        return None
    s, values = 1j * line.x, line.values[:, 0]
    model = _simplest(s, values, errors, free.fit.poles)
    if model is None or any(unstable_count(x) for x in _extremes(model, s, values, errors)):
        return None
    misses, floor = np.abs(values - model(s)), CREST * errors
    accuracy = free.sweep.accuracy_above(errors)
    if (room := 1 / peak(misses / accuracy + TINY)) < 1:
        return None
    # A fainter pole spoils this model, but a rational fit may then pass within the accuracy.
    limits = 2 * np.maximum(floor, accuracy) / LEAST_SHARE
    return Finding(
        "fits",
        np.array([peak(misses / floor)]),
        Parts(line.x, np.abs(values), misses, floor),
        accuracy,
        float(np.sqrt(np.mean(misses**2))),
        verdict="stable",
        reason="below floor",
        margin=room,
        detection_limit=peak(limits),
        reach=reach_of(line, limits),
    )


def _simplest(s: Array, values: Array, errors: Array, poles: Array) -> DelayModel | None:
    """The smallest model that leaves only the `errors`. The `poles` are those of a rational fit.

    It has two unknowns for each coefficient of d₀ and d₁. They must be fewer than the rational
    fit's, and leave half of the equations spare. The degree of d₁ and n₁ is chosen apart, since a
    spare power of s in them would stand in for a change of the delay.
    """
    most = min(len(poles) + int(np.count_nonzero(poles.imag)), len(s) // 2)
    some = np.linspace(0, len(s) - 1, min(len(s), MOST_SAMPLES)).round().astype(int)
    degrees = [(m, k) for m in range(MOST_DEGREE + 1) for k in range(m + 1) if m + k + 2 <= most]
    for (degree, delayed), delay in product(sorted(degrees, key=sum), _delays(poles)):
        below = np.append((Polynomial([1, 1]) ** degree).coef, np.zeros(delayed + 1))
        start = DelayModel(below, np.zeros(len(below)), degree, delay, delay)
        model = _continued(start, s[some], values[some], errors[some])
        if model and (model := _fitted(model, s, values, errors)):
            return model
    return None


def _delays(poles: Array) -> Array:
    """To start from. Where a rational fit follows the chain, its poles are 2π/τ apart.

    That is so at its low end, where the steps are finest.
    """
    return np.asarray(2 * np.pi / np.diff(np.unique(poles.imag[poles.imag > 0]))[:STARTS])


def _continued(start: DelayModel, s: Array, values: Array, errors: Array) -> DelayModel | None:
    """A fit to the first two turns of the phase, and then to twice the band each time.

    A delay that is a tenth off is within a fifth of a turn there, from where the iteration finds
    it. Each fit then gives it well enough for the next.
    """
    model: DelayModel | None = start
    top, count = max(4 * np.pi / start.delay, s[2 * len(start.below) - 1].imag), 0
    while model and count < len(s):
        count = int(np.searchsorted(s.imag, top, "right"))
        model, top = _fitted(model, s[:count], values[:count], errors[:count]), 2 * top
    return model


def _fitted(model: DelayModel, s: Array, values: Array, errors: Array) -> DelayModel | None:
    """The model after the iteration, if it leaves only the `errors`, as a rational fit must."""
    with np.errstate(all="ignore"):  # a start that leads nowhere may overflow
        for _ in range(STEPS):
            matrix, right, sizes = _linearized(model, s, values, errors)
            if not np.isfinite(matrix).all():
                return None
            model = model.moved(np.linalg.lstsq(matrix, right)[0] / sizes)
        excess = np.abs(values - model(s)) / errors
    is_exact = (excess <= CREST).all() and (local_level(excess) <= 1).all()
    return model if is_exact and model.delay > 0 else None


def _linearized(
    model: DelayModel, s: Array, values: Array, errors: Array
) -> tuple[Array, Array, Array]:
    """Real equations for a change of the model, and the sizes that their columns were divided by.

    The misfit is (values · D − N) / D, in which the last D is held fixed (Sanathanan and Koerner's
    iteration). One more equation keeps the mean of D over that D at 1, which fixes their scale.
    """
    powers, first = model.powers(s), model.degree + 1
    powers /= (powers @ model.below)[:, None]
    terms = powers * (values[:, None] * model.below - model.above)
    misfit, by_delay = terms.sum(axis=1) / errors, -s * terms[:, first:].sum(axis=1)
    rows = np.column_stack([values[:, None] * powers, -powers, by_delay]) / errors[:, None]
    scale = np.zeros(rows.shape[1])
    scale[: powers.shape[1]] = powers.real.mean(axis=0) * np.linalg.norm(values / errors)
    matrix = np.vstack([rows.real, rows.imag, scale])
    sizes = np.linalg.norm(matrix, axis=0)
    sizes[sizes == 0] = 1
    return matrix / sizes, -np.concatenate([misfit.real, misfit.imag, [0]]), sizes


def _extremes(model: DelayModel, s: Array, values: Array, errors: Array) -> list[DelayModel]:
    """Models whose hull holds every one that the `errors` could have led to, to first order.

    Weighted errors of at most 1 have a norm of at most √samples. That ball gives an ellipsoid of
    models. The ends of its p axes, stretched by √p, span a polytope that contains it.
    """
    matrix, _, sizes = _linearized(model, s, values, errors)
    _, sigma, axes = np.linalg.svd(matrix, full_matrices=False)
    changes = axes / sizes * (len(s) * len(sigma)) ** 0.5 / np.maximum(sigma, EPS)[:, None]
    return [model, *map(model.moved, changes), *map(model.moved, -changes)]


def unstable_count(model: DelayModel) -> float:
    """How many roots d₀ + d₁z has to the right of the axis.

    At τ = 0 they are those of d₀ + d₁. As τ grows, a pair crosses the axis only at an ω where
    |d₀| = |d₁|, each time that z = −d₀/d₁ there. It goes to the right if |d₀|² − |d₁|² rises with
    ω, and else to the left (Walton and Marshall's direct method). The rest of the chain comes from
    the far left, provided that |d₁/d₀| ends below 1.
    """
    d0, d1 = map(Polynomial, np.split(model.below, [model.degree + 1]))
    balance = _squared_size(d0) - _squared_size(d1)
    if model.delay <= 0 or balance.coef[-1] <= 0:
        return np.inf
    count = float(np.count_nonzero((d0 + d1).roots().real >= 0))
    roots = balance.roots()
    for omega in np.sqrt(roots.real[(roots.imag == 0) & (roots.real > 0)]):
        first = np.angle(-d1(1j * omega) / d0(1j * omega)) % (2 * np.pi)
        crossings = np.ceil((omega * model.delay / model.scale - first) / (2 * np.pi))
        count += 2 * crossings * np.sign(balance.deriv()(omega**2))
    return count


def _squared_size(p: Polynomial) -> Polynomial:
    """|p(jω)|², which is p(s) p(−s), as a polynomial in ω² = −s²."""
    rising = np.asarray(p.coef, float)
    even = np.convolve(rising, rising * (-1) ** np.arange(len(rising)))[::2]
    return Polynomial(even * (-1) ** np.arange(len(even)))
