"""Cases for interpolation (spec/loewner.md)."""

from collections.abc import Callable
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, fixed
from ..examples import PROBES, G


def _sampled(function: Callable[[Array], Array], s: Array, probes: Array) -> Data:
    return {"s": s, "values": function(s), "probes": probes}


def _oversampled(random: Random) -> Data:
    real, proper = random.random() < 0.5, random.random() < 0.5
    function = draws.function(random, random.randint(1, 2 if real else 4), real=real, proper=proper)
    s = draws.points(random, 2 * len(function.poles) + random.randint(2, 8))
    unit, size = draws.units(random)
    return _sampled(function.in_units(unit, size), unit * s, unit * draws.probes(random))


def _arbitrary(random: Random) -> Data:
    count = random.randint(2, 11)
    s = draws.numbers(random, (count,)) if random.random() < 0.3 else draws.points(random, count)
    values = draws.numbers(random, (count,))
    return {"s": s, "values": values, "probes": np.append(draws.probes(random), s)}


def _shuffled_on_real_line(random: Random) -> Data:
    drawn = draws.function(random, random.randint(1, 4))
    function = KnownFunction(-1j * drawn.poles, drawn.residues, drawn.constant)
    s = list(draws.points(random, 2 * len(function.poles) + random.randint(1, 4)).imag)
    random.shuffle(s)
    return _sampled(function, np.array(s), draws.probes(random).imag)


def _multiport(random: Random) -> Data:
    function = draws.function(random, random.randint(1, 3), shape=draws.matrix_shape(random))
    s = draws.points(random, 2 * len(function.poles) + random.randint(1, 4))
    return _sampled(function, s, draws.probes(random))


def _unrelated_entries(random: Random) -> Data:
    count = random.randint(3, 6)
    values, s = draws.numbers(random, (count, 1, 2)), draws.points(random, count)
    return {"s": s, "values": values, "probes": np.append(draws.probes(random), s)}


def _wide_band(random: Random) -> Data:
    decades = random.uniform(4, 9)
    poles = -(10 ** draws.spread(random, random.randint(2, 3), 0, decades))
    function = KnownFunction(poles + 0j, poles * draws.numbers(random, poles.shape, real=True))
    probes = 1j * 10 ** draws.spread(random, 6, 0, decades)
    return _sampled(function, 1j * np.logspace(0, decades, random.randint(12, 20)), probes)


def _sharp(random: Random) -> Data:
    pole = complex(-(10 ** random.uniform(-6, -4)), random.uniform(0.2, 0.8))
    function = draws.function(random, 2).with_terms([pole], pole.real * draws.numbers(random, (1,)))
    return _sampled(function, draws.points(random, random.randint(9, 14)), draws.probes(random))


def _improper(random: Random) -> Data:
    function, slope = draws.function(random, random.randint(1, 3)), draws.numbers(random, ())
    s = draws.points(random, 2 * len(function.poles) + random.randint(4, 8))
    return _sampled(lambda s: function(s) + slope * s, s, draws.probes(random))


FAMILIES = (
    Family(
        "interpolate/oversampled",
        "LOE-3 SAM-5",
        "An arbitrary null vector adds pole-zero pairs.",
        _oversampled,
        8,
    ),
    Family("interpolate/full-degree", "LOE-2 LOE-4", "A sample is left out.", _arbitrary, 8),
    Family(
        "interpolate/real-line",
        "LOE-2 SAM-2",
        "Points are assumed to be sorted, or on the imaginary axis.",
        _shuffled_on_real_line,
        frozen=4,
    ),
    Family(
        "interpolate/multiport", "LOE-5", "Entries do not share their poles.", _multiport, frozen=4
    ),
    Family(
        "interpolate/unrelated-entries",
        "LOE-5",
        "Common weights are forced on entries that have none.",
        _unrelated_entries,
        frozen=4,
    ),
    Family(
        "interpolate/wide-band",
        "LOE-3 LOE-6",
        "Small poles lose their digits.",
        _wide_band,
        frozen=4,
    ),
    Family(
        "interpolate/high-q", "LOE-3", "A sharp resonance is taken for a doublet.", _sharp, frozen=4
    ),
    Family("interpolate/improper", "LOE-3", "A slope becomes a pole far out.", _improper, frozen=4),
)


def _case(
    name: str, clauses: str, note: str, s: object, values: object, probes: Array = PROBES
) -> Case:
    return fixed(f"interpolate/{name}", clauses, note, s=s, values=values, probes=probes)


