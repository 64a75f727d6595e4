"""Which poles of a given model the samples bear out (spec/audit.md)."""

from math import log

import numpy as np
import scipy.linalg

from ..estimation import CHANCE, Form, local_level, posed, separate
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, TINY, Array, columns, peak
from ..numerics.samples import Samples

CANCELLED = 1e-6
"""A zero this near, as a share of the pole's size, is beyond the 6 digits that most files have."""
STANDS_OUT = 10
"""Noise itself reaches 3 or 4 times its root mean square. A peak of 10 times is a resonance."""
SHARP = 2
"""A term peaks between the samples if it is this much larger there than at all but one of them."""


def cancelled(model: PoleResidue) -> Array:
    """For each term, whether every entry has a zero beside its pole.

    Near p the model is r/(s − p) + g, where g is the sum of the other terms. Its zero is r/g away.
    """
    poles, residues = model.poles, columns(model.residues)
    apart = poles[:, None] != poles
    with np.errstate(all="ignore"):
        others = np.where(apart, poles[:, None] - poles, 1) ** -model.powers * apart
        rest = np.abs(model._with_polynomial(poles, others @ residues))
        rest = np.maximum(rest, EPS * rest.max(axis=1, keepdims=True))
        is_near = (
            np.abs(residues) <= rest * (CANCELLED * np.abs(poles[:, None])) ** model.powers[:, None]
        )
    return _whole_poles(is_near.all(axis=1), poles)


def unsupported(model: PoleResidue, samples: Samples) -> tuple[Array, Array]:
    """For each term, whether it is a doublet, and whether it is a peak that no two samples show."""
    points, poles, sizes = samples.points, model.poles, np.abs(columns(model.residues))
    if not len(poles):
        return np.zeros(0, bool), np.zeros(0, bool)
    noise = _noise(model, samples)
    basis = (points[:, None] - poles) ** -model.powers
    shapes = np.abs(basis)
    with np.errstate(divide="ignore", over="ignore"):
        tops = np.abs(poles.real) ** -model.powers.astype(float)
    is_inside = (points.imag.min() <= poles.imag) & (poles.imag <= points.imag.max())
    is_sharp = tops > SHARP * np.sort(shapes, axis=0)[-min(2, len(points))]
    # Two sharp terms may cancel at the samples, and not between them. So each is credited only
    # with what the others could not do in its place.
    if (chosen := np.flatnonzero(is_inside & is_sharp)).size:
        shapes[:, chosen] = np.minimum(shapes[:, chosen], _own_parts(basis, chosen, noise))
    strongest = shapes.argmax(axis=0), np.arange(len(poles))
    shapes[strongest] = basis[strongest] = 0
    # Without its term T, the misfit m would be m − T. A term that is the misfit gains nothing.
    misses = (columns(model(points)) - samples.values).conj() / noise**2
    losses = 2 * (columns(model.residues) * (basis.T @ misses)).real
    whole = sizes**2 * (np.abs(basis.T) ** 2 @ noise**-2) - losses
    gains = np.minimum(sizes**2 * (shapes.T**2 @ noise**-2), np.maximum(whole, 0))
    # On noise each entry gains 1 on average, with an exponential tail, at any of the samples'
    # places. For the sum of d such gains see `insignificant_poles`.
    x, d = log(len(points) / CHANCE), gains.shape[1]
    is_seen = (gains.max(axis=1) > x + log(d)) | (gains.sum(axis=1) > d + (2 * d * x) ** 0.5 + x)
    nearest = np.abs(points[:, None] - poles).argmin(axis=0)
    with np.errstate(invalid="ignore"):
        is_peak = (sizes * tops[:, None] > STANDS_OUT * noise[nearest]).any(axis=1)
    if model.is_real:  # samples at positive frequencies speak for the mirror images too
        own = np.where(
            np.abs(points - poles[:, None]).min(axis=1)
            <= np.abs(points - poles.conj()[:, None]).min(axis=1),
            np.arange(len(poles)),
            model._partners(),
        )
        is_seen, is_peak = is_seen[own], is_peak[own]
    unseen = _whole_poles(~is_seen, poles)
    is_flat = _whole_poles(~is_peak, poles)
    # Outside the band, a term that is slight everywhere may be there to keep the model passive.
    is_among = (np.abs(points).min() <= np.abs(poles)) & (np.abs(poles) <= peak(points))
    return unseen & is_flat & (is_among | cancelled(model)), unseen & ~is_flat


def _noise(model: PoleResidue, samples: Samples) -> Array:
    """At each sample and entry, the root mean square of what the model does not explain nearby.

    It is the model's own misfit, or the samples' rounding. A model with half as many unknowns as
    there are samples may have swallowed the noise, so then a fit of our own finds it.
    """
    values = samples.values / (scale := peak(samples.values) or 1.0)
    misses = np.abs(columns(model(samples.points)) / scale - values)
    local = local_level(misses)
    floor = np.maximum(samples.rounding / scale / 2, 8 * EPS * np.abs(values).max(axis=0))
    local = np.maximum(local, floor)
    unknowns = len(model.poles) * (1 + 1 / values.shape[1]) / (1 + model.is_real)
    if 2 * unknowns >= len(values) and (found := separate(posed(samples, Form(), 0.0))).decided:
        local = np.maximum(local, found.noise or 0)
    return np.asarray(scale * np.maximum(local, EPS**2) + TINY**0.5)


def _own_parts(basis: Array, chosen: Array, noise: Array) -> Array:
    """The size at each sample of the part of each `chosen` term that no others can take over.

    For a basis F, that part of column k is column k of F (FᴴF)⁻¹, over its squared length.
    """
    weights = 1 / np.linalg.norm(noise / peak(noise), axis=1)[:, None]
    whole = np.column_stack([basis, np.ones(len(basis))]) * weights
    lengths = np.linalg.norm(whole, axis=0)
    count = len(lengths)
    # The ridge keeps terms apart that only rounding tells apart.
    Q, R = np.linalg.qr(np.vstack([whole / lengths, count * EPS * np.eye(count)]))
    duals = Q @ scipy.linalg.solve_triangular(R, np.eye(count)[:, chosen], trans="C")
    parts = duals[: len(basis)] / np.linalg.norm(duals, axis=0) ** 2
    return np.asarray(np.abs(parts) * lengths[chosen] / weights)


def _whole_poles(holds: Array, poles: Array) -> Array:
    """Whether it holds for all terms of a repeated pole."""
    return np.asarray(~np.isin(poles, poles[~holds]))
