"""How well a family predicts a sample that it was not given (spec/parametric.md)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from poleproof.errors import InputError

from ..models.model import Model
from ..numerics.arrays import Array, relative_error
from .family import interpolate_poles

REACHES = (0.2, 0.1, 0.4, 0.0, 1e9)
"""Those that are tried for fitted models: the default first, and last, all poles matched."""
CLEARLY_BETTER = 0.7
"""A later reach must cut the errors to this share, since few samples judge it."""
CHECKS = 3
"""This many samples are left out, one at a time."""
TOO_SPARSE = 0.25
"""A sample that the others miss by this share of its peak shows that there are too few."""


class CrossValidation(NamedTuple):
    """The `reach` that predicts best, and its error for each sample that was left out."""

    reach: float
    errors: dict[int, float]

    @property
    def error(self) -> float | None:
        """The largest. None if no sample lies between others."""
        return max(self.errors.values(), default=None)


def cross_validate(
    parameters: Array,
    models: Sequence[Model],
    s: Array,
    near: Array,
    *,
    log: bool,
    band: Array | None,
    method: str,
) -> CrossValidation:
    """Leave-one-out cross-validation, on the samples nearest to the parameter value `near`.

    `parameters` has a row for each model. An error is the largest at the points `s`, over the
    peak there. A sample on the hull of the values cannot be predicted, and is passed over. The
    other arguments are those of `interpolate_poles`.
    """
    places = np.vstack([parameters, near])
    places = np.log(places) if log else places
    distances = np.linalg.norm((places[:-1] - places[-1]) / np.ptp(places, axis=0), axis=1)
    options: dict[str, Any] = {"log": log, "band": band, "method": method}

    def validated(reach: float, samples: Sequence[int]) -> CrossValidation:
        errors: dict[int, float] = {}
        for k in samples:
            if len(errors) == CHECKS:
                break
            others = np.delete(parameters, k, axis=0), [*models[:k], *models[k + 1 :]]
            with suppress(InputError):
                guess = interpolate_poles(*others, reach=reach, **options)(parameters[k])
                errors[k] = relative_error(guess(s).ravel(), models[k](s).ravel())
        return CrossValidation(reach, errors)

    best = validated(REACHES[0], np.argsort(distances)[: 3 * CHECKS].tolist())
    for reach in REACHES[1:] if band is not None else ():
        rival = validated(reach, list(best.errors))
        # A reach that fails to predict a sample must not win by having fewer errors to add up.
        whole = len(rival.errors) == len(best.errors)
        if whole and sum(rival.errors.values()) < CLEARLY_BETTER * sum(best.errors.values()):
            best = rival
    return best
