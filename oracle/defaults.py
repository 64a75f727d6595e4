"""Options that a case leaves to an implementation's defaults, by giving None."""

from .encoding import Data


def given(options: Data) -> Data:
    """The options that are not None."""
    return {name: option for name, option in options.items() if option is not None}
