"""What may be wrong with a model that any tool has fitted (spec/audit.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..fitting.delay import advanced
from ..fitting.options import MAX_POINTS
from ..models.delayed import Delayed
from ..models.lossless_terms import rounding_of
from ..models.model import Model
from ..models.other_libraries import as_model
from ..models.passivity import Passivity, check_passivity, stability_of
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_positive, columns, frozen, peak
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
        On the whole axis. None if the values are no S, Y or Z parameters.
    doublets : (k,) array
        Poles that a zero cancels: their terms are nowhere far above the samples' noise.
    unsupported : (k,) array
        Resonances that stand out between the samples or beyond them, but that no two samples show.
    error : float or None
        The largest error at the samples, over the largest sample.
    findings : tuple of str
        Which of "unstable", "active", "doublets", "unsupported" and "error" apply.
    """

    model: PoleResidue
    stable: bool | None
    unstable: Array
    passivity: Passivity | None
    doublets: Array
    unsupported: Array
    error: float | None
    findings: tuple[str, ...]


@one_thread()
def audit_model(
    model: Model,
    s: ArrayLike | None = None,
    values: ArrayLike | None = None,
    *,
    parameter: str | None = None,
    tol: float = 1e-2,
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
        What the model's values are, if it should be passive.
    tol : float
        A larger error is a finding.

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
    model, tol = as_model(model), as_positive(tol, "tol")
    if (s is None) != (values is None):
        raise InputError("give both s and values, or neither")
    terms = model if isinstance(model, Delayed) else model.to_pole_residue()
    rational = (terms.rational if isinstance(terms, Delayed) else terms)._merged()
    passivity = None if parameter is None else check_passivity(model, parameter=parameter)
    unstable = model.poles[model.poles.real > rounding_of(model.poles, model._norm())]
    error, idle, spikes = None, cancelled(rational), np.zeros(len(rational.poles), bool)
    if s is not None and values is not None:
        samples = as_samples(s, values, limit=MAX_POINTS)
        if (samples.shape or (1, 1)) != (model.shape or (1, 1)):
            raise InputError(
                f"the model has the shape {model.shape}, and the values {samples.shape}"
            )
        misses = columns(model(samples.points)) - samples.values
        error = peak(misses) / (peak(samples.values) or 1.0)
        if isinstance(terms, Delayed):
            samples = advanced(samples, np.ravel(terms.delay))
        if np.isfinite(error):
            idle, spikes = unsupported(rational, samples)
    faults = {
        "unstable": len(unstable),
        "active": passivity and not passivity.passive,
        "doublets": idle.any(),
        "unsupported": spikes.any(),
        "error": not (error or 0) <= tol,
    }
    lists = frozen(rational.poles[idle]), frozen(rational.poles[spikes])
    findings = tuple(name for name, found in faults.items() if found)
    return Audit(terms, stability_of(model), frozen(unstable), passivity, *lists, error, findings)
