"""Interpolation of Loewner models over parameters: Algorithm 1 (spec/pencils.md)."""

from collections.abc import Sequence
from typing import Any

from poleproof.errors import InputError

from ..loewner.pencil import LoewnerPencil, compressed
from ..models.model import Rational
from ..numerics.precision import DIGITS, Number
from .space import Space


def interpolate_loewner(
    parameters: Any,
    pencils: Sequence[LoewnerPencil],
    p: Any,
    *,
    order: int | None = None,
    method: str = "linear",
    log: bool = False,
    cutoff: float = 1e-12,
    shift: Any = None,
    digits: int = DIGITS,
) -> Rational:
    """The model of Algorithm 1 at p, from a pencil for each parameter value (PEN-8).

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.
    """
    if len(parameters) != len(pencils):
        raise InputError("there must be a pencil for each parameter value")

    def weights() -> list[Number]:
        space = Space(parameters, log)
        return [x for _, x in sorted(zip(space.order, space.weights(p, method), strict=True))]

    return compressed(pencils, weights, order, cutoff, shift, digits)
