"""The "FOM" model of Yue, Feng and Benner, Figs. 9 to 12: a peak that moves."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak

from ..record import Illustration, Part, Table, earns
from .reduction import SparseSystem

OMEGA = np.union1d(np.geomspace(1, 1000, 300), [*np.arange(8, 35, 0.25), 200, 400])
S = 1j * OMEGA
DECAYS = np.arange(1.0, 1001)


def system(p: float) -> SparseSystem:
    """The full model, of order 1,006."""
    blocks = [np.array([[-1, omega], [-omega, -1]]) for omega in (p, 200, 400)]
    A = scipy.sparse.block_diag([*blocks, scipy.sparse.diags(-DECAYS)], format="csc")
    b = np.append(np.full(6, 10.0), np.ones(1000))
    return SparseSystem(scipy.sparse.identity(1006, format="csc"), A, b, b)


def exact(p: float) -> fast.PoleResidue:
    """The same function, term by term."""
    poles = -1 + 1j * np.array([p, -p, 200, -200, 400, -400])
    return fast.PoleResidue(np.append(poles, -DECAYS), system(p).b ** 2)


def truncated(p: float, order: int) -> fast.StateSpace:
    """The balanced truncation."""
    resonances = exact(p).poles[exact(p).poles.imag != 0]
    return system(p).balanced(order, np.append(resonances, -np.geomspace(1, 1000, 24)))


def fitted(p: float, order: int) -> fast.PoleResidue:
    """A model from samples alone, in the place of MATLAB's `ssest`."""
    values = exact(p)(S)
    return fast.fit(S, values, tol=1e-9, real=True, stable=True, proper=True, max_poles=order).model


def rebuild(paper: dict[str, Any]) -> Part:
    """The claims, the table and the figures of this example."""
    ends, order = paper["parameters"], paper["order"]
    places = np.linspace(ends[0], ends[1], 19)
    truth = np.array([exact(p)(S) for p in places])
    bt, fits = ([build(p, order) for p in ends] for build in (truncated, fitted))
    mixed = [bt[0], fits[1]]
    resonances = [_resonances(x.to_pole_residue()) for x in mixed]
    families: dict[str, Callable[[float], fast.Model]] = {
        "Algorithm 1": fast.interpolate_loewner(ends, S, truth[[0, -1]], real=True, cutoff=1e-9),
        "balanced truncation": fast.interpolate_poles(ends, bt),
        "fit": fast.interpolate_poles(ends, fits),
        "mixed": fast.interpolate_poles(ends, mixed),
        "mixed, not matched": partial(_unmatched, ends, mixed),
        "mixed, resonances alone": fast.interpolate_poles(ends, resonances),
    }
    values = {name: np.array([family(p)(S) for p in places]) for name, family in families.items()}
    errors = {name: np.abs(x - truth).max(axis=1) / peak(truth) for name, x in values.items()}
    at, between = (
        {x: e[rows].max() for x, e in errors.items()} for rows in ([0, -1], slice(1, -1))
    )

    def comparable(*names: str) -> tuple[bool, str]:
        texts = (f"{x}: {at[x]:.1e} at the samples, {between[x]:.1e} between" for x in names)
        return all(between[x] <= 3 * at[x] < 0.03 for x in names), "; ".join(texts)

    middle = np.abs(values["Algorithm 1"][9])
    tops = OMEGA[1:-1][(middle[1:-1] > np.maximum(middle[:-2], middle[2:])) & (OMEGA[1:-1] < 100)]
    slow = [np.sort(-x.poles.real[x.poles.imag == 0]) for x in (bt[1], fits[1])]
    outcomes = {
        "fig-9": earns(
            "reproduced",
            len(tops) == 2 and np.allclose(tops, ends, atol=1) and between["Algorithm 1"] > 0.5,
            f"at p = {places[9]:g}, peaks at {' and '.join(f'{x:.3g}' for x in tops)} rad/s. "
            f"The error reaches {between['Algorithm 1']:.2f} of the peak.",
        ),
        "fig-10": earns(
            "stand-in",
            len(slow[0]) != len(slow[1]) or peak(slow[0] / slow[1] - 1) > 0.1,
            " against ".join(", ".join(f"−{x:.3g}" for x in each) for each in slow),
        ),
        "fig-11a": earns("reproduced", *comparable("balanced truncation")),
        "fig-11b": earns("stand-in", *comparable("fit")),
        "fig-12a": earns("stand-in", *comparable("mixed")),
        **{
            claim: earns(
                "stand-in", between[x] > 10 * between["mixed"], f"{between[x]:.2f} of the peak"
            )
            for claim, x in (
                ("fig-12b", "mixed, not matched"),
                ("footnote", "mixed, resonances alone"),
            )
        },
    }
    table = Table(
        'The "FOM" model: the largest error from 1 to 1,000 rad/s, over the peak',
        ("models", "at the samples", "between them"),
        [[name, f"{at[name]:.1e}", f"{between[name]:.1e}"] for name in families],
    )
    shown = partial(_draw_responses, places, truth)
    figures = [
        Illustration(
            "fig-9",
            'Fig. 9: on the "FOM" model, Algorithm 1 has two fixed peaks that wax and wane. '
            "Matched poles move.",
            partial(shown, {x: values[x] for x in ("Algorithm 1", "balanced truncation")}),
            2,
        ),
        Illustration(
            "fig-10",
            "Fig. 10: the poles of the models of order 10, on and above the real axis.",
            partial(_draw_poles, ends, {"balanced truncation": bt, "fit": fits}),
        ),
        Illustration(
            "fig-11",
            "Figs. 11 and 12a: the error of matched poles is about that of the two models.",
            partial(
                _draw_errors,
                places,
                {x: errors[x] for x in ("balanced truncation", "fit", "mixed")},
            ),
        ),
        Illustration(
            "fig-12",
            "Fig. 12: a balanced truncation and a fit, with matched and with mismatched poles.",
            partial(shown, {x: values[x] for x in ("mixed", "mixed, not matched")}),
            2,
        ),
    ]
    return Part(outcomes, [table], figures)


