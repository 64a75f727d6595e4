"""The picture of an audit: the model beyond its band, its gain, and its doubtful poles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from poleproof.fast import Audit
from poleproof.fast.models.frequency_response import quality_factors
from poleproof.fast.models.power_balance import margins
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.network import Network
from poleproof.formats.units import UNITS
from poleproof.text import printable

from .models import decibels, dense_frequencies
from .samples import Data, as_network

BEYOND = 10
"""The axis reaches this factor beyond the band, and beyond the poles that are not far outside."""


def audit_figure(found: Audit, data: Data, *, sampled: bool = True, title: str = "") -> Figure:
    """A model's largest entry and its error, its margin of passivity, and its poles.

    Parameters
    ----------
    found : Audit
    data : Network or (s, values)
        With s = jω in rad/s. A network's parameter says what passivity means.
    sampled : bool
        False if the values are the model's own, and only give the band.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model, network = found.model, as_network(data, found.model.shape)
    f, kind = network.frequencies, network.parameter
    band = np.append(f[f > 0], [] if (f > 0).any() else [1.0])[[0, -1]]
    places = np.clip(np.abs(model.poles) / (2 * np.pi), band[0] / 1e3, band[1] * 1e3)
    ends = np.append(band, places)
    dense = dense_frequencies(
        np.array([ends.min() / BEYOND, ends.max() * BEYOND]), model.poles[:500], True
    )
    parts = np.array_split(2j * np.pi * dense, 1 + len(dense) * network.values[0].size // 10**6)
    sizes, gains = np.hstack([_curves(model(x), network) for x in parts])

    figure = Figure(figsize=(9, 8.5), layout="constrained")
    magnitude, *middle, poles = figure.subplots(2 + bool(kind), sharex=True)
    magnitude.semilogx(dense, decibels(sizes), "C0", lw=1.1, label="model")
    magnitude.set_ylabel("largest entry (dB)")
    if sampled:
        own, margin = _curves(network.values, network)
        misses = np.abs(model(network.s).reshape(network.values.shape) - network.values)
        magnitude.plot(f, decibels(own), "k.", ms=2, label="data")
        magnitude.plot(f, decibels(misses.max(axis=(1, 2))), "C7", lw=0.7, label="error")
    for axes in middle:
        _passivity(axes, dense, gains, kind)
        if sampled:
            axes.plot(f, 1 - margin if kind == "s" else margin, "k.", ms=2, label="data")
    _poles(poles, found, places)
    for axes in figure.axes:
        axes.axvspan(
            *band, color="C0", alpha=0.07, lw=0, label="band" if axes is magnitude else None
        )
        axes.grid(alpha=0.3)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    poles.set(xlabel="frequency (Hz)", xlim=dense[[0, -1]])
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure


def _curves(values: Array, network: Network) -> Array:
    values = values.reshape(-1, *network.values.shape[1:])
    sizes = np.abs(values).max(axis=(1, 2))
    return np.stack([sizes, margins(values, network.parameter) if network.parameter else sizes])


def _passivity(axes: Axes, hertz: Array, margin: Array, kind: str) -> None:
    curve, limit = (1 - margin, 1) if kind == "s" else (margin, 0)
    axes.plot(hertz, curve, "C0", lw=1.1, label="model")
    axes.plot(
        hertz,
        np.where(margin < -1e-12 * np.abs(curve).max(), curve, np.nan),
        "C3.",
        ms=2,
        label="active",
    )
    axes.axhline(limit, color="C3", ls="--", lw=0.8)
    least = f"least eigenvalue of the\nHermitian part ({UNITS[kind].strip()})"
    axes.set_ylabel("largest singular value" if kind == "s" else least)


def _poles(axes: Axes, found: Audit, places: Array) -> None:
    poles = found.model.poles
    q = np.minimum(np.abs(quality_factors(poles)), 1e16)
    kinds = {
        "pole": (np.ones(len(poles), bool), "k."),
        "doublet": (np.isin(poles, found.doublets), "C1s"),
        "unsupported": (np.isin(poles, found.unsupported), "C4^"),
        "unstable": ((poles.real > 0) & bool(len(found.unstable)), "C3o"),
    }
    for name, (chosen, style) in kinds.items():
        if chosen.any():
            axes.semilogy(
                places[chosen], q[chosen], style, mfc="none" if name != "pole" else None, label=name
            )
    axes.set(ylabel="Q of each pole", ylim=(0.3, 3 * q.max(initial=3)))
