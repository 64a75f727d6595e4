"""Numbers on their way into FLINT, and back."""

from typing import Any

from flint import acb, arb, fmpq
from mpmath import libmp, mp
from sympy import QQ, QQ_I

from ..precision import Exact, Number


def fractions(number: Exact) -> tuple[Any, Any]:
    """The real and the imaginary part. sympy holds them in FLINT's type or in another."""
    real, imaginary = (
        x if isinstance(x, fmpq) else fmpq(int(x.numerator), int(x.denominator))
        for x in (number.x, number.y)
    )
    return real, imaginary


def gaussian(real: Any, imaginary: Any) -> Exact:
    """The inverse of `fractions`."""
    parts = (x if QQ.dtype is fmpq else QQ(int(x.p), int(x.q)) for x in (real, imaginary))
    return QQ_I.dtype.new(*parts)


def ball(number: Exact | Number) -> Any:
    """A ball that holds the number, as narrow as FLINT's precision allows."""
    if isinstance(number, QQ_I.dtype):
        return acb(*map(arb, fractions(number)))
    return acb(number)


def midpoint(enclosure: Any) -> Number:
    """The centre of a ball, at mpmath's working precision."""
    return mp.make_mpc((_parts(enclosure.real), _parts(enclosure.imag)))


def _parts(real: Any) -> Any:
    if not real.is_finite():
        raise ZeroDivisionError("a number is not finite")
    mantissa, exponent = real.mid().man_exp()
    return libmp.from_man_exp(libmp.MPZ(int(mantissa)), int(exponent), mp.prec, libmp.round_nearest)
