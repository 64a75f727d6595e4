"""A witness of what the automatic rule can reach: a fit down to the noise (spec/doublets.md)."""

from typing import Any

from ..fitting.fit import fit
from .result import Removal


def remove_automatic(s: Any, values: Any, digits: int) -> Removal:
    """The real fit down to the noise, unless the complex one misses by less than a third of it."""
    fits = [fit(s, values, tol=1e-14, real=real, digits=digits) for real in (True, False)]
    return Removal(fits[int(fits[0].error > 3 * fits[1].error + 1e-14)].model, [])
