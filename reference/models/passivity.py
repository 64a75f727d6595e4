"""Passivity, decided exactly (spec/passivity.md).

The power balance at s = jω is a Hermitian matrix of polynomials in ω. It is positive
semidefinite where all its principal minors are non-negative, and a real polynomial's sign on an
interval follows from its real roots. No frequency grid is involved.
"""

from itertools import combinations, pairwise
from typing import Any

from mpmath import mp
from sympy import QQ, QQ_I, Poly, Symbol
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.precision import Number, exact, working_digits
from ..numerics.roots import POLYNOMIALS, Polynomial, roots, value
from .fractions import partial_fractions
from .model import Rational


def is_passive(model: Rational, band: Any = None, *, parameter: str = "s") -> bool:
    """Whether no pole or lossless term is at fault, and no power is gained in `band`, or at all.

    See PAS-2.

    Returns
    -------
    bool
    """
    if band is None:
        is_lossy = not active_intervals(model, parameter=parameter)
    else:
        low, high = (exact(edge).x for edge in band)
        if low > high:
            raise InputError("passivity needs a rising band")
        is_lossy = all(_never_negative(minor, low, high) for minor in _minors(model, parameter))
    is_stable = all(pole.real <= 0 for pole in model.poles)
    return is_lossy and is_stable and (parameter == "s" or _stores_energy(model))


def active_intervals(model: Rational, *, parameter: str = "s") -> list[tuple[Number, Number]]:
    """Each stretch of the whole axis on which power is gained, by its ends in rad/s (PAS-6).

    Between two neighbouring real roots of the minors none changes sign, so one point tells.

    Returns
    -------
    list
        Pairs (from, to) in rad/s.
    """
    minors = _minors(model, parameter)
    with working_digits(model.digits):
        ends = sorted(
            {+x.real for minor in minors for x in roots(minor, model.digits) if not x.imag}
        )
        far = 2 * max(map(abs, ends), default=1) + 1
        found: list[tuple[Number, Number]] = []
        for low, high in pairwise([-mp.inf, *ends, mp.inf]):
            middle = exact((max(low, -far) + min(high, far)) / 2)
            if any(value(minor, middle).x < 0 for minor in minors):
                found.append((found.pop()[0] if found and found[-1][1] == low else low, high))
    return found


def _minors(model: Rational, parameter: str) -> list[Polynomial]:
    """The principal minors of |q|² (I − SᴴS), or of |q|² (H + Hᴴ), where q is the denominator."""
    ports, inputs = model.shape or (1, 1)
    if ports != inputs or parameter not in ("s", "y", "z"):
        raise InputError("passivity needs a square model, and 's', 'y' or 'z'")
    on_axis = [_on_axis(p) for p in (*model.numerators, model.denominator)]
    q, span = on_axis.pop(), range(ports)
    P = [on_axis[k * ports : (k + 1) * ports] for k in span]

    def entry(i: int, j: int) -> Polynomial:
        if parameter == "s":
            return _bar(q) * q * int(i == j) - sum(_bar(P[k][i]) * P[k][j] for k in span)
        return P[i][j] * _bar(q) + _bar(P[j][i]) * q

    balance = [[entry(i, j) for j in span] for i in span]
    return [
        DomainMatrix(
            [[balance[i][j] for j in chosen] for i in chosen], (size, size), POLYNOMIALS.to_domain()
        ).det()
        for size in range(1, ports + 1)
        for chosen in combinations(span, size)
    ]


def _stores_energy(model: Rational) -> bool:
    """Whether each pole on the axis or at infinity is simple, with no negative residue (Brune)."""
    degrees = (above.degree() - model.denominator.degree() for above in model.numerators)
    if all(pole.real for pole in model.poles) and max(degrees) < 1:
        return True
    form = partial_fractions(model)
    finite = zip(form.poles, form.powers, form.residues, strict=True)
    terms = [(power, x) for pole, power, x in finite if not pole.real]
    terms += list(enumerate(form.coefficients))[1:]
    with working_digits(model.digits):
        sizes = (mp.mnorm(_matrix(x, model)) for x in form.residues)
        level = max(sizes, default=0) * mp.mpf(10) ** (5 - model.digits)
        for power, term in terms:
            R = _matrix(term, model)
            least = min(mp.eighe((R + R.H) / 2, eigvals_only=True))
            if mp.mnorm(R) > level if power > 1 else least < -level - mp.mnorm(R) * 1e5 * mp.eps:
                return False
    return True


def _matrix(term: Any, model: Rational) -> Any:
    return mp.matrix(term if model.shape else [[term]])


def _on_axis(polynomial: Polynomial) -> Polynomial:
    """p(jω), as a polynomial in ω."""
    return POLYNOMIALS.from_dict({k: c * QQ_I(0, 1) ** k[0] for k, c in polynomial.items()})


def _bar(polynomial: Polynomial) -> Polynomial:
    """The conjugate, for a real variable."""
    return POLYNOMIALS.from_list([QQ_I(c.x, -c.y) for c in polynomial.to_dense()])


def _never_negative(polynomial: Polynomial, low: Any, high: Any) -> bool:
    real = Poly([c.x for c in polynomial.to_dense()] or [0], Symbol("omega"), domain=QQ)
    low, high = QQ.to_sympy(low), QQ.to_sympy(high)
    if real.is_zero or low == high:
        return bool(real.eval(low) >= 0)
    # Only the factors of odd multiplicity change sign, and they do so at each of their roots.
    sign, factors = real.sqf_list()
    for factor in (factor for factor, times in factors if times % 2):
        at_edges = (factor.eval(low) == 0) + (factor.eval(high) == 0)
        if factor.count_roots(low, high) > at_edges:
            return False
        sign *= factor.eval((low + high) / 2)
    return bool(sign > 0)
