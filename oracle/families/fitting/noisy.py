"""Physical structures under the errors of real samples, for `fit_noisy` (spec/fitting.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from .. import noise, structures
from ..draws import Family
from ..structures import Structure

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
    return _inputs(drawn, s, values, 1e-3, False, errors in ("white", "relative", "outliers"))


def over_decades(random: Random, draw: Callable[[Random], Structure]) -> Data:
    """Twenty points a decade with 0.1% of noise, to be fitted with relative weights."""
    drawn = draw(random)
    s = drawn.grid(round(20 * np.log10(drawn.high / drawn.low)) + 1, log=True)
    return _inputs(drawn, s, noise.relative(random, drawn(s), 1e-3), 1e-3, True, True)


def _inputs(
    drawn: Structure, s: Array, values: Array, tol: float, relative: bool, independent: bool
) -> Data:
    truth = drawn.truth | {"independent": independent}
    return {"s": s, "values": values, "tol": tol, "relative": relative, "truth": truth}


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
            f"fit_noisy/{structure}-{errors}",
            "FIT-8 FIT-13 FIT-14",
            note,
            partial(measured, structure=structure, errors=errors),
        )
        for k, (errors, note) in enumerate(_NOTES.items())
        for structure in np.roll(list(SWEEPS), 3 * k)[:4].tolist()
    ),
    Family(
        "fit_noisy/rail-over-decades",
        "FIT-16",
        _LOST,
        partial(over_decades, draw=partial(structures.power_rail, banks=4)),
    ),
    Family(
        "fit_noisy/amplifier", "FIT-16", _LOST, partial(over_decades, draw=structures.amplifier)
    ),
)
