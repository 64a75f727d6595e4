"""Principal Hankel components, as published (spec/stability.md).

The singular vectors come from the eigenvectors of H*H, and A from the normal equations.
"""

from typing import Any

from mpmath import mp
from sympy import QQ_I
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, Number, all_close, rounded, settle
from ..numerics.samples import as_rows


def hankel_matrix(coefficients: Any) -> list[list[Exact]]:
    """The exact rows of H[i, j] = c₋₍ᵢ₊ⱼ₊₁₎. A matrix coefficient gives a row for each entry."""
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
    """The exact rank of H."""
    rows = hankel_matrix(coefficients)
    return int(DomainMatrix(rows, (len(rows), len(rows[0])), QQ_I).rank())


def singular_values(coefficients: Any, digits: int = DIGITS) -> list[Number]:
    """Those of H, falling, to `digits` digits of the largest."""
    rows = hankel_matrix(coefficients)
    return settle(lambda: _decomposed(rows)[1], digits, all_close)


def hankel_poles(coefficients: Any, order: int, *, digits: int = DIGITS) -> list[Number]:
    """The poles in the disc of Σ c₋ₖ z⁻ᵏ, by `order` principal Hankel components.

    Examples
    --------
    >>> poles = hankel_poles([0.5**k + (-0.25) ** k for k in range(6)], 2)
    >>> sorted(float(z.real) for z in poles)
    [-0.25, 0.5]
    """
    rows = hankel_matrix(coefficients)
    entries = len(rows) // (len(coefficients) // 2 + 1)
    most = min(len(coefficients) // 2, hankel_rank(coefficients))
    if not isinstance(order, int) or not 0 <= order <= most:
        raise InputError(f"order must be a whole number from 0 to {most}, not {order!r}")

    def eigenvalues() -> list[Number]:
        H, sigma, V = _decomposed(rows)
        observability = H * V[:, :order] * mp.diag([1 / mp.sqrt(x) for x in sigma[:order]])
        earlier, later = observability[: H.rows - entries, :], observability[entries:, :]
        A = mp.inverse(earlier.H * earlier) * (earlier.H * later)
        found = [A[0, 0]] if order == 1 else mp.eig(A, left=False, right=False)
        return [mp.mpc(z) for z in found]

    poles = settle(eigenvalues, digits, _same_poles) if order else []
    if any(abs(z) >= 1 for z in poles):
        raise InputError("a pole was estimated outside the unit disc")
    return sorted(poles, key=lambda z: (z.imag, z.real))


def _decomposed(rows: list[list[Exact]]) -> tuple[Any, list[Number], Any]:
    """H, its falling singular values, and its right singular vectors."""
    H = mp.matrix([[rounded(x) for x in row] for row in rows])
    squares, V = mp.eighe(H.H * H)
    falling = range(H.cols - 1, -1, -1)
    turned = mp.matrix([[V[i, k] for k in falling] for i in range(H.cols)])
    return H, [mp.sqrt(abs(squares[k])) for k in falling], turned


def _same_poles(first: list[Number], second: list[Number], level: Number) -> bool:
    return all(min(abs(a - b) for a in first) <= level * max(1, abs(b)) for b in second)
