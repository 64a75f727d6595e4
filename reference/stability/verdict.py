"""The exact verdict on a rational model (spec/stability.md)."""

from dataclasses import dataclass, replace

from sympy import QQ, QQ_I, Poly, Symbol

from poleproof.errors import UndecidedError

from ..models.model import Rational
from ..numerics.precision import Number
from ..numerics.roots import Polynomial, S, common_factor


@dataclass(frozen=True)
class Stability:
    """A verdict, and the poles to the right of the axis, each as often as it occurs."""

    verdict: str
    poles: list[Number]


def model_stability(model: Rational) -> Stability:
    """The verdict is "undecided" if a pole is on the axis, and none to the right of it (STB-20).

    Returns
    -------
    Stability
        The verdict, and the unstable poles in rad/s.

    Examples
    --------
    >>> from poleproof.reference import pole_zero_gain
    >>> model_stability(pole_zero_gain([-2, 1j, -1j], [], 1)).verdict
    'undecided'
    >>> model_stability(pole_zero_gain([-2, 3], [3], 1)).verdict
    'stable'
    """
    model = in_lowest_terms(model)
    on_axis = {pole for pole in model.poles if not pole.real}
    if len(on_axis) != _roots_on_axis(model.denominator):
        raise UndecidedError(f"a pole is too near the axis for {model.digits} digits")
    poles = [pole for pole in model.poles if pole.real > 0]
    return Stability("unstable" if poles else "undecided" if on_axis else "stable", poles)


def in_lowest_terms(model: Rational) -> Rational:
    """Without the poles that a zero cancels in every entry."""
    common = model.denominator
    for above in model.numerators:
        common = common_factor(common, above)
    if not common.degree():
        return model
    numerators = tuple(above // common for above in model.numerators)
    return replace(model, numerators=numerators, denominator=model.denominator // common)


def _roots_on_axis(polynomial: Polynomial) -> int:
    """The distinct real roots that both parts of q(jω) share, by Sturm's theorem."""
    falling, omega = polynomial.compose(S, S * QQ_I(0, 1)).to_dense(), Symbol("omega")
    real, imaginary = ([c.x for c in falling], [c.y for c in falling])
    shared = Poly(real, omega, domain=QQ).gcd(Poly(imaginary, omega, domain=QQ))
    return int(shared.count_roots())
