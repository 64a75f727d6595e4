"""Cases that take a model into another form, or put it behind a delay (spec/models.md)."""

from collections.abc import Callable
from functools import partial, reduce
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G
from . import basic, repeated_poles

_Source = Callable[[Random], tuple[Data, float]]
"""It draws a model, and the top of its band."""


def _in_any_units(random: Random, form: basic.Draw, shape: Shape = ()) -> tuple[Data, float]:
    unit, size = draws.units(random)
    return form(random, unit, size, shape), unit


def _terms(random: Random, shape: Shape = (), degree: int = 0) -> tuple[Data, float]:
    """Real, with a lag and a resonance, and a polynomial part of this degree."""
    lag = draws.numbers(random, (1, *shape), real=True)
    function = draws.function(random, 1, real=True, shape=shape).with_terms([-0.7], lag)
    polynomial = draws.numbers(random, (degree, *shape), real=True)
    return function.as_model() | {"polynomial": polynomial}, 1.0


def _higher_terms(random: Random, shape: Shape = ()) -> tuple[Data, float]:
    """A triple lag beside a simple one, with no constant."""
    poles, residues = [-random.uniform(0.3, 0.6)] * 3 + [-1.5], draws.numbers(random, (4, *shape))
    terms = {"poles": poles, "residues": residues.real, "powers": [1, 2, 3, 1]}
    return {"form": "pole_residue", **terms}, 1.0


def _steep_terms(random: Random, fall: int) -> tuple[Data, float]:
    """A triple and a double lag in any units, whose sum falls as s to the power −`fall`."""
    (unit, size), powers = draws.units(random), np.array([1, 2, 3, 1, 2])
    residues = draws.numbers(random, (5,), real=True)
    if fall == 2:
        residues[3] = -residues[0]
    poles = -np.repeat([random.uniform(0.3, 0.6), 1.5], [3, 2])
    terms = {"poles": unit * poles, "residues": size * unit**powers * residues, "powers": powers}
    return {"form": "pole_residue", **terms, "constant": size * (fall == 0)}, unit


def _factored_matrix(random: Random) -> tuple[Data, float]:
    """Its entries vanish at infinity, level off, grow, and are 0."""
    zeros = [[draws.numbers(random, (k,)) for k in row] for row in ((1, 2), (3, 0))]
    gain = draws.numbers(random, (2, 2)) * [[1, 1], [1, 0]]
    poles = draws.function(random, 2).poles
    return {"form": "pole_zero_gain", "poles": poles, "zeros": zeros, "gain": gain}, 1.0


def _coefficients(random: Random, count: int) -> list[float]:
    """Of a real, stable polynomial, whose leading one is not 1."""
    roots = -draws.spread(random, count, 0.2, 2)
    return list(random.uniform(0.5, 2) * np.atleast_1d(np.poly(roots)))


def _ratio(random: Random, outputs: int = 0) -> tuple[Data, float]:
    """A numerator that is padded with a leading zero, as libraries store it, or several."""
    above = [[0.0, *_coefficients(random, 2)] for _ in range(outputs or 1)]
    parts = {"numerator": above if outputs else above[0], "denominator": _coefficients(random, 3)}
    return {"form": "ratio", **parts}, 1.0


def _repeated_ratio(random: Random, factor: list[float], times: int) -> tuple[Data, float]:
    """A power whose coefficients are exact, though a root finder splits its roots by up to 1e-5."""
    scaled = factor * (random.randint(8, 56) / 64) ** np.arange(len(factor))
    below = reduce(np.polymul, [scaled] * times)
    return {"form": "ratio", "numerator": _coefficients(random, 1), "denominator": below}, 1.0


def _repeated_on_nodes(random: Random) -> tuple[Data, float]:
    """(s + a)⁻² through 0, 1 and 2, with the weights (λ + a)² / Π(λ − λₖ) of MOD-12.

    The values are rounded, and the weights are exact, so the pole stays double.
    """
    nodes = np.arange(3.0)
    below = (nodes + random.randint(16, 56) / 64) ** 2
    sums = {"nodes": nodes, "values": 1 / below, "weights": below * [0.5, -1, 0.5]}
    return {"form": "barycentric", **sums}, 1.0


