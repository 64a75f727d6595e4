"""Reactance samples, and the reflectance that they stand for (spec/foster.md)."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mpmath import mp
from sympy import QQ, QQ_I
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.precision import Exact
from ..numerics.samples import as_samples
from .hurwitz import as_fraction, positive, real


def reflectance(reactance: Any, resistance: Any = 1) -> Exact:
    """S = (jX − R) / (jX + R), exactly. An infinite X gives 1 (FOS-2).

    Returns
    -------
    exact complex number

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    R = positive(resistance, "resistance")
    if reactance in (mp.inf, -mp.inf):
        return QQ_I.one
    X = real(reactance, "reactance")
    return QQ_I(-R, X) / QQ_I(R, X)


def as_reflectances(omega: Any, reactance: Any, resistance: Any) -> list[tuple[Any, Exact]]:
    """Each distinct frequency, rising, with its reflectance (FOS-1)."""
    points = [QQ_I(0, real(x, "omega")) for x in omega]
    if any(point.y < 0 for point in points):
        raise InputError("omega must not be negative")
    samples = as_samples(points, [reflectance(x, resistance) for x in reactance])
    return [(point.y, row[0]) for point, row in zip(samples.points, samples.rows, strict=True)]


def least_squares(rows: Sequence[Sequence[Any]], target: Sequence[Any]) -> list[Fraction]:
    """The exact solution of the normal equations, which must be the only one."""
    A = DomainMatrix([list(row) for row in rows], (len(rows), len(rows[0])), QQ)
    b = DomainMatrix([[x] for x in target], (len(target), 1), QQ)
    normal = A.transpose() * A
    if not normal.det():
        raise InputError("the samples do not determine the solution")
    return [as_fraction(x) for x in normal.lu_solve(A.transpose() * b).to_list_flat()]
