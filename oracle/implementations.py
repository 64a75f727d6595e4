"""The implementations that come with the oracle, by name."""

from collections.abc import Callable
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from poleproof.errors import InputError
from poleproof.oracle.encoding import Data, as_lists
from poleproof.oracle.operations import OPERATIONS

NAMES = ("fast", "reference")


def implementation(name: str) -> object:
    """The built-in implementation called `name`, for `verify`."""
    if name not in NAMES:
        raise InputError(f"there is no implementation {name!r}: choose from {', '.join(NAMES)}")
    if name == "reference":
        return SimpleNamespace(**{k: _on_arrays(op.reference) for k, op in OPERATIONS.items()})
    return import_module(f"poleproof.oracle.{name}_adapter")


def _on_arrays(function: Callable[..., Data]) -> Callable[..., Data]:
    def call(**inputs: Any) -> Data:
        return function(**as_lists(inputs))

    return call
