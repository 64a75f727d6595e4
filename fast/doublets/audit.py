"""What may be wrong with a model that any tool has fitted (spec/audit.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation import CREST, OF_READING, Accuracy, Form, Unresolved, local_level, posed
from ..fitting.delay import advanced
from ..fitting.fit import fit
from ..fitting.options import MAX_POINTS, Aim, as_aim, as_weights
from ..fitting.passive_data import rounding_slack
from ..models.delayed import Delayed
from ..models.lossless_terms import rounding_of
from ..models.model import Model
from ..models.other_libraries import as_model
from ..models.passivity import UNBOUNDED, Passivity, check_passivity, is_checkable, stability_of
from ..models.pole_residue import PoleResidue
from ..models.port_references import References, references_of
from ..numerics.arrays import Array, columns, frozen, peak
from ..numerics.samples import as_samples
from ..numerics.threads import one_thread
from .support import cancelled, unsupported


@dataclass(frozen=True, eq=False)
class Audit:
    """The outcome of `audit_model`. Poles are in rad/s, with both of a conjugate pair listed.

    Attributes
    ----------
    model : PoleResidue
        The given model, as terms.
    stable : bool or None
        None if the rightmost pole is on the axis, to rounding.
    unstable : (k,) array
        The poles to the right of it.
    passivity : Passivity or None
        On the whole axis. None if the values are no S, Y or Z parameters, or it cannot be checked.
    doublets : (k,) array
        Poles that a zero cancels: their terms are nowhere far above the samples' noise.
    unsupported : (k,) array
        Resonances that stand out between the samples or beyond them, but that no two samples show.
    error : float or None
        The largest weighted error at the samples, over the largest sample.
    findings : tuple of str
        Which of "unstable", "active", "unchecked", "doublets", "unsupported" and "error" apply.
        "unchecked" is a network whose passivity could not be decided.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band in which the model is over 1% off.
    """

    model: PoleResidue
    stable: bool | None
    unstable: Array
    passivity: Passivity | None
    doublets: Array
    unsupported: Array
    error: float | None
    findings: tuple[str, ...]
    unresolved: tuple[Unresolved, ...] = ()


@one_thread()
def audit_model(
    model: Model,
    s: ArrayLike | None = None,
    values: ArrayLike | None = None,
    *,
    parameter: str | None = None,
    references: References | None = None,
    tol: float | str | None = None,
    weights: str | ArrayLike | None = None,
) -> Audit:
    """Check a model's stability and passivity, and which of its poles the samples bear out.

    Parameters
    ----------
    model : Model
        Or anything that `as_model` takes, such as a fit by SciPy's AAA, baryrat or scikit-rf.
    s : (points,) array, optional
        In rad/s. For a frequency f in hertz, s is 2πjf.
    values : (points,) or (points, outputs, inputs) array, optional
        The samples that it should match. Without them, a doublet is a pole with a zero within a
        millionth of its size in every entry, and no resonance can be called unsupported.
    parameter : "s", "y" or "z", optional
        What the model's values are, if it should be passive. A gain that the rounding of the
        samples explains does not count.
    references : References, optional
        As for `check_passivity`.
    tol, weights : optional
        As for `fit`: an error beyond them is a finding. By default that is an error in what is
        read, unless the samples' own error is as large.

    Returns
    -------
    Audit

    Notes
    -----
    A pole is borne out if its term stands above the noise on more than one sample, by a test of
    significance. A pole that rests on noise comes with a zero beside it, as Froissart found [1]_.

    References
    ----------
    .. [1] M. Froissart, Recherche Coopérative sur Programme 25, volume 9, 1969.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 1, 50)
    >>> spiked = PoleResidue([-1, -1e-9 + 0.5j], [1, 1e-8])
    >>> result = audit_model(spiked, s, 1 / (s + 1))
    >>> result.findings, result.unsupported.imag
    (('unsupported',), array([0.5]))
    """
    references = references_of(model, parameter or "", references)
    model, aim = as_model(model), as_aim(tol, weights)
    if (s is None) != (values is None):
        raise InputError("give both s and values, or neither")
    terms = model if isinstance(model, Delayed) else model.to_pole_residue()
    rational = (terms.rational if isinstance(terms, Delayed) else terms)._merged()
    unstable = model.poles[model.poles.real > rounding_of(model.poles, model._norm())]
    error, doublets, spikes = None, cancelled(rational), np.zeros(len(rational.poles), bool)
    is_off, unresolved = False, tuple[Unresolved, ...]()
    slack = None
    if s is not None and values is not None:
        samples = as_samples(s, values, limit=MAX_POINTS)
        if (samples.shape or (1, 1)) != (model.shape or (1, 1)):
            raise InputError(
                f"the model has the shape {model.shape}, and the values {samples.shape}"
            )
        matrices = samples.values.reshape(-1, *(samples.shape or (1, 1)))
        slack = rounding_slack(samples.points.imag, matrices)
        fitted = columns(model(samples.points))
        weighting = as_weights(aim.weights, samples, np.size(s))
        error = peak(posed(samples, Form(), 0.0, *weighting).errors(fitted))
        is_off = not error <= aim.level
        if np.isfinite(error) and (aim.is_default or not aim.level):
            accuracy = Accuracy(samples, parameter)
            is_off, outliers = _is_worse_than_the_data(terms, fitted, accuracy, aim)
            unresolved = accuracy.unresolved(model, outliers) if aim.is_default else ()
        if isinstance(terms, Delayed):
            samples = advanced(samples, np.ravel(terms.delay))
        if np.isfinite(error):
            doublets, spikes = unsupported(rational, samples)
    passivity = None
    if parameter and is_checkable(model, parameter):
        passivity = check_passivity(model, parameter=parameter, references=references, slack=slack)
    is_checked = passivity is not None and passivity.faults != (UNBOUNDED,)
    faults = {
        "unstable": len(unstable),
        "active": is_checked and passivity and not passivity.passive,
        "unchecked": parameter and not is_checked,
        "doublets": doublets.any(),
        "unsupported": spikes.any(),
        "error": is_off,
    }
    lists = frozen(rational.poles[doublets]), frozen(rational.poles[spikes])
    findings = tuple(name for name, found in faults.items() if found)
    return Audit(
        terms, stability_of(model), frozen(unstable), passivity, *lists, error, findings, unresolved
    )


def _is_worse_than_the_data(
    model: PoleResidue, fitted: Array, accuracy: Accuracy, aim: Aim
) -> tuple[bool, Array]:
    """Whether the errors exceed both the aim and the samples' own, and the samples' outliers.

    What the samples allow is what a fit of our own attains, with the same kind of poles.
    """
    samples = accuracy.samples
    misses = np.abs(fitted - samples.values)
    allowed = accuracy.allowed if aim.is_default else 2 * samples.rounding
    if (misses <= allowed).all():
        return False, np.zeros(0, int)
    best = fit(
        samples.points,
        samples.values.reshape(-1, *samples.shape),
        tol=None if aim.is_default else "noise",
        parameter=accuracy.parameter,
        real=model.is_real,
        stable=bool((model.poles.real <= 0).all()),
        delay=model.delay if isinstance(model, Delayed) else False,
    )
    own = np.abs(columns(best.model(samples.points)) - samples.values)
    own[best.outliers] = misses[best.outliers] = 0
    excused = np.maximum(CREST * local_level(own), 2 * own)
    if not best.converged:  # a large misfit of ours may be no error of the data
        excused = np.minimum(excused, OF_READING * peak(samples.values))
    return bool((misses > np.maximum(allowed, excused)).any()), best.outliers
