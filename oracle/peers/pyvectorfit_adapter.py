"""pyvectorfit's relaxed vector fitting, and its test of an impedance's passivity."""

import numpy as np
import pyvectorfit

from ..encoding import Array, Data
from . import shared

NAME = f"pyvectorfit {pyvectorfit.__version__}"
UNPROMISED = ("refusal",)


def fit_order(
    s: Array,
    values: Array,
    order: int,
    real: bool,
    stable: bool,
    strictly_proper: bool,
    weights: Array | None = None,
) -> Data:
    shared.require(real and stable, "real, stable fits")
    shared.require_frequencies(s)
    hertz, asymptote = s.imag / (2 * np.pi), "none" if strictly_proper else "constant"
    model, _ = pyvectorfit.fit(hertz, values, poles=order, asymptote=asymptote, weights=weights)
    return shared.with_conjugates(model.poles, model.residues) | {"constant": model.d[0]}


def passivity(model: Data, band: Array, parameter: str) -> Data:
    shared.require(parameter != "s", "impedances and admittances")
    poles, residues, constant = shared.real_terms(model)
    shared.require(np.all(poles.real < 0), "stable models")
    report = pyvectorfit.check_passivity(pyvectorfit.PoleResidue(poles, residues, constant))
    violations = 2 * np.pi * np.array(report.bands)
    return {"passive": not any(low < band[1] and high > band[0] for low, high in violations)}
