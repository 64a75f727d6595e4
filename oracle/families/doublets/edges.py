"""Doublet removal on any line, at its threshold, and in any units (spec/doublets.md)."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G
from .basic import judged

_SHARP = ex.known([-0.5 + 1j, -1e-3 + 2.05j], [1, 3e-3], 0.5)
_RATIO = 3 / abs(0.5 + 1 / (0.5 + 1.05j))
"""|fₖ| / |f_R| at the foot 2.05j of its sharp pole."""


def _on_any_line(random: Random) -> tuple[complex, complex]:
    """A turn and a shift, which take the axis to another line."""
    turn, shift = draws.numbers(random, (2,))
    return turn / abs(turn), 3 * shift


def _published(random: Random, shape: Shape = ()) -> Data:
    turn, shift = _on_any_line(random)
    s = draws.points(random, random.choice((3, 5, 7)))
    return {
        "s": turn * s + shift,
        "values": draws.numbers(random, (len(s), *shape)),
        "threshold": random.uniform(0.1, 1),
        "probes": turn * draws.probes(random) + shift,
    }


def _noisy(random: Random, function: KnownFunction, s: Array, level: float) -> Data:
    exact = function(s)
    values = draws.noisy(random, exact, level)
    noise = np.sqrt(np.mean(np.abs(values - exact) ** 2)) / np.abs(values).max()
    inputs = judged(function, s, values, (s[1::6] + s[2::6]) / 2, noise)
    inputs["truth"]["shows_noise"] = True
    return inputs


def _automatic(random: Random, shape: Shape = (), *, mirrored: bool = False) -> Data:
    """With 14 samples or more beyond those that an interpolant of the function needs."""
    order = 2 if mirrored else random.randint(1, 3)
    function = draws.resonances(random, order, real=mirrored, shape=shape)
    spare = 26 if mirrored else random.choice((14, 20))
    s = 1j * np.linspace(-1 if mirrored else 0.02, 1, 2 * order + 1 + spare)
    frequency, value = draws.units(random)
    level = 10 ** random.uniform(-8, -6)
    return _noisy(random, function.in_units(frequency, value), frequency * s, level)


FAMILIES = (
    Family(
        "remove_published/any-line",
        "DBL-1 DBL-2 DBL-4",
        "The line is taken to pass through 0.",
        _published,
        5,
    ),
    Family(
        "remove_published/matrix",
        "DBL-4 DBL-5",
        "The entries share their weights, or rows and columns change places.",
        partial(_published, shape=(2, 2)),
        2,
    ),
    Family("remove_automatic/any-units", "DBL-7 DBL-8", "The noise is in ohms.", _automatic, 5),
    Family(
        "remove_automatic/mirrored",
        "DBL-7 DBL-8",
        "Samples at negative frequencies are taken for mirror images.",
        partial(_automatic, mirrored=True),
    ),
    Family(
        "remove_automatic/row",
        "DBL-7 DBL-8",
        "The noise is that of one entry.",
        partial(_automatic, shape=(1, 2)),
    ),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    yield from _published_cases()
    for name, note, function, s, level in (
        (
            "complex-system",
            "A larger real one imitates it.",
            ex.known([-0.2 + 0.5j], [0.2], 1),
            1j * np.linspace(0.03, 1, 17),
            1e-8,
        ),
        (
            "noisy-zero-at-dc",
            "The noise there gets a pole.",
            ex.THROUGH_ZERO,
            ex.DC_GRID[:27],
            1e-10,
        ),
        ("resonance-between-samples", "It is removed.", _SHARP, G[:27], 1e-7),
        ("constant", "There is no pole to weigh.", ex.known([], [], 2), G[:21], 1e-6),
    ):
        inputs = _noisy(Random(0), function, s, level)
        yield fixed(f"remove_automatic/{name}", "DBL-7 DBL-8", note, **inputs)


def _published_cases() -> Iterator[Case]:
    def case(name: str, note: str, function: KnownFunction, threshold: object) -> Case:
        s = G[::5][: 2 * len(function.poles) + 1]
        inputs = {"s": s, "values": function(s), "threshold": threshold, "probes": PROBES}
        return fixed(f"remove_published/{name}", "DBL-2 DBL-3 DBL-6", note, **inputs)

    nearer = _SHARP.with_terms([-1e-4 + 4j], [1e-7])
    yield case("just-above", "The ratio is taken at a sample.", _SHARP, 0.999 * _RATIO)
    yield case("just-below", "The ratio is taken at the pole.", _SHARP, 1.001 * _RATIO)
    yield case("nearest-is-low", "The highest spike is tested.", nearer, 1.0)
    yield case("zero-threshold", "It is refused, or selects the other rule.", nearer, 0.0)
    yield case("refuse-nan", "No term exceeds it.", _SHARP, np.nan)
    yield case("refuse-text", "It is read as a number.", _SHARP, "1")
    noise = {"values": draws.numbers(Random(0), (5, 1, 3)), "threshold": 1e3, "probes": PROBES}
    note = "The entries have more poles together than common weights can hold."
    yield fixed("remove_published/nothing-removed", "DBL-4 DBL-5", note, s=G[::8], **noise)
