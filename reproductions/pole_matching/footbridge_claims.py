"""The footbridge of Yue, Feng and Benner, Figs. 13 and 14, on a beam of our own."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak

from ..record import Illustration, Part, Table, earns
from .footbridge import Footbridge

S = 1j * np.linspace(5, 30, 251)
DAMPERS = {"tuned": 40.0, "detuned": 150.0}
"""Masses in kg. The first resonates with the beam near the test point, the other never does."""
COUNTS = (2, 4, 8, 16)
"""Values of k1. None of these grids holds the test point."""
ACCURATE = 0.05


def rebuild(paper: dict[str, Any]) -> Part:
    """The claims, the table and the figures of this example."""
    test, outcomes, rows, corners, curves = paper["test"], {}, [], {}, {}
    for name, mass in DAMPERS.items():
        bridge = Footbridge(paper["length"], damper_mass=mass)
        truth, errors, doubts = bridge(*test)(S), [], []
        curves[name] = {"full model": truth}
        for count in COUNTS:
            points = list(product(np.linspace(paper["k1"][0], paper["k1"][1], count), paper["c1"]))
            models = [bridge(*p).krylov([0.0], paper["order"]) for p in points]
            family = fast.interpolate_poles(points, models)
            values = family(test)(S)
            errors.append(peak(values - truth) / peak(truth))
            doubts.append("no" if family.decided else "yes")
            rows.append([f"{name}, {mass:g} kg", f"{count} × 2", f"{errors[-1]:.1e}", doubts[-1]])
            if count in (COUNTS[0], COUNTS[-1]):
                curves[name][f"from {count} × 2 models"] = values
            if (name, count) == ("tuned", COUNTS[0]):
                corners = {
                    f"{k:,.0f} N/m, {c:g} Ns/m": x(S)
                    for (k, c), x in zip(points, models, strict=True)
                }
                reduction = max(
                    peak(x(S) / bridge(*p)(S) - 1) for p, x in zip(points, models, strict=True)
                )
                outcomes["fig-13"] = earns("stand-in", reduction < 1e-4, f"within {reduction:.0e}")
        outcomes[f"fig-14-{name}"] = earns(
            "stand-in",
            errors[0] < ACCURATE,
            f"{errors[0]:.2g} of the peak{', flagged as ambiguous' * (doubts[0] == 'yes')}. "
            f"With {COUNTS[-1]} values of k1, {errors[-1]:.2g}.",
        )
    table = Table(
        "The footbridge: the error at the test point from 5 to 30 rad/s, over the peak",
        ("damper", "grid", "error", "ambiguous"),
        rows,
    )
    figures = [
        Illustration(
            "fig-13",
            "Fig. 13: our footbridge with the tuned damper, at the four corners.",
            partial(_draw, {"": corners}),
        ),
        Illustration(
            "fig-14",
            "Fig. 14: the test point. A tuned damper splits the peak there, which no corner shows.",
            partial(_draw, {f"{name} damper": each for name, each in curves.items()}),
            2,
        ),
    ]
    return Part(outcomes, [table], figures)


def _draw(groups: dict[str, dict[str, Array]], *panels: Axes) -> None:
    for axes, (title, curves) in zip(panels, groups.items(), strict=True):
        for (label, values), style in zip(curves.items(), ("-", "--", ":", "-."), strict=False):
            axes.semilogy(S.imag, np.abs(values), style, label=label)
        axes.set(xlabel="ω (rad/s)", ylabel="deflection (m/N)", title=title)
        axes.legend(fontsize="small", loc="upper left")
