"""Physical structures under the errors of real samples (spec/fitting.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from .. import noise, structures
from ..draws import Family
from ..structures import Structure
from .requests import PHYSICAL, request

SWEEPS: dict[str, tuple[Callable[[Random], Structure], int, bool]] = {
    "line": (lambda r: structures.lossy_line(r, r.uniform(1, 5)), 201, False),
    "filter": (lambda r: structures.bandpass_filter(r, r.randint(3, 6)), 201, False),
    "cavity": (lambda r: structures.cavity(r, r.randint(3, 8), 1), 401, False),
    "circuit": (lambda r: structures.nodal_circuit(r, r.randint(3, 5), 2), 301, False),
    "rail": (lambda r: structures.power_rail(r, r.randint(2, 4)), 141, True),
    "cell": (structures.battery_cell, 71, True),
    "beam": (lambda r: structures.cantilever(r, r.randint(3, 5)), 401, True),
}
"""Each structure, with the number of points of its usual sweep and whether that is logarithmic."""


def measured(random: Random, structure: str, errors: str) -> Data:
    """A sweep with errors of 3e-5 to 1e-2, and the default tolerance of most fitters, 1e-3."""
    draw, count, log = SWEEPS[structure]
    drawn = draw(random)
    s = drawn.grid(count, log=log)
    values = noise.KINDS[errors](random, drawn(s), 10 ** random.uniform(-4.5, -2))
    if errors in ("white", "relative", "outliers"):
        return request(s, values, drawn.truth | {"noisy": True}, **PHYSICAL)
    # Errors that depend on each other may get poles, so the order is left open.
    return request(s, values, {"response": drawn.model}, **PHYSICAL)


def over_decades(random: Random, draw: Callable[[Random], Structure]) -> Data:
    """Twenty points a decade with 0.1% of noise, to be fitted with relative weights."""
    drawn = draw(random)
    s = drawn.grid(round(20 * np.log10(drawn.high / drawn.low)) + 1, log=True)
    values, truth = noise.relative(random, drawn(s), 1e-3), drawn.truth | {"noisy": True}
    return request(s, values, truth, weights="relative", **PHYSICAL)


_NOTES = {
    "white": "Noisy samples get their own needle poles.",
    "correlated": "Drift is taken for sharp resonances.",
    "relative": "The loud noise at the peaks gets poles.",
    "rounded": "The last printed digit gets poles.",
    "outliers": "An outlier gets a pole, or bends the model.",
    "step": "Poles crowd at the step, with a spike between them.",
}
_LOST = "What is small beside the peak is lost."

FAMILIES = (
    *(
        Family(
            f"fit/{structure}-{errors}",
            "FIT-8 FIT-12 FIT-13 FIT-14 FIT-25",
            note,
            partial(measured, structure=structure, errors=errors),
        )
        for k, (errors, note) in enumerate(_NOTES.items())
        for structure in np.roll(list(SWEEPS), 3 * k)[:4].tolist()
    ),
    Family(
        "fit/rail-over-decades",
        "FIT-16",
        _LOST,
        partial(over_decades, draw=partial(structures.power_rail, banks=4)),
    ),
    Family("fit/amplifier", "FIT-16", _LOST, partial(over_decades, draw=structures.amplifier)),
)
