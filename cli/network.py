"""A network's parameters over frequency, as a Touchstone file holds them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.arrays import Array
from poleproof.fast.networks import convert


@dataclass(frozen=True, eq=False)
class Network:
    """Samples of a network.

    Attributes
    ----------
    frequencies : (points,) array
        Rising, in hertz.
    values : (points, ports, ports) array
        In ohms, siemens or ratios: never normalized.
    parameter : "s", "y", "z", "g" or "h"
    impedances : (points, ports) array
        The ports' reference impedances, in ohms.
    waves : "power", "pseudo" or "traveling"
        How S is defined where the impedances are complex.
    modes : tuple of str
        For mixed-mode data, what each row and column is, such as "D2,3". Otherwise empty.
    """

    frequencies: Array
    values: Array
    parameter: str
    impedances: Array
    waves: str = "power"
    modes: tuple[str, ...] = ()

    @property
    def s(self) -> Array:
        """The points j 2π f, in rad/s."""
        return 2j * np.pi * self.frequencies

    @property
    def ports(self) -> int:
        """The number of ports."""
        return int(self.values.shape[1])

    def to(self, parameter: str) -> Self:
        """The same network as S, Y or Z parameters."""
        if parameter not in ("s", "y", "z"):
            raise InputError(f"parameter must be 's', 'y' or 'z', not {parameter!r}")
        values = convert(self.values, self.parameter, parameter, self.impedances, self.waves)
        return replace(self, values=values, parameter=parameter)

    def resampled(self, frequencies: Array, values: Array) -> Self:
        """This network's ports with other samples. Impedances that vary are interpolated."""
        columns = [np.interp(frequencies, self.frequencies, z) for z in self.impedances.T]
        return replace(
            self, frequencies=frequencies, values=values, impedances=np.stack(columns, 1)
        )
