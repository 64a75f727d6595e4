"""The two ways in which poleproof declines to answer."""


class InputError(ValueError):
    """The input is refused. The message names the cause."""


class UndecidedError(ArithmeticError):
    """The input is valid, but the available precision does not settle the answer."""
