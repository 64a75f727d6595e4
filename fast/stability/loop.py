"""A loop gain: the closed loop, and the margins of gain and phase (spec/stability.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, columns
from ..numerics.samples import as_samples
from .curve import MAX_POINTS, as_line, is_on_axis


@dataclass(frozen=True)
class LoopMargins:
    """The margins nearest to 0 among all crossings. None where the band holds no crossing.

    Attributes
    ----------
    gain : float or None
        −20 log₁₀ |L| where the phase is ±180°, in decibels.
    gain_omega : float or None
        That frequency, in rad/s.
    phase : float or None
        180° plus the phase where |L| = 1, within ±180°.
    phase_omega : float or None
    """

    gain: float | None
    gain_omega: float | None
    phase: float | None
    phase_omega: float | None


def loop_margins(s: ArrayLike, values: ArrayLike) -> LoopMargins:
    """The margins of a loop of negative feedback, from samples of its gain L.

    Parameters
    ----------
    s : (points,) array
        Points jω with ω ≥ 0, in rad/s.
    values : (points,) array

    Returns
    -------
    LoopMargins
        In decibels and degrees, at frequencies in rad/s.

    Notes
    -----
    The crossings are those of cubic splines through the logarithm of L, over that of ω, as a Bode
    plot is read [1]_. Their signs do not tell stability if the open loop is unstable or crosses
    several times: `check_stability` with `loop_gain` does.

    References
    ----------
    .. [1] H. W. Bode, Network Analysis and Feedback Amplifier Design, 1945, chapter 18.

    Examples
    --------
    >>> s = 1j * np.geomspace(0.01, 100, 81)
    >>> found = loop_margins(s, 4 / (1 + s) ** 3)
    >>> round(found.gain, 2), round(found.gain_omega**2, 2), round(found.phase, 1)
    (6.02, 3.0, 27.1)
    """
    from scipy.interpolate import CubicSpline  # slow to import

    samples = as_samples(s, values, limit=MAX_POINTS)
    if samples.values.shape[1] > 1 or not is_on_axis(samples.points):
        raise InputError("margins need a single loop's gain, at points s = 2πjf")
    line = as_line(samples.points.imag, samples.values, True)
    gains = line.values[:, 0]
    used = (line.x > 0) & (gains != 0)
    at_dc = gains[(line.x == 0) & (gains.real < 0)]
    levels = [(-20 * float(np.log10(abs(x))), 0.0) for x in at_dc]
    angles: list[tuple[float, float]] = []
    if np.count_nonzero(used) > 1:
        x, turns = np.log(line.x[used]), np.unwrap(np.angle(-gains[used])) / (2 * np.pi)
        decibels, phase = CubicSpline(x, 20 * np.log10(np.abs(gains[used]))), CubicSpline(x, turns)
        for whole in range(int(np.ceil(turns.min())), int(np.floor(turns.max())) + 1):
            roots = phase.solve(whole, extrapolate=False)
            levels += [(-float(decibels(r)), float(np.exp(r))) for r in roots[np.isfinite(roots)]]
        roots = decibels.roots(extrapolate=False)
        for r in roots[np.isfinite(roots)]:
            angles.append((360 * float((phase(r) + 0.5) % 1 - 0.5), float(np.exp(r))))
    nearest = (
        min(x, key=lambda pair: abs(pair[0])) if x else (None, None) for x in (levels, angles)
    )
    return LoopMargins(*next(nearest), *next(nearest))


def closed_loop(gains: Array, errors: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """T = (I + L)⁻¹ for rows of L, and the bound |T| |δL| |T| on what its `errors` do to T."""
    ports, inputs = shape or (1, 1)
    if ports != inputs:
        raise InputError(f"a loop gain must be square, not {ports}×{inputs}")
    try:
        closed = np.linalg.inv(np.eye(ports) + gains.reshape(-1, ports, ports))
    except np.linalg.LinAlgError:
        raise InputError(
            "the loop gain is −1 at a sample: the closed loop oscillates there"
        ) from None
    sizes = np.abs(closed)
    return columns(closed), columns(sizes @ errors.reshape(closed.shape) @ sizes + EPS * sizes)
