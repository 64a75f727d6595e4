"""The picture of a model: data, model and error over frequency."""

import numpy as np
from matplotlib.figure import Figure

from poleproof.cli.common.model_output import UNITS
from poleproof.cli.common.outputs import frequency_unit, printable
from poleproof.fast import Model, PoleResidue, Spline, Sweep
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.network import Network

MOST_ENTRIES = 6


def model_figure(model: PoleResidue, data: Network, tol: float, title: str) -> Figure:
    """Magnitude and phase of a few entries, above the largest error of all entries."""
    errors = _errors(model, data)
    marked = np.arange(0, len(data.s), 1 + len(data.s) // 150)
    curves = {"error": errors.max(axis=(1, 2))}
    return _figure(
        model, data, data.values[marked], data.frequencies[marked], errors, curves, tol, title
    )


def sweep_figure(found: Sweep, grid: Network, replayed: bool, tol: float, title: str) -> Figure:
    """The same for a sweep's samples, with its estimated error and, in a replay, the true one."""
    errors = _errors(found.model, grid)
    curves = {"true error": errors.max(axis=(1, 2))} if replayed else {}
    curves["estimated error"] = found.estimated_errors
    hertz = found.points.imag / (2 * np.pi)
    return _figure(found.model, grid, found.values, hertz, errors, curves, tol, title)


def _errors(model: Model | Spline, data: Network) -> Array:
    errors: Array = np.abs(model(data.s) - data.values) / (np.abs(data.values).max() or 1.0)
    return errors


def _figure(
    model: Model | Spline,
    data: Network,
    samples: Array,
    hertz: Array,
    errors: Array,
    curves: dict[str, Array],
    tol: float,
    title: str,
) -> Figure:
    f, count = data.frequencies, data.values[0].size
    positive = f[f > 0]
    logarithmic = len(positive) > 2 and np.median(positive) < f[-1] / 20
    size, unit = frequency_unit(f[-1])
    dense = _dense(f, model.poles[:300], logarithmic)

    figure = Figure(figsize=(9, 8.5), layout="constrained")
    magnitude, phase, error = figure.subplots(3, sharex=True, height_ratios=(3, 2, 2))
    entries = _telling_entries(data.values, errors)
    rows, cols = np.transpose(entries)
    parts = np.array_split(2j * np.pi * dense, 1 + len(dense) * count // 10**6)
    lines = np.concatenate([model(part)[:, rows, cols] for part in parts])
    for k, (i, j) in enumerate(entries):
        name = printable(data.name(i, j))[:30]
        for axes, part in ((magnitude, _decibels), (phase, _degrees)):
            axes.plot(hertz / size, part(samples[:, i, j]), f"C{k}o", ms=4, mfc="none", mew=0.8)
            axes.plot(dense / size, part(lines[:, k]), f"C{k}", lw=1.1, label=name)
    for (name, curve), style in zip(curves.items(), ("k.-", "C0-"), strict=False):
        error.semilogy(f / size, np.maximum(curve, 1e-17), style, ms=2, lw=0.8, label=name)
    error.axhline(tol, color="C3", ls="--", label=f"tolerance {tol:g}")

    shown = f", {len(entries)} of {count} entries" * (len(entries) < count)
    magnitude.set_title(f"circles: samples; lines: model{shown}", fontsize="medium")
    level = f" re 1{UNITS[data.parameter]}" * (data.parameter in ("y", "z"))
    magnitude.set_ylabel(f"magnitude (dB{level})")
    phase.set(ylabel="phase (degrees)", yticks=range(-180, 181, 90))
    error.set(xlabel=f"frequency ({unit})", ylabel="largest error / largest sample")
    if logarithmic:
        error.set_xscale("log", nonpositive="mask")
    for axes in (magnitude, error):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for axes in (magnitude, phase, error):
        axes.grid(alpha=0.3)
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure


def _dense(f: Array, poles: Array, logarithmic: bool) -> Array:
    """Frequencies that show every resonance of the model, also between the samples."""
    grid = np.geomspace(f[f > 0][0], f[-1], 1500) if logarithmic else np.linspace(f[0], f[-1], 1500)
    near = (poles.imag + np.outer(np.linspace(-4, 4, 17), poles.real)).ravel() / (2 * np.pi)
    return np.unique(np.append(grid, near[(grid[0] < near) & (near < f[-1])]))


def _telling_entries(values: Array, errors: Array) -> list[tuple[int, int]]:
    """The entry with the largest error, then the largest entries. Of a symmetric pair, one."""
    sizes = np.abs(values).max(axis=0)
    twins = np.zeros(sizes.shape, bool)
    if len(sizes) == sizes.shape[1]:
        twins = np.abs(values - values.swapaxes(1, 2)).max(axis=0) < 1e-2 * sizes
    i, j = np.unravel_index(np.argmax(errors.max(axis=0)), sizes.shape)
    sizes[(max(i, j), min(i, j)) if twins[i, j] else (i, j)] = np.inf
    sizes[np.triu(twins, 1)] = -1
    order = np.argsort(-sizes, axis=None, kind="stable")[:MOST_ENTRIES]
    return sorted(divmod(int(k), sizes.shape[1]) for k in order if sizes.flat[k] >= 0)


def _decibels(values: Array) -> Array:
    return 20 * np.log10(np.where(values == 0, np.nan, np.abs(values)))


def _degrees(values: Array) -> Array:
    return np.degrees(np.angle(values))
