"""The questions that the oracle asks, in the order of the spec."""

from . import (
    approximation,
    conversions,
    doublets,
    fitted_families,
    fitting,
    foster,
    foster_steps,
    ladders,
    least_squares,
    loewner,
    models,
    parametric,
    passivity,
    pencils,
    projection,
    sampling,
    stability,
)
from .base import Operation

OPERATIONS: dict[str, Operation] = {
    operation.name: operation
    for operation in (
        *models.OPERATIONS,
        *conversions.OPERATIONS,
        *loewner.OPERATIONS,
        *approximation.OPERATIONS,
        *fitting.OPERATIONS,
        *least_squares.OPERATIONS,
        *doublets.OPERATIONS,
        *passivity.OPERATIONS,
        *sampling.OPERATIONS,
        *parametric.OPERATIONS,
        *fitted_families.OPERATIONS,
        *pencils.OPERATIONS,
        *projection.OPERATIONS,
        *stability.OPERATIONS,
        *ladders.OPERATIONS,
        *foster_steps.OPERATIONS,
        *foster.OPERATIONS,
    )
}
