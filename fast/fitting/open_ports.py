"""Ports that the samples show to be open at DC, made exactly open in the model (spec/accuracy.md).

A fit extrapolates to DC with some error, which is a conductance. However small, it moves the bias
point of a gate. So where the lowest samples are those of a capacitor, and are met as well with no
conductance, the model has none.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..estimation.accuracy import OF_READING
from ..estimation.multiplicity import ConfluentFit
from ..estimation.order_search import Goal, Outcome
from ..estimation.pole_optimization import lawson_fit, polished
from ..estimation.problem import Anchor
from ..estimation.search import on_subsets
from ..estimation.significance import statistics
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from .options import DC_WEIGHT

LEEWAY = 1.1
"""A misfit of noise that grows by less has gained 20% in power: what chance gives to the values at
DC of a few ports, on a hundred samples. A leak that the samples show gains more."""


def with_open_ports(
    found: Outcome, parameter: str, allowed: Array, max_poles: int | None
) -> tuple[Outcome, Array | None]:
    """The fit of S or Y with its open ports, and its value at DC. Else `found` and None.

    Without `max_poles`, the number of poles stays.
    """
    trial = found.trial
    lowest = trial.problem.innermost * trial.problem.unit
    faint = peak(allowed[np.abs(trial.problem.samples.points).argmin()])
    if (dc := _open_value(found.fitted.model, lowest, parameter, faint)) is None:
        return found, None
    anchor = Anchor(np.zeros(1, complex), dc.reshape(1, -1) + 0j, DC_WEIGHT, is_exact=True)
    problem = replace(trial.problem, anchors=(*trial.problem.anchors, anchor))
    opened = polished(trial.on(problem))
    if statistics(trial).is_white:
        if statistics(opened).power <= LEEWAY**2 * statistics(trial).power:
            return replace(found, trial=opened, fitted=opened), anchor.values[0]
        change = np.trace(dc - found.fitted.model(0.0).real)
        if (change if parameter == "s" else -change) > 0:
            return found, None  # the samples show a leak, where a negative one is the fit's error
    problem, kept = problem.allowing(allowed), np.delete(np.arange(len(allowed)), found.outliers)
    fitted = lawson_fit(opened.on(problem), problem.tol)
    if peak(problem.at(kept).errors(fitted.predictions)) <= problem.tol:
        return replace(found, trial=opened, fitted=fitted), anchor.values[0]
    if max_poles is None or isinstance(trial, ConfluentFit):
        return found, None
    goal = Goal(problem.tol, min(max_poles, trial.order + 2))
    again = on_subsets(problem.at(kept), goal, trial.on(problem))
    # A further pole below the band could hide any leak.
    slow = [np.count_nonzero(np.abs(x.fitted.model.poles) < lowest) for x in (again, found)]
    if again.status != "converged" or slow[0] > slow[1]:
        return found, None
    return replace(found, trial=again.trial, fitted=again.fitted), anchor.values[0]


def with_value_at_dc(model: PoleResidue, dc: Array) -> PoleResidue:
    """The constant takes up what an anchor has left of the misfit at DC."""
    miss = dc.reshape(model.shape) - model(0.0)
    miss = miss.real if model.is_real and not dc.imag.any() else miss
    terms = model.residues, model.constant + miss, model.polynomial
    return PoleResidue(model.poles, *terms, powers=model.powers)


def without_faint_integrators(model: PoleResidue, points: Array, allowed: Array) -> PoleResidue:
    """A pole at 0 opens a port of Z. So it leaves each entry whose samples do not show it."""
    residues = columns(model.residues).copy()
    lowest = np.abs(points).argmin()
    terms = np.abs(residues) / abs(points[lowest]) ** model.powers[:, None]
    residues[(model.poles == 0)[:, None] & (terms < allowed[lowest] / 3)] = 0
    residues = residues.reshape(model.residues.shape)
    return PoleResidue(model.poles, residues, model.constant, model.polynomial, powers=model.powers)


def _open_value(model: PoleResidue, lowest: float, parameter: str, faint: float) -> Array | None:
    """The model's value at DC with its capacitive modes made open, or None if it has none."""
    dc, low = np.atleast_2d(model(0.0).real), np.atleast_2d(model(1j * lowest))
    if not np.isfinite(dc).all():
        return None
    at_dc, modes = np.linalg.eigh((dc + dc.T) / 2)
    at_low = np.diagonal(modes.T @ low @ modes)
    if parameter == "s":
        with np.errstate(all="ignore"):
            at_dc, at_low = (1 - at_dc) / (1 + at_dc), (1 - at_low) / (1 + at_low)
    # A capacitor's admittance leads by more than 45°, and falls towards DC.
    is_capacitor = (at_low.imag > np.abs(at_low.real)) & (2 * np.abs(at_dc) < np.abs(at_low))
    # A mode that draws no current at all, as that of a series element, is open too.
    modes = modes[:, is_capacitor | (is_capacitor.any() & (np.abs(at_low) < faint))]
    if not modes.size:
        return None
    opened = _by_groups(modes @ modes.T)
    rest = np.eye(len(dc)) - opened
    if parameter == "y":
        return np.asarray(rest @ dc @ rest)
    # What the fit's own error adds to a short is no gain of the circuit.
    left, gains, right = np.linalg.svd(rest @ dc @ rest)
    return np.asarray(
        (left * np.where(gains < 1 + OF_READING, np.minimum(gains, 1), gains)) @ right + opened
    )


def _by_groups(projector: Array) -> Array:
    """The projector on the open modes, without the fit's errors in their directions.

    An open mode is a group of ports that are joined to each other and to nothing else. They are at
    one voltage, so with equal references the mode is the same at each of them.
    """
    count, labels = connected_components(np.abs(projector) > OF_READING, directed=False)
    exact = np.zeros(projector.shape)
    for group in (np.ix_(labels == label, labels == label) for label in range(count)):
        shares, modes = np.linalg.eigh(projector[group])
        own = modes[:, shares > 0.5] @ modes[:, shares > 0.5].T
        is_even = np.allclose(own, 1 / len(own), rtol=OF_READING, atol=0)
        exact[group] = 1 / len(own) if is_even else own
    return exact