def _resonances(model: fast.PoleResidue) -> fast.PoleResidue:
    sharp = np.abs(model.poles.imag) > np.abs(model.poles.real)
    return fast.PoleResidue(model.poles[sharp], model.residues[sharp], model.constant)


def _unmatched(ends: list[float], models: list[Any], p: float) -> fast.PoleResidue:
    """One model lists its poles by rising size, and the other its pairs by falling size."""
    t, tables = (p - ends[0]) / (ends[1] - ends[0]), []
    for model, way in zip(models, (1, -1), strict=True):
        found = fast.realize_poles(model)
        upper = (found.pairs[::way].reshape(-1, 2, 2) @ [1, 1j]) * [1, 0.5]
        tables.append(np.vstack([upper, upper.conj(), found.singles]))
    poles, residues = ((1 - t) * tables[0] + t * tables[1]).T
    constants = [model.to_pole_residue().constant for model in models]
    return fast.PoleResidue(poles, residues, np.dot([1 - t, t], constants))


def _draw_responses(places: Array, truth: Array, values: dict[str, Array], *panels: Axes) -> None:
    for axes, (name, found) in zip(panels, values.items(), strict=True):
        for color, k in enumerate((0, 6, 12, 18)):
            axes.loglog(OMEGA, np.abs(truth[k]), "k:", lw=0.8, label=None if k else "full model")
            axes.loglog(OMEGA, np.abs(found[k]), f"C{color}", lw=1.2, label=f"p = {places[k]:g}")
        axes.set(ylabel="|H|", xlabel="ω (rad/s)", title=name)
    panels[0].legend(fontsize="small", loc="upper left")


def _draw_poles(ends: list[float], models: dict[str, list[Any]], axes: Axes) -> None:
    for (name, both), markers in zip(models.items(), ("os", "+x"), strict=True):
        for k, poles in enumerate(x.poles[x.poles.imag >= 0] for x in both):
            label = f"{name}, p = {ends[k]:g}"
            axes.plot(poles.real, poles.imag, f"C{k}{markers[k]}", mfc="none", label=label)
    axes.set(xscale="symlog", xlabel="real part (rad/s)", ylabel="imaginary part (rad/s)")
    axes.legend(fontsize="small")


def _draw_errors(places: Array, errors: dict[str, Array], axes: Axes) -> None:
    for name, each in errors.items():
        axes.plot(places, each, ".-", label=name)
    axes.set(xlabel="p", ylabel="largest error / peak", ylim=0)
    axes.legend(fontsize="small")
