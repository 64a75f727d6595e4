"""Quantities with their units, as engineers write them."""

import math
import re
from collections.abc import Collection, Mapping

PREFIXES = {
    name: power
    for power, names in {
        -15: "f",
        -12: "p pico",
        -9: "n nano",
        -6: "µ μ u micro",
        -3: "m milli",
        -2: "c",
        3: "k K kilo kil",
        6: "M mega meg",
        9: "G giga",
        12: "T",
    }.items()
    for name in names.split()
}
"""The SI prefixes as people write them, each with its power of ten."""

FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12} | {
    f"{prefix}rad/s": 1000.0**k / (2 * math.pi) for k, prefix in enumerate(("", "k", "m", "g"))
}
"""Each in hertz."""

_MULTIPLES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eE]([-+]?\d{1,3}))? *(.*)")


def quantity(
    text: str, units: Collection[str] = (), prefixes: Mapping[str, int] = PREFIXES
) -> tuple[float, str] | None:
    """The value and the unit of a text such as "1.15pF", or None. Its unit may be left out.

    What is both a unit and a prefix, such as m, is the unit if it stands alone.
    """
    if not (match := _QUANTITY.fullmatch(text.strip())):
        return None
    digits, exponent, tail = match.groups("0")
    for prefix, power in {"": 0, **prefixes}.items():
        if tail.startswith(prefix) and (unit := tail.removeprefix(prefix)) in ("", *units):
            # The power of ten goes into the text, so that 1.1pF and 1.1e-12 are one number.
            return float(f"{digits}e{int(exponent) + power}"), unit
    return None


def in_lower_case(*prefixes: str) -> dict[str, int]:
    """These prefixes, for a text whose case means nothing. Only one of m and M can be meant."""
    return {prefix.lower(): PREFIXES[prefix] for prefix in prefixes}


def frequency_unit(hertz: float) -> tuple[float, str]:
    """The size and the name of the unit that suits a frequency."""
    size, prefix = next((pair for pair in _MULTIPLES if abs(hertz) >= pair[0]), (1.0, ""))
    return size, f"{prefix}Hz"


def frequency_text(hertz: float) -> str:
    """Such as "2.45 GHz"."""
    size, name = frequency_unit(float(f"{hertz:.6g}"))  # or 999.9999 MHz would be "1000 MHz"
    return f"{hertz / size:.6g} {name}"


UNITS = {"s": "", "y": " S", "z": " ohm", "": ""}