def _in_units(name: str, note: str, function: KnownFunction, unit: float, size: float) -> Case:
    s = unit * G
    return _case(name, "SAM-5 MOD-7", note, s, function.in_units(unit, size)(s), unit * PROBES)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    few, twice = G[::8], np.append(G[::8], G[8])
    spike, gap = np.eye(9)[3], np.where(np.arange(5) == 2, np.nan, 1.0)
    two, around = [1j, 2j], np.append(PROBES, [1j, 2j])
    weak = ex.Q.with_terms([-0.2 + 3j], [1e-9])
    falling, far = ex.known([-1, -1e14], [1, -1]), 1j * np.logspace(-1, 16, 18)
    return [
        _in_units("values-times-1e12", "An unbalanced pencil loses the poles.", ex.H, 1, 1e12),
        _in_units("small-values-at-1e9", "The zeros are lost.", ex.Q, 1e9, 1e-12),
        _in_units("points-times-1e15", "Poles are taken for infinite.", ex.H, 1e15, 1),
        _case(
            "eleven-decades",
            "LOE-3 LOE-6",
            "Dozens of poles where three are due.",
            ex.WIDE_GRID,
            ex.WIDE(ex.WIDE_GRID),
            1j * np.logspace(0.5, 10.5, 6),
        ),
        _case(
            "zero-at-dc",
            "LOE-3",
            "A threshold that a zero sample turns into zero.",
            ex.DC_GRID,
            ex.THROUGH_ZERO(ex.DC_GRID),
        ),
        _case(
            "tiny-residue",
            "LOE-3",
            "A residue threshold deletes the pole at −1e-14.",
            ex.TINY_GRID,
            ex.TINY_POLE(ex.TINY_GRID),
            1j * np.logspace(-15, 1, 6),
        ),
        _case("weak-pole", "LOE-2 LOE-3", "A loose tolerance drops it.", G[::3], weak(G[::3])),
        _case(
            "pole-in-the-tail",
            "LOE-6",
            "Samples below 1e-13 of the peak are taken for zeros.",
            far,
            falling(far),
            3 * far[1::3],
        ),
        _case(
            "large-value-twice",
            "SAM-3 SAM-5",
            "Values that agree to rounding are told apart by an absolute test.",
            twice,
            1e12 * ex.Q(twice) * (1 + 1e-15 * np.eye(6)[5]),
        ),
        _case(
            "refuse-point-with-two-small-values",
            "SAM-3 SAM-5",
            "Values of 1e-14 pass for equal in an absolute test.",
            twice,
            1e-14 * (ex.Q(twice) + np.eye(6)[5]),
        ),
        _case("double-pole", "LOE-3", "A repeated pole spoils the values.", G, 1 / (G + 1) ** 2),
        _case("slope", "LOE-3", "The polynomial part is lost.", G, G + ex.LAG(G)),
        _case("constant", "LOE-3", "A Loewner matrix of zeros.", G, np.full(40, 2.5)),
        _case("all-zero", "LOE-3", "A division by the peak.", G, np.zeros(40)),
        _case("integers", "SAM-7", "Truncation to integers.", [0, 1, 2, 3, 5], [6, 3, 2, 7, 1]),
        _case("five-points", "LOE-2", "Too few points for a library.", few, ex.Q(few)),
        _case("two-points", "LOE-4", "A Loewner matrix with no rows.", two, [1, 3], around),
        _case("two-points-with-zero", "LOE-4", "No falling function fits.", two, [0, 3], around),
        _case("one-point", "LOE-2", "An empty Loewner matrix.", [1j], [2 + 1j]),
        _case("point-twice", "SAM-3", "A division by zero.", twice, ex.Q(twice)),
        _case(
            "identity-over-lag",
            "LOE-5",
            "Entries that are zero disturb the common weights.",
            G[::4],
            ex.LAG(G[::4])[:, None, None] * np.eye(2),
        ),
        _case("refuse-spike", "LOE-7", "A sample is met by 0/0 alone.", G[:9], spike),
        _case(
            "refuse-point-with-two-values",
            "SAM-3",
            "One of the values is dropped silently.",
            twice,
            ex.Q(twice) + np.eye(6)[5],
        ),
        _case("refuse-nan", "SAM-4", "A sample is dropped silently.", few, gap),
        _case("refuse-unequal-lengths", "SAM-1 SAM-4", "Samples are cut off.", few, [1, 2, 3]),
        _case("refuse-no-samples", "SAM-4", "An index error.", [], []),
    ]
