"""Reading Touchstone, beside scikit-rf: python benchmarks/speed_reading.py FILE..."""

import sys
from functools import partial
from pathlib import Path

import skrf
from timing import header, peak_memory, race, row

from poleproof.formats import read_network

if __name__ == "__main__":
    header("file", "size (MB)", "times as fast", "our memory over the size", "its memory")
    for path in map(Path, sys.argv[1:]):
        readers = partial(read_network, path), partial(skrf.Network, str(path))
        (ours, _), (theirs, _) = race(*readers)
        size = path.stat().st_size
        shares = (f"{peak_memory(read) / size:.1f}" for read in readers)
        row(path.name, f"{size / 1e6:.1f}", f"{theirs / ours:.2f}", *shares)
