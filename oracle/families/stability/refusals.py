"""What the projection, its poles and the verdict must refuse (spec/stability.md)."""

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from .. import examples as ex
from ..draws import fixed
from .planted_sweeps import even


def _of_verdict() -> list[Case]:
    s = 1j * even(7)
    usual = {"s": s, "values": ex.LAG(s), "accuracy": 1e-3, "real": True}
    oblong, singular = ex.LAG(s)[:, None, None] * np.ones((1, 2)), np.append(ex.LAG(s[:7]), -1)

    def loop(values: Array, rule: str) -> Data:
        return {"values": values, "loop_gain": True, "truth": {"refusal": rule}}

    rows: tuple[tuple[str, str, str, Data], ...] = (
        ("negative-accuracy", "STB-30", "Its sign is dropped.", {"accuracy": -1.0}),
        ("real-points", "STB-1", "They are taken for frequencies.", {"s": s.imag}),
        ("oblong-loop", "STB-27", "I is broadcast.", loop(oblong, "a loop gain must be square")),
        (
            "oscillating-loop",
            "STB-27",
            "The sample is dropped.",
            loop(singular, "I + L must have an inverse at every sample"),
        ),
    )
    return [
        fixed(f"check_stability/refuse-{name}", clause, note, **usual | changes)
        for name, clause, note, changes in rows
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
