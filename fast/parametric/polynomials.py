"""Polynomials in the parameters, as products of Chebyshev's (spec/families.md)."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..numerics.arrays import Array

MOST_DEGREE = 8
WORST_CONDITION = 1e4
"""Beyond it the samples hardly tell the polynomials apart, and noise swells between them."""


def chebyshev(places: Array, exponents: Array) -> Array:
    """A row for each place in the unit cube, and a column for each row of `exponents`."""
    tables = chebvander(2 * np.atleast_2d(places) - 1, int(exponents.max()))
    return np.asarray(tables[:, np.arange(exponents.shape[1]), exponents].prod(axis=2))


def is_determined(places: Array, exponents: Array) -> bool:
    """Whether values at these places fix such a polynomial."""
    table = chebyshev(places, exponents)
    return len(table) >= len(exponents) and bool(np.linalg.cond(table) < WORST_CONDITION)


def designs(places: Array) -> Iterator[Array]:
    """Ever larger sets of exponents that leave a sample to spare.

    They bound the total degree, or that in each parameter, as the nodal equations of a circuit do.
    """
    levels, found = [len(np.unique(x)) - 1 for x in places.T], {}
    for degree in range(1, MOST_DEGREE + 1):
        if (degree + 1) ** len(levels) > 10**5:
            break
        each = np.array(list(product(*(range(min(degree, most) + 1) for most in levels))))
        for exponents in (each[each.sum(axis=1) <= degree], each):
            found[exponents.tobytes()] = exponents
    for exponents in sorted(found.values(), key=len):
        if len(exponents) < len(places) and is_determined(places, exponents):
            yield exponents
