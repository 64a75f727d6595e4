"""The samples that a picture shows, from a file or from arrays."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast.fitting.options import MAX_POINTS
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.numerics.samples import as_samples
from poleproof.formats.network import Network

Data: TypeAlias = Network | tuple[ArrayLike, ArrayLike]
"""What `read_network` returns, or the points s and the values there."""


def as_network(data: Data, shape: tuple[int, ...]) -> Network:
    """`data` as a network, whose values must be those of a model of this `shape`."""
    if not isinstance(data, Network):
        if not isinstance(data, tuple) or len(data) != 2:
            raise InputError("data must be a Network, or the pair (s, values)")
        samples = as_samples(*data, limit=MAX_POINTS)
        if samples.points.real.any():
            raise InputError("a picture over frequency needs points s = jω")
        values = samples.values.reshape(-1, *(samples.shape or (1, 1)))
        impedances = np.full(values.shape[:2], 50 + 0j)
        data = Network(samples.points.imag / (2 * np.pi), values, "", impedances)
    if data.values.shape[1:] != (wanted := shape or (1, 1)):
        raise InputError(f"the data have (outputs, inputs) {data.values.shape[1:]}, not {wanted}")
    return data


def is_logarithmic(hertz: Array) -> bool:
    """Whether rising frequencies call for a logarithmic axis: half are in its lowest twentieth."""
    positive = hertz[hertz > 0]
    return bool(len(positive) > 2 and np.median(positive) < hertz[-1] / 20)
