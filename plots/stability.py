"""The pictures of a verdict: its evidence, and the Bode and Nyquist diagrams of a loop."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast import LoopMargins, Stability
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.stability.margins import Curve
from poleproof.formats.units import frequency_text, frequency_unit
from poleproof.text import printable

MOST_MARKS = 6
"""Of each kind of crossing. A delay has one in every turn."""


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
    is_misfit = found.method == "fits" and not len(found.poles) + len(found.suspects)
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


def loop_figure(
    loop: LoopMargins,
    s: ArrayLike | None = None,
    values: ArrayLike | None = None,
    *,
    title: str = "",
) -> Figure:
    """The Bode and the Nyquist diagram of a loop gain, with its margins marked.

    The curve is the model's, and the shade round it is its uncertainty. The samples `values` at
    the points `s` are drawn too, if they are given.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not len(loop.curve.omega):
        raise InputError("these margins have no model to draw: the samples were too few")
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    axes = figure.subplot_mosaic([["gain", "nyquist"], ["phase", "nyquist"]], width_ratios=(5, 4))
    omega, gains = (
        np.ravel(np.imag([] if s is None else s)),
        np.ravel([] if values is None else values),
    )
    if len(omega) != len(gains):
        raise InputError("s and values must be given together, with a value for each point")
    _bode(axes["gain"], axes["phase"], loop, omega[omega > 0], gains[omega > 0])
    _nyquist(axes["nyquist"], loop, gains)
    for each in axes.values():
        each.grid(alpha=0.3)
    figure.legend(*axes["nyquist"].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(printable(title)[-100:], parse_math=False)
    return figure


def _bode(upper: Axes, lower: Axes, loop: LoopMargins, omega: Array, gains: Array) -> None:
    curve = Curve(*(x[loop.curve.omega > 0] for x in loop.curve))
    hertz, decibels = curve.omega / (2 * np.pi), _decibels(curve.values)
    degrees = np.degrees(np.unwrap(np.angle(curve.values)))
    # The branch is that on which the margin is read: the crossover lies within 180° of −180°.
    degrees -= 360 * np.round((degrees[np.abs(decibels).argmin()] + 180) / 360)
    spread = np.log1p(np.minimum(curve.radius, 1))
    on_curve = np.interp(omega, curve.omega, degrees)
    angles = on_curve + (np.angle(gains, deg=True) - on_curve + 180) % 360 - 180
    for axes, line, shade, dots, level in (
        (upper, decibels, _decibels(np.exp(spread)), _decibels(gains), 0),
        (lower, degrees, np.degrees(spread), angles, -180),
    ):
        axes.semilogx(hertz, line, "C0", lw=1.2)
        axes.fill_between(hertz, line - shade, line + shade, color="C0", alpha=0.25, lw=0)
        axes.plot(omega / (2 * np.pi), dots, "k.", ms=3)
        axes.axhline(level, color="gray", lw=0.8)
    for x in loop.gain_crossings[:MOST_MARKS]:
        if x.margin is not None:  # that at 0 Hz stands at the left edge
            at = max(x.omega / (2 * np.pi), hertz[0])
            upper.plot(
                [at, at], [0, -x.margin], "C3", lw=2.5 if x.omega == loop.gain_omega else 0.8
            )
            lower.plot(at, np.interp(at, hertz, degrees), "C3o", ms=4)
    for x in loop.phase_crossings[:MOST_MARKS]:
        if x.margin is not None:
            at = x.omega / (2 * np.pi)
            end, width = np.interp(at, hertz, degrees), 2.5 if x.omega == loop.phase_omega else 0.8
            lower.plot([at, at], [end - x.margin, end], "C2", lw=width)
            upper.plot(at, 0, "C2o", ms=4)
    lower.sharex(upper)
    lower.set_ylim(bottom=max(lower.get_ylim()[0], -720))  # a delay's phase falls without end
    lower.set_ylim(top=min(lower.get_ylim()[1], degrees.max() + 45))
    lower.yaxis.set_major_locator(MaxNLocator(steps=[1, 1.8, 3, 4.5, 9, 10], nbins=6))
    upper.set(ylabel="gain (dB)")
    lower.set(xlabel="frequency (Hz)", ylabel="phase (degrees)")


def _nyquist(axes: Axes, loop: LoopMargins, gains: Array) -> None:
    values, circle = loop.curve.values, np.exp(2j * np.pi * np.linspace(0, 1, 181))
    axes.plot(values.real, values.imag, "C0", lw=1.2, label="model")
    axes.plot(values.real, -values.imag, "C0--", lw=0.6, label="negative frequencies")
    axes.plot(gains.real, gains.imag, "k.", ms=3, label="samples" if len(gains) else "")
    axes.plot(circle.real, circle.imag, color="gray", lw=0.8)
    axes.plot(-1, 0, "k+", ms=12)
    reach = 2.0
    if loop.gain is not None and loop.gain_omega is not None:
        size = 10 ** (-loop.gain / 20)
        label = f"gain margin {loop.gain:.3g} dB at {frequency_text(loop.gain_omega / (2 * np.pi))}"
        axes.plot([-1, -size], [0, 0], "C3", lw=2.5, label=label)
        reach = min(max(reach, 1.2 * size), 8)
    if loop.phase is not None and loop.phase_omega is not None:
        arc = -np.exp(1j * np.radians(np.linspace(0, loop.phase)))
        label = (
            f"phase margin {loop.phase:.3g}° at {frequency_text(loop.phase_omega / (2 * np.pi))}"
        )
        axes.plot(arc.real, arc.imag, "C2", lw=2.5, label=label)
    if loop.distance is not None:
        ring, label = loop.distance * circle - 1, f"least distance from −1: {loop.distance:.3g}"
        axes.plot(ring.real, ring.imag, "C1:", label=label)
    if loop.uncovered == "above":
        reach = 2 * abs(values[-1])
    axes.set(xlim=(-1.1 * reach, 0.7 * reach), ylim=(-0.9 * reach, 0.9 * reach), aspect="equal")
    axes.set(xlabel="Re L", ylabel="Im L")


def _decibels(values: Array) -> Array:
    return np.asarray(20 * np.log10(np.maximum(np.abs(values), 1e-30)))
