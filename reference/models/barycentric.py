"""The barycentric form (4) (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, exact
from ..numerics.roots import sum_of_fractions
from ..numerics.samples import as_rows
from .model import Rational


def barycentric(nodes: Any, values: Any, weights: Any, *, digits: int = DIGITS) -> Rational:
    """Both sums of (4), multiplied by Π(s − λ) over the nodes whose weight is not zero (MOD-2).

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    points, factors = [exact(node) for node in nodes], [exact(weight) for weight in weights]
    rows, shape = as_rows(values, len(points))
    if len(factors) != len(points) or not any(factors):
        raise InputError("there must be a weight for each node, and not all of them zero")
    if len(set(points)) < len(points):
        raise InputError("a node is given twice")
    used = [i for i, weight in enumerate(factors) if weight]
    terms = [[factors[i], *(factors[i] * value for value in rows[i])] for i in used]
    (denominator, *numerators), _ = sum_of_fractions([points[i] for i in used], terms)
    return Rational(tuple(numerators), denominator, shape, digits)
