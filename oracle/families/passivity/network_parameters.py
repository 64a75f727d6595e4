"""Conversions between network parameters, with complex reference impedances (PAS-4)."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...encoding import Data
from .. import draws
from ..draws import Family


def _conversion(random: Random, source: str, target: str, waves: str) -> Data:
    ports = 2 if source in "gh" else random.randint(2, 4)

    def references() -> Any:
        return 50 + 40 * draws.numbers(random, (ports,))

    levels = {
        "s": [1.0],
        "z": [50**0.5],
        "y": [50**-0.5],
        "h": [50**0.5, 50**-0.5],
        "g": [50**-0.5, 50**0.5],
    }
    level = np.array(levels[source])
    values = draws.numbers(random, (3, ports, ports)) / ports * np.outer(level, level)
    kinds = {"source": source, "target": target, "waves": waves, "impedances": references()}
    return {"values": values, **kinds, "renormalized": references() if source == target else None}


FAMILIES = tuple(
    Family(
        f"convert_parameters/{source}-to-{target}-{waves}",
        "PAS-4",
        "The formulas for one real reference are used.",
        partial(_conversion, source=source, target=target, waves=waves),
    )
    for source, target, waves in (
        ("s", "z", "power"),
        ("s", "y", "pseudo"),
        ("z", "s", "traveling"),
        ("y", "s", "power"),
        ("h", "s", "pseudo"),
        ("g", "z", "power"),
        ("s", "s", "power"),
        ("s", "s", "traveling"),
    )
)
