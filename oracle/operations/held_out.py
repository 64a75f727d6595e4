"""A model of a user's own samples, judged on those that it was not given (JDG-26)."""

import numpy as np
from scipy.interpolate import CubicSpline

from ..case import Case
from ..encoding import Data
from .base import Finding, at_most
from .fit_prediction import DIGIT
from .fitted_terms import over_peak, values_of


def allowance(case: Case, misfit: float) -> float:
    """The error, over the peak, that a model with this misfit may have at the held-out samples.

    Nobody knows the noise of those samples, nor what the given ones leave open. The error of a
    cubic spline holds both, so a model that is far worse than that has added an error of its own.
    """
    s, values, hidden = case.inputs["s"], case.inputs["values"], case.truth["held_out"]
    spline = CubicSpline(s.imag, values)(hidden["s"].imag)
    return DIGIT * max(misfit, over_peak(spline - hidden["values"], values))


def held_out_error(case: Case, answer: Data) -> Finding:
    """The finding for the terms in an answer."""
    s, values, hidden = case.inputs["s"], case.inputs["values"], case.truth["held_out"]
    most = allowance(case, over_peak(values_of(answer, s) - values, values))
    error = over_peak(values_of(answer, hidden["s"]) - hidden["values"], values)
    found = at_most("error at held-out samples", most, error, clause="JDG-26")
    return found.asserted("terms", hidden["s"], hidden["values"], most * np.abs(values).max())
