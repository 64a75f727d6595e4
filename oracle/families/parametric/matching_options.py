"""The options of pole matching, and what it must refuse (spec/parametric.md)."""

from functools import partial
from itertools import cycle, product
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from ..draws import Family, fixed, mirrored
from ..examples import PROBES, known
from .basic import keyed
from .doubtful_paths import EXACT, Models, asked, exact_values

ROUNDING = 1e-11
"""Where the answer is a given model, or a plain mixture of two."""


def _pairs(*poles: complex, residues: Any = 1.0) -> Data:
    return mirrored(np.array(poles), residues * np.ones(len(poles))).as_model()


def _strangers(random: Random, count: int) -> list[KnownFunction]:
    """Real, stable functions with nothing in common, not even their counts of pairs and lags."""

    def function() -> KnownFunction:
        lags = -draws.spread(random, random.choice((0, 0, 1, 2)), 0.05, 1)
        pairs = draws.function(random, random.randint(1, 3), real=True)
        return pairs.with_terms(lags, lags * draws.numbers(random, lags.shape, real=True))

    return [function() for _ in range(count)]


def _unrelated(random: Random, **options: Any) -> Data:
    """Whatever is matched, the samples stay as they are, and the models stay real and stable."""
    functions = _strangers(random, random.randint(3, 5))
    places, probes = np.arange(len(functions)) ** 2, draws.probes(random, 2)
    options |= {"bound": ROUNDING, "real": True, "stable": True}
    case = asked(lambda p: functions[round(p**0.5)].as_model(), places, places, probes, **options)
    return case | {"along": np.append(places, np.linspace(0, places[-1], 23))}


def _no_reach(random: Random, method: str) -> Data:
    """No pole is matched, so the responses are mixed."""
    functions = _strangers(random, 3)

    def models(p: float) -> Data:
        if p == int(p):
            return functions[int(p)].as_model()
        a, b = functions[int(p)].in_units(1, 1 - p % 1), functions[int(p) + 1].in_units(1, p % 1)
        return a.with_terms(b.poles, b.residues).as_model() | {"constant": a.constant + b.constant}

    at, options = draws.spread(random, 2, 0, 2), {"method": method, "band": [0, 1], "reach": 0.0}
    return asked(models, [0, 1, 2], at, draws.probes(random, 3), **options, bound=ROUNDING)


def _distributed(random: Random) -> Data:
    """Fits of a line with echoes, whose far poles differ from one length to the next.

    The modes are (ln 0.7 / 2 + jπk) / length. The fourth is beyond the reach at the first lengths,
    so its tail in the band follows a line. That leaves under 5e-4, a tenth of the bound.
    """
    s, far = 1j * np.linspace(-10, 10, 200), np.array([-1 + 16j, -9 + 20j])

    def line(s: Array, length: float) -> Array:
        return np.asarray(0.3 / (np.exp(s * length) - 0.7 * np.exp(-s * length)))

    def fitted(length: float) -> Data:
        modes = (np.log(0.7) / 2 + 1j * np.pi * np.arange(1, 5)) / length
        upper = np.append(modes, (1 + draws.numbers(random, (2,)) / 20) * far)
        poles = np.concatenate([[modes[0].real], upper, upper.conj()])
        residues = np.linalg.lstsq(1 / (s[:, None] - poles), line(s, length))[0]
        pairs = mirrored(upper, residues[1 : 1 + len(upper)])
        return pairs.with_terms(poles[:1], residues[:1].real).as_model()

    lengths, probes = np.linspace(1, 1.15, 5), 1j * np.linspace(0.5, 9.5, 13)
    at = (lengths[1:] + lengths[:-1])[::2] / 2
    inputs = {"parameters": lengths, "models": keyed(map(fitted, lengths)), "along": at}
    truth = {"values": [line(probes, length) for length in at], "bound": 5e-3}
    return inputs | {"probes": probes, "method": "spline", "band": [0, 10], "truth": truth}


def _avoided(random: Random, widths: float) -> Data:
    """Two modes repel by about so many widths. That must show in a doubt or in the estimate."""
    when, speed, width = random.uniform(0.3, 0.7), random.uniform(0.2, 0.4), 0.01
    coupling, drive = widths * width * random.uniform(1, 1.5), [1, random.uniform(0.3, 0.95)]

    def models(t: float) -> Data:
        A = 1j * np.array([[0.5, coupling], [coupling, 0.5 + speed * (t - when)]])
        return {"form": "state_space", "A": A - width * np.eye(2), "B": np.c_[drive], "C": [drive]}

    places, probes = np.linspace(0, 1, random.randint(5, 7)), 1j * np.linspace(0.42, 0.58, 17)
    return asked(models, places, [places[2], when], probes, estimate=True, bound=[EXACT])


