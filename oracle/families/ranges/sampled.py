"""The operations on samples of a rational function, across their range (JDG-23)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws, noise, structures
from ..draws import Family
from ..structures import Structure
from .settings import SETTINGS, Setting

NOISE = 1e-4
"""Of the peak, as a network analyser has it."""
LONG = Setting("A long sweep is thinned out, and a narrow resonance with it.", count=2400)
ALL_SEEN = replace(SETTINGS["32-poles"], domain="both", count=400)
"""On positive frequencies alone, fewer poles approximate the mirror images."""


def _tol(setting: Setting) -> float:
    """Far below every term, and far above rounding, which a resonance magnifies by its Q."""
    return 1e-3 if setting is LONG else 1e-11 * (setting.quality or 100)


def _drawn(random: Random, setting: Setting) -> tuple[KnownFunction, Array, Array]:
    """The function, its points and some probes."""
    (unit, size), function = setting.units(random), setting.function(random)
    s, probes = setting.points(random), setting.probes(random, 4 if setting.shape else 24)
    if setting.quality:
        # Its skirts alone would leave the resonance's height open, so the sweep zooms in on it.
        sharp = function.poles[setting.pairs // 2]
        s = 1j * np.sort(np.append(s.imag, sharp.imag + sharp.real * np.array([-3, -1, 1, 3])))
    if setting is LONG:
        # A weak resonance, as wide as one step. Ten samples away it is at a 400th of the peak.
        half = abs(s[1] - s[0]) / 2
        pole = -half + 1j * random.uniform(0.2, 0.8)
        function = function.with_terms([pole, pole.conjugate()], [half / 20] * 2)
        probes = np.append(probes, 1j * pole.imag)
    return function.in_units(unit, size), unit * s, unit * probes


def _interpolated(random: Random, setting: Setting) -> Data:
    """Few samples, since the reference takes long for many."""
    order = 2 * setting.pairs + setting.lags
    function, s, probes = _drawn(random, replace(setting, count=2 * order + 8))
    return {"s": s, "values": function(s), "probes": probes[:6]}


def _pencil(random: Random, setting: Setting) -> Data:
    """With no constant and residues of rank one, the pencil has the function's order."""
    order = 2 * setting.pairs + setting.lags
    drawn, s, probes = _drawn(random, replace(setting, count=2 * order + 8))
    residues = drawn.residues
    if setting.shape:
        residues = residues[:, :, :1] * residues[:, :1] / residues[:, :1, :1]
    values = KnownFunction(drawn.poles, residues)(s)
    options = {"real": setting.is_on_the_axis, "directions": "block", "order": order}
    return {"s": s, "values": values, "probes": probes[:6], **options, "truth": {"exact": True}}


