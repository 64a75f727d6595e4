"""The microthruster of Yue, Feng and Benner, Figs. 2 to 8: three methods on Loewner models."""

import warnings
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from poleproof import fast
from poleproof.errors import ResultWarning
from poleproof.fast.numerics.arrays import Array

from ..record import Illustration, Part, Table, earns, joined, over_choices
from .local_bases import LocalModels
from .thruster import benchmark_thruster, own_thruster

BANDS = [(low, high) for low in (0.01, 0.1, 1) for high in (1e3, 1e4)]
"""In rad/s. The band is not printed, and its lower end decides how much the steady state counts."""
SHOWN = (0.1, 1e4)
PLACES = 10 ** (1 + 10 * np.arange(29) / 49)
"""p₁ to p₂₉. This grid is not printed, but it gives every value that is."""
SAMPLES, TEST = slice(None, None, 7), 4
WEIGHTS = np.array([3, 4, 0]) / 7
"""Those of p₁, p₈ and p₁₅ at p₅, on a line in log p."""
ACCURATE = 0.1
"""A larger relative error would be plain to see in the publication's plots."""
ORDER = 10
"""Of the local models, where the publication gives none."""


@dataclass(frozen=True, eq=False)
class _Example:
    paper: dict[str, Any]
    name: str
    s: Array
    responses: Array

    @cached_property
    def pencils(self) -> list[fast.LoewnerPencil]:
        return [fast.loewner_pencil(self.s, values) for values in self.responses[SAMPLES]]

    def figure(self, name: str, caption: str, k: int, *panels: dict[str, Array]) -> Illustration:
        caption = f"{caption} {self.name}, p = {PLACES[k]:.4g}."
        draw = partial(_draw, self.s, self.responses[k], panels)
        return Illustration(name, caption, draw, len(panels))


def rebuild(paper: dict[str, Any], data: Path | None) -> Part:
    """The claims, the tables and the figures of this example."""
    thruster = benchmark_thruster(data) if data else own_thruster()
    # Forty moments give the full model's response to 1e-5, for five factorizations.
    models = [thruster(p).krylov(np.logspace(-1, 5, 5), 8).to_pole_residue() for p in PLACES]
    name = "The benchmark's microthruster" if data else "Our microthruster"
    parts = {}
    for band in BANDS:
        s = 1j * np.geomspace(*band, 200)
        example = _Example(paper, name, s, np.array([model(s) for model in models]))
        # A row of its own counts the unstable models.
        with warnings.catch_warnings(category=ResultWarning, action="ignore"):
            parts[_label(band)] = joined(*(x(example) for x in (_convergence, _at_p5, _surfaces)))
    return over_choices("bands", parts, _label(SHOWN))


def _label(band: tuple[float, float]) -> str:
    return f"{band[0]:g} to {band[1]:,.0f} rad/s"


def _gap(values: Array, truth: Array) -> float:
    return float(np.linalg.norm(values - truth) / np.linalg.norm(truth))


def _convergence(example: _Example) -> Part:
    s = example.s
    curves = {f"k = {k}": example.pencils[1].compress(k).model(s) for k in (1, 2, 4, 8)}
    errors = [_gap(x, example.responses[7]) for x in curves.values()]
    text = ", ".join(f"{x:.1e} for {name}" for name, x in zip(curves, errors, strict=True))
    falls = (np.diff(errors) < 0).all() and errors[-1] < 1e-3
    outcomes = {"fig-2": earns("stand-in", falls, text)}
    return Part(
        outcomes, [], [example.figure("fig-2", "Fig. 2: Loewner models of order k.", 7, curves)]
    )


def _at_p5(example: _Example) -> Part:
    """Figs. 3 to 6."""
    s = example.s
    truth, order, ends = example.responses[TEST], example.paper["order"], slice(0, 8, 7)
    local = LocalModels(example.pencils[:3], s[100])
    manifold = {k: local.on_manifold(WEIGHTS, k)(s) for k in range(2, 16)}
    errors = {k: _gap(x, truth) for k, x in manifold.items()}
    family = partial(fast.interpolate_loewner, PLACES[ends], s, example.responses[ends], log=True)
    original = family().pencil(PLACES[TEST]).compress(order).model(s)
    common, own = {}, {}
    for shift in s[::39]:
        label = f"s = {float(f'{shift.imag:.2g}'):g}j"
        common[label] = family(order=order, shift=shift)(PLACES[TEST])(s)
        own[label] = LocalModels(example.pencils[:2], shift).entrywise(WEIGHTS[:2], ORDER)(s)
    apart = [[_gap(x, original) for x in each.values()] for each in (common, own)]
    best, plain = min(errors, key=errors.__getitem__), _gap(original, truth)
    outcomes = {
        "fig-3a": earns(
            "stand-in",
            errors[10] < errors[2] and errors[10] <= 1.5 * min(errors[k] for k in range(2, 11)),
            f"{errors[2]:.2g} at k = 2 and {errors[10]:.3g} at k = 10. The least error is "
            f"{errors[best]:.2g}, at k = {best}.",
        ),
        "fig-3b": earns(
            "stand-in",
            (high := min(errors[k] for k in range(11, 16))) > 1,
            f"the error is {high:.3g} or more",
        ),
        "fig-4": earns(
            "stand-in",
            plain < min(errors[best] / 2, ACCURATE),
            f"{plain:.2g} against {errors[best]:.2g}",
        ),
        "fig-5": earns("stand-in", max(apart[0]) < 1e-6, f"within {max(apart[0]):.0e}"),
        "fig-6": earns(
            "stand-in", min(apart[1]) > 1e-3, f"{min(apart[1]):.2g} to {max(apart[1]):.2g} off"
        ),
    }
    figures = [
        example.figure(
            "fig-3",
            "Figs. 3 and 4: the manifold method, and the original form.",
            TEST,
            {f"manifold, k = {k}": manifold[k] for k in sorted({best, 10, 11})},
            {f"original form, k = {order}": original},
        ),
        example.figure(
            "fig-5",
            "Figs. 5 and 6: six shifts, with common bases (above) and with local ones (below).",
            TEST,
            common,
            own,
        ),
    ]
    return Part(outcomes, [], figures)