def _vector_fit(random: Random) -> tuple[Data, float]:
    poles, residues = np.append(draws.function(random, 2).poles, -1), draws.numbers(random, (4, 3))
    residues[:, 2] = residues[:, 2].real
    constants, slopes = draws.numbers(random, (2, 4), real=True)
    terms = {"poles": poles, "residues": residues, "constants": constants, "slopes": slopes}
    return {"form": "vector_fit", **terms}, 1.0


def _repeated(random: Random, name: str) -> tuple[Data, float]:
    return repeated_poles.MODELS[name](random), 1.0


def _converted(random: Random, source: _Source, form: str, entry: list[int] | None = None) -> Data:
    model, unit = source(random)
    nodes = 1j * unit * np.linspace(-1, 1, 24) if form == "barycentric" else None
    asked = {"form": form, "entry": entry, "nodes": nodes}
    return {"model": model, **asked, "probes": unit * draws.probes(random)}


def _late(random: Random, shape: Shape, delays: Shape, in_time: bool) -> Data:
    unit, size = draws.units(random)
    model = draws.function(random, 1, real=True, shape=shape).in_units(unit, size).as_model()
    inputs = {"model": model, "delay": 5 * np.abs(draws.numbers(random, delays)) / unit}
    if in_time:
        return inputs | {"times": np.append(1, draws.spread(random, 3, 3, 20)) / unit}
    return inputs | {"probes": unit * draws.probes(random)}


_FORMS = ("pole_residue", "pole_zero_gain", "state_space", "barycentric")
_SOURCES: dict[str, tuple[_Source, str]] = {
    **{x: (partial(_in_any_units, form=form), clause) for x, form, clause in basic.FORMS},
    "terms-matrix": (partial(_terms, shape=(2, 3)), "MOD-5"),
    "cubic": (partial(_terms, degree=3), "MOD-5"),
    "quadratic-matrix": (partial(_terms, shape=(1, 2), degree=2), "MOD-5"),
    "higher-terms": (_higher_terms, "MOD-17"),
    "higher-terms-matrix": (partial(_higher_terms, shape=(2, 2)), "MOD-17"),
    **{f"terms-falling-{k}": (partial(_steep_terms, fall=k), "MOD-17 SAM-5") for k in range(3)},
    "factored-matrix": (_factored_matrix, "MOD-4"),
    "ratio": (_ratio, "MOD-19"),
    "ratio-column": (partial(_ratio, outputs=2), "MOD-19"),
    "repeated-ratio": (partial(_repeated_ratio, factor=[1, 1], times=3), "MOD-17 MOD-19"),
    "twin-ratio": (partial(_repeated_ratio, factor=[1, 1 / 8, 1], times=2), "MOD-17 MOD-19"),
    "repeated-on-nodes": (_repeated_on_nodes, "MOD-17"),
    "vector-fit": (_vector_fit, "MOD-19"),
    **{name: (partial(_repeated, name=name), "MOD-17") for name in repeated_poles.MODELS},
}
_MATRICES: dict[str, _Source] = {
    "terms": partial(_terms, shape=(2, 3), degree=1),
    "factored": _factored_matrix,
    "barycentric": partial(_in_any_units, form=basic.barycentric, shape=(2, 3)),
    "state-space": partial(_in_any_units, form=basic.state_space, shape=(2, 3)),
}

FAMILIES = (
    *(
        Family(
            f"convert_model/{name}-to-{form.replace('_', '-')}",
            f"MOD-12 {clauses}",
            "The new form is another function, or has a pole more or less.",
            partial(_converted, source=source, form=form),
        )
        for name, (source, clauses) in _SOURCES.items()
        for form in _FORMS
        if name != form.replace("_", "-")
    ),
    *(
        Family(
            f"convert_model/{name}-entry-{row}{column}",
            "MOD-1 MOD-12",
            "Outputs and inputs are mixed up.",
            partial(_converted, source=source, form="pole_zero_gain", entry=[row, column]),
        )
        for name, source in _MATRICES.items()
        for row, column in ((0, 1), (1, 0))
    ),
    *(
        Family(
            f"{operation}/{name}",
            f"{clause} MOD-16",
            note,
            partial(_late, shape=shape, delays=delays, in_time=operation == "time_response"),
        )
        for operation, clause in (("evaluate", "MOD-5"), ("time_response", "MOD-13"))
        for name, shape, delays, note in (
            ("delay", (), (), "The response comes too soon."),
            ("common-delay", (1, 2), (), "Only the first entry is delayed."),
            ("delay-of-each-entry", (2, 2), (2, 2), "The delays are transposed."),
        )
    ),
)