def _approximated(random: Random, setting: Setting) -> Data:
    function, s, between = _drawn(random, setting)
    probes = np.append(between, s[:: len(s) // 3])
    inputs = {"s": s, "values": function(s), "tol": _tol(setting), "probes": probes}
    return inputs | {"truth": {"values": function(probes), "poles": function.poles}}


def _fitted(random: Random, setting: Setting, real: bool) -> Data:
    function, s, _ = _drawn(random, setting)
    form = {"real": real, "stable": real and not setting.unstable}
    truth = {"response": function.as_model(), "order": len(function.poles)}
    return {"s": s, "values": function(s), "tol": _tol(setting), **form, "truth": truth}


def _least_squares(
    random: Random,
    setting: Setting,
    level: float = NOISE,
    real: bool = True,
    strictly_proper: bool = False,
) -> Data:
    function, s, _ = _drawn(random, setting)
    if strictly_proper:
        function = KnownFunction(function.poles, function.residues)
    if not real:
        kept = function.poles.imag >= 0
        function = KnownFunction(function.poles[kept], function.residues[kept], function.constant)
    form = {"real": real, "stable": not setting.unstable, "strictly_proper": strictly_proper}
    inputs = {"s": s, "values": draws.noisy(random, function(s), level), **form}
    truth = {"start": function.poles, "noise": level}
    return inputs | {"order": len(function.poles), "truth": truth}


def _mirrored(random: Random, setting: Setting) -> Data:
    return _least_squares(random, setting) | {"stable": True, "truth": {"planted": True}}


def _beyond_the_band(random: Random) -> Data:
    """A lag above the band looks much like a constant, which the model may not have."""
    far, s = -random.uniform(3, 5), draws.points(random, 60)
    drawn = draws.resonances(random, 4, real=True)
    function = KnownFunction(drawn.poles, drawn.residues).with_terms([far], [-far])
    form = {"order": 5, "real": True, "stable": True, "strictly_proper": True}
    truth = {"start": function.poles, "noise": NOISE}
    return {"s": s, "values": draws.noisy(random, function(s), NOISE), **form, "truth": truth}


def _weighted(random: Random) -> Data:
    """A roll-off over four decades, with 0.1% of noise. Its weights make the noise even."""
    poles = -(10 ** draws.spread(random, 3, -4, 0)) + 0j
    others = np.array([np.prod(1 - pole / poles[poles != pole]) for pole in poles])
    s = 1j * np.logspace(-5, 1, 61)
    values = noise.relative(random, KnownFunction(poles, -poles / others)(s), 1e-3)
    form = {"order": 3, "real": True, "stable": True, "strictly_proper": False}
    truth = {"start": poles, "noise": 1e-3}
    return {"s": s, "values": values, **form, "weights": 1 / np.abs(values), "truth": truth}


def _physical(random: Random, draw: Callable[[Random], Structure], order: int, log: bool) -> Data:
    """Exact samples of a response that has no such order, so that the residual is smooth."""
    drawn = draw(random)
    s = drawn.grid(50, log=log)
    form = {"order": order, "real": True, "stable": True, "strictly_proper": False}
    return {"s": s, "values": drawn(s), **form}


def _families(
    stem: str, clause: str, draw: Callable[..., Data], names: Iterable[str], **options: object
) -> list[Family]:
    settings = SETTINGS | {"long": LONG, "32-poles-in-the-band": ALL_SEEN}
    return [
        Family(
            f"{stem}-{name}",
            f"{clause} JDG-23",
            settings[name].note,
            partial(draw, setting=settings[name], **options),
        )
        for name in names
    ]


_SWEEPS = [*(name for name, x in SETTINGS.items() if x.is_on_the_axis), "long"]
_SCALAR = [name for name in _SWEEPS if name == "long" or not SETTINGS[name].shape]
_ARRANGED = ("falling", "from-dc", "four-decades", "on-a-line", "on-a-circle", "unstable-lag")
_SHORT = ("odd-order", "20-poles", "only-lags", "q-100000", "gigahertz", "falling", "from-dc")

FAMILIES = (
    *_families("interpolate/range", "LOE-3", _interpolated, (*_ARRANGED, "five-port")),
    *_families(
        "loewner_model/range",
        "PEN-11",
        _pencil,
        (*_ARRANGED, "20-poles", "32-poles", "eight-port", "q-1000", "q-100000", "unstable-pair"),
    ),
    *_families(
        "approximate/range", "LOE-10", _approximated, (*SETTINGS, "long", "32-poles-in-the-band")
    ),
    *_families("fit/range", "FIT-4 FIT-12", _fitted, _SWEEPS, real=True),
    *_families("fit/range-complex", "FIT-4 FIT-12", _fitted, _SCALAR, real=False),
    *_families("fit_order/range", "FIT-27", _least_squares, _SWEEPS),
    *_families("fit_order/exact", "FIT-27", _least_squares, (*_SHORT, "two-port"), level=0.0),
    *_families("fit_order/loud", "FIT-27", _least_squares, ("odd-order", "two-port"), level=1e-2),
    *_families("fit_order/complex", "FIT-27", _least_squares, _SHORT[:2], real=False),
    *_families(
        "fit_order/strictly-proper",
        "FIT-27",
        _least_squares,
        (*_SHORT, "one-pair", "shuffled", "four-decades", "both-sides", "unstable-lag"),
        strictly_proper=True,
    ),
    *_families("fit_order/stable-model-of", "FIT-6", _mirrored, ("unstable-lag", "unstable-pair")),
    Family(
        "fit_order/strictly-proper-far-lag",
        "FIT-27",
        "A constant is fitted, and then dropped.",
        _beyond_the_band,
    ),
    Family("fit_order/weights", "FIT-27", "The weights are squared, or left out.", _weighted, 2),
    *(
        Family(
            f"fit_order/{name}",
            "FIT-27",
            "The poles stay near their start, or the linearized error is minimized.",
            partial(_physical, draw=draw, order=order, log=log),
        )
        for name, draw, order, log in (
            ("line", partial(structures.lossy_line, wavelengths=1), 8, False),
            ("cell", structures.battery_cell, 5, True),
        )
    ),
)
