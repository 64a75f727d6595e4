"""Conversion between the S, Y, Z, G and H parameters of a network (spec/passivity.md).

Each kind of parameter maps n of the ports' quantities to n others. So it lists n states of the
network, and any other kind can be read off their voltages and currents.
"""

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import Array

_CURRENT_DRIVEN = {"z": (True,), "y": (False,), "h": (True, False), "g": (False, True)}
_WORST_CONDITION = 1e14


def convert(
    values: Array,
    source: str,
    target: str,
    impedances: Array,
    waves: str,
    renormalized: Array | None = None,
) -> Array:
    """`values` of shape (points, ports, ports) as another kind of parameter.

    `impedances` has shape (points, ports). `waves` is "power", "pseudo" or "traveling", and
    matters only where they are complex. The target has the impedances `renormalized`, if given.
    """
    if source == target and renormalized is None:
        return values
    (z, outgoing, gain), one = _waves(impedances, waves), np.eye(values.shape[1])
    if source == "s":
        current = (one - values) / (gain * (z + outgoing))
        voltage = one / gain - z * current
    else:
        driven = np.array(_CURRENT_DRIVEN[source])[:, None]
        voltage, current = np.where(driven, values, one), np.where(driven, one, values)
    if renormalized is not None:
        z, outgoing, gain = _waves(renormalized, waves)
    if target == "s":
        cause, effect = gain * (voltage + z * current), gain * (voltage - outgoing * current)
        level = np.ones_like(z.real)
    else:
        driven = np.array(_CURRENT_DRIVEN[target])[:, None]
        cause, effect = np.where(driven, current, voltage), np.where(driven, voltage, current)
        level = np.abs(z) ** np.where(driven, 0.5, -0.5)

    sizes = np.hypot(np.abs(voltage * z**-0.5), np.abs(current * z**0.5)).max(axis=1, keepdims=True)
    singular = np.linalg.svd(level * cause / sizes, compute_uv=False)[:, -1] < 1 / _WORST_CONDITION
    if singular.any():
        raise InputError(
            f"the network has no {target.upper()} parameters at frequency number "
            f"{np.argmax(singular) + 1}: they are infinite there"
        )
    converted: Array = np.linalg.solve(cause.swapaxes(1, 2), effect.swapaxes(1, 2)).swapaxes(1, 2)
    return converted


def _waves(impedances: Array, waves: str) -> tuple[Array, Array, Array]:
    """z, w and g of the incident wave g (v + z i) and the outgoing one g (v − w i)."""
    if not (impedances.real > 0).all():
        raise InputError("a port's reference impedance has no positive real part")
    z = impedances[:, :, None].astype(complex)
    gains = {"power": z.real**-0.5, "pseudo": z.real**0.5 / np.abs(z), "traveling": z**-0.5}
    return z, z.conj() if waves == "power" else z, gains[waves] / 2


def denormalize(values: Array, parameter: str, references: Array) -> Array:
    """Y, Z, G or H in ohms and siemens, from multiples of the ports' `references`."""
    roots = references ** np.where(_CURRENT_DRIVEN[parameter], 0.5, -0.5)
    scaled: Array = values * np.outer(roots, roots)
    return scaled
