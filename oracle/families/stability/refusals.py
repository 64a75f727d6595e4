"""What the projection, its poles and the verdict must refuse (spec/stability.md)."""

from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from .. import examples as ex
from ..draws import fixed
from .planted_sweeps import blank, even


def _of_verdict() -> list[Case]:
    """The samples have one unstable pair, and nothing else."""
    usual = blank(Random(0), even(32)).with_pole(0.2 + 0.5j).case("", 1e-6)
    s, values = usual["s"], usual["values"]
    few = {"s": s[:8], "values": values[:8]}
    rows: tuple[tuple[str, str, str, Data], ...] = (
        ("half-a-pair", "STB-16", "The order must not part a pair.", {"order": 1}),
        ("high-order", "STB-16", "The order must not exceed the terms.", {"order": 3}),
        ("negative-order", "STB-16", "The order must be a count.", few | {"order": -1}),
        ("broken-order", "STB-16", "The order must be a count.", few | {"order": 1.5}),
        (
            "order-without-samples",
            "STB-16",
            "Seven samples show no term.",
            {"s": s[:7], "values": values[:7], "order": 2},
        ),
        ("negative-accuracy", "STB-22", "It must be positive.", few | {"accuracy": -1.0}),
        ("no-interpolation", "STB-5", "It must be named.", few | {"interpolation": None}),
        ("real-points", "STB-1", "The points must be jω.", few | {"s": s[:8].imag}),
        (
            "oblong-loop",
            "STB-27",
            "A loop gain must be square.",
            few | {"values": values[:8, None, None] * np.ones((1, 2)), "loop_gain": True},
        ),
        (
            "oscillating-loop",
            "STB-27",
            "I + L must have an inverse at every sample.",
            few | {"values": np.append(values[:7], -1), "loop_gain": True},
        ),
    )
    return [
        fixed(
            f"explain_stability/refuse-{name}",
            clause,
            rule,
            **usual | changes | {"truth": {"refusal": rule}},
        )
        for name, clause, rule, changes in rows
    ]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    s = 1j * even(8)
    usual = {"s": s, "values": ex.LAG(s), "interpolation": "spline", "real": True}
    steps = usual | {"order": None, "count": 100}
    rows: tuple[tuple[str, str, str, Data], ...] = (
        (
            "project/refuse-unknown-interpolation",
            "STB-5",
            "A spline is taken instead.",
            usual | {"interpolation": "cubic"},
        ),
        (
            "project/refuse-seven-points",
            "STB-1",
            "The limit is off by one.",
            usual | {"s": s[:7], "values": ex.LAG(s[:7])},
        ),
        *(
            (
                f"project/refuse-just-off-axis-{name}",
                "STB-1 SAM-5",
                "The distance from the axis is not measured against a point's size.",
                usual | {"s": unit * (1 + 1e-8j) * s},
            )
            for name, unit in (("slow", 1e-6), ("fast", 1e10))
        ),
        (
            "unstable_poles/refuse-2001-coefficients",
            "STB-8",
            "The limit is off by one.",
            steps | {"count": 2001},
        ),
        (
            "hankel_poles/refuse-one-coefficient",
            "STB-8",
            "An empty matrix.",
            {"coefficients": [1.0], "order": 0},
        ),
        (
            "hankel_poles/refuse-order-above-rank",
            "STB-9",
            "A singular value of 0 gives a pole.",
            {"coefficients": np.zeros(6), "order": 1},
        ),
        (
            "band_filter/refuse-real-band-below-zero",
            "STB-3",
            "The band and its mirror image overlap.",
            {"s": ex.PROBES, "band": [-1.0, 1.0], "real": True},
        ),
    )
    cases = [fixed(name, clauses, note, **inputs) for name, clauses, note, inputs in rows]
    return cases + _of_verdict()
