"""One way in for sampled data: a Touchstone file or a table (docs/formats.md)."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.cli import table
from poleproof.cli.network import Network
from poleproof.cli.text import read_text
from poleproof.cli.touchstone import is_touchstone, touchstone_network
from poleproof.errors import InputError
from poleproof.fast.arrays import as_choice


def read_network(
    path: str | PathLike[str],
    parameter: str | None = None,
    *,
    fallback: str | None = None,
    reactive: bool = False,
    **hints: Any,
) -> Network:
    """The samples in a Touchstone file or a table.

    Parameters
    ----------
    parameter : "s", "y" or "z", optional
        What to convert them to. A table that names no parameter is taken to hold this one.
    fallback : "s", "y" or "z", optional
        What to convert a Touchstone file to if `parameter` is None. A table stays as it is.
    reactive : bool
        Whether a table's only column of values, if nothing says otherwise, is a reactance.
    columns, unit, angle, decimal, holds, reference : optional
        What a table leaves open, as for the flags of the same names.
    """
    path, settled = Path(path), table.Hints(**hints)
    parameter = parameter and as_choice(parameter, "parameter", ("s", "y", "z"))
    text = read_text(path)
    try:
        with np.errstate(all="ignore"):
            if not is_touchstone(text, path.name):
                if len(text) > table.MAX_BYTES:
                    raise InputError(
                        f"it is larger than the limit of {table.MAX_BYTES // 10**6} MB"
                    )
                return table.table_network(text, parameter, settled, reactive)
            if given := [
                name for name, x in hints.items() if x is not None and name != "reference"
            ]:
                raise InputError(f"--{given[0]} is for tables, and this is a Touchstone file")
            network = touchstone_network(text, path.name)
            wanted = parameter or fallback
            return network.to(wanted) if wanted else network
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
