"""Interpolants, fits and doublet removal from many samples, of many poles and ports."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Data, as_floats, as_lists
from ...known import KnownFunction
from ...operations.models import build
from .. import draws, structures
from ..doublets.basic import judged
from ..draws import Family, Shape
from ..structures import Structure


def _interpolated(random: Random, order: int, count: int, shape: Shape = ()) -> Data:
    unit, size = draws.units(random)
    function = draws.resonances(random, order, shape=shape).in_units(unit, size)
    s = unit * draws.points(random, count)
    return {
        "s": s,
        "values": function(s),
        "probes": unit * draws.probes(random, 3 if shape else 12),
    }


def _interpolated_filter(random: Random) -> Data:
    """Both halves of the axis are sampled, since an interpolant knows of no symmetry."""
    drawn = structures.bandpass_filter(random, 5)
    s = np.append(drawn.grid(16), -drawn.grid(16))
    values = as_floats(build(as_lists(drawn.model))(s.tolist()))
    return {"s": s, "values": values, "probes": drawn.grid(9)[1:-1]}


def _terms(random: Random, order: int, shape: Shape = (), real: bool = True) -> Structure:
    function = draws.resonances(random, order, real=real, shape=shape)
    return structures.of_terms(function, draws.units(random)[0])


def _fitted(
    structure: Callable[[Random], Structure],
    count: int,
    tol: float,
    noise: float = 0.0,
    **options: bool,
) -> Callable[[Random], Data]:
    def draw(random: Random) -> Data:
        drawn = structure(random)
        s = drawn.grid(count, log=drawn.model["form"] == "rail")
        values = draws.noisy(random, drawn(s), noise) if noise else drawn(s)
        inputs = {"s": s, "values": values, "tol": tol, "real": True, "stable": True, **options}
        return inputs | {"truth": drawn.truth | {"noisy": bool(noise)}}

    return draw


def _spiked(random: Random, order: int, shape: Shape = ()) -> Data:
    """A pole beside the axis, midway between two samples, in every entry."""
    function, s = draws.resonances(random, order, shape=shape), draws.points(random, 2 * order + 3)
    k = random.randrange(len(s) - 1)
    foot, distance = (s[k] + s[k + 1]) / 2, 10 ** random.uniform(-6, -4)
    residue = 30 * distance * function([foot]) * draws.numbers(random, (1, *shape))
    values = function.with_terms([foot + distance], residue)(s)
    return {"s": s, "values": values, "threshold": 1.0, "probes": draws.probes(random)}


def _unrelated(random: Random) -> Data:
    values = draws.numbers(random, (5, 3, 3))
    return {
        "s": draws.points(random, 5),
        "values": values,
        "threshold": 1.0,
        "probes": draws.probes(random),
    }


def _noisy(random: Random, order: int, count: int, real: bool, shape: Shape = ()) -> Data:
    function, level = (
        draws.resonances(random, order, real=real, shape=shape),
        10 ** random.uniform(-8, -5),
    )
    s = draws.points(random, count)
    probes = draws.probes(random, 4 if shape else 60)
    inputs = judged(function, s, draws.noisy(random, function(s), level), probes, level)
    return inputs | {"truth": inputs["truth"] | {"real": real}}


def _pencil(random: Random, order: int, count: int, shape: Shape = ()) -> Data:
    """Exact samples without a constant, so that the pencil has the function's order."""
    real, (unit, size) = random.random() < 0.5, draws.units(random)
    drawn = draws.resonances(random, order, real=real, shape=shape, rank_one=bool(shape))
    function = KnownFunction(drawn.poles, drawn.residues).in_units(unit, size)
    s = unit * draws.points(random, count)
    options = {"real": real, "directions": "block", "order": order, "truth": {"exact": True}}
    return {"s": s, "values": function(s), "probes": unit * draws.probes(random), **options}


_CAPPED = "The order is capped, or the model is wrong between the samples."
_FITS = {
    "150-poles": _fitted(partial(_terms, order=150), 20_000, 1e-6),
    "40-complex-poles": _fitted(partial(_terms, order=40, real=False), 600, 1e-9, real=False),
    "20000-noisy-points": _fitted(partial(_terms, order=12), 20_000, 1e-7, 1e-4),
    "noisy-four-port": _fitted(partial(_terms, order=16, shape=(4, 4)), 200, 2e-4, 1e-5),
    "12-port-circuit": _fitted(partial(structures.nodal_circuit, nodes=12, ports=12), 160, 1e-6),
    "cavity": _fitted(partial(structures.cavity, modes=30, ports=3), 1200, 1e-5),
    "filter": _fitted(partial(structures.bandpass_filter, resonators=7), 201, 1e-6),
    "power-rail": _fitted(partial(structures.power_rail, banks=5), 301, 1e-7),
    "lossy-line": _fitted(partial(structures.lossy_line, wavelengths=2), 100, 1e-4),
}
_LOST = "Poles are lost, or doublets are added, as the order grows."
_TRANSPOSED = "A square multiport is transposed."

FAMILIES = (
    Family("interpolate/24-poles", "LOE-3", _LOST, partial(_interpolated, order=24, count=60)),
    Family("interpolate/40-poles", "LOE-3", _LOST, partial(_interpolated, order=40, count=90)),
    Family("interpolate/400-points", "LOE-3", _LOST, partial(_interpolated, order=8, count=400)),
    Family("interpolate/filter", "LOE-3 LOE-5", _LOST, _interpolated_filter),
    Family(
        "interpolate/12-port",
        "LOE-5",
        _TRANSPOSED,
        partial(_interpolated, order=4, count=10, shape=(12, 12)),
    ),
    *(Family(f"fit/{name}", "FIT-4 FIT-12", _CAPPED, draw) for name, draw in _FITS.items()),
    Family("remove_published/30-poles", "DBL-3 DBL-4", _LOST, partial(_spiked, order=29)),
    Family("remove_published/square", "DBL-5", _TRANSPOSED, _unrelated),
    Family(
        "remove_published/square-spike",
        "DBL-5",
        _TRANSPOSED,
        partial(_spiked, order=1, shape=(2, 2)),
    ),
    Family(
        "remove_automatic/30-poles", "DBL-7", _LOST, partial(_noisy, order=30, count=200, real=True)
    ),
    Family(
        "remove_automatic/complex-poles",
        "DBL-7",
        _LOST,
        partial(_noisy, order=12, count=80, real=False),
    ),
    Family(
        "remove_automatic/12-port",
        "DBL-7",
        _TRANSPOSED,
        partial(_noisy, order=4, count=24, real=True, shape=(12, 12)),
    ),
    Family(
        "loewner_model/400-points",
        "PEN-11",
        "A sketch of the pencil loses a direction.",
        partial(_pencil, order=10, count=400),
        2,
    ),
    Family(
        "loewner_model/square",
        "PEN-11",
        _TRANSPOSED,
        partial(_pencil, order=8, count=80, shape=(4, 4)),
    ),
)
