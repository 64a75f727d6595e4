"""`scipy.interpolate.AAA`, with its clean-up of doublets left on."""

import scipy
from scipy.interpolate import AAA

from ..encoding import Array, Data
from . import shared

NAME = f"SciPy {scipy.__version__}"
UNPROMISED = ("refusal", *shared.COUNTS, "fit/number of poles")


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    shared.require_samples(s, values)
    shared.require_resolved(values)
    found = AAA(s, values, rtol=shared.ROUNDING)
    shared.require_spare_samples(len(found.errors), len(s))
    return {"values": found(probes), "poles": found.poles(), "zeros": found.roots()}


def approximate(s: Array, values: Array, tol: float, probes: Array) -> Data:
    shared.require_samples(s, values)
    return {"values": AAA(s, values, rtol=tol)(probes)}


def fit(s: Array, values: Array, tol: float, real: bool, stable: bool) -> Data:
    shared.require_samples(s, values)
    shared.require(not (real or stable), "fits that need be neither real nor stable")
    found = AAA(s, values, rtol=tol)
    shared.require_spare_samples(len(found.errors), len(s))
    constant = found.weights @ found.support_values / found.weights.sum()
    terms = {"poles": found.poles(), "residues": found.residues(), "constant": constant}
    return shared.fit_answer({**terms, "polynomial": []}, s, values, tol)
