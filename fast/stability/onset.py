"""When a response sets in, which is the delay that it lies behind (spec/stability.md)."""

import numpy as np
from scipy import fft

from .curve import Line, curve_through

LEVEL = 0.2
"""The impulse response sets in when it first reaches this share of its peak. The window's
side lobes stay below 0.01, and an unstable term has fallen by only this much at that time."""


def onset(line: Line) -> float:
    """The delay, a little short. It is 0 if it turns the phase less than once: that hides nothing.

    The window is not causal, so it serves to find a time and never to find a pole.
    """
    count = len(line.x)
    omega, step = np.linspace(line.x[0], line.x[-1], count, retstep=True)
    size = fft.next_fast_len(8 * count)
    windowed = curve_through(line.x, line.values, "linear")(omega) * np.kaiser(count, 6)[:, None]
    envelope = np.linalg.norm(fft.ifft(windowed, size, axis=0)[: size // 2], axis=1)
    delay = float(np.argmax(envelope >= LEVEL * envelope.max()) * 2 * np.pi / (size * step))
    return delay if delay * (omega[-1] - omega[0]) > 2 * np.pi else 0.0
