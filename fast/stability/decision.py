"""Which test decides: the fits, with the projection as their check (spec/stability.md).

If one model of modest order explains the samples, it decides. Otherwise the band is split into
overlapping parts, each with a model of its own. A part cannot see a pole that is further from the
axis than the part is wide, and the projection of the whole band can. The two decide unless they
conflict. What they leave open, a model with a delay inside a loop may show to be stable.
"""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Array
from .by_model import finding_of
from .by_projection import projected
from .curve import Interpolation, Line
from .delayed_feedback import stable_with_delay
from .free_fit import FreeFit
from .onset import onset
from .precision import Sweep
from .result import Finding, Parts

SHARE = 0.6
"""Of the samples, in each of two parts. Every frequency is then well inside one of them."""
SPLITS = 3
"""So many times, a part may be split. The last ones hold a fifth of the band each."""
LEAST_SPLIT = 64
"""Fewer samples are not split, since they cannot test a model of more than modest order."""


def decide(sweep: Sweep, interpolation: Interpolation) -> Finding:
    """The verdict on samples of peak 1."""
    whole = FreeFit(sweep)
    found = finding_of(whole) if _is_final(whole, SPLITS) else _of_high_order(whole, interpolation)
    if found.verdict == "undecided" and (stable := stable_with_delay(whole)):
        return stable
    if found.verdict == "unstable" or not (hidden := _behind_delay(whole)):
        return found
    found = found.undecided("delay") if found.verdict == "stable" else found
    return replace(found, terms=hidden.terms)


def _is_final(free: FreeFit, splits: int) -> bool:
    return free.is_modest or not splits or len(free.sweep.line.x) < LEAST_SPLIT


def _of_high_order(whole: FreeFit, interpolation: Interpolation) -> Finding:
    fits = _in_parts(whole, SPLITS)
    check = projected(whole.sweep.line, fits, interpolation)
    if check.verdict == "unstable" and len(check.established) >= len(fits.established):
        return check
    if fits.verdict == "stable" and check.verdict != "stable":
        return check
    return fits


def _in_parts(free: FreeFit, splits: int) -> Finding:
    """The finding of `free`, or of its two parts if its order is not modest."""
    if _is_final(free, splits):
        return finding_of(free)
    count = len(free.sweep.line.x)
    size = round(SHARE * count)
    parts = free.sweep.part(0, size), free.sweep.part(count - size, count)
    lower, upper = (_in_parts(FreeFit(x), splits - 1) for x in parts)
    return _joined(lower, upper, 2 * size - count)


def _joined(lower: Finding, upper: Finding, shared: int) -> Finding:
    """One finding from two parts that have `shared` samples in common. The worse one decides."""

    def rank(found: Finding) -> tuple[int, float]:
        if found.verdict == "unstable":
            return 0, -found.margin
        return (1 if found.verdict == "undecided" else 2), found.margin

    def spliced(below: Array, above: Array) -> Array:
        return np.append(below[: len(below) - shared // 2], above[shared - shared // 2 :])

    worse, other = sorted((lower, upper), key=rank)
    sure = worse.established + [x for x in other.established if not x.is_among(worse.established)]
    terms = sure + [x for x in worse.terms if not x.is_among(sure)]
    advice = [x.deciding_accuracy for x in (worse, other) if x.deciding_accuracy]
    return replace(
        worse,
        parts=Parts(*map(spliced, lower.parts, upper.parts)),
        accuracy=spliced(lower.accuracy, upper.accuracy),
        noise=float(np.hypot(lower.noise, upper.noise) / 2**0.5),
        terms=terms + [x for x in other.terms if not x.is_among(terms)],
        established=sure,
        resample=sorted({*lower.resample, *upper.resample}),
        deciding_accuracy=max(advice, default=None),
        detection_limit=max(lower.detection_limit, upper.detection_limit),
        reach=min(lower.reach, upper.reach),
    )


def _behind_delay(whole: FreeFit) -> Finding | None:
    """The poles that show once the response's delay is taken out, if there are any.

    A delay τ lowers an unstable term by e^(−τ Re p), until a stable function passes within any
    floor. What is taken out in excess comes back as unstable poles too. But that raises the
    model's order, where taking out a true delay lowers it, or else those poles are far beyond the
    band, as the poles of a short delay's Padé approximant are.
    """
    line = whole.sweep.line
    if not (delay := onset(line)):
        return None
    advanced = Line(line.x, line.values * np.exp(1j * delay * line.x)[:, None], line.real)
    free = FreeFit(replace(whole.sweep, line=advanced))
    is_simpler = not whole.is_modest or len(free.fit.poles) < len(whole.fit.poles)
    if not (is_simpler and free.is_modest and free.has_suspects):
        return None
    is_near = np.abs(free.poles[free.is_suspect]) < 2 * np.abs(line.x).max()
    return finding_of(free) if is_near.any() else None