def _case(
    name: str, clauses: str, note: str, models: Models, places: Any, at: Any, **more: Any
) -> Case:
    return fixed(f"match_paths/{name}", clauses, note, **asked(models, places, at, PROBES, **more))


def _curves() -> list[Case]:
    def dipping(p: Any) -> Data:
        """The spline through these dampings is negative from 1.01 to 1.99."""
        return _pairs(complex(-np.interp(np.ravel(p)[0], range(4), [1, 0.01, 0.01, 1]), 2))

    def falling_back(name: str, places: Any, along: Any) -> Case:
        """The truth is known in the first place alone, where the line replaces the spline."""
        truth: Data = {"bound": ROUNDING, "stable": True}
        inputs = asked(dipping, places, along[:1], PROBES, method="spline", **truth)
        note = "The spline carries a pole over the axis."
        return fixed(f"match_paths/{name}", "PAR-10", note, **inputs | {"along": along})

    return [
        falling_back("fall-back", [0, 1, 2, 3], [1.5, 0.5, 1.01, 2.5]),
        falling_back(
            "fall-back-on-a-grid", list(product(range(4), range(2))), [(1.5, 0.5), (0.5, 0.5)]
        ),
        _case(
            "unstable-at-a-sample",
            "PAR-10",
            "A pole that is unstable at a sample loses its curve.",
            lambda p: _pairs(complex(p**2 - 2, 5)),
            [0, 1, 2, 3],
            [0.5, 1.5],
            method="spline",
            bound=ROUNDING,
        ),
        _case(
            "one-logarithmic-parameter-of-two",
            "PAR-9",
            "One flag serves all parameters.",
            lambda p: _pairs(complex(-1 - p[1], 20 + np.log10(p[0]))),
            list(product([1e-12, 1e-6, 1], [0, 1])),
            [(1e-10, 0.3)],
            log=[True, False],
            bound=ROUNDING,
        ),
    ]


def _beyond() -> list[Case]:
    def plane(p: Any) -> Data:
        return _pairs(complex(-5, 9 + np.sum(p)))

    layouts = {
        "line": ([[0], [1], [2]], [[3], [-0.5]]),
        "grid": ([[0, 0], [0, 1], [2, 0], [2, 1]], [[3, -1]]),
        "scatter": ([[0, 0], [0, 1], [2, 0], [0.5, 0.3]], [[1.9, 0.9]]),
    }
    answered = [
        _case(
            f"beyond-a-{name}-{method}",
            "PAR-9",
            "The model on the hull is held.",
            plane,
            *where,
            method=method,
            extrapolate=True,
            bound=ROUNDING,
        )
        for (name, where), method in product(layouts.items(), ("linear", "spline"))
    ]
    note, rule = "It extrapolates unasked.", "the value is outside the hull of the samples"
    return answered + [
        _case(f"refuse-beyond-a-{name}", "PAR-9", note, plane, *where, refusal=rule)
        for name, where in layouts.items()
    ]


def _doubts() -> list[Case]:
    def exchanging(p: float) -> Data:
        t = np.log10(p) / 2
        return known([-0.1 + 1j + 1j * t, -0.12 + 2.1j - 1j * t], [1, 1.2]).as_model()

    def growing(p: float) -> Data:
        if not p:
            return _pairs(-0.1 + 1j)
        return _pairs(-0.1 + 1j + p * (0.09 + 0.2j), -3 + 1.05j, residues=np.array([1, 2 * p]))

    def conflicting(p: float) -> Data:
        return known([-1 - 3 * p, -2 + 0.1 * p], [1, 1]).as_model()

    def background(p: float) -> Data:
        """From 0 to 1 rad/s, the last term is within 1% of 1."""
        far = (-100, 150)[int(p)] if p in (0, 1) else 1e9
        return known([-0.05 + 0.3j + 0.2j * p, far], [0.05, -far]).as_model()

    dropped = asked(growing, [0, 1], [0.5], PROBES, surplus="drop", bound=ROUNDING)
    dropped["truth"]["values"] = [exact_values(_pairs(-0.055 + 1.1j), PROBES)]
    return [
        _case(
            "rival-on-a-logarithmic-scale",
            "PAR-14",
            "A rival matching is not mentioned.",
            exchanging,
            [1, 100],
            [10],
            log=True,
            in_doubt=True,
        ),
        _case(
            "rival-settled",
            "PAR-12 PAR-14",
            "A sample between the rivals does not end the doubt.",
            exchanging,
            [1, 100, 10],
            [3, 30],
            log=True,
            decided=True,
            bound=ROUNDING,
        ),
        _case(
            "replaced-pole",
            "PAR-14",
            "A jump goes unnoticed, or spoils the intervals beside it.",
            lambda p: known([-0.1 + (1 + p / 10 + 8 * (p > 2)) * 1j], [1]).as_model(),
            np.arange(6),
            [0.5, 2.4],
            in_doubt=True,
            bound=[ROUNDING],
        ),
        _case(
            "surplus-fades",
            "PAR-7",
            "The nearest pole is matched, and not the dominant one.",
            growing,
            [0, 1],
            [0.5],
            bound=ROUNDING,
            order=4,
        ),
        fixed("match_paths/surplus-dropped", "PAR-7", "The larger residue is kept.", **dropped),
        fixed(
            "match_paths/two-poles-choose-one-partner",
            "PAR-6",
            "The worse merit gets the partner.",
            parameters=[0, 1],
            models=keyed(map(conflicting, [0, 1])),
            at=0.5,
            probes=PROBES,
            method="linear",
            matching="nearest",
        ),
        fixed(
            "match_paths/far-poles-of-one-background",
            "PAR-17",
            "A far pole is dragged through the band, or is a doubt.",
            **asked(background, [0, 1], [0.5], PROBES / 5, band=[0, 1], decided=True, bound=1e-2),
        ),
    ]


