"""One rational function of the frequency and the parameters (spec/families.md).

N and D are sums of the monomials sⁱ pᵉ. The working precision makes up for their conditioning.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from mpmath import mp

from poleproof.errors import InputError, UndecidedError

from ..models.model import Rational
from ..numerics.kernels import Matrix
from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle, working_digits
from ..numerics.roots import with_coefficients

STEPS = 4
"""Of Sanathanan and Koerner, whose weights settle in three to five."""
MOST_DESCENTS = 100
"""A Gauss–Newton step gains about as many digits as the misfit is below the peak, so this many
give 30 digits even where the misfit is a third of the peak."""


@dataclass(frozen=True)
class JointFunction:
    """N(s, p) / D(s, p). Called with a parameter value, it gives the function of s in rad/s."""

    coefficients: list[Number]
    """Those of N by rising power of s, and then those of D but for its leading one, which is 1.
    Each power has one for each row of `exponents`."""
    exponents: list[tuple[int, ...]]
    digits: int

    def __call__(self, p: Any) -> Rational:
        count, flat = len(self.exponents), self.coefficients
        with working_digits(2 * self.digits):
            own = _monomials(p, self.exponents)
            sums = [mp.fdot(flat[k : k + count], own) for k in range(0, len(flat), count)]
        order = len(sums) // 2
        above, below = sums[: order + 1], [*sums[order + 1 :], 1]
        return Rational((with_coefficients(above),), with_coefficients(below), (), self.digits)


def fit_joint(
    parameters: Sequence[Any],
    s: Sequence[Any],
    values: Sequence[Sequence[Any]],
    order: int,
    degree: int,
    *,
    steps: int = STEPS,
    digits: int = DIGITS,
) -> JointFunction:
    """The real function of this `order` in s and total `degree` in p, for scalar sweeps (FAM-1).

    D is monic in s. Each of the `steps` of Sanathanan and Koerner minimizes |N − H D| / |D₀|, where
    D₀ is the last step's D, and at first 1.

    Returns
    -------
    JointFunction
        It gives the function of s, in rad/s, at a parameter value.

    References
    ----------
    .. [1] P. Triverio, S. Grivet-Talocia and M. Nakhla, IEEE Trans. Advanced Packaging 32, 2009,
       doi:10.1109/TADVP.2008.2007913.
    """
    return _settled(lambda x: x.iterated(steps), parameters, s, values, order, degree, digits)


def joint_least_squares(
    parameters: Sequence[Any],
    s: Sequence[Any],
    values: Sequence[Sequence[Any]],
    order: int,
    degree: int,
    *,
    digits: int = DIGITS,
) -> JointFunction:
    """The function of `fit_joint`'s form at which Σ |N / D − H|² is least (FAM-13).

    The iteration of Sanathanan and Koerner ends near that minimum, but not on it. Gauss–Newton
    steps go on from there. The minimum is a local one.

    Returns
    -------
    JointFunction
        It gives the function of s, in rad/s, at a parameter value.
    """

    def minimum(equations: _Equations) -> list[Number]:
        found = equations.iterated(STEPS)
        for _ in range(MOST_DESCENTS):
            earlier, found = found, equations.descended(found)
            if all_close(earlier, found, mp.mpf(10) ** -(digits + 2)):
                return found
        raise UndecidedError(f"{MOST_DESCENTS} Gauss–Newton steps do not reach a minimum")

    return _settled(minimum, parameters, s, values, order, degree, digits)


class _Equations:
    """The samples of all sweeps in one list, at the working precision."""

    def __init__(
        self, parameters: Any, s: Any, values: Any, order: int, exponents: list[tuple[int, ...]]
    ) -> None:
        points = [rounded(exact(x)) for x in s]
        self._values = [rounded(exact(h)) for sweep in values for h in sweep]
        self._leading = [x**order for x in points] * len(parameters)
        self._above = [
            [x**i * m for i in range(order + 1) for m in own]
            for own in (_monomials(p, exponents) for p in parameters)
            for x in points
        ]
        self._below = [row[: -len(exponents)] for row in self._above]

    def iterated(self, steps: int) -> list[Number]:
        """N − H D = 0 is linear in the coefficients, with H sⁿ on the right."""
        right = [h * x for h, x in zip(self._values, self._leading, strict=True)]
        found = self._solved(self._values, right, [mp.one] * len(right))
        for _ in range(steps - 1):
            found = self._solved(self._values, right, self._denominators(found))
        return found

    def descended(self, found: list[Number]) -> list[Number]:
        """With R = N / D, a change of the coefficients changes R by (δN − R δD) / D."""
        below, count = self._denominators(found), len(self._above[0])
        fitted = [mp.fdot(found[:count], x) / d for x, d in zip(self._above, below, strict=True)]
        right = [(h - r) * d for h, r, d in zip(self._values, fitted, below, strict=True)]
        return [x + dx for x, dx in zip(found, self._solved(fitted, right, below), strict=True)]

    def _denominators(self, found: list[Number]) -> list[Number]:
        own = found[len(self._above[0]) :]
        return [x + mp.fdot(own, row) for x, row in zip(self._leading, self._below, strict=True)]

    def _solved(self, ratios: list[Number], right: list[Number], by: list[Number]) -> list[Number]:
        """The real coefficients that minimize |N − ratios D − right| / |by|, for D without sⁿ."""
        A = Matrix.of(
            [t / d for t in (*above, *(-h * t for t in below))]
            for above, below, h, d in zip(self._above, self._below, ratios, by, strict=True)
        )
        b = Matrix.of([x / d] for x, d in zip(right, by, strict=True))
        return [x.real for (x,) in (A.H @ A).real.solve((A.H @ b).real).tolist()]


def _settled(
    method: Callable[[_Equations], list[Number]],
    parameters: Sequence[Any],
    s: Sequence[Any],
    values: Sequence[Sequence[Any]],
    order: int,
    degree: int,
    digits: int,
) -> JointFunction:
    if len(values) != len(parameters) or {len(sweep) for sweep in values} != {len(s)}:
        raise InputError("each parameter value needs a sweep, with a value for each point")
    powers = product(range(degree + 1), repeat=len(_listed(parameters[0])))
    exponents = [row for row in powers if sum(row) <= degree]
    if len(exponents) > len(parameters) or len(s) <= order:
        raise InputError("the sweeps or their points are too few for these degrees")

    def coefficients() -> list[Number]:
        return method(_Equations(parameters, s, values, order, exponents))

    return JointFunction(settle(coefficients, digits, all_close), exponents, digits)


def _monomials(p: Any, exponents: list[tuple[int, ...]]) -> list[Number]:
    numbers = [rounded(exact(x)) for x in _listed(p)]
    return [mp.fprod(x**k for x, k in zip(numbers, row, strict=True)) for row in exponents]


def _listed(p: Any) -> list[Any]:
    return list(p) if hasattr(p, "__len__") else [p]
