"""Removal of Froissart doublets (18)–(20) (spec/doublets.md)."""

from typing import Any

from ..numerics.precision import DIGITS
from ..numerics.samples import as_samples
from .automatic import remove_automatic
from .published import remove_published
from .result import Removal


def remove_doublets(
    s: Any, values: Any, *, threshold: float | None = None, digits: int = DIGITS
) -> Removal:
    """The published rule for a `threshold`, entry by entry. For None, the fit down to the noise.

    Returns
    -------
    Removal
        The model that is left, and the poles that were removed.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    samples = as_samples(s, values)
    if threshold is None:
        return remove_automatic(s, values, digits)
    return remove_published(samples, threshold, digits)
