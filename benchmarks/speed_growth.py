"""How a fit's time and memory grow with its samples: python benchmarks/speed_growth.py

It needs threadpoolctl, and a Unix for the memory of the whole process.
"""

import resource
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from timing import header, peak_memory, race, row, seconds
from workloads import band, resonances

from poleproof.fast import Fit, fit
from poleproof.fast.numerics.arrays import peak

CASES = [
    # samples, poles, ports, noise, tol
    (2_000, 80, 0, 0, 1e-9),
    (20_000, 80, 0, 0, 1e-9),
    (100_000, 80, 0, 0, 1e-9),
    (2_000, 40, 4, 0, 1e-6),
    (10_000, 40, 0, 1e-5, 1e-3),
    (5_000, 20, 0, 1e-3, 1e-6),
]


def job(samples: int, poles: int, ports: int, noise: float, tol: float) -> Callable[[], Fit]:
    s = band(samples)
    values = resonances(poles, ports)(s)
    if noise:
        scale, random = noise * peak(values) / 2**0.5, np.random.default_rng(0)
        values += random.normal(0, scale, (*values.shape, 2)).view(complex)[..., 0]
    return partial(fit, s, values, tol=tol, real=True, stable=True)


def growth() -> None:
    header("response", "samples", "time", "tenfold", "memory", "tenfold", "status")
    for samples, poles, ports, noise, tol in CASES:
        calls = [job(count, poles, ports, noise, tol) for count in (samples, 10 * samples)]
        (short, _), (long, found) = race(*calls)
        small, large = map(peak_memory, calls)
        name = f"{poles} poles, {ports or 1}-port, noise {noise:g}, tolerance {tol:g}"
        cells = [seconds(short), f"{long / short:.1f}×", f"{small / 1e6:.0f} MB"]
        row(name, f"{samples:,}", *cells, f"{large / small:.1f}×", found.status)


def hundred_ports() -> None:
    header("100-port, 2,000 points", "time", "poles", "error", "peak of the process")
    for noise in (0, 1e-5):
        [(time, found)] = race(job(2000, 60, 100, noise, 1e-3))
        size = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        size *= 1 if sys.platform == "darwin" else 1024
        cells = [
            seconds(time),
            len(found.model.poles),
            f"{found.error:.1e}",
            f"{size / 1e9:.1f} GB",
        ]
        row(f"60 poles, noise {noise:g}", *cells)


if __name__ == "__main__":
    hundred_ports()
    growth()
