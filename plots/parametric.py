"""The picture of a family: the paths of its poles, and the response at the wanted value."""

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast import Family, Model, PoleFamily
from poleproof.fast.models.frequency_response import resolving_grid
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.units import frequency_unit
from poleproof.text import printable

from .samples import Data, as_network


def family_figure(
    family: Family | PoleFamily, at: ArrayLike, data: Data, *, banded: bool = True
) -> Figure:
    """The paths of a family's poles, and its response at one value among those of the samples.

    Parameters
    ----------
    family : Family or PoleFamily
    at : number, or one for each parameter
        Of several parameters, the paths follow the first, with the others as they are here.
    data : Network or (s, values)
        Any one sample's response. It sets the band, and the entry that varies most is drawn.
    banded : bool
        The models hold only in that band, so poles far from it are left out.

    Returns
    -------
    matplotlib.figure.Figure
    """
    space = family._predictor.sweeps.space if isinstance(family, Family) else family._space
    model, wanted, log = family(at), np.ravel(at), bool(space.log[0])
    network, places = as_network(data, model.shape), family.parameters.reshape(-1, len(wanted))
    samples = [family(place) for place in places]
    size, unit = frequency_unit(network.frequencies[-1])
    scale, (low, high) = 2 * np.pi * size, network.s.imag[[0, -1]]
    first = np.append(places[:, 0], wanted[0])

    def shown(x: float, model: Model) -> Array:
        """Rows (value, real part, imaginary part) of the poles in and near the band."""
        poles = model.poles[model.poles.imag >= -1e-9 * np.abs(model.poles)]
        near = np.abs(poles - 1j * np.clip(poles.imag, low, high)) < 0.3 * (high - low)
        poles = poles[near if banded and near.any() else slice(None)] / scale
        return np.column_stack([np.full(len(poles), x), poles.real, poles.imag])

    # A model of a `Family` may take a fit of its own.
    paths, steps = [np.zeros((0, 3))], 60 if isinstance(family, Family) else 200
    for x in (np.geomspace if log else np.linspace)(first.min(), first.max(), steps):
        try:
            paths.append(shown(x, family([x, *wanted[1:]])))
        except InputError:  # outside the hull of scattered values
            continue
    along = np.vstack(paths)
    given = np.vstack([shown(p[0], x) for p, x in zip(places, samples, strict=True)])
    result = shown(wanted[0], model)

    figure = Figure(figsize=(10, 8), layout="constrained")
    axes = figure.subplot_mosaic([["plane", "frequency"], ["response", "response"]])
    norm = (LogNorm if log else Normalize)(first.min(), first.max())
    for name, column in (("plane", 1), ("frequency", 0)):
        dots = axes[name].scatter(along[:, column], along[:, 2], s=3, c=along[:, 0], norm=norm)
        axes[name].plot(
            given[:, column], given[:, 2], "ko", ms=5, mfc="none", mew=0.7, label="samples"
        )
        axes[name].plot(result[:, column], result[:, 2], "C3x", ms=8, label="result")
        axes[name].set_ylabel(f"Im p / 2π ({unit})")
    label = "parameter" if len(wanted) == 1 else "first parameter"
    # The axis also keeps rounding from filling the scale, where no pole's damping changes.
    axes["plane"].axvline(0, color="k", linewidth=0.6)
    axes["plane"].set(xlabel=f"Re p / 2π ({unit})", title="pole paths")
    axes["frequency"].set(
        xlabel=label, xscale="log" if log else "linear", title="their frequencies"
    )
    figure.colorbar(dots, ax=axes["frequency"], label=label)
    figure.legend(*axes["plane"].get_legend_handles_labels(), loc="outside upper center", ncols=2)

    omega = np.union1d(resolving_grid(model.poles, low, high), np.linspace(low, high, 500))
    swings = np.ptp(np.abs(network.values), axis=0)
    row, col = divmod(int(swings.argmax()), swings.shape[1])

    def decibels(each: Model) -> Array:
        values = np.abs(each.entry(row, col)(1j * omega))
        return 20 * np.log10(np.where(values > 0, values, np.nan))

    response = axes["response"]
    for place, sample in list(zip(places, samples, strict=True))[:: 1 + len(places) // 20]:
        response.plot(omega / scale, decibels(sample), color=dots.to_rgba(place[0]), lw=0.7)
    response.plot(omega / scale, decibels(model), "C3", lw=2)
    response.set(xlabel=f"frequency ({unit})", xscale="linear" if banded else "log")
    response.set_ylabel(f"|{printable(network.name(row, col))[:30]}| (dB)", parse_math=False)
    response.set_title(
        f"the samples (thin) and the result at {', '.join(f'{x:g}' for x in wanted)}"
    )
    for each in axes.values():
        each.grid(alpha=0.3)
    return figure
