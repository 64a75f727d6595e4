"""The picture of a fitted ladder: its schematic, its reactance and its error."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast import FosterFit, Ladder
from poleproof.fast.foster.reactances import reflectance_of
from poleproof.fast.numerics.arrays import Array, as_vector
from poleproof.formats.units import frequency_unit
from poleproof.text import printable

from .samples import is_logarithmic
from .schematic import draw_ladder, row_count


def foster_figure(
    found: FosterFit,
    omega: ArrayLike,
    reactance: ArrayLike,
    *,
    real_part: ArrayLike = 0,
    form: str = "cauer1",
    tol: float | None = None,
    title: str = "",
) -> Figure:
    """A fitted ladder's schematic, its reactance beside the samples, and its error.

    Parameters
    ----------
    found : FosterFit
    omega, reactance, real_part : (points,) arrays
        As given to `fit_foster`, in rad/s and ohms, and with `omega` rising.
    form : "cauer1", "cauer2", "foster1" or "foster2"
        The form of the schematic.
    tol : float, optional
        Drawn as a line among the errors, which are those of the reflectance.

    Returns
    -------
    matplotlib.figure.Figure
    """
    hertz = as_vector(omega, "omega").real / (2 * np.pi)
    if not len(hertz) == np.size(reactance) == len(found.errors) or (np.diff(hertz) < 0).any():
        raise InputError(f"omega and reactance must be the {len(found.errors)} samples, rising")
    impedance = np.zeros(len(hertz), complex)
    impedance.real, impedance.imag = real_part, reactance  # 1j * inf would be NaN
    ladder = found.ladder if form == "cauer1" else found.ladder.to_form(form)
    heights = (2.0 * row_count(ladder), 3.4, 2.0)
    figure = Figure(figsize=(9, 0.9 + sum(heights)), layout="constrained")
    shares = (heights[0], sum(heights[1:]))
    top, below = figure.subfigures(2, squeeze=False, height_ratios=shares)[:, 0]
    draw_ladder(top.subplots(), ladder)
    values, errors = below.subplots(2, sharex=True, height_ratios=heights[1:])
    size, unit = frequency_unit(hertz[-1])
    positive = hertz[hertz > 0]
    logarithmic = is_logarithmic(hertz)

    marked = slice(None, None, 1 + len(hertz) // 150)
    values.plot(hertz[marked] / size, impedance.imag[marked], "ko", ms=4, mfc="none", label="data")
    dense, reactance = _curve(ladder, positive if logarithmic else hertz, logarithmic)
    values.plot(dense / size, reactance, "C0", lw=1.2, label="ladder")
    # Poles would flatten everything else, so the axis ends where most samples do.
    sizes = np.abs(impedance.imag[np.isfinite(impedance)])
    reach = 2 * np.quantile(sizes, 0.9) if sizes.any() else found.resistance
    if logarithmic:
        values.set_yscale(
            "symlog", linthresh=np.quantile(sizes[sizes > 0], 0.05) if sizes.any() else 1
        )
        reach = 3 * sizes.max(initial=found.resistance)
    low, high = values.get_ylim()
    values.set(ylim=(max(low, -reach), min(high, reach)), ylabel="reactance (Ω)")

    errors.semilogy(
        hertz / size, np.maximum(found.errors, 1e-17), "k.-", ms=2, lw=0.8, label="error"
    )
    ignored = np.abs(1 - np.abs(reflectance_of(impedance, found.resistance)))
    if ignored.max() > 1e-12:
        errors.semilogy(hertz / size, np.maximum(ignored, 1e-17), "C1", label="ignored, |1 − |S||")
    if tol:
        errors.axhline(tol, color="C3", ls="--", label=f"tolerance {tol:g}")
    low, high = errors.get_ylim()
    errors.set(xlabel=f"frequency ({unit})", ylabel=f"reflectance at {found.resistance:.4g} Ω")
    errors.set_ylim(max(low, min(1e-4 * found.max_error, (tol or np.inf) / 3)), high)
    if logarithmic:
        errors.set_xscale("log", nonpositive="mask")
    for axes in (values, errors):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.grid(alpha=0.3)
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure


def _curve(ladder: Ladder, hertz: Array, logarithmic: bool) -> tuple[Array, Array]:
    """The reactance over the band, close up to each pole, and with a gap there."""
    grid = (np.geomspace if logarithmic else np.linspace)(hertz[0], hertz[-1], 1500)
    poles = ladder.poles.imag / (2 * np.pi)
    poles = poles[(hertz[0] < poles) & (poles < hertz[-1])]
    near = np.outer(poles, 1 + np.outer([-1, 1], np.geomspace(1e-12, 1e-2, 21)).ravel()).ravel()
    dense = np.unique(np.concatenate([grid, poles, np.clip(near, hertz[0], hertz[-1])]))
    values = ladder(2j * np.pi * dense)
    return dense, np.where(np.isin(dense, poles) | np.isinf(values), np.nan, values.imag)
