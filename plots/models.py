"""The picture of a model: data, model and error over frequency."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from poleproof.errors import InputError
from poleproof.fast import Fit, Model, Spline, Sweep, as_model
from poleproof.fast.numerics.arrays import Array, as_choice
from poleproof.formats.network import Network
from poleproof.formats.traces import entries_named
from poleproof.formats.units import UNITS, frequency_unit
from poleproof.text import printable

from .samples import Data, as_network, is_logarithmic

MOST_ENTRIES = 6
FEW = 150
"""More samples than this are dots, since their circles would hide the model."""
_OVER = {"uniform": "largest sample", "relative": "sample", "entry": "entry's peak"}


def fit_figure(
    found: Any,
    data: Data,
    *,
    tol: float | None = None,
    title: str = "",
    weights: str = "uniform",
    entries: str | None = None,
) -> Figure:
    """A model and all its samples, its error at them and between them, and a map of its poles.

    Parameters
    ----------
    found
        A model, or a result that has one as `.model`. Only a `Fit` knows its error between the
        samples.
    data : Network or (s, values)
        With s = jω in rad/s.
    tol : float, optional
        Drawn as a line among the errors, which are relative to the largest sample.
    weights : "uniform", "relative" or "entry"
        With the latter two, errors are relative to each sample or to each entry's largest.
    entries : str, optional
        Those to draw, such as "S11,S21". By default the largest ones, and the worst.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model = as_model(found)
    network = as_network(data, model.shape)
    errors = _errors(model, network, as_choice(weights, "weights", tuple(_OVER)))
    chosen = entries_named(network, entries, "entries") if entries else _telling(network, errors)
    curves = {"error": errors.max(axis=(1, 2))}
    figure = _figure(model, network, network.values, network.frequencies, chosen, curves, True)
    *_, error, poles = figure.axes
    error.set_ylabel(f"largest error / {_OVER[weights]}")
    if isinstance(found, Fit) and np.isfinite(found.estimated_error):
        _between(error, found, network)
    _pole_map(poles, model, network)
    return _finished(figure, error, tol, title)


def sweep_figure(
    found: Sweep,
    data: Data,
    *,
    known: bool = True,
    tol: float | None = None,
    title: str = "",
    weights: str = "uniform",
) -> Figure:
    """A sweep's samples and its model, above its estimated error and the true one.

    Parameters
    ----------
    found : Sweep
    data : Network or (s, values)
        At the sweep's candidates, which must rise along s = jω.
    known : bool
        Whether those values are the true ones. If not, pass the model's own.
    tol : float, optional
        Drawn as a line among the errors, which are relative to the largest sample.
    weights : "uniform", "relative" or "entry"
        Those of the sweep. With the latter two, errors are relative to each sample or to each
        entry's largest.

    Returns
    -------
    matplotlib.figure.Figure
    """
    grid = as_network(data, found.model.shape)
    if len(grid.s) != len(found.estimated_errors):
        raise InputError(f"data must be at the {len(found.estimated_errors)} candidates")
    errors = _errors(found.model, grid, as_choice(weights, "weights", tuple(_OVER)))
    curves = {"true error": errors.max(axis=(1, 2))} if known else {}
    curves["estimated error"] = found.estimated_errors
    samples = found.values.reshape(-1, *grid.values.shape[1:])
    hertz = found.points.imag / (2 * np.pi)
    figure = _figure(found.model, grid, samples, hertz, _telling(grid, errors), curves, False)
    figure.axes[2].set_ylabel(f"largest error / {_OVER[weights]}")
    return _finished(figure, figure.axes[2], tol, title)


def _errors(model: Model | Spline, data: Network, weights: str = "uniform") -> Array:
    differences, sizes = model(data.s).reshape(data.values.shape) - data.values, np.abs(data.values)
    levels = {"uniform": sizes.max(), "entry": sizes.max(axis=0), "relative": sizes}[weights]
    errors: Array = np.abs(differences) / np.where(levels > 0, levels, sizes.max() or 1.0)
    return errors


