"""Where a case lies in the range of its operation, as measured on its data (JDG-23)."""

from bisect import bisect
from typing import Any

import numpy as np

from .case import Case
from .encoding import Array, Data

ROUNDING = 1e-9
"""Steps, radii and real parts that agree to this share count as equal."""
PLAIN = 1e3
"""Numbers within this factor of 1 are in plain units."""

PORTS = ("one port", "2 or 3 ports", "4 to 7 ports", "8 ports or more")
ORDERS = ("up to 2 poles", "3 to 10 poles", "11 to 30 poles", "over 30 poles")
COUNTS = ("up to 12 samples", "13 to 199 samples", "200 to 1,999 samples", "2,000 samples or more")
QUALITIES = ("no Q above 1", "a Q of 1 to 100", "a Q of 100 to 10,000", "a Q above 10,000")


def traits(case: Case) -> set[str]:
    """A phrase for each of ports, order, samples, ordering, spacing, Q, stability, domain, units.

    What a case does not show, such as the poles of a function that is not rational, is left out.
    """
    if "refusal" in case.expected:
        return set()
    s, model, poles = case.inputs.get("s"), case.inputs.get("model", {}), _poles(case)
    values = _first(case.inputs.get("values"), case.inputs.get("table"), model.get("residues"))
    found = set() if values is None else _of_values(values)
    if isinstance(s, np.ndarray) and len(s):
        found |= _of_points(s)
    if poles is not None and len(poles):
        found |= _of_poles(poles)
    if (frequencies := _first(s, poles)) is not None and not _is_plain(frequencies):
        found.add("frequencies far from 1")
    if "values" in case.inputs and values is not None and not _is_plain(values):
        found.add("values far from 1")
    return found


def _first(*candidates: Any) -> Array | None:
    return next((x for x in candidates if isinstance(x, np.ndarray) and x.size), None)


def _poles(case: Case) -> Array | None:
    models: list[Data] = [case.inputs.get("model", {}), case.truth.get("response", {})]
    known = [x.get("poles") for x in (*models, case.truth, case.expected.get("answer", {}))]
    poles = _first(*known, case.truth.get("start"))
    return poles if poles is not None and poles.ndim == 1 else None


def _is_plain(numbers: Array) -> bool:
    peak = np.abs(numbers).max()
    return bool(peak == 0 or 1 / PLAIN <= peak <= PLAIN)


def _of_values(values: Array) -> set[str]:
    shape = values.shape[1:] or (1,)
    ports = PORTS[bisect([2, 4, 8], max(shape))]
    return {ports} if len(set(shape)) == 1 else {ports, "more inputs than outputs, or fewer"}


def _of_poles(poles: Array) -> set[str]:
    found = {ORDERS[bisect([3, 11, 31], len(poles))]}
    sizes = np.abs(poles)
    damped = poles[np.abs(poles.real) > ROUNDING * sizes]
    quality = np.max(np.abs(damped) / (2 * np.abs(damped.real)), initial=0)
    found.add(QUALITIES[bisect([1, 100, 10_000], quality)])
    for pole in damped[damped.real > 0]:
        is_real = abs(pole.imag) <= ROUNDING * abs(pole)
        found.add("an unstable real pole" if is_real else "an unstable resonance")
    return found | {"stable poles"} if np.all(poles.real < 0) else found


def _of_points(s: Array) -> set[str]:
    found = {COUNTS[bisect([13, 200, 2000], len(s))]}
    if not s.real.any():
        along = s.imag
        sides = "negative frequencies too" if along.min() < 0 else "a sample at DC"
        found.add("positive frequencies" if along.min() > 0 else sides)
    elif not s.imag.any():
        along = s.real
        found.add("points on the real line")
    elif np.allclose(np.abs(s), 1, rtol=0, atol=ROUNDING):
        along = np.angle(s) % (2 * np.pi)
        found.add("points on the unit circle")
    else:
        return found
    if len(s) < 3:
        return found
    return found | {_ordering(np.diff(along)), _spacing(np.unique(along))}


def _ordering(steps: Array) -> str:
    if steps.min() >= 0:
        return "a rising sweep"
    return "a falling sweep" if steps.max() <= 0 else "shuffled samples"


def _spacing(rising: Array) -> str:
    if _is_even(rising):
        return "even spacing"
    positive = rising[rising > 0]
    is_logarithmic = len(positive) >= len(rising) - 1 and _is_even(np.log(positive))
    return "logarithmic spacing" if is_logarithmic else "irregular spacing"


def _is_even(rising: Array) -> bool:
    steps = np.diff(rising)
    return bool(np.allclose(steps, steps[:1], rtol=ROUNDING * len(rising), atol=0))
