"""A state-space file as samples of its response."""

from typing import Any

import numpy as np
from tqdm import tqdm

from poleproof.errors import InputError
from poleproof.fast.models.frequency_response import band_of, resolving_grid, response

from ..keywords import keyword
from ..network import Network
from .system import state_space

MAX_SOLVED = 1200
"""The most states for which the poles are computed, to place the samples."""
MAX_VALUES = 20_000_000


def sampled_network(
    matrices: dict[str, Any], band: tuple[float, float] | None, holds: str, reference: float
) -> Network:
    """The response over `band`, in hertz, or else around all the poles."""
    (outputs, states), inputs = matrices["C"].shape, matrices["B"].shape[1]
    if holds and outputs != inputs:
        raise InputError(
            f"with {inputs} inputs and {outputs} outputs it is no {holds.upper()} matrix"
        )
    if states > MAX_SOLVED and not band:
        raise InputError(
            f"with {states:,} states, above {MAX_SOLVED:,}, it must be fitted over a given "
            f"{keyword('band')}"
        )
    poles = state_space(matrices).poles if states <= MAX_SOLVED else np.zeros(0, complex)
    omega = resolving_grid(poles, *(2 * np.pi * np.array(band) if band else band_of(poles)))
    check_size(len(omega), outputs * inputs)
    with tqdm(desc="sampling", total=len(omega), leave=False, disable=None) as bar:
        values = response(matrices, omega, bar.update)
    note = f"these are samples of a model with {states:,} state{'s' * (states != 1)}"
    note += ", too many to find its poles: a sharp resonance may lie between them" * (
        states > MAX_SOLVED
    )
    impedances = np.full((len(omega), outputs), complex(reference))
    return Network(omega / (2 * np.pi), values, holds, impedances, notes=(note,))


def check_size(points: int, entries: int) -> None:
    """Refuse to take more samples of a model than memory is likely to hold."""
    if points * entries > MAX_VALUES:
        raise InputError(f"its {points:,} samples exceed the limit of {MAX_VALUES:,} values")
