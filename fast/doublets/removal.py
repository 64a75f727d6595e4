"""Removal of Froissart doublets (18)–(20), as published or automatic (spec/doublets.md)."""

from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..fitting.options import as_aim, as_parameter
from ..loewner.interpolation import MAX_POINTS
from ..numerics.arrays import (
    as_choice,
    as_positive,
    as_vector,
    frozen,
)
from ..numerics.samples import as_samples
from .automatic import remove_automatic
from .published import remove_published
from .result import Removal


def remove_doublets(
    s: ArrayLike,
    values: ArrayLike,
    *,
    threshold: float | None = None,
    tol: float | str | None = None,
    weights: str | None = None,
    parameter: str | None = None,
) -> Removal:
    """Interpolate the samples, and remove the pole-zero pairs that their errors cause.

    Parameters
    ----------
    s : (points,) array
        For the published rule, on one straight line.
    values : (points,) or (points, outputs, inputs) array
    threshold : float or None
        A number is the ε of the published rule, which deletes at most one term of each entry,
        and takes a sharp resonance for a doublet. None selects the automatic rule, which keeps
        the poles that explain more than the noise, and fits them to the samples anew.
    tol, weights, parameter : optional
        For the automatic rule, as for `fit`. By default it goes down to the samples' own error,
        also where the response is small. With a number as `tol`, it keeps only the poles that this
        needs. `weights` is "uniform", "relative" or "entry".

    Returns
    -------
    Removal
        The model that is left, the poles that were removed, and the evidence on each. Poles are in
        the unit of `s`, which is rad/s for s = 2πjf.

    Notes
    -----
    A Froissart doublet is a pole that a zero nearly cancels. The published rule is that of [1]_.
    The automatic one is backward elimination with a test of significance.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.

    Examples
    --------
    >>> s = 1j * np.linspace(0.1, 5, 21)
    >>> noise = 1e-7 * np.random.default_rng(0).standard_normal(21)
    >>> result = remove_doublets(s, 1 / (s + 1) + 1e-3 / (s + 1e-3 - 2j) + noise)
    >>> len(result.removed), result.model.poles.round(3) + 0
    (8, array([-1.   +0.j, -0.001+2.j]))
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    points = frozen(as_vector(s, "s"))
    if threshold is None:
        if weights is not None:
            as_choice(weights, "weights", ("uniform", "relative", "entry"))
        kind = as_parameter(parameter, None, samples)[0]
        return remove_automatic(samples, points, as_aim(tol, weights), kind)
    if tol is not None or weights is not None:
        raise InputError("the published rule has only its threshold, and takes no tol or weights")
    return remove_published(samples, points, as_positive(threshold, "threshold", allow_zero=True))
