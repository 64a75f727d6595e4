"""The automatic rule: keep the poles that explain more than the noise (spec/doublets.md)."""

from contextlib import suppress

import numpy as np
from scipy.optimize import linear_sum_assignment

from poleproof.errors import InputError, UndecidedError

from ..estimation import Accuracy, Form, Separation, posed, separate
from ..fitting.options import Aim, as_weights
from ..loewner.interpolation import interpolate
from ..numerics.arrays import TINY, Array, peak
from ..numerics.samples import Samples
from ..numerics.threads import one_thread
from .result import (
    Evidence,
    Removal,
    entry_interpolants,
    entry_names,
    evidence_of,
    joined,
)


@one_thread()
def remove_automatic(samples: Samples, points: Array, aim: Aim, parameter: str | None) -> Removal:
    """With poles common to all entries if the samples allow, else entry by entry."""
    common = _separated(samples, aim, parameter)
    if common.decided or samples.values.shape[1] == 1:
        evidence = _report(common, samples)
        return Removal(
            common.model, points, evidence, common.noise, common.decided, common.unresolved
        )
    alone = [_alone(samples, k) for k in range(samples.values.shape[1])]
    distinct = {entry.values.tobytes(): entry for entry in alone}
    found = {key: _separated(entry, aim) for key, entry in distinct.items()}
    parts = [found[entry.values.tobytes()] for entry in alone]
    evidence = tuple(
        Evidence(item.pole, name, item.ratio, item.removed)
        for name, part, entry in zip(entry_names(samples), parts, alone, strict=True)
        for item in _report(part, entry)
    )
    model = joined([part.model for part in parts], samples)
    if not all(part.decided for part in parts):
        return Removal(model, points, evidence, None, False)
    levels = [(part.noise or 0) * peak(e.values) for part, e in zip(parts, alone, strict=True)]
    noise = np.sqrt(np.mean((np.array(levels) / peak(samples.values)) ** 2))
    unresolved = (
        Accuracy(samples, parameter).unresolved(model, np.zeros(0, int)) if aim.is_default else ()
    )
    return Removal(model, points, evidence, float(noise), True, unresolved)


def _separated(samples: Samples, aim: Aim, parameter: str | None = None) -> Separation:
    """Where one entry's signal cannot be told from its noise, its interpolant stays whole."""
    level = 0.0 if aim.is_default else aim.level
    form = Form(proper=parameter == "s")  # S is bounded (FIT-7)
    problem = posed(samples, form, level, *as_weights(aim.weights, samples, len(samples.points)))
    found = separate(problem, Accuracy(samples, parameter) if aim.is_default else None)
    if not found.decided and samples.values.shape[1] == 1:
        with suppress(InputError):  # an interpolant with repeated poles has no such form
            values = samples.values.reshape(-1, *samples.shape)
            return Separation(interpolate(samples.points, values)._simple_fractions())
    return found


def _report(found: Separation, samples: Samples) -> tuple[Evidence, ...]:
    """The poles kept, then those of each entry's interpolant that match none of them."""
    kept = found.model.poles
    evidence = evidence_of(kept, None, found.ratios, np.zeros(len(kept), bool))
    try:
        raw = [form.poles for form in entry_interpolants(samples)]
    except (InputError, UndecidedError):
        raw = []  # there is no interpolant, as with a lone outlier
    names = entry_names(samples) if len(raw) > 1 else [None] * len(raw)
    reach = np.abs(samples.points[:, None] - kept).min(axis=0) + TINY
    for entry, poles in zip(names, raw, strict=True):
        with np.errstate(over="ignore"):
            cost = np.minimum(np.log1p(np.abs(poles[:, None] - kept) / reach), 1e3)
        rows, partners = linear_sum_assignment(cost)
        # A common model may have more poles than an entry's interpolant, and so a partner for all.
        own_reach = np.abs(samples.points[:, None] - poles[rows]).min(axis=0)
        gone = np.delete(poles, rows[np.abs(poles[rows] - kept[partners]) <= 3 * own_reach])
        evidence += evidence_of(gone, entry, found.explained_by(gone), np.ones(len(gone), bool))
    return tuple(evidence)


def _alone(samples: Samples, entry: int) -> Samples:
    return Samples(samples.points, samples.values[:, [entry]], (), samples.positions)
