"""The reference impedances of S, and the waves in which it measures power (spec/passivity.md).

The singular values of S are gains of power only if the references are real or S is in power waves
(K. Kurokawa, IEEE Trans. Microwave Theory Tech. 13, 1965). With the complex references of a field
solver, the traveling waves of a passive coil may well have |S| > 1.
"""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array
from .network_parameters import convert


@dataclass(frozen=True, eq=False)
class References:
    """The ports' reference impedances over a band.

    Attributes
    ----------
    omega : (points,) array
        Rising, in rad/s.
    impedances : (points, ports) array
        In ohms. Between the points they are interpolated.
    waves : "power", "pseudo" or "traveling"
    """

    omega: Array
    impedances: Array
    waves: str = "power"

    @property
    def measure_power(self) -> bool:
        """Whether S is in power waves. For real references, all waves are."""
        return self.waves == "power" or not self.impedances.imag.any()

    def in_power_waves(self, omega: Array, values: Array) -> Array:
        """The matrices S at `omega`, for real references of the same sizes."""
        z = np.column_stack([np.interp(omega, self.omega, x) for x in self.impedances.T])
        matrices = values.reshape(len(z), z.shape[1], -1)
        if self.measure_power:
            return matrices
        return convert(matrices, "s", "s", z, self.waves, np.abs(z))


def references_of(
    source: object, parameter: str, given: References | None = None
) -> References | None:
    """Those that are `given` or that a saved model has, if S must be converted for them."""
    if parameter != "s":
        return None
    found = given or getattr(source, "references", None)
    return found if isinstance(found, References) and not found.measure_power else None