def _surfaces(example: _Example) -> Part:
    """Figs. 7 and 8."""
    s, truth, printed = example.s, example.responses, example.paper["errors"]
    models = [pencil.compress(ORDER).model for pencil in example.pencils]
    loewner = partial(
        fast.interpolate_loewner, PLACES[SAMPLES], s, truth[SAMPLES], order=example.paper["order"]
    )
    poles = partial(fast.interpolate_poles, PLACES[SAMPLES], models)
    methods: dict[str, Any] = {
        "Loewner, linear": loewner,
        "Loewner, spline": partial(loewner, method="spline"),
        "poles, global merit": partial(poles, matching="global"),
        "poles, paths (ours)": poles,
    }
    surfaces = {
        name: [np.array([x(s) for x in map(build(log=log), PLACES)]) for log in (False, True)]
        for name, build in methods.items()
    }
    errors = {name: [_gap(x, truth) for x in both] for name, both in surfaces.items()}
    unstable = [stable is False for stable in map(loewner().is_stable, PLACES)]
    linear, spline, matched, _ = least = [min(both) for both in errors.values()]
    outcomes = {
        "fig-7": earns(
            "reproduced",
            np.allclose(least[:3], printed, rtol=1e-4),
            ", ".join(f"{x:.4e}" for x in least[:3]),
        ),
        "fig-7b": earns("stand-in", spline < linear, f"{spline:.3g} against {linear:.3g}"),
        "fig-7c": earns("stand-in", matched < linear, f"{matched:.3g} against {linear:.3g}"),
        "stability": earns(
            "stand-in", not any(unstable), f"{sum(unstable)} of {len(PLACES)} models are unstable"
        ),
    }
    table = Table(
        f"{example.name}: the error over 29 film coefficients, in the Frobenius norm",
        ("interpolation", "printed", "in p", "in log p"),
        [
            [name, text, *(f"{x:.2e}" for x in both)]
            for (name, both), text in zip(
                errors.items(), [*(f"{x:.4e}" for x in printed), ""], strict=True
            )
        ],
    )
    best = {name: surfaces[name][int(np.argmin(errors[name]))] for name in list(methods)[:3]}
    figures = [
        Illustration(
            "fig-7",
            f"Fig. 7: the response, and the absolute errors. {example.name}.",
            partial(_draw_surfaces, s, truth, best),
            4,
        ),
        Illustration(
            "fig-8",
            f"Fig. 8: the poles of two complex models of order {ORDER}. {example.name}.",
            partial(_draw_poles, {"p₂₂": models[3].poles, "p₂₉": models[4].poles}),
        ),
    ]
    return Part(outcomes, [table], figures)


def _draw(s: Array, truth: Array, groups: tuple[dict[str, Array], ...], *panels: Axes) -> None:
    for axes, curves in zip(panels, groups, strict=True):
        axes.loglog(s.imag, np.abs(truth), "k", label="full model")
        for label, values in curves.items():
            axes.loglog(s.imag, np.abs(values), "--", lw=1.2, label=label)
        axes.set(xlabel="ω (rad/s)", ylabel="heater (K)")
        axes.legend(fontsize="small", ncols=1 + len(curves) // 5)


def _draw_surfaces(s: Array, truth: Array, surfaces: dict[str, Array], *panels: Axes) -> None:
    shown = {"response": truth} | {f"error: {name}": x - truth for name, x in surfaces.items()}
    top = np.abs(truth).max()
    for axes, (title, values) in zip(panels, shown.items(), strict=True):
        scale = LogNorm(1e-6 * top, top, clip=True)
        mesh = axes.pcolormesh(s.imag, range(1, 30), np.abs(values), norm=scale, rasterized=True)
        axes.set(xscale="log", xlabel="ω (rad/s)", ylabel="index of p", title=title)
        axes.figure.colorbar(mesh, ax=axes, label="K")


def _draw_poles(models: dict[str, Array], axes: Axes) -> None:
    for (label, poles), marker in zip(models.items(), "ox", strict=True):
        axes.plot(poles.real, poles.imag, marker, mfc="none", label=label)
    axes.set(xscale="symlog", yscale="symlog", xlabel="real part (rad/s)")
    axes.set_ylabel("imaginary part (rad/s)")
    axes.legend(fontsize="small")
