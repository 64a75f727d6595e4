"""Conversion between a network's parameters, by way of Z (spec/passivity.md).

The fast code reads any kind off the ports' voltages and currents, and so needs no Z to exist.
Here S = U (Z − W)(Z + R)⁻¹ U⁻¹, where R holds the references. For Kurokawa's power waves W is its
conjugate and U = (Re R)^(−1/2). Otherwise W = R, with U = (Re R)^(1/2) / |R| for pseudo waves and
U = R^(−1/2) for traveling ones.
"""

from typing import Any

from mpmath import mp

from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle


def convert_parameters(
    matrix: Any, source: str, target: str, impedances: Any, waves: str, renormalized: Any = None
) -> list[list[Number]]:
    """One matrix of S, Y, Z, G or H as S, Y or Z. The target has the `renormalized` references.

    See PAS-4.
    """

    def converted() -> list[Number]:
        given = mp.matrix([[rounded(exact(x)) for x in row] for row in matrix])
        Z = _impedance(given, source, *_waves(impedances, waves))
        R, W, U = _waves(renormalized or impedances, waves)
        return list({"z": Z, "y": Z**-1, "s": U * (Z - W) * (Z + R) ** -1 * U**-1}[target])

    flat, size = settle(converted, DIGITS, all_close), len(matrix)
    return [flat[k : k + size] for k in range(0, size**2, size)]


def _waves(impedances: Any, waves: str) -> tuple[Any, Any, Any]:
    z = [rounded(exact(x)) for x in impedances]
    gains = {
        "power": lambda x: 1 / mp.sqrt(x.real),
        "pseudo": lambda x: mp.sqrt(x.real) / abs(x),
        "traveling": lambda x: 1 / mp.sqrt(x),
    }
    R = mp.diag(z)
    return R, R.conjugate() if waves == "power" else R, mp.diag(list(map(gains[waves], z)))


def _impedance(given: Any, kind: str, R: Any, W: Any, U: Any) -> Any:
    if kind == "s":
        plain = U**-1 * given * U
        return (mp.eye(given.rows) - plain) ** -1 * (plain * R + W)
    if kind in "yz":
        return given if kind == "z" else given**-1
    h = given if kind == "h" else given**-1
    return mp.matrix([[mp.det(h), h[0, 1]], [-h[1, 0], 1]]) / h[1, 1]