def _twice() -> Case:
    """The second copy is in another realization."""
    inputs = asked(lambda p: _pairs(-1 + 1j * p), [2, 1, 2], [1.5], PROBES, bound=ROUNDING)
    inputs["models"]["2"] = {"form": "state_space", "A": [[0, 1], [-5, -2]]}
    inputs["models"]["2"] |= {"B": [[0], [1]], "C": [[2, 2]]}
    return fixed("match_paths/sample-given-twice", "PAR-15", "Equal models are refused.", **inputs)


def _refusals() -> list[Case]:
    one, two = (known([-k], [1]).as_model() for k in (1, 2))
    square = KnownFunction(np.array([-1.0]), np.ones((1, 2, 2)), np.zeros((2, 2))).as_model()
    three: Data = {"models": keyed([one, two, one]), "along": [[0.3, 0.3]]}
    changes: dict[str, Data] = {
        "one-model": {"parameters": [1], "models": keyed([one]), "along": [1]},
        "too-many-values": {"parameters": [1, 2, 3]},
        "nan-parameter": {"parameters": [1, np.nan]},
        "complex-parameter": {"parameters": [1, 2 + 1j]},
        "two-shapes": {"models": keyed([one, square])},
        "two-coordinates-for-one": {"along": [[1.5, 1.5]]},
        "points-on-a-line": three | {"parameters": [[0, 0], [1, 1], [2, 2]]},
        "constant-parameter": {"parameters": [[1, 5], [2, 5]], "along": [[1.5, 5]]},
    }
    plain = {"parameters": [1, 2], "models": keyed([one, two]), "along": [1.5]}
    return [
        fixed(
            f"match_paths/refuse-{name}",
            "PAR-15",
            "Bad input gets an answer, or a crash.",
            **plain | change,
            probes=PROBES[:1],
            method="linear",
            truth={"refusal": f"PAR-15 forbids it: {name.replace('-', ' ')}"},
        )
        for name, change in changes.items()
    ]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    return [*_curves(), *_beyond(), *_doubts(), _twice(), *_refusals()]


_METHODS = ("linear", "spline", "hermite")
_CRITERIA = ("sort-imag", "sort-real", "nearest", "local", "global")
_UNRELATED = "A sample changes, or a curve crosses the axis."

FAMILIES = (
    *(
        Family(
            f"match_paths/unrelated-{method}",
            "PAR-7 PAR-8 PAR-10",
            _UNRELATED,
            partial(_unrelated, method=method),
            2,
        )
        for method in _METHODS
    ),
    *(
        Family(
            f"match_paths/unrelated-{matching}-{method}",
            "PAR-7 PAR-8 PAR-10",
            _UNRELATED,
            partial(_unrelated, matching=matching, method=method),
        )
        for matching, method in zip(_CRITERIA, cycle(_METHODS[::-1]))
    ),
    *(
        Family(
            f"match_paths/no-reach-{method}",
            "PAR-17",
            "The constant follows a curve while the terms fade on lines.",
            partial(_no_reach, method=method),
        )
        for method in _METHODS
    ),
    *(
        Family(
            f"match_paths/avoided-{name}",
            "PAR-14 PAR-19",
            "It is wrong with no doubt and a small estimate.",
            partial(_avoided, widths=widths),
        )
        for name, widths in (("narrowly", 0.3), ("by-a-width", 1), ("widely", 3))
    ),
    Family(
        "match_paths/distributed",
        "PAR-17",
        "The far poles of fits are matched, or the near ones are not.",
        _distributed,
    ),
)
