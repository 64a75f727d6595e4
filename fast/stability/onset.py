"""When a response sets in, which is the delay that it lies behind (spec/stability.md)."""

import numpy as np
from scipy import fft

from ..numerics.arrays import Array
from .curve import Curve

LEVELS = (0.02, 0.2, 0.7)
"""The impulse response sets in when it first reaches one of these shares of its peak."""
LEAST_TURN = 2 * np.pi
"""A delay that turns the phase by less over the band hides nothing."""


def onsets(curve: Curve, band: tuple[float, float], count: int) -> list[float]:
    """Rising guesses at the delay, from `count` even samples of the curve.

    The window is not causal, so it serves to find a time and never to find a pole.
    """
    omega, step = np.linspace(*band, count, retstep=True)
    size = fft.next_fast_len(8 * count)
    windowed = curve(omega) * np.kaiser(count, 6)[:, None]
    envelope: Array = np.linalg.norm(fft.ifft(windowed, size, axis=0)[: size // 2], axis=1)
    first = np.argmax(envelope[:, None] >= envelope.max() * np.array(LEVELS), axis=0)
    delays = np.unique(first) * 2 * np.pi / (size * step)
    return [float(delay) for delay in delays if delay * (band[1] - band[0]) > LEAST_TURN]
