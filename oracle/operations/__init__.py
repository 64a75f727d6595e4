"""The questions that the oracle asks, one module a page of the spec."""

from . import (
    circuits,
    doublets,
    fitted_families,
    fitting,
    foster,
    loewner,
    models,
    parametric,
    passivity,
    pencils,
    sampling,
    stability,
)
from .base import Operation

OPERATIONS: dict[str, Operation] = {
    operation.name: operation
    for module in (
        models,
        loewner,
        fitting,
        doublets,
        passivity,
        sampling,
        parametric,
        fitted_families,
        pencils,
        foster,
        stability,
        circuits,
    )
    for operation in module.OPERATIONS
}
