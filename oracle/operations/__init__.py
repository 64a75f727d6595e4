"""The questions that the oracle asks, one module a page of the spec."""

from poleproof.oracle.operations import (
    doublets,
    fitting,
    loewner,
    models,
    passivity,
    sampling,
    stability,
)
from poleproof.oracle.operations.base import Operation

OPERATIONS: dict[str, Operation] = {
    operation.name: operation
    for module in (models, loewner, fitting, doublets, passivity, sampling, stability)
    for operation in module.OPERATIONS
}
