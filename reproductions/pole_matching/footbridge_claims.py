"""The footbridge of Yue, Feng and Benner, Figs. 13 and 14, on a beam of our own."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak

from ..record import Illustration, Part, Table, earns, over_choices
from .footbridge import Footbridge

S = 1j * np.linspace(5, 30, 251)
MASSES, SHOWN = (10, 20, 30, 40, 60, 100, 150, 300), 40
"""The damper's, in kg, which is not printed. From 27 to 54 kg, its resonance passes the beam's
between the corners, and at 40 kg it is tuned near the test point."""
COUNTS = (2, 4, 8, 16)
"""Values of k1. None of these grids holds the test point."""
ACCURATE = 0.05


def rebuild(paper: dict[str, Any]) -> Part:
    """The claims, the tables and the figures of this example."""
    bridges = {f"{x} kg": Footbridge(paper["length"], damper_mass=x) for x in MASSES}
    parts = {name: _at_test_point(paper, bridge) for name, bridge in bridges.items()}
    rows = [[name, *part.tables[0].rows[0]] for name, part in parts.items()]
    table = Table(
        "The footbridge: the error at the test point from 5 to 30 rad/s, over the peak. "
        "A star marks a family that reports an ambiguity.",
        ("damper", *parts[f"{SHOWN} kg"].tables[0].header),
        rows,
    )
    return over_choices("masses", parts, f"{SHOWN} kg")._replace(tables=[table])


def _at_test_point(paper: dict[str, Any], bridge: Footbridge) -> Part:
    test, grids = paper["test"], {}
    for count in COUNTS:
        points = list(product(np.linspace(paper["k1"][0], paper["k1"][1], count), paper["c1"]))
        grids[count] = points, [bridge(*p).krylov([0.0], paper["order"]) for p in points]
    families = [fast.interpolate_poles(*grid) for grid in grids.values()]
    truth, values = bridge(*test)(S), [family(test)(S) for family in families]
    errors = [peak(x - truth) / peak(truth) for x in values]
    corners = {p: model(S) for p, model in zip(*grids[2], strict=True)}
    reduction = max(peak(x / bridge(*p)(S) - 1) for p, x in corners.items())
    outcomes = {
        "fig-13": earns("stand-in", reduction < 1e-4, f"within {reduction:.0e}"),
        "fig-14": earns(
            "stand-in",
            errors[0] < ACCURATE,
            f"{errors[0]:.2g} of the peak, and {errors[-1]:.2g} with {COUNTS[-1]} values of k1",
        ),
    }
    cells = [f"{'*' * (not x.decided)}{e:.1e}" for x, e in zip(families, errors, strict=True)]
    curves = {"full model": truth} | {f"from {COUNTS[k]} × 2 models": values[k] for k in (0, -1)}
    figures = [
        Illustration(
            "fig-13",
            f"Fig. 13: our footbridge with a damper of {bridge.damper_mass:g} kg, at the corners.",
            partial(_draw, {f"{k:,.0f} N/m, {c:g} Ns/m": x for (k, c), x in corners.items()}),
        ),
        Illustration(
            "fig-14",
            "Fig. 14: the test point. A tuned damper splits the peak there, which no corner shows.",
            partial(_draw, curves),
        ),
    ]
    return Part(outcomes, [Table("", [f"{x} × 2 models" for x in COUNTS], [cells])], figures)


def _draw(curves: dict[str, Array], axes: Axes) -> None:
    for (label, values), style in zip(curves.items(), ("-", "--", ":", "-."), strict=False):
        axes.semilogy(S.imag, np.abs(values), style, label=label)
    axes.set(xlabel="ω (rad/s)", ylabel="deflection (m/N)")
    axes.legend(fontsize="small", loc="upper left")