def _figure(
    model: Model | Spline,
    data: Network,
    samples: Array,
    hertz: Array,
    entries: list[tuple[int, int]],
    curves: dict[str, Array],
    with_map: bool,
) -> Figure:
    f, count = data.frequencies, data.values[0].size
    logarithmic = is_logarithmic(f)
    size, unit = frequency_unit(f[-1])
    dense = dense_frequencies(f, model.poles[:300], logarithmic)

    figure = Figure(figsize=(9, 11 if with_map else 8.5), layout="constrained")
    heights = (3, 2, 2.2, 2.5)[: 3 + with_map]
    magnitude, phase, error, *_ = figure.subplots(len(heights), height_ratios=heights)
    for axes in (magnitude, phase):
        axes.sharex(error)
        axes.tick_params(labelbottom=False)
    marks: dict[str, Any] = {"marker": "o", "ms": 4, "mfc": "none", "mew": 0.8}
    if len(hertz) > FEW:
        marks = {"marker": ".", "ms": 5, "mew": 0, "alpha": 0.35, "rasterized": True}
    rows, cols = np.transpose(entries)
    parts = np.array_split(2j * np.pi * dense, 1 + len(dense) * count // 10**6)
    lines = np.concatenate(
        [model(part).reshape(-1, *data.values.shape[1:])[:, rows, cols] for part in parts]
    )
    for k, (i, j) in enumerate(entries):
        name = printable(data.name(i, j))[:30]
        for axes, part in ((magnitude, decibels), (phase, _degrees)):
            axes.plot(hertz / size, part(samples[:, i, j]), f"C{k}", ls="", **marks)
            axes.plot(dense / size, part(lines[:, k]), f"C{k}", lw=1.1, label=name)
    for (name, curve), style in zip(curves.items(), ("k.-", "C0-"), strict=False):
        error.semilogy(f / size, np.maximum(curve, 1e-17), style, ms=2, lw=0.8, label=name)

    shown = f", {len(entries)} of {count} entries" * (len(entries) < count)
    magnitude.set_title(f"marks: samples; lines: model{shown}", fontsize="medium")
    level = f" re 1{UNITS[data.parameter]}" * (data.parameter in ("y", "z"))
    magnitude.set_ylabel(f"magnitude (dB{level})")
    phase.set(ylabel="phase (degrees)", yticks=range(-180, 181, 90))
    error.set(xlabel=f"frequency ({unit})", ylabel="largest error / largest sample")
    if logarithmic:
        error.set_xscale("log", nonpositive="mask")
    return figure


def _finished(figure: Figure, error: Axes, tol: float | None, title: str) -> Figure:
    if tol:
        error.axhline(tol, color="C3", ls="--", label=f"tolerance {tol:g}")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        if axes is not figure.axes[1] and axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure


def _between(axes: Axes, found: Fit, data: Network) -> None:
    """The fit's estimate: its largest, and at the places where it looked for that."""
    axes.axhline(
        max(found.estimated_error, 1e-17), color="C0", ls=":", label="between, worst estimate"
    )
    if found._between:
        points, errors = found._between
        hertz = np.abs(points.imag) / (2 * np.pi) / frequency_unit(data.frequencies[-1])[0]
        axes.plot(hertz, np.maximum(errors, 1e-17), "C0+", ms=4, label="between, estimated")


def _pole_map(axes: Axes, model: Model, data: Network) -> None:
    """The plane of s / 2π, turned so that the frequency runs as above. Far poles show too."""
    size, unit = frequency_unit(data.frequencies[-1])
    poles = model.poles
    if np.allclose(np.sort(poles.imag), np.sort(-poles.imag), atol=0):  # one of each pair
        poles = poles[poles.imag >= 0]
    poles, band = poles / (2 * np.pi * size), data.frequencies[[0, -1]] / size
    for name, chosen, style in (
        ("pole", poles.real <= 0, "kx"),
        ("unstable", poles.real > 0, "C3x"),
    ):
        if chosen.any():
            axes.plot(poles.imag[chosen], poles.real[chosen], style, label=name)
    axes.axvspan(*band, color="C0", alpha=0.07, lw=0, label="band")
    axes.axhline(0, color="k", lw=0.6)
    least = np.abs(poles.real[poles.real != 0]).min(initial=band[1] or 1.0)
    axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(max(least, 1e-9 * band[1]))))
    if is_logarithmic(data.frequencies):
        axes.set_xscale("symlog", linthresh=data.frequencies[data.frequencies > 0][0] / size)
    elif (np.abs(poles.imag) > 2 * band[1]).any():
        axes.set_xscale("symlog", linthresh=band[1] or 1.0, linscale=3)
    axes.autoscale_view()
    axes.set(xlabel=f"imaginary part / 2π ({unit})", ylabel=f"real part / 2π ({unit})")


def dense_frequencies(f: Array, poles: Array, logarithmic: bool) -> Array:
    """Frequencies that show every resonance of the model, also between the samples."""
    grid = np.geomspace(f[f > 0][0], f[-1], 1500) if logarithmic else np.linspace(f[0], f[-1], 1500)
    near = (poles.imag + np.outer(np.linspace(-4, 4, 17), poles.real)).ravel() / (2 * np.pi)
    return np.unique(np.append(grid, near[(grid[0] < near) & (near < f[-1])]))


def _telling(data: Network, errors: Array) -> list[tuple[int, int]]:
    """The entry with the largest error, then the largest entries. Of a symmetric pair, one."""
    values = data.values
    sizes = np.abs(values).max(axis=0)
    twins = np.zeros(sizes.shape, bool)
    if len(sizes) == sizes.shape[1]:
        twins = np.abs(values - values.swapaxes(1, 2)).max(axis=0) < 1e-2 * sizes
    i, j = np.unravel_index(np.argmax(errors.max(axis=0)), sizes.shape)
    sizes[(max(i, j), min(i, j)) if twins[i, j] else (i, j)] = np.inf
    sizes[np.triu(twins, 1)] = -1
    order = np.argsort(-sizes, axis=None, kind="stable")[:MOST_ENTRIES]
    return sorted(divmod(int(k), sizes.shape[1]) for k in order if sizes.flat[k] >= 0)


def decibels(values: Array) -> Array:
    return 20 * np.log10(np.where(values == 0, np.nan, np.abs(values)))


def _degrees(values: Array) -> Array:
    return np.degrees(np.angle(values))
