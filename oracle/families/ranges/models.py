"""The operations on a given model, across their range (JDG-23)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from .. import draws
from ..draws import Family
from .settings import OF_MODELS, SETTINGS, Setting


def _model(random: Random, setting: Setting) -> Data:
    return {"model": setting.function(random).as_model()}


def _probed(random: Random, setting: Setting) -> Data:
    """One probe lies on the flank of a resonance."""
    function = setting.function(random)
    pole = function.poles[setting.pairs // 2]
    probes = np.append(setting.probes(random, 3), 1j * (pole.imag + pole.real))
    return {"model": function.as_model(), "probes": probes}


def _timed(random: Random, setting: Setting) -> Data:
    return _model(random, setting) | {"times": np.append(0, draws.spread(random, 3, 0, 30))}


def _converted(random: Random, setting: Setting) -> Data:
    """A large model goes to a form that does not grow with the square of its order."""
    form = "pole_zero_gain" if setting.shape or setting.pairs > 10 else "state_space"
    return _probed(random, setting) | {"form": form, "entry": None, "nodes": None}


_ASKED: dict[str, tuple[str, Callable[..., Data], tuple[str, ...]]] = {
    "evaluate": ("MOD-5", _probed, OF_MODELS),
    "roots": ("MOD-7", _model, OF_MODELS),
    "partial_fractions": ("MOD-5", _probed, (*OF_MODELS, "odd-order", "two-by-three")),
    "realize": ("MOD-11", _probed, OF_MODELS),
    "time_response": ("MOD-15", _timed, OF_MODELS),
    "convert_model": ("MOD-12", _converted, OF_MODELS),
}

FAMILIES = tuple(
    Family(
        f"{operation}/range-{name}",
        f"{clause} JDG-23",
        SETTINGS[name].note,
        partial(draw, setting=SETTINGS[name]),
    )
    for operation, (clause, draw, names) in _ASKED.items()
    for name in names
)
