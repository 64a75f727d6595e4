"""The closed loop's unstable poles, from the model of its loop gain (spec/stability.md)."""

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, Array
from .margins import STEP, Tube
from .result import Pole

NEWTON_STEPS = 50
"""A simple root takes under ten once it is near, and a double one gains a bit in each."""


def unstable_count(tube: Tube) -> int:
    """The closed loop's unstable poles whose size is within the band, by Nyquist's criterion.

    They are the zeros of (1 + L) Π(s − p), which has no poles. Its phase turns by π for each of
    them along the upper half of the region's edge: out along an arc, down the axis, and back.
    A faint pole is left out of the product, and so takes the zero beside it out of the count.
    """
    loop = tube.loop
    arc = np.exp(1j * np.linspace(0, np.pi / 2, round(10 / STEP)))[:-1]
    s = np.concatenate([tube.omega[-1] * arc, 1j * tube.omega[::-1], tube.omega[0] * arc[::-1]])
    factors = np.angle(s[:, None] - loop.model.poles[~loop.is_faint]).sum(axis=1)
    phase = np.unwrap(np.angle(1 + loop.model(s)) + factors)
    return round(float(phase[-1] - phase[0]) / np.pi)


def unstable_poles(tube: Tube) -> list[Pole]:
    """Those that stay to the right of the axis for any error within the tube, the surest first.

    Newton's method on log(−L) starts from the poles without the delay, and from the points of the
    axis that are nearest to −1.
    """
    loop, rational = tube.loop, tube.loop.rational
    terms = rational.residues, rational.constant + 1, rational.polynomial
    s = PoleResidue(rational.poles, *terms, powers=rational.powers).zeros
    if loop.delay:
        s = np.concatenate([s, 1j * tube.unit, 1j * tube.nearest])
    with np.errstate(all="ignore"):
        for _ in range(NEWTON_STEPS):
            step = np.log(-loop.model(s)) / loop.log_slope(s)
            s = (s - step)[np.isfinite(step)]
        s = s[np.abs(1 + loop.model(s)) < EPS**0.25]
    s = s.real + 1j * np.where(np.abs(s.imag) > EPS**0.5 * np.abs(s), np.abs(s.imag), 0)
    s = _distinct(s[(s.real > 0) & (loop.lowest <= np.abs(s)) & (np.abs(s) <= loop.omega[-1])])
    radii = loop.radius(s) / np.abs(loop.log_slope(s))
    order = np.argsort(radii / s.real)
    return [Pole(complex(s[k]), float(radii[k])) for k in order if radii[k] < s[k].real]


def _distinct(points: Array) -> Array:
    is_same = np.abs(points[:, None] - points) <= EPS**0.5 * np.abs(points)
    return np.asarray(points[~np.triu(is_same, 1).any(axis=0)])
