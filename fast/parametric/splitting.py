"""Repeated poles as simple ones that lie very close, which can be matched (spec/parametric.md)."""

from typing import Any

import numpy as np

from poleproof.errors import InputError

from ..models.model import Model
from ..models.other_libraries import as_model
from ..models.pole_residue import PoleResidue
from ..models.state_space import StateSpace
from ..numerics.arrays import EPS, columns, peak
from .modal_form import checked_modes
from .terms import MAX_POLES


def with_simple_poles(system: Any, max_condition: float) -> Any:
    """The system itself, unless it has a repeated pole. What is no model is left to its reader."""
    try:
        model = as_model(system)
        if isinstance(model, StateSpace) and (
            model.order > MAX_POLES or _has_modes(model, max_condition)
        ):
            return system
        form = model.to_pole_residue()._merged()
    except InputError:
        return system
    return _split(form, model) if form._has_powers else system


def _has_modes(model: StateSpace, max_condition: float) -> bool:
    try:
        checked_modes(model, max_condition)
    except InputError:
        return not model.order
    return True


def _order(form: PoleResidue, pole: complex, model: Model) -> int:
    """A scalar's pole keeps its multiplicity where a zero cancels it, as it has at other samples.

    The large terms of circles with unlike counts would not cancel between the samples.
    """
    nearest = form.poles[np.abs(model.poles[:, None] - form.poles).argmin(axis=1)]
    listed = np.count_nonzero(nearest == pole) if form.shape in ((), (1, 1)) else 0
    highest = int(form.powers[form.poles == pole].max())
    return max(highest, int(listed)) if highest > 1 else 1


def _split(form: PoleResidue, model: Model) -> PoleResidue:
    """With x = s − p, a term P(x)/xᵐ becomes P(x)/(xᵐ − δᵐ), whose poles lie on a circle.

    That errs by δᵐ, and its terms cancel to ε/δᵐ⁻¹, both relative to the pole's distance from the
    axis. The two are equal for δ = ε^(1/(2m − 1)): 4e-11 for a double pole.
    """
    poles, residues = [], []
    for pole in dict.fromkeys(form.poles.tolist()):
        own = form.poles == pole
        order, powers = _order(form, pole, model), form.powers[own]
        reach = (
            abs(pole.real)
            or abs(pole)
            or np.abs(form.poles[~own]).min(initial=peak(form.poles) or 1.0)
        )
        x = reach * EPS ** (1 / (2 * order - 1)) * np.exp(2j * np.pi * np.fft.fftfreq(order))
        x = np.where(np.abs(x.imag) < 4 * EPS * np.abs(x), x.real, x)
        x = (pole + x) - pole if order > 1 else np.zeros(1)  # as the sum will hold them
        others = (x[:, None] - x + np.eye(order)).prod(axis=1)
        poles += list(pole + x)
        residues += list(
            x[:, None] ** (order - powers) @ columns(form.residues)[own] / others[:, None]
        )
    return PoleResidue(
        poles, np.reshape(residues, (-1, *form.shape)), form.constant, form.polynomial
    )
