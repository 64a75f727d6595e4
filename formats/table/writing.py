"""Writing a table that `read_network` reads back (docs/formats.md)."""

import csv
import io

import numpy as np

from ..network import Network


def table_text(network: Network) -> str:
    """Frequencies in hertz, then the real and imaginary part of each entry, row by row."""
    rows, cols = network.values.shape[1:]
    names = [network.name(i, j) for i in range(rows) for j in range(cols)]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["Frequency (Hz)", *(f"{part} {x}" for x in names for part in ("Re", "Im"))])
    values = np.ascontiguousarray(network.values, complex).reshape(-1, rows * cols).view(float)
    writer.writerows(np.column_stack([network.frequencies, values]).tolist())
    return stream.getvalue()
