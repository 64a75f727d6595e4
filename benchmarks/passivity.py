"""Passive fits against scikit-rf's: python benchmarks/passivity.py "$POLEPROOF_DATA"

scikit-rf runs `auto_fit` and then `passivity_enforce` with its defaults, for at most `PATIENCE`
seconds. Our check of the whole axis judges both. A synthetic 26-port comes after the files.
"""

import sys
import time
import warnings
from multiprocessing import TimeoutError, get_context
from pathlib import Path
from random import Random

import numpy as np
import skrf
from speed_files import auto_fit
from threadpoolctl import threadpool_limits
from timing import header, race, row, seconds

from poleproof.fast import as_model, check_passivity, fit
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats import read_network
from poleproof.oracle.families import draws, structures

PATIENCE = 120
NOT_PASSIVE = ("active_190ghz", "cst_example", "stub_short")
"""An amplifier, and files whose own samples have a gain."""


def theirs(s: Array, values: Array) -> tuple[str, str, str]:
    frequency, start = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz"), time.process_time()
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        try:
            fitting = auto_fit(skrf.Network(frequency=frequency, s=values))
            fitting.passivity_enforce()
        except (ValueError, IndexError, np.linalg.LinAlgError) as error:
            return type(error).__name__, "", ""
    taken, model = time.process_time() - start, as_model(fitting)
    verdict = "yes" if check_passivity(model).passive else "no"
    return verdict, f"{peak(model(s) - values) / peak(values):.1e}", seconds(taken)


def compare(name: str, s: Array, values: Array) -> None:
    [(taken, found)] = race(lambda: fit(s, values, tol=1e-3, passive="s"), budget=1e-9)
    [(longer, default)] = race(lambda: fit(s, values, passive="s"), budget=1e-9)
    free = fit(s, values, tol=1e-3, real=True, stable=True, proper=True).model
    with get_context("spawn").Pool(1) as pool:
        try:
            peer = pool.apply_async(theirs, (s, values)).get(PATIENCE)
        except TimeoutError:
            peer = "stopped", "", f"over {PATIENCE} s"
    before = f"{1 - check_passivity(free).margin:.4g}", f"{found.free_error:.1e}"
    sizes = f"{len(free.poles)} + {len(found.model.poles) - len(free.poles)}"
    ours = "yes" if found.passive else "no", f"{found.error:.1e}", seconds(taken)
    verdict = default.status if default.passive else "NOT PASSIVE"
    by_default = f"{verdict}, {default.error:.1e}, {seconds(longer)}"
    row(name, *before, sizes, *ours, by_default, *peer)


def main(folder: Path) -> None:
    outcome = "passive", "error", "time"
    peer = [f"its {x}" for x in outcome]
    header("file", "free gain", "free error", "poles", *outcome, "by default", *peer)
    for path in sorted((folder / "touchstone").iterdir(), key=lambda path: path.name.lower()):
        if not path.name.startswith(NOT_PASSIVE):
            network = read_network(path, "s")
            compare(path.name, network.s, network.values)
    # A ring of 26 resonators, with a feed line of up to 20 degrees at each port, and noise.
    random = Random(0)
    ring = structures.nodal_circuit(random, 26, 26)
    s = ring.grid(1000)
    lines = np.exp(-np.outer(s / ring.high, [random.uniform(0, 0.35) for _ in range(26)]))
    compare("26-port", s, draws.noisy(random, lines[:, :, None] * ring(s) * lines[:, None], 1e-4))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
