"""`poleproof fit` on the public files: python benchmarks/fit_files.py "$POLEPROOF_DATA"

Each is fitted whole, and from its even and its odd rows. The rows left out then test our model,
and scikit-rf's vector fit with as many poles.
"""

import sys
import time
from pathlib import Path

import numpy as np
from fit_noisy import dense, vector_fit
from timing import header, row, seconds

from poleproof.fast import Fit, fit
from poleproof.fast.numerics.arrays import peak
from poleproof.formats import Network, read_network

COLUMNS = {"battery.csv": "Hz,re,im", "cavity_npl.txt": "GHz,re,im,-,-"}


def fitted(network: Network, rows: slice) -> Fit:
    proper = network.parameter == "s"
    return fit(
        network.s[rows], network.values[rows], tol=1e-3, real=True, stable=True, proper=proper
    )


def main(folder: Path) -> None:
    names = "poles", "error", "status", "outliers", "time", "peak in band"
    header("file", "points", *names, "rows left out", "by vector fitting")
    paths = [*(folder / "touchstone").iterdir(), *(folder / "measured").iterdir()]
    for path in sorted(paths, key=lambda path: path.name.lower()):
        network = read_network(path, columns=COLUMNS.get(path.name), fallback="s")
        s, values, start = network.s, network.values, time.process_time()
        whole, taken = fitted(network, slice(None)), time.process_time() - start
        heights, ours, theirs = [peak(whole.model(dense(s, whole.model)))], [], []
        for first in (0, 1):
            rows, others = slice(first, None, 2), np.arange(1 + first, len(s) - 1, 2)
            model = fitted(network, rows).model
            heights.append(peak(model(dense(s[rows], model))))
            log = np.median(s.imag) < s[-1].imag / 20
            peer = vector_fit(s[rows], values[rows], model, log)
            for errors, x in ((ours, model), (theirs, peer)):
                errors.append(peak(x(s[others]) - values[others]) / peak(values))
        outcome = len(whole.model.poles), f"{whole.error:.1e}", whole.status, len(whole.outliers)
        tests = f"{max(heights) / peak(values):.2f}", f"{max(ours):.1e}", f"{max(theirs):.1e}"
        row(path.name, len(s), *outcome, seconds(taken), *tests)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
