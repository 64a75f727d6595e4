"""Cases for the evidence that comes with doublet removal (spec/doublets.md)."""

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


def _split(random: Random) -> Data:
    function, (turn, shift) = draws.function(random, random.randint(1, 4)), _on_any_line(random)
    model = KnownFunction(turn * function.poles + shift, function.residues, function.constant)
    return {"model": model.as_model(), "s": turn * draws.points(random, 4) + shift}


def _noisy(random: Random, function: KnownFunction, s: Array, level: float) -> Data:
    exact = function(s)
    values = draws.noisy(random, exact, level)
    noise = np.sqrt(np.mean(np.abs(values - exact) ** 2)) / np.abs(values).max()
    truth = {"poles": function.poles, "noise": noise}
    return {"s": s, "values": values, "probes": (s[1::6] + s[2::6]) / 2, "truth": truth}


def _automatic(random: Random, shape: Shape = (), *, mirrored: bool = False) -> Data:
    """With 14 samples or more beyond those that an interpolant of the function needs."""
    order = 2 if mirrored else random.randint(1, 3)
    function = draws.resonances(random, order, real=mirrored, shape=shape)
    spare = 26 if mirrored else random.choice((14, 20))
    s = 1j * np.linspace(-1 if mirrored else 0.02, 1, 2 * order + 1 + spare)
    frequency, value = draws.units(random)
    level = 10 ** random.uniform(-8, -6)
    return _noisy(random, function.in_units(frequency, value), frequency * s, level)


def _crowded(random: Random) -> Data:
    """A multiport with more poles than the interpolant of one entry has."""
    poles = -0.2 + 1j * np.arange(1, 6) / 4
    residues = (draws.numbers(random, (5, 3, 3)).T * 0.1 ** np.arange(5, 0, -1)).T
    function = KnownFunction(poles, residues, np.zeros((3, 3)))
    function = function.with_terms(poles.conj(), residues.conj())
    inputs = _noisy(random, function, 1j * np.linspace(0.1, 1, 15), 1e-6)
    del inputs["truth"]["poles"]  # the faintest of them are lost in the noise
    return inputs


def _undecided(random: Random, count: int, shape: Shape = ()) -> Data:
    values = draws.numbers(random, (count, *shape))
    return {"s": draws.points(random, count), "values": values, "probes": draws.probes(random)}


FAMILIES = (
    Family(
        "explain_published/any-line",
        "DBL-1 DBL-2 DBL-4 DBL-11",
        "The line is taken to pass through 0.",
        _published,
        5,
    ),
    Family(
        "explain_published/matrix",
        "DBL-4 DBL-5",
        "The entries share their weights, or rows and columns change places.",
        partial(_published, shape=(2, 2)),
        2,
    ),
    Family("split_terms/any-line", "DBL-1 DBL-2", "The rest lacks the constant.", _split, 3),
    Family("explain_automatic/noise", "DBL-8 DBL-12", "The noise is in ohms.", _automatic, 5),
    Family(
        "explain_automatic/mirrored",
        "DBL-7 DBL-8",
        "Samples at negative frequencies are taken for mirror images.",
        partial(_automatic, mirrored=True),
    ),
    Family(
        "explain_automatic/multiport",
        "DBL-7 DBL-8",
        "The doublets of one entry are listed for all.",
        partial(_automatic, shape=(1, 2)),
    ),
    Family("explain_automatic/crowded", "DBL-8", "Every doublet finds a partner.", _crowded),
    Family("explain_automatic/too-few", "DBL-9", "It decides.", partial(_undecided, count=5)),
    Family(
        "explain_automatic/too-loud", "DBL-9", "It is all noise.", partial(_undecided, count=21)
    ),
    Family(
        "explain_automatic/too-few-matrix",
        "DBL-9",
        "A common model that misses the samples is kept.",
        partial(_undecided, count=5, shape=(2, 1)),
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
        ("zero-at-dc", "The noise there gets a pole.", ex.THROUGH_ZERO, ex.DC_GRID[:27], 1e-10),
        ("sharp-resonance", "It is removed.", _SHARP, G[:27], 1e-7),
        ("constant", "There is no pole to weigh.", ex.known([], [], 2), G[:21], 1e-6),
    ):
        inputs = _noisy(Random(0), function, s, level)
        yield fixed(f"explain_automatic/{name}", "DBL-7 DBL-8", note, **inputs)
    few = {"s": G[::10], "values": ex.H(G[::10]), "probes": PROBES}
    yield fixed("explain_automatic/four-samples", "DBL-9", "An exact fit decides.", **few)


def _published_cases() -> Iterator[Case]:
    def case(name: str, note: str, function: KnownFunction, threshold: object) -> Case:
        s = G[::5][: 2 * len(function.poles) + 1]
        inputs = {"s": s, "values": function(s), "threshold": threshold, "probes": PROBES}
        return fixed(f"explain_published/{name}", "DBL-2 DBL-3 DBL-6", note, **inputs)

    def split(name: str, note: str, function: KnownFunction, s: object) -> Case:
        return fixed(f"split_terms/{name}", "DBL-1 DBL-2", note, model=function.as_model(), s=s)

    nearer = _SHARP.with_terms([-1e-4 + 4j], [1e-7])
    yield case("just-above", "The ratio is taken at a sample.", _SHARP, 0.999 * _RATIO)
    yield case("just-below", "The ratio is taken at the pole.", _SHARP, 1.001 * _RATIO)
    yield case("nearest-is-low", "The highest spike is tested.", nearer, 1.0)
    yield case("zero-threshold", "It is refused, or selects the other rule.", nearer, 0.0)
    yield case("refuse-nan", "No term exceeds it.", _SHARP, np.nan)
    yield case("refuse-text", "It is read as a number.", _SHARP, "1")
    noise = {"values": draws.numbers(Random(0), (5, 1, 3)), "threshold": 1e3, "probes": PROBES}
    note = "The entries have more poles together than common weights can hold."
    yield fixed("explain_published/nothing-removed", "DBL-4 DBL-5", note, s=G[::8], **noise)
    matrix = KnownFunction(np.array([-1 + 0j]), np.ones((1, 2, 2)), np.zeros((2, 2)))
    yield split("refuse-matrix", "The first entry is taken.", matrix, G[:3])
    yield split("refuse-no-samples", "The axis is taken.", _SHARP, [])
