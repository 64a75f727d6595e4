"""Principal Hankel components, as published (spec/stability.md).

The singular vectors come from the eigenvectors of H*H, and A from the normal equations.
"""

from dataclasses import dataclass
from typing import Any

from mpmath import mp
from sympy import QQ_I
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.kernels import Matrix, least_rank
from ..numerics.precision import DIGITS, Exact, Number, all_close, settle, working_digits
from ..numerics.samples import as_rows
from .projection import SampledProjection

SIGNIFICANT = 2
"""STB-10: a singular value counts if it exceeds the floor by this factor."""


@dataclass(frozen=True)
class PoleEstimate:
    """Unstable poles, the Hankel matrix's singular values, and the norm of its error."""

    poles: list[Number]
    singular_values: list[Number]
    floor: Number


def hankel_matrix(coefficients: Any) -> list[list[Exact]]:
    """The exact rows of H[i, j] = c₋₍ᵢ₊ⱼ₊₁₎. A matrix coefficient gives a row for each entry.

    See STB-8.

    Returns
    -------
    list of lists

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.
    """
    series = as_rows(coefficients, len(coefficients))[0]
    if len(series) < 2:
        raise InputError(f"there must be 2 coefficients or more, not {len(series)}")
    lags = len(series) // 2 + 1
    return [
        [later[entry] for later in series[i : i + len(series) + 1 - lags]]
        for i in range(lags)
        for entry in range(len(series[0]))
    ]


def hankel_rank(coefficients: Any) -> int:
    """The exact rank of H (STB-8)."""
    rows = hankel_matrix(coefficients)
    return int(DomainMatrix(rows, (len(rows), len(rows[0])), QQ_I).rank())


def singular_values(coefficients: Any, digits: int = DIGITS) -> list[Number]:
    """Those of H, falling, to `digits` digits of the largest (STB-9)."""
    rows = hankel_matrix(coefficients)
    # The square root of a rounding error has half its digits.
    return settle(lambda: _decomposed(rows)[1], digits, all_close, lost=digits)


def hankel_poles(coefficients: Any, order: int, *, digits: int = DIGITS) -> list[Number]:
    """The poles in the disc of Σ c₋ₖ z⁻ᵏ, by `order` principal Hankel components (STB-9).

    Returns
    -------
    list
        `order` points z.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> poles = hankel_poles([0.5**k + (-0.25) ** k for k in range(6)], 2)
    >>> sorted(float(z.real) for z in poles)
    [-0.25, 0.5]
    """
    rows = hankel_matrix(coefficients)
    entries = len(rows) // (len(coefficients) // 2 + 1)
    most = len(coefficients) // 2
    if not isinstance(order, int) or not 0 <= order <= min(most, least_rank(rows)):
        most = min(most, hankel_rank(coefficients))
    if not isinstance(order, int) or not 0 <= order <= most:
        raise InputError(f"order must be a whole number from 0 to {most}, not {order!r}")

    def eigenvalues() -> list[Number]:
        # H V is U Σ. Its columns differ from those of O = U √Σ by factors, which give a similar A.
        H, _, V = _decomposed(rows)
        observability = [row[:order] for row in (H @ V).tolist()]
        earlier, later = Matrix.of(observability[:-entries]), Matrix.of(observability[entries:])
        return (earlier.H @ earlier).solve(earlier.H @ later).eigen()[0]

    poles = settle(eigenvalues, digits, _same_poles) if order else []
    if any(abs(z) >= 1 for z in poles):
        raise InputError("a pole was estimated outside the unit disc")
    return sorted(poles, key=lambda z: (z.imag, z.real))


def estimate_poles(
    projection: SampledProjection, *, order: int | None = None, coefficients: int = 100
) -> PoleEstimate:
    """The poles of a projection's unstable part, as `poleproof.fast.estimate_poles` gives them.

    They are in rad/s, or in the disc if the points were on the circle. By default, the order is
    that of STB-10.

    Returns
    -------
    PoleEstimate

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.
    """
    digits, most = projection.digits, min(2000, len(projection.coefficients))
    if not isinstance(coefficients, int) or not 2 <= coefficients <= most:
        raise InputError(f"there must be 2 to {most:,} coefficients, not {coefficients!r}")
    series = projection.coefficients[:coefficients]
    sigma = singular_values(series, digits)
    with working_digits(digits + 10):
        change = singular_values(projection.coefficient_errors[:coefficients], digits)[0]
        floor = change + projection.leak
        if order is None:
            order = min(coefficients // 2, sum(x > SIGNIFICANT * floor for x in sigma))
        poles = hankel_poles(series, order, digits=digits)
        if projection.domain == "plane":
            poles = [projection.scale * (1 + z) / (1 - z) for z in poles]
    return PoleEstimate(sorted(poles, key=lambda z: (z.imag, z.real)), sigma, floor)


def _decomposed(rows: list[list[Exact]]) -> tuple[Matrix, list[Number], Matrix]:
    """H, its falling singular values, and the directions of its right singular vectors."""
    H = Matrix.of(rows)
    squares, V = (H.H @ H).eigen()
    return H, [mp.sqrt(abs(square)) for square in squares], V


def _same_poles(first: list[Number], second: list[Number], level: Number) -> bool:
    return all(min(abs(a - b) for a in first) <= level * max(1, abs(b)) for b in second)
