"""Several parameters: how each pole moves, where no three samples lie on a line to show it.

Partners in as many neighbours as there are parameters fix a plane. The right ones are those
whose plane also meets a pole in each of the next neighbours.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..numerics.arrays import Array
from .terms import Terms
from .tracking import miss_costs

CHECKS = 3
BUDGET = 100_000
"""About how many forecasts are compared with a pole, for each sample and check."""
GAIN = 3.0
"""A plane counts if its cost is this much below standing still, plus what luck could bring."""


def gradient(places: Array, samples: Sequence[Terms], k: int) -> Array:
    """The derivatives of the rows of sample k by each coordinate, and zero where unknown."""
    own, offsets = samples[k], places - places[k]
    found = np.zeros((places.shape[1], *own.rows.shape), complex)
    basis, checks = _neighbours(offsets)
    if not checks or not all(len(samples[j]) for j in (k, *basis, *checks)):
        return found
    count = max(1, int((BUDGET / len(own) ** 2) ** (1 / len(basis))))
    nearest = [np.argsort(miss_costs(own.rows, own.sizes, samples[j]))[:, :count] for j in basis]
    choices = np.array(list(product(*(range(x.shape[1]) for x in nearest))))
    ends = [
        samples[j].rows[x[:, pick]] for j, x, pick in zip(basis, nearest, choices.T, strict=True)
    ]
    planes = np.tensordot(np.linalg.inv(offsets[basis]), np.array(ends) - own.rows[:, None], 1)
    sizes, gains = np.repeat(own.sizes, len(choices), axis=1), np.zeros(planes.shape[1:3])
    for j in checks:
        guesses = own.rows[:, None] + np.tensordot(offsets[j], planes, 1)
        costs = miss_costs(guesses.reshape(gains.size, -1), sizes, samples[j]).min(axis=1)
        still = miss_costs(own.rows, own.sizes, samples[j]).min(axis=1)
        gains += still[:, None] - costs.reshape(gains.shape)
    rows = np.flatnonzero(gains.max(axis=1) > GAIN * (len(checks) + np.log(len(choices))))
    found[:, rows] = planes[:, rows, gains[rows].argmax(axis=1)]
    return found


def _neighbours(offsets: Array) -> tuple[list[int], list[int]]:
    """Near samples in independent directions, and the nearest of the others."""
    lengths = np.linalg.norm(offsets, axis=1)
    others, basis, across = np.argsort(lengths)[1:].tolist(), [], offsets
    for _ in range(offsets.shape[1]):
        widths = np.linalg.norm(across[others], axis=1)
        basis.append(others.pop(int(np.argmax(widths**2 / lengths[others] ** 3))))
        unit = across[basis[-1]] / np.linalg.norm(across[basis[-1]])
        across = across - np.outer(across @ unit, unit)
    return basis, others[:CHECKS]
