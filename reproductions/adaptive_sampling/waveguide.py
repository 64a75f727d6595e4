"""A coplanar waveguide from a quasi-static model, with the analytic derivative of its S11.

Conformal mapping gives the capacitance of the strip between its two grounds on a thick
substrate. The skin effect adds a series impedance that grows with √s, and the substrate a
shunt conductance. Both ports are 50 ohms.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0, mu_0
from scipy.special import ellipk

from poleproof.fast.numerics.arrays import Array

PORT = 50.0


@dataclass(frozen=True)
class Waveguide:
    """Gold on high-resistivity silicon. Lengths are in metres, conductivities in S/m."""

    strip: float = 30e-6
    gap: float = 40e-6
    length: float = 2e-3
    permittivity: float = 11.9
    metal: float = 4.1e7
    substrate: float = 0.1

    def __call__(self, s: ArrayLike) -> Array:
        """S11."""
        return np.asarray(self.with_derivative(s)[0])

    def with_derivative(self, s: ArrayLike) -> Array:
        """S11 and its derivative in s."""
        s = np.asarray(s, complex)
        modulus = self.strip / (self.strip + 2 * self.gap)
        shape = 4 * ellipk(modulus**2) / ellipk(1 - modulus**2)
        inductance, capacitance = mu_0 / shape, shape * epsilon_0 * (self.permittivity + 1) / 2
        skin = np.sqrt(s * mu_0 / self.metal) / self.strip
        series, shunt = s * inductance + skin, s * capacitance + shape * self.substrate / 2
        # Logarithmic derivatives of the series impedance and the shunt admittance.
        d_series, d_shunt = (inductance + skin / (2 * s)) / series, capacitance / shunt

        z, angle = np.sqrt(series / shunt) / PORT, self.length * np.sqrt(series) * np.sqrt(shunt)
        d_z, d_angle = z * (d_series - d_shunt) / 2, angle * (d_series + d_shunt) / 2
        sinh, cosh = np.sinh(angle), np.cosh(angle)
        above, below = (z**2 - 1) * sinh, (z**2 + 1) * sinh + 2 * z * cosh
        d_above = 2 * z * d_z * sinh + (z**2 - 1) * cosh * d_angle
        d_below = 2 * d_z * (z * sinh + cosh) + ((z**2 + 1) * cosh + 2 * z * sinh) * d_angle
        return np.array([above / below, (d_above - above * d_below / below) / below])
