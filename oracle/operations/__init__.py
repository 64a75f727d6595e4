"""The questions that the oracle asks, in the order of the spec."""

from importlib import import_module
from pkgutil import iter_modules

from .base import Operation

OPERATIONS: dict[str, Operation] = {
    operation.name: operation
    for module in iter_modules(__path__)
    for operation in getattr(import_module(f"{__name__}.{module.name}"), "OPERATIONS", ())
}
