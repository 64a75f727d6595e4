"""The default beside a tolerance of 1e-3: python benchmarks/sweep_default.py SECONDS FILE...

Each Touchstone file is replayed as S parameters, within the time limit. A cell has the calls, the
status, the true error over the peak, the share of the file's points at which every reading is
within 2%, and the seconds of computing.
"""

import multiprocessing
import sys
import time
from pathlib import Path

import numpy as np

from poleproof.fast import sweep
from poleproof.fast.estimation import Accuracy
from poleproof.fast.numerics.arrays import columns, peak
from poleproof.fast.numerics.samples import as_samples
from poleproof.formats import read_touchstone


def cell(path: Path, tol: float | None) -> str:
    network, start = read_touchstone(path).to("s"), time.process_time()
    s, values = network.s, network.values
    found = sweep(dict(zip(s.tolist(), values, strict=True)).__getitem__, s, tol=tol, parameter="s")
    seconds, fitted = time.process_time() - start, found.model(s)
    errors = Accuracy(as_samples(s, values, limit=len(s)), "s").errors(columns(fitted))
    share = np.mean(np.max(list(errors.values()), axis=0) <= 0.02)
    error = peak(fitted - values) / peak(values)
    return f"{found.calls} | {found.status} | {error:.1e} | {share:.0%} | {seconds:.0f}"


def limited(path: Path, tol: float | None, seconds: float) -> str:
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(cell, (path, tol)).get(seconds)
        except multiprocessing.TimeoutError:
            return "| out of time | | |"


def main(seconds: float, paths: list[Path]) -> None:
    heads = "calls | status | error | within 2% | s"
    print(f"| file | default: {heads} | 1e-3: {heads} |\n|---|" + "--:|" * 10)
    for path in paths:
        cells = [limited(path, tol, seconds) for tol in (None, 1e-3)]
        print(f"| {path.name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