_LAGS: Data = {"form": "pole_residue", "poles": [-1, -2], "residues": [1, 1]}
_ROW: Data = {"form": "pole_residue", "poles": [-1], "residues": [[[1, 2]]]}
_RATIO: Data = {"form": "ratio", "numerator": [1], "denominator": [1, 2]}


def _case(name: str, clause: str, note: str, model: Data, form: str, **more: object) -> Case:
    asked = {"model": model, "form": form, "entry": None, "nodes": None, "probes": PROBES}
    return fixed(f"convert_model/{name}", clause, note, **asked | more)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    lost, nodes = "The delay is dropped in silence.", "barycentric"
    constant = {"form": "pole_residue", "poles": [], "residues": [], "constant": 2.5}
    cases = [
        _case("just-enough-nodes", "MOD-12", "One more is asked for.", _LAGS, nodes, nodes=G[:3]),
        _case(
            "refuse-too-few-nodes",
            "MOD-12",
            "A repeated node, or one on a pole, is counted.",
            _LAGS,
            nodes,
            nodes=[1j, 2j, 2j, -1],
        ),
        _case(
            "zero-ratio", "MOD-19", "An index error.", _RATIO | {"numerator": [0]}, "pole_zero_gain"
        ),
        _case(
            "refuse-zero-denominator",
            "MOD-19",
            "A division by zero.",
            _RATIO | {"denominator": [0]},
            "pole_zero_gain",
        ),
        _case("entry-of-a-scalar", "MOD-1", "An index error.", _LAGS, "state_space", entry=[0, 0]),
    ]
    line = {"form": "barycentric", "nodes": [0, 1], "values": [3, 2.5], "weights": [1, -1]}
    for form in _FORMS:
        name = form.replace("_", "-")
        cases += [
            _case(f"refuse-delay-to-{name}", "MOD-16", lost, _LAGS | {"delay": 1.0}, form, nodes=G),
            _case(f"constant-to-{name}", "MOD-12", "An empty list.", constant, form, nodes=G[:2]),
            _case(f"line-to-{name}", "MOD-9", "The slope is lost.", line, form, nodes=G[:3]),
        ]
    entries = {"output": [1, 0], "input": [0, 2], "minus-row": [-1, 0], "minus-column": [0, -1]}
    for name, entry in entries.items():
        note = "An entry that the model lacks is taken from elsewhere."
        cases.append(_case(f"refuse-entry-{name}", "MOD-1", note, _ROW, _FORMS[0], entry=entry))
    for name, powers in {"0": [0, 1], "fraction": [1.5, 1], "101": [101, 1], "count": [1]}.items():
        model, note = _LAGS | {"powers": powers}, "A power is rounded or made up."
        cases.append(_case(f"refuse-powers-{name}", "MOD-14", note, model, "pole_residue"))
    return cases + _delay_cases()


def _delay_cases() -> list[Case]:
    def case(name: str, delay: object, **where: object) -> Case:
        return fixed(name, "MOD-16", "A limit is misplaced.", model=_ROW, delay=delay, **where)

    cases = [case("evaluate/refuse-delay-at-infinity", 1.0, probes=[np.inf])]
    for name, delay in (
        ("zero-delay", 0.0),
        ("refuse-negative-delay", -1e-9),
        ("refuse-complex-delay", 1j),
        ("refuse-shape-of-delay", [1, 2, 3]),
    ):
        cases.append(case(f"evaluate/{name}", delay, probes=[1j]))
        cases.append(case(f"time_response/{name}", delay, times=[0.5, 2]))
    return cases
