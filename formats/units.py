"""Quantities with their units, as engineers write them."""

import math

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12} | {
    f"{prefix}rad/s": 1000.0**k / (2 * math.pi) for k, prefix in enumerate(("", "k", "m", "g"))
}
"""Each in hertz."""

_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))


def frequency_unit(hertz: float) -> tuple[float, str]:
    """The size and the name of the unit that suits a frequency."""
    size, prefix = next((pair for pair in _PREFIXES if abs(hertz) >= pair[0]), (1.0, ""))
    return size, f"{prefix}Hz"


def frequency_text(hertz: float) -> str:
    """Such as "2.45 GHz"."""
    size, name = frequency_unit(float(f"{hertz:.6g}"))  # or 999.9999 MHz would be "1000 MHz"
    return f"{hertz / size:.6g} {name}"


UNITS = {"s": "", "y": " S", "z": " ohm", "": ""}
