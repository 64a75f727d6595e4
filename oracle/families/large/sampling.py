"""Sweeps that no fixed set of points can pass, from a table and live (spec/sampling.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

from ...encoding import Data
from .. import draws, structures
from ..draws import Family
from ..sampling.basic import whole_sweep
from ..structures import Structure


def _terms(random: Random, order: int, real: bool = True) -> Structure:
    return structures.of_terms(draws.resonances(random, order, real=real), draws.units(random)[0])


def _swept(
    random: Random, structure: Callable[[Random], Structure], count: int, tol: float
) -> Data:
    drawn = structure(random)
    s = drawn.grid(count, log=drawn.model["form"] == "rail")
    inputs = {"s": s, "table": drawn(s), "derivatives": 0, "tol": tol, "max_calls": min(count, 300)}
    return inputs | {"truth": {} if drawn.order is None else {"order": drawn.order}}


def _live(draw: Callable[[Random], Data]) -> Callable[[Random], Data]:
    def hidden(random: Random) -> Data:
        inputs = draw(random)
        table = inputs.pop("table")
        return inputs | {"truth": inputs.get("truth", {}) | {"table": table}}

    return hidden


_SWEEPS: dict[str, Callable[[Random], Data]] = {
    "30-poles": partial(_swept, structure=partial(_terms, order=30), count=1000, tol=1e-4),
    "complex-poles": partial(
        _swept, structure=partial(_terms, order=12, real=False), count=400, tol=1e-6
    ),
    "filter": partial(
        _swept, structure=partial(structures.bandpass_filter, resonators=7), count=401, tol=1e-4
    ),
    "circuit": partial(
        _swept, structure=partial(structures.nodal_circuit, nodes=10, ports=3), count=401, tol=1e-3
    ),
    "cavity": partial(
        _swept, structure=partial(structures.cavity, modes=12, ports=2), count=801, tol=1e-3
    ),
    "power-rail": partial(
        _swept, structure=partial(structures.power_rail, banks=4), count=301, tol=1e-4
    ),
    "lossy-line": partial(
        _swept, structure=partial(structures.lossy_line, wavelengths=1), count=101, tol=1e-3
    ),
}
_SMALL: dict[str, Callable[[Random], Data]] = {
    "scalar": whole_sweep,
    "derivatives": partial(whole_sweep, orders=1),
    "noise": partial(whole_sweep, noise=1e-5),
}

FAMILIES = (
    *(
        Family(f"sweep/{name}", "SWP-2 SWP-13", "The samples are fixed, or too few.", draw)
        for name, draw in _SWEEPS.items()
    ),
    *(
        Family(
            f"sweep_live/{name}",
            "SWP-1 SWP-13 JDG-20",
            "More calls are made than are listed.",
            _live(draw),
        )
        for name, draw in (_SMALL | _SWEEPS).items()
    ),
)
