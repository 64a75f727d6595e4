"""Real, stable fits against scikit-rf's auto_fit: python benchmarks/speed_files.py FILE...

scikit-rf runs with its defaults. The largest error that it reaches is then our tolerance. A
synthetic 26-port of 1,000 points comes after the files. It needs threadpoolctl.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import skrf
from skrf.vectorFitting import VectorFitting
from timing import header, race, row, seconds
from workloads import band, resonances

from poleproof.fast import fit
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats import read_touchstone


def auto_fit(network: skrf.Network) -> VectorFitting:
    fitting = VectorFitting(network)
    with warnings.catch_warnings(action="ignore"):
        fitting.auto_fit()
    return fitting


def compare(name: str, s: Array, values: Array) -> float:
    """Print one row, and return how many times faster we are."""
    frequency = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz")
    peer = partial(auto_fit, skrf.Network(frequency=frequency, s=values))
    [(first, model)] = race(peer, budget=1e-9)
    errors = [
        peak(model.get_model_response(i, j, frequency.f) - values[:, i, j])
        for i, j in np.ndindex(values.shape[1:])
    ]
    tol = max(errors) / peak(values)
    own = partial(fit, s, values, tol=tol, real=True, stable=True, proper=True)
    (ours, found), *again = race(own, *([peer] if first < 2 else []))
    theirs = min([first, *(time for time, _ in again)])
    cells = [seconds(ours), seconds(theirs), f"{theirs / ours:.{int(theirs < 10 * ours)}f}×"]
    cells += [len(found.model.poles), model.get_model_order(model.poles)]
    row(name, *cells, f"{found.error:.2e}{'' if found.converged else ' (missed)'}", f"{tol:.2e}")
    return theirs / ours


def main(paths: list[Path]) -> None:
    header(
        "file", "our time", "its time", "ratio", "our poles", "its poles", "our error", "its error"
    )
    networks = ((path.name, read_touchstone(path).to("s")) for path in paths)
    ratios = [compare(name, network.s, network.values) for name, network in networks]
    ratios.append(compare("26-port", band(1000), resonances(40, 26)(band(1000))))
    print(f"\nGeometric mean {np.exp(np.log(ratios).mean()):.1f}×, least {min(ratios):.1f}×.")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
