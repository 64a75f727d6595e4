"""The picture of doublet removal: the interpolant's spikes, and the evidence on each pole."""

from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from poleproof.errors import InputError, UndecidedError
from poleproof.fast import Removal, interpolate
from poleproof.formats.units import frequency_unit
from poleproof.text import printable

from .models import decibels, dense_frequencies
from .samples import Data, as_network, is_logarithmic


def doublets_figure(found: Removal, data: Data, *, title: str = "") -> Figure:
    """One entry before and after the removal, above each pole's evidence.

    Parameters
    ----------
    found : Removal
    data : Network or (s, values)
        The samples, with s = jω in rad/s. The entry with the sharpest removed pole is drawn.

    Returns
    -------
    matplotlib.figure.Figure
    """
    network = as_network(data, found.model.shape)
    f, removed = network.frequencies, [x for x in found.evidence if x.removed]
    sharpest = min(removed, key=lambda x: abs(x.pole.real), default=None)
    i, j = (sharpest and sharpest.entry) or (0, 0)
    evidence = [x for x in found.evidence if x.entry in (None, (i, j))]
    poles = np.array([x.pole for x in evidence], complex)
    logarithmic = is_logarithmic(f)
    dense, (size, unit) = dense_frequencies(f, poles, logarithmic), frequency_unit(f[-1])

    figure = Figure(figsize=(9, 8.5), layout="constrained")
    response, change, ratios = figure.subplots(3, sharex=True, height_ratios=(3, 2, 2))
    after = found.model.entry(i, j)(2j * np.pi * dense)
    with suppress(InputError, UndecidedError):  # a lone outlier has no interpolant
        before = interpolate(network.s, network.values[:, i, j])(2j * np.pi * dense)
        response.plot(dense / size, decibels(before), "C3", lw=0.8, label="interpolant")
        difference = np.abs(before - after) / (np.abs(network.values).max() or 1.0)
        change.semilogy(dense / size, np.maximum(difference, 1e-17), "C3", lw=0.8)
    response.plot(dense / size, decibels(after), "C0", lw=1.2, label="after removal")
    marked = slice(None, None, 1 + len(f) // 150)
    samples = decibels(network.values[marked, i, j])
    response.plot(f[marked] / size, samples, "ko", ms=3, mfc="none", mew=0.7, label="samples")
    for gone, style, label in ((False, "C0o", "kept"), (True, "C3x", "removed")):
        own = [x for x in evidence if x.removed == gone and 0 < x.ratio < np.inf]
        at = np.array([x.pole.imag / (2 * np.pi) for x in own])
        inside = (f[0] <= at) & (at <= f[-1])
        ratios.plot(at[inside] / size, np.array([x.ratio for x in own])[inside], style, label=label)
    if any(np.size(line.get_xdata()) for line in ratios.lines):
        ratios.set_yscale("log")

    response.set_title(printable(network.name(i, j))[:60], fontsize="medium", parse_math=False)
    response.set_ylabel("magnitude (dB)")
    change.set_ylabel("what was removed,\nover the largest sample")
    measure = "term over the rest" if found.noise is None and found.decided else "signal over noise"
    ratios.set_ylabel(f"poles in the band:\n{measure}")
    ratios.set_xlabel(f"frequency ({unit})")
    ratios.set_xscale("log" if logarithmic else "linear")
    for axes in (response, change, ratios):
        axes.grid(alpha=0.3)
    response.legend(fontsize="small")
    ratios.legend(fontsize="small")
    figure.suptitle(printable(title), parse_math=False)
    return figure
