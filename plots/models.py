"""The picture of a model: data, model and error over frequency."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poleproof.errors import InputError
from poleproof.fast import Model, Spline, Sweep, as_model
from poleproof.fast.numerics.arrays import Array, as_choice
from poleproof.formats.network import Network
from poleproof.formats.units import UNITS, frequency_unit
from poleproof.text import printable

from .samples import Data, as_network, is_logarithmic

MOST_ENTRIES = 6
_OVER = {"uniform": "largest sample", "relative": "sample", "entry": "entry's peak"}


def fit_figure(
    found: Any, data: Data, *, tol: float | None = None, title: str = "", weights: str = "uniform"
) -> Figure:
    """Magnitude and phase of a model and its data, above the largest error of all entries.

    Parameters
    ----------
    found
        A model, or a result that has one as `.model`.
    data : Network or (s, values)
        With s = jω in rad/s. Of many entries, the largest and the worst one are drawn.
    tol : float, optional
        Drawn as a line among the errors, which are relative to the largest sample.
    weights : "uniform", "relative" or "entry"
        With the latter two, errors are relative to each sample or to each entry's largest.
    """
    model = as_model(found)
    network = as_network(data, model.shape)
    errors = _errors(model, network, as_choice(weights, "weights", tuple(_OVER)))
    marked = np.arange(0, len(network.s), 1 + len(network.s) // 150)
    curves = {"error": errors.max(axis=(1, 2))}
    samples, hertz = network.values[marked], network.frequencies[marked]
    figure = _figure(model, network, samples, hertz, errors, curves, tol, title)
    figure.axes[2].set_ylabel(f"largest error / {_OVER[weights]}")
    return figure


def sweep_figure(
    found: Sweep, data: Data, *, known: bool = True, tol: float | None = None, title: str = ""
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
    """
    grid = as_network(data, found.model.shape)
    if len(grid.s) != len(found.estimated_errors):
        raise InputError(f"data must be at the {len(found.estimated_errors)} candidates")
    errors = _errors(found.model, grid)
    curves = {"true error": errors.max(axis=(1, 2))} if known else {}
    curves["estimated error"] = found.estimated_errors
    samples = found.values.reshape(-1, *grid.values.shape[1:])
    hertz = found.points.imag / (2 * np.pi)
    return _figure(found.model, grid, samples, hertz, errors, curves, tol, title)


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
    errors: Array,
    curves: dict[str, Array],
    tol: float | None,
    title: str,
) -> Figure:
    f, count = data.frequencies, data.values[0].size
    logarithmic = is_logarithmic(f)
    size, unit = frequency_unit(f[-1])
    dense = dense_frequencies(f, model.poles[:300], logarithmic)

    figure = Figure(figsize=(9, 8.5), layout="constrained")
    magnitude, phase, error = figure.subplots(3, sharex=True, height_ratios=(3, 2, 2))
    entries = _telling_entries(data.values, errors)
    rows, cols = np.transpose(entries)
    parts = np.array_split(2j * np.pi * dense, 1 + len(dense) * count // 10**6)
    lines = np.concatenate(
        [model(part).reshape(-1, *data.values.shape[1:])[:, rows, cols] for part in parts]
    )
    for k, (i, j) in enumerate(entries):
        name = printable(data.name(i, j))[:30]
        for axes, part in ((magnitude, decibels), (phase, _degrees)):
            axes.plot(hertz / size, part(samples[:, i, j]), f"C{k}o", ms=4, mfc="none", mew=0.8)
            axes.plot(dense / size, part(lines[:, k]), f"C{k}", lw=1.1, label=name)
    for (name, curve), style in zip(curves.items(), ("k.-", "C0-"), strict=False):
        error.semilogy(f / size, np.maximum(curve, 1e-17), style, ms=2, lw=0.8, label=name)
    if tol:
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


def dense_frequencies(f: Array, poles: Array, logarithmic: bool) -> Array:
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


def decibels(values: Array) -> Array:
    return 20 * np.log10(np.where(values == 0, np.nan, np.abs(values)))


def _degrees(values: Array) -> Array:
    return np.degrees(np.angle(values))
