"""The ways in which poleproof declines to answer, or warns of an answer."""

from typing import Any


class InputError(ValueError):
    """The input is refused. The message names the cause."""


class UndecidedError(ArithmeticError):
    """The input is valid, but the available precision does not settle the answer."""


class SweepError(InputError):
    """A sweep cannot go on, mostly because its simulator raised or returned no finite number.

    Attributes
    ----------
    points, values : arrays
        The samples so far, in the order in which they were asked for.
    derivatives : array
        Their derivatives, as in a sweep's result.
    """

    points: Any = ()
    values: Any = ()
    derivatives: Any = ()


class ResultWarning(UserWarning):
    """The result is given, but may do harm where it is used. The message says how."""
