"""The survey of adaptive sampling: Figs. 2 and 3 on a coplanar waveguide of our own.

Run it as ``python -m poleproof.reproductions.adaptive_sampling``.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak

from ..record import (
    Illustration,
    Outcome,
    Part,
    Reproduction,
    Table,
    assemble,
    earns,
    over_choices,
    printed,
)
from .waveguide import Waveguide

GIGAHERTZ = 2j * np.pi * 1e9
MILLIMETRES, SHOWN = (0.25, 0.5, 1, 1.5, 2, 3, 4), 1
"""The line's length is not printed. At 50 GHz, these are 0.1 to 1.7 wavelengths."""


@dataclass(frozen=True, eq=False)
class _Step:
    """A sweep that was stopped at a budget, and its absolute errors at all candidates."""

    sweep: fast.Sweep
    estimated: Array
    true: Array


def rebuild() -> Reproduction:
    """Compute every claim, table and figure."""
    paper = printed("adaptive-sampling")
    (low, high), wanted = paper["band_ghz"], 10 ** (paper["accuracy_db"] / 20)
    s = GIGAHERTZ * np.linspace(low, high, 500)
    parts = {f"{x:g} mm": _loop(paper, Waveguide(length=x / 1000), s, wanted) for x in MILLIMETRES}
    outcomes, tables, figures = over_choices("lengths", parts, f"{SHOWN:g} mm")
    outcomes["splines"] = _splines(Waveguide(length=0.03), s, wanted)
    return assemble("adaptive-sampling", outcomes, tables, figures)


def _loop(paper: dict[str, Any], line: Waveguide, s: Array, wanted: float) -> Part:
    """Figs. 2 and 3, for one length."""

    def step(method: str, derivatives: int, budget: int = 100) -> _Step:
        simulate = line.with_derivative if derivatives else line
        tol = wanted / peak(line(s))
        found = fast.sweep(
            simulate, s, tol=tol, method=method, derivatives=derivatives, max_calls=budget
        )
        return _Step(
            found, found.estimated_errors * peak(found.values), np.abs(found.model(s) - line(s))
        )

    steps = {}
    for derivatives in (0, 1):
        last = step("competing", derivatives)
        counts = range(paper["start"], len(last.sweep.points))
        steps[derivatives] = [*(step("competing", derivatives, count) for count in counts), last]
    plain, sloped = steps[0][-1], steps[1][-1]
    early = next((x for x in steps[0] if peak(x.estimated) <= wanted), plain)
    logs = np.hstack(
        [np.log([x.estimated, x.true])[:, ~np.isin(s, x.sweep.points)] for x in steps[0]]
    )
    correlation = np.corrcoef(logs)[0, 1]

    def met(last: _Step, most: float = np.inf) -> Outcome:
        count = len(last.sweep.points)
        holds = last.sweep.converged and peak(last.true) <= wanted and count <= most
        return earns(
            "stand-in", holds, f"{count} samples, true error {_decibels(peak(last.true)):.0f} dB"
        )

    outcomes = {
        "accuracy": met(plain),
        "count": met(plain, paper["samples"]),
        "correlation": earns("stand-in", correlation > 0.7, f"{correlation:.2f}"),
        "premature": earns(
            "stand-in",
            peak(early.true) > wanted,
            f"at {len(early.sweep.points)} samples the estimate is "
            f"{_decibels(peak(early.estimated)):.0f} dB, and the true error "
            f"{_decibels(peak(early.true)):.0f} dB",
        ),
        "fewer": met(sloped, len(plain.sweep.points) - 1),
        "derivatives": met(sloped, paper["samples_with_derivatives"]),
    }
    rows = [_row("competing", x) for each in steps.values() for x in each]
    rows += [_row("consensus (ours)", step("consensus", derivatives)) for derivatives in (0, 1)]
    header = (
        "method",
        "derivatives",
        "samples",
        "last (GHz)",
        "estimated (dB)",
        "true (dB)",
        "stops",
    )
    name = f"{1000 * line.length:g} mm of our waveguide"
    figures = [
        Illustration(
            f"fig-{2 + derivatives}",
            f"Fig. {2 + derivatives}: each step of the published loop on {name}, "
            f"{'with' if derivatives else 'without'} first derivatives. An arrow marks the "
            "next sample.",
            partial(_draw_steps, line, s, each, paper["accuracy_db"]),
            panels=len(each),
        )
        for derivatives, each in steps.items()
    ]
    table = Table(f"{name}: each step's largest error, and our own method's last", header, rows)
    return Part(outcomes, [table], figures)


def _decibels(values: Array | float) -> Array:
    levels: Array = 20 * np.log10(np.maximum(np.abs(values), 1e-15))
    return levels


def _row(method: str, step: _Step) -> list[str]:
    found = step.sweep
    counts = map(str, (found.derivatives.shape[1], len(found.points)))
    errors = (f"{_decibels(peak(x)):.0f}" for x in (step.estimated, step.true))
    last = (found.points[-1] / GIGAHERTZ).real
    return [method, *counts, f"{last:.1f}", *errors, "yes" if found.converged else "no"]


def _splines(line: Waveguide, s: Array, wanted: float) -> Outcome:
    few, values = s[::4], line(s[::4])
    single = min(peak(fast.fit_rlls(few, values, (n, n))(few) - values) for n in range(1, 61))
    spline = fast.fit_spline(few, values, tol=wanted / 10).model
    on, between = (peak(spline(x) - line(x)) for x in (few, s[s.imag <= few[-1].imag]))
    text = (
        f"{_decibels(single):.0f} dB at best in one piece. In {len(spline.pieces)} pieces, "
        f"{_decibels(on):.0f} dB at the samples, but only {_decibels(between):.0f} dB between them."
    )
    return earns("stand-in", on <= wanted < single, text)


def _draw_steps(line: Waveguide, s: Array, steps: list[_Step], goal: float, *panels: Axes) -> None:
    ghz = (s / GIGAHERTZ).real
    for k, (axes, step) in enumerate(zip(panels, steps, strict=True)):
        found = step.sweep
        axes.plot(ghz, _decibels(line(s)), "k", lw=1, label="|S11|")
        axes.plot(ghz, _decibels(found.model(s)), "C0--", label="best model")
        axes.plot(
            (found.points / GIGAHERTZ).real, _decibels(found.values), "ko", ms=4, label="samples"
        )
        axes.plot(ghz, _decibels(step.estimated), "C1-.", label="estimated error")
        axes.plot(ghz, _decibels(step.true), "C3:", label="true error")
        axes.axhline(goal, color="gray", lw=0.8)
        for later in steps[k + 1 : k + 2]:
            place = (later.sweep.points[-1] / GIGAHERTZ).real
            axes.annotate("", (place, -105), (place, -128), arrowprops={"arrowstyle": "->"})
        axes.set(ylim=(-130, 10), ylabel=f"{len(found.points)} samples (dB)")
    panels[-1].set_xlabel("frequency (GHz)")
    panels[0].legend(
        ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize="small", frameon=False
    )
