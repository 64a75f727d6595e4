"""Samples as files hold them, whose rounding can be read off their digits (AUD-5)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ..draws import Family

_Print = Callable[[Array], Array]


def _in_format(numbers: Array, form: str) -> Array:
    return np.array([float(format(x, form)) for x in numbers])


def _parts(values: Array, printed: _Print) -> Array:
    return np.asarray(printed(values.real) + 1j * printed(values.imag))


def _radians(values: Array, printed: _Print) -> Array:
    return np.asarray(printed(np.abs(values)) * np.exp(1j * printed(np.angle(values))))


def _degrees(values: Array, printed: _Print) -> Array:
    angles = np.radians(printed(np.angle(values, deg=True)))
    return np.asarray(printed(np.abs(values)) * np.exp(1j * angles))


def _decibels(values: Array, printed: _Print) -> Array:
    angles = np.radians(printed(np.angle(values, deg=True)))
    return np.asarray(10 ** (printed(20 * np.log10(np.abs(values))) / 20) * np.exp(1j * angles))


def _response(random: Random) -> Array:
    """An amplifier's, whose size spans five decades."""
    s, gain = 1j * np.geomspace(1e-3, 3e2, 41), random.uniform(20, 60)
    return np.asarray(gain * (s + 0.1) / (s + 0.0123) / (s**2 + random.uniform(0.2, 1) * s + 1.1))


def _saved(random: Random, layout: Callable[[Array, _Print], Array], form: str) -> Data:
    true = _response(random)
    return {"values": layout(true, partial(_in_format, form=form)), "truth": {"values": true}}


def _held(random: Random, precision: type) -> Data:
    true = _response(random)
    return {"values": true.astype(precision).astype(complex), "truth": {"values": true}}


def _short(random: Random) -> Data:
    """Two digits are no format: such numbers are exact."""
    true = np.array([complex(random.randint(10, 99), random.randint(10, 99)) for _ in range(20)])
    true = true.real / 10 + 1j * (true.imag / 10)
    return {"values": true, "truth": {"values": true}}


def _constant(random: Random) -> Data:
    """One number, however often it comes, shows no format."""
    true = np.full(20, random.randint(1001, 9999) / 1024 + 0j)
    return {"values": true, "truth": {"values": true}}


_LAYOUTS = {"parts": _parts, "radians": _radians, "degrees": _degrees, "decibels": _decibels}
_FORMATS = {"3-digits": ".2e", "6-digits": ".5e", "10-digits": ".10g", "6-decimals": ".6f"}

FAMILIES = (
    *(
        Family(
            f"rounding/{name}-{digits}",
            "AUD-5",
            "The digits are counted in another layout than the file's.",
            partial(_saved, layout=layout, form=form),
        )
        for name, layout in _LAYOUTS.items()
        for digits, form in _FORMATS.items()
    ),
    *(
        Family(f"rounding/{name}", "AUD-5", note, draw)
        for name, note, draw in (
            ("single", "Only decimals are looked for.", partial(_held, precision=np.complex64)),
            ("double", "A format is made up.", partial(_held, precision=np.complex128)),
            ("short", "Exact numbers are taken for rounded ones.", _short),
            ("constant", "Exact numbers are taken for rounded ones.", _constant),
        )
    ),
)
