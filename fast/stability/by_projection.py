"""The published projection as a check on the fits, for samples that no modest model fits.

By Nehari's theorem, the norm of a function's Hankel matrix is its distance from the nearest stable
function. So it is held against the norm that the samples' errors could give it (spec/stability.md).
"""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Array, columns, peak, row_sizes
from .by_model import ROOM
from .curve import Interpolation, Line
from .elliptic import band_filter
from .free_fit import CHAIN, DOMINANCE
from .hankel import SIGNIFICANT, OutsideDiscError, PoleEstimate, estimate_poles
from .projection import Projection, project
from .result import Finding, Parts, Pole

COEFFICIENTS = 800
"""They span a pole that is a thousandth of the band from the axis, in a tenth of a second."""
SHOWN = 4
"""Singular values below the floor, for the picture."""
MIXTURES = 3
"""Of a matrix's entries. A pole has under a tenth of its size in all, about once in 1,000."""


def projected(line: Line, fits: Finding, interpolation: Interpolation) -> Finding:
    """What the projection shows, with the accuracy and the noise that the `fits` have found.

    "Stable" says only that it shows nothing unstable: its filter fades at the ends of the band.
    """
    values = _mixed(line.values)[..., None]
    split = project(1j * line.x, values, interpolation=interpolation, real=line.real)
    stable, unstable, error = (
        row_sizes(columns(x)) for x in (split.stable, split.unstable, split.error)
    )
    allowed = peak(fits.accuracy * band_filter(1j * line.x, line.band, real=line.real))
    # An error of the size δ has a Hankel norm of at most δ |F / (Z W)|, and that factor is
    # √(π/α) |s + α|, or up to √(2πα) within the band. The entries' errors add in squares.
    norm = allowed * (2 * np.pi * split.scale * values.shape[1]) ** 0.5
    estimate = _estimate(split)
    sigma, count = estimate.singular_values, len(estimate.poles)
    parts = Parts(line.x, stable, unstable, np.full(len(error), peak(error)))
    over_floor = sigma[: count + SHOWN] / estimate.floor
    found = Finding("projection", over_floor, parts, fits.accuracy, fits.noise)

    radii = estimate.uncertainties * (1 + norm / estimate.floor)
    is_sure = (radii < estimate.poles.real) & line.covers(estimate.poles)
    order = np.lexsort((radii / estimate.poles.real, ~is_sure))
    upper = [k for k in order if estimate.poles[k].imag >= 0 or not line.real]
    terms = [Pole(complex(estimate.poles[k]), float(radii[k])) for k in upper]
    # What the sure poles leave must be within the accuracy, or else far below them.
    if is_sure.any() and sigma[np.count_nonzero(is_sure)] < max(norm, sigma[0] / DOMINANCE):
        margin, sure = terms[0].pole.real / terms[0].uncertainty, terms[: is_sure[upper].sum()]
        found = replace(found, verdict="unstable", reason="poles", margin=margin)
        return replace(found, terms=terms, established=sure)
    if 0 < len(terms) < CHAIN:
        return replace(found, reason="weak pole", margin=SIGNIFICANT / over_floor[0], terms=terms)
    if (excess := sigma[0] / (norm + SIGNIFICANT * estimate.floor)) > 1:
        advice = ROOM * allowed * sigma[0] / norm
        return replace(found, reason="non-causal", margin=1 / excess, deciding_accuracy=advice)
    return replace(found, verdict="stable", reason="below floor", margin=1.0)


def _estimate(split: Projection) -> PoleEstimate:
    """With no poles if one is outside the disc, which no unstable part of low order gives."""
    try:
        return estimate_poles(split, coefficients=COEFFICIENTS)
    except OutsideDiscError:
        return estimate_poles(split, order=0, coefficients=COEFFICIENTS)


def _mixed(values: Array) -> Array:
    """Few real mixtures of the entries, which have their poles and about their size."""
    entries = values.shape[1]
    if entries <= MIXTURES:
        return values
    mixing = np.random.default_rng(0).standard_normal((entries, MIXTURES))
    return np.asarray(values @ mixing / entries**0.5)
