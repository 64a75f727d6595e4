"""The picture of a verdict: both parts and the floor over frequency, and the singular values."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from poleproof.fast import Stability
from poleproof.formats.units import frequency_unit
from poleproof.text import printable


def stability_figure(found: Stability, *, accuracy: float | None = None, title: str = "") -> Figure:
    """The stable and unstable parts and the error floor, above the Hankel singular values.

    Unstable poles are marked by lines, and intervals that need more samples are shaded.
    The accuracy that the verdict allowed is drawn too, or in its place a given `accuracy`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    parts, singular = figure.subplots(2, height_ratios=(3, 2))
    size, unit = frequency_unit(found.band[1] / (2 * np.pi))
    size *= 2 * np.pi
    f = found.parts.omega / size
    is_misfit = found.witness == "fits" and not len(found.poles) + len(found.suspects)
    unstable = "misfit of a stable model" if is_misfit else "unstable part"
    for name, curve, style in (
        ("stable part", found.parts.stable, "C0-"),
        (unstable, found.parts.unstable, "C3-"),
        ("error floor", found.parts.floor, "k:"),
    ):
        parts.plot(f, 20 * np.log10(np.maximum(curve, 1e-13)), style, lw=1.1, label=name)
    allowed = np.full(len(f), accuracy) if accuracy else found.accuracy
    parts.plot(f, 20 * np.log10(allowed), color="gray", ls="--", lw=1, label="accuracy")
    for k, omega in enumerate(np.abs(found.poles[found.poles.imag >= 0])):
        parts.axvline(omega / size, color="C3", lw=0.7, ls="-.", label="" if k else "unstable pole")
    for k, (low, high) in enumerate(found.resample):
        parts.axvspan(low / size, high / size, color="C1", alpha=0.3, label="" if k else "resample")
    if np.sum(f > 0) > 2 and np.median(f[f > 0]) < f[-1] / 20:
        parts.set_xscale("log", nonpositive="mask")
    parts.set(xlabel=f"frequency ({unit})", ylabel="magnitude over the largest sample (dB)")
    parts.set_ylim(top=min(parts.get_ylim()[1], 30))

    sigma = np.maximum(found.singular_values, 1e-3)
    singular.semilogy(
        1 + np.arange(len(sigma)),
        sigma,
        "C3o",
        label="bound on all" if is_misfit else "singular value",
    )
    limit = "allowed error" if found.reason == "within accuracy" else "error floor"
    singular.axhline(1, color="k", ls=":", lw=1.1, label=limit)
    singular.set(xlabel="number", ylabel=f"Hankel singular value\nover the {limit}")
    singular.set(
        xlim=(0.5, max(len(sigma), 4) + 0.5),
        ylim=(sigma.min(initial=1) / 3, 3 * sigma.max(initial=1)),
    )
    singular.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (parts, singular):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.grid(alpha=0.3)
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure
