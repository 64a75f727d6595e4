"""The barycentric form (4) (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, exact
from ..numerics.roots import POLYNOMIALS, with_roots
from ..numerics.samples import as_rows
from .model import Rational


def barycentric(nodes: Any, values: Any, weights: Any, *, digits: int = DIGITS) -> Rational:
    """Both sums of (4), multiplied by Π(s − λ) over the nodes whose weight is not zero."""
    points, factors = [exact(node) for node in nodes], [exact(weight) for weight in weights]
    rows, shape = as_rows(values, len(points))
    if len(factors) != len(points) or not any(factors):
        raise InputError("there must be a weight for each node, and not all of them zero")
    if len(set(points)) < len(points):
        raise InputError("a node is given twice")
    used = [i for i, weight in enumerate(factors) if weight]
    terms = {i: with_roots(points[k] for k in used if k != i) * factors[i] for i in used}
    numerators = tuple(
        sum((terms[i] * rows[i][entry] for i in used), POLYNOMIALS.zero)
        for entry in range(len(rows[0]))
    )
    return Rational(numerators, sum(terms.values(), POLYNOMIALS.zero), shape, digits)
