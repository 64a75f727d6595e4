"""`poleproof fit` on every Touchstone file of a folder: python benchmarks/fit_files.py FOLDER"""

import sys
from pathlib import Path

from poleproof.fast import check_passivity, fit
from poleproof.formats import read_touchstone


def main(folder: Path) -> None:
    print("| file | ports | points | poles | error | status | passive |")
    print("|---|--:|--:|--:|--:|---|---|")
    for path in sorted(folder.iterdir(), key=lambda path: path.name.lower()):
        network = read_touchstone(path).to("s")
        found = fit(network.s, network.values, tol=1e-3, real=True, stable=True, proper=True)
        passive = check_passivity(found.model, network.s.imag[[0, -1]]).passive
        cells = [path.name, network.ports, len(network.s), len(found.model.poles)]
        cells += [f"{found.error:.1e}", found.status, "yes" if passive else "no"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
