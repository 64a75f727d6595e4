"""The model at one parameter value, from the values that are predicted there (spec/families.md).

A prediction of the band says nothing of DC. So under the default accuracy, the model takes from the
sweeps' own models what all of them have there: their open ports, and their pole at 0.
"""

from dataclasses import replace

import numpy as np

from ..estimation import (
    CREST,
    MAX_POLES,
    Anchor,
    Goal,
    Problem,
    ResidueFit,
    estimate,
    from_poles,
    posed,
    with_integrators,
)
from ..fitting.open_ports import without_faint_integrators
from ..fitting.options import DC_WEIGHT, as_weights
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, peak
from .sweeps import Sweeps

SPLIT = 1e-5
"""Of its width, the steps between a repeated pole's parts. The values move by about as much."""
NO_LEAK = 1e-12
"""At DC, a model's terms cancel to this share of its peak where a port is open."""


def member(sweeps: Sweeps, p: Array, values: Array, poles: Array | None = None) -> PoleResidue:
    """The model of `values`, on the `poles` of the prediction if it has any and they will do.

    Its residues are found by least squares, which holds where poles nearly meet. If a pole is
    unstable and the model must not be, the fit starts from its mirror image.
    """
    samples, aim = sweeps.samples(values), sweeps.aim
    if not aim.is_default:
        weights = as_weights(aim.weights, samples, len(values))
        return _fitted(posed(samples, sweeps.form, aim.level, *weights), poles).model
    # The model's error adds to the prediction's, so it gets a small part of what is allowed.
    allowed = sweeps.allowed(values, p) / CREST
    problem = posed(samples, sweeps.form, aim.level).weighted_for(allowed).allowing(allowed)
    # A joint function may have further poles that only serve its dependence on the parameters.
    trial = _fitted(problem, poles, max(len(model.poles) for model in sweeps.models))
    if order := order_at_zero(sweeps):
        model = with_integrators(trial.on(problem), order).model
        return without_faint_integrators(model, sweeps.s, allowed)
    if (opened := open_modes(sweeps)) is None:
        return trial.model
    rest = np.eye(len(opened)) - opened
    dc = rest @ np.atleast_2d(trial.model(0.0).real) @ rest
    if sweeps.parameter == "s":
        dc += opened
    anchor = Anchor(np.zeros(1, complex), dc.reshape(1, -1) + 0j, DC_WEIGHT, is_exact=True)
    model = _fitted(replace(problem, anchors=(anchor,)), trial.poles * problem.unit).model
    constant = model.constant + dc.reshape(model.shape) - model(0.0).real
    return PoleResidue(model.poles, model.residues, constant, model.polynomial)


def with_simple_poles(sweeps: Sweeps) -> Sweeps:
    """The same sweeps for pole matching: a fit with a repeated pole is made again without one."""
    models = list(sweeps.models)
    for k, model in enumerate(models):
        if sweeps.banded and isinstance(model, PoleResidue) and (model.powers > 1).any():
            allowed = sweeps.allowed(sweeps.values[k], sweeps.space.points[k]) / CREST
            problem = posed(sweeps.samples(sweeps.values[k]), sweeps.form, sweeps.aim.level)
            # Each sweep's pole is split in the same way, so that its parts match.
            widths = np.maximum(-model.poles.real, np.abs(sweeps.s[sweeps.s != 0]).min())
            poles = model.poles - SPLIT * widths * model.powers
            poles = poles[poles.imag >= 0] if sweeps.form.real else poles
            models[k] = _fitted(problem.weighted_for(allowed).allowing(allowed), poles).model
    return replace(sweeps, models=tuple(models))


def open_modes(sweeps: Sweeps) -> Array | None:
    """The projector on the voltages that draw no current at DC in any sweep, if there are some."""
    if sweeps.parameter not in ("s", "y") or not sweeps.form.real:
        return None
    with np.errstate(all="ignore"):
        at_dc = np.array([np.atleast_2d(model(0.0).real) for model in sweeps.models])
    if not np.isfinite(at_dc).all():
        return None
    currents = np.eye(at_dc.shape[1]) - at_dc if sweeps.parameter == "s" else at_dc
    _, sizes, modes = np.linalg.svd(np.vstack([*currents, *currents.mT]), full_matrices=False)
    modes = modes[sizes < NO_LEAK * peak(sweeps.values)]
    return modes.T @ modes if len(modes) else None


def order_at_zero(sweeps: Sweeps) -> int:
    """That of the pole which all sweeps' models have at exactly 0."""
    forms = (x if isinstance(x, PoleResidue) else x.to_pole_residue() for x in sweeps.models)
    return min(int(x.powers[x.poles == 0].max(initial=0)) for x in forms)


def _fitted(problem: Problem, poles: Array | None, usual: int = MAX_POLES) -> ResidueFit:
    if poles is None:
        return estimate(problem, Goal(problem.tol, MAX_POLES)).fitted
    return from_poles(problem, poles, usual)
