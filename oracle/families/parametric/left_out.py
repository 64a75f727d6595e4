"""Bent paths, on which the error at a sample that is left out is known (spec/parametric.md)."""

from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import Family
from .basic import Path, keyed, straight
from .doubtful_paths import EXACT, asked

GRID = 1.25
"""The factor by which an estimate may miss the largest error, as it takes that on a grid."""


def _chord_errors(path: Path, places: Array, s: Array) -> Array:
    """For each inner sample, how far off the line between its neighbours' terms is."""
    errors = []
    for low, middle, high in zip(places, places[1:], places[2:], strict=False):
        a, b, t = path(low), path(high), (middle - low) / (high - low)
        names = ("poles", "residues", "constant")
        chord = KnownFunction(*((1 - t) * getattr(a, x) + t * getattr(b, x) for x in names))
        guess, true = (response(x.as_model(), s) for x in (chord, path(middle)))
        errors.append(np.abs(guess - true).max() / np.abs(true).max())
    return np.array(errors)


def _places(random: Random, count: int) -> Array:
    return np.array([0, *draws.spread(random, count - 2, 0.05, 0.95), 1])


def _estimated(random: Random, count: int, band: list[float] | None = None) -> Data:
    path, places = straight(random, crossing=False, bend=0.5), _places(random, count)
    error = _chord_errors(path, places, 1j * np.linspace(0, 2, 2001)).max()
    return asked(
        lambda t: path(t).as_model(),
        places,
        places[:1],
        draws.probes(random, 2),
        band=band,
        estimate=True,
        bound=EXACT,
        within={"estimated_error": [error / GRID, error * GRID]},
    )


def _validated(random: Random, count: int, log: bool = False) -> Data:
    path, places = straight(random, crossing=False, bend=0.5), _places(random, count)
    near, probes, scale = random.random(), draws.probes(random), 10 ** random.uniform(-9, 9)
    inner = np.sort(np.argsort(np.abs(places[1:-1] - near))[:3])
    parameters, value = (scale * (100**x if log else x) for x in (places, np.array([near])))
    return {
        "parameters": parameters[:, None],
        "models": keyed(path(t).as_model() for t in places),
        **{"near": value, "probes": probes, "log": log, "method": "linear"},
        "truth": {"positions": inner + 1, "errors": _chord_errors(path, places, probes)[inner]},
    }


_ESTIMATE = "The estimate is not the error at the samples that are left out."
_OTHERS = "Other samples are left out, or a sample helps to predict itself."

FAMILIES = (
    Family("match_or_doubt/estimate", "PAR-19", _ESTIMATE, partial(_estimated, count=5)),
    Family(
        "match_or_doubt/estimate-in-a-band",
        "PAR-17 PAR-19",
        _ESTIMATE,
        partial(_estimated, count=3, band=[0, 2]),
    ),
    Family("match_left_out/few", "PAR-22", _OTHERS, partial(_validated, count=4)),
    Family("match_left_out/many", "PAR-22", _OTHERS, partial(_validated, count=7)),
    Family("match_left_out/logarithmic", "PAR-22", _OTHERS, partial(_validated, count=7, log=True)),
)
