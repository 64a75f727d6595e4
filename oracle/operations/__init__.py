"""The questions that the oracle asks, one module a page of the spec."""

from poleproof.oracle.operations import (
    doublets,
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
from poleproof.oracle.operations.base import Operation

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
        pencils,
        foster,
        stability,
    )
    for operation in module.OPERATIONS
}
