"""One rational function of the frequency and the parameters (spec/families.md).

N and D are sums of the monomials sⁱ pᵉ. The working precision makes up for their conditioning.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.kernels import Matrix
from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle, working_digits
from ..numerics.roots import with_coefficients


def fit_joint(
    parameters: Sequence[Any],
    s: Sequence[Any],
    values: Sequence[Sequence[Any]],
    order: int,
    degree: int,
    *,
    steps: int = 4,
    digits: int = DIGITS,
) -> Callable[[Any], Rational]:
    """The real function of this `order` in s and total `degree` in p, for scalar sweeps.

    D is monic in s. Each of the `steps` of Sanathanan and Koerner minimizes |N − H D| / |D₀|, where
    D₀ is the last step's D, and at first 1. The result gives the model at a parameter value.

    Returns
    -------
    callable
        It gives the function of s, in rad/s, at a parameter value.

    References
    ----------
    .. [1] P. Triverio, S. Grivet-Talocia and M. Nakhla, IEEE Trans. Advanced Packaging 32, 2009,
       doi:10.1109/TADVP.2008.2007913.
    """
    rows = [list(p) if hasattr(p, "__len__") else [p] for p in parameters]
    exponents = [e for e in product(range(degree + 1), repeat=len(rows[0])) if sum(e) <= degree]
    if len(exponents) > len(rows) or len(s) <= order:
        raise InputError("the sweeps or their points are too few for these degrees")
    count = len(exponents)

    def monomials(p: Sequence[Any]) -> list[Number]:
        return [
            mp.fprod(rounded(exact(x)) ** k for x, k in zip(p, e, strict=True)) for e in exponents
        ]

    def coefficients() -> list[Number]:
        """Those of N by rising power of s, and then those of D but for its leading one."""
        samples = [
            (rounded(exact(x)), rounded(exact(h)), monomials(p))
            for p, sweep in zip(rows, values, strict=True)
            for x, h in zip(s, sweep, strict=True)
        ]
        terms = [[x**i * m for i in range(order + 1) for m in own] for x, _, own in samples]
        sizes, found = [mp.mpf(1)] * len(samples), []
        for _ in range(steps):
            equations = list(zip(samples, terms, sizes, strict=True))
            A = Matrix.of(
                [t / d for t in (*row, *(-h * t for t in row[:-count]))]
                for (_, h, _), row, d in equations
            )
            b = Matrix.of([h * x**order / d] for (x, h, _), _, d in equations)
            found = [x.real for (x,) in (A.H @ A).real.solve((A.H @ b).real).tolist()]
            below = found[(order + 1) * count :]
            sizes = [
                abs(x**order + mp.fdot(below, row[:-count])) for (x, _, _), row, _ in equations
            ]
        return found

    solution = settle(coefficients, digits, all_close)

    def at(p: Any) -> Rational:
        with working_digits(2 * digits):
            own = monomials(p if hasattr(p, "__len__") else [p])
            sums = [mp.fdot(solution[k : k + count], own) for k in range(0, len(solution), count)]
        above, below = sums[: order + 1], [*sums[order + 1 :], 1]
        return Rational((with_coefficients(above),), with_coefficients(below), (), digits)

    return at
