"""Whether a model is stable, and where it is passive (spec/passivity.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, as_complex, columns, peak
from ..numerics.threads import one_thread
from .delayed import Delayed
from .frequency_response import resolving_grid
from .lossless_terms import rounding_of, without_lossless_terms
from .model import Model
from .other_libraries import as_model
from .port_references import References, references_of
from .power_balance import ALLOWANCE, Scan, margins

UNSTABLE = "a pole is unstable"
UNBOUNDED = "the ripple of its delays cannot be bounded up to infinity"
UNCHECKED = "the model has a delay, and a pole on the axis or at infinity"

_OCTAVES = 2.0 ** np.arange(-100, 101)


@dataclass(frozen=True)
class Passivity:
    """The outcome of `check_passivity`.

    Attributes
    ----------
    passive : bool
        There are no `intervals` and no `faults`.
    stable : bool or None
        Whether all poles are left of the axis. None if the rightmost is on it, to rounding.
    margin : float
        At the worst frequency: for S, 1 less the largest singular value. For Y and Z, the least
        eigenvalue of the Hermitian part, in siemens or ohms. Negative where power is gained.
        A gain that is only rounding gives 0.
    omega : float
        That frequency, in rad/s. It may be infinite.
    intervals : tuple of (float, float)
        Each stretch of frequencies on which power is gained, in rad/s. On the whole axis, a real
        model's mirror images at negative frequencies are not listed.
    faults : tuple of str
        The reasons that are no frequencies, such as an unstable pole or a negative term in s.
    """

    passive: bool
    stable: bool | None
    margin: float
    omega: float
    intervals: tuple[tuple[float, float], ...] = ()
    faults: tuple[str, ...] = ()


@one_thread()
def check_passivity(
    model: Model,
    band: ArrayLike | None = None,
    *,
    parameter: str = "s",
    references: References | None = None,
    slack: Callable[[Array], Array] | None = None,
) -> Passivity:
    """Find every frequency at which `model` gains power, however narrow the stretch is.

    Parameters
    ----------
    model : Model
        Scalar or square, or anything that `as_model` takes. Y or Z with a delay must be bounded.
    band : (float, float), optional
        The lowest and highest frequency, in rad/s. By default the whole axis, with infinity.
    parameter : "s", "y" or "z"
        What the model's values are.
    references : References, optional
        Those of S, as `Network.references` has them. What `load_model` gives brings its own.
        Without any, they are real or S is in power waves.
    slack : callable, optional
        For an array of frequencies in rad/s, the gain that does not count there, in the unit of
        `Passivity.margin`. It is for the rounding of the samples that the model was fitted to.

    Returns
    -------
    Passivity

    Notes
    -----
    The axis is cut into pieces on which the power balance is a Chebyshev series, to rounding. A
    bound on its curvature clears most of them. On the others, the eigenvalues of its colleague
    pencil [1]_ are the frequencies at which it is singular, as those of the Hamiltonian pencil [2]_
    are on the whole axis. Poles of Y or Z on the axis and at infinity are judged by their residues.

    Other waves with complex references measure no power, so S is converted to power waves. That is
    no rational function. It is sampled, and only where the references are known.

    References
    ----------
    .. [1] I. J. Good, Quart. J. Math. 12, 1961, doi:10.1093/qmath/12.1.61.
    .. [2] S. Boyd, V. Balakrishnan and P. Kabamba, Math. Control Signals Systems 2, 1989,
       doi:10.1007/BF02551385.

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> result = check_passivity(PoleResidue([-3], [5]))  # |S|² = 25 / (ω² + 9)
    >>> result.passive, np.round(result.intervals, 9).tolist()
    (False, [[0.0, 4.0]])
    >>> check_passivity(PoleResidue([], [], 1, [-1]), parameter="z").faults  # Z = 1 − s
    ('the pole at infinity has a negative residue',)
    """
    references = references_of(model, parameter, references)
    given, model = as_model(model), as_network_model(model, parameter)
    if references:
        return _in_power_waves(given, references, band, slack)
    low, high = (0.0 if is_real(model) else -np.inf, np.inf) if band is None else _as_band(band)
    stable = stability_of(model, 0.0 if band is None else max(-low, high))
    split = without_lossless_terms(
        model.rational if isinstance(model, Delayed) else model, parameter
    )
    rest = model if isinstance(model, Delayed) else split.rest
    scan = Scan(rest, parameter, low, high, split.allowance, _typical_size(model, low, high), slack)
    intervals = [x for x in scan.intervals.tolist() if rest is model or _shows(model, scan, *x)]
    faults = (UNSTABLE,) * (stable is False) + split.faults
    faults += (UNBOUNDED,) * (not intervals and not scan.is_complete)
    omega, least = scan.samples
    # The margin is that of the verdict: a gain that does not count is not the worst.
    is_counted = np.zeros(len(omega), bool)
    for start, end in intervals:
        is_counted |= (start <= omega) & (omega <= end)
    if intervals:
        least = np.where(is_counted, least, np.inf)
    # A limit at infinity is reached to rounding long before, at frequencies that mean nothing.
    is_limit = np.isclose(least[-1], least.min(), 8 * EPS, 8 * EPS * (parameter == "s"))
    worst = omega[[-1 if np.isinf(omega[-1]) and is_limit else int(np.argmin(least))]]
    margin = float(margins(scan.values(worst), parameter)[0])
    margin = margin if intervals or slack else max(margin, 0.0)
    outcome = stable, margin, float(worst[0]), tuple(map(tuple, intervals)), faults
    return Passivity(not intervals and not faults, *outcome)


def _in_power_waves(
    model: Model,
    references: References,
    band: ArrayLike | None,
    slack: Callable[[Array], Array] | None,
) -> Passivity:
    """On a grid that resolves each pole, and has every frequency of the references."""
    known = references.omega
    low, high = known[[0, -1]] if band is None else np.clip(_as_band(band), known[0], known[-1])
    omega = np.union1d(resolving_grid(model.poles, low, high), np.clip(known, low, high))
    omega = np.interp(np.arange(0, len(omega) - 0.9, 0.25), np.arange(len(omega)), omega)
    least = margins(references.in_power_waves(omega, model(1j * omega)), "s")
    is_gain = least < -ALLOWANCE - (slack(omega) if slack else 0)
    steps = np.diff(np.pad(is_gain, 1).astype(int))
    intervals = np.column_stack([omega[steps[:-1] > 0], omega[steps[1:] < 0]]).tolist()
    worst = np.argmin(np.where(is_gain, least, np.inf) if intervals else least)
    stable = stability_of(model, high)
    faults = (UNSTABLE,) if stable is False else ()
    outcome = stable, float(least[worst]), float(omega[worst]), tuple(map(tuple, intervals)), faults
    return Passivity(not intervals and not faults, *outcome)


def as_network_model(model: Model, parameter: str) -> Model:
    """A checked model of S, Y or Z. Delays that are those of lines at the ports are left out.

    Such lines multiply S by diagonal unitary matrices, which keep its singular values.
    """
    model = as_model(model)
    if parameter not in ("s", "y", "z"):
        raise InputError(f"parameter must be 's', 'y' or 'z', not {parameter!r}")
    ports, inputs = model.shape or (1, 1)
    if ports != inputs:
        raise InputError(f"passivity needs a square model, not {ports}×{inputs}")
    if not isinstance(model, Delayed):
        return model
    if parameter != "s" and np.any(model.delay):
        if not is_checkable(model, parameter):
            raise InputError(f"passivity is not checked, since {UNCHECKED}: fit S instead")
        return model
    used = np.flatnonzero(
        [bool(len(x.poles) or np.any(x._coefficients())) for x in model._entries()]
    )
    lines = np.hstack([np.eye(ports)[k] for k in np.divmod(used, ports)])
    delays = np.ravel(model.delay)[used]
    misses = lines @ np.linalg.lstsq(lines, delays)[0] - delays
    return model.rational if peak(misses) <= ALLOWANCE * peak(delays) else model


def is_checkable(model: Model, parameter: str) -> bool:
    """A lossless term of Y or Z is judged by its residue, and that does not hold with a delay."""
    if parameter == "s" or not isinstance(model, Delayed) or not np.any(model.delay):
        return True
    is_on_axis = np.abs(model.poles.real) <= rounding_of(model.poles, model._norm())
    return not len(model.polynomial) and not is_on_axis.any()


def stability_of(model: Model, top: float = 0.0) -> bool | None:
    """None if the rightmost pole is on the axis to rounding, in a band that ends at `top`."""
    rounding = rounding_of(model.poles, top if 0 < top < np.inf else model._norm())
    if (model.poles.real > rounding).any():
        return False
    return True if (model.poles.real < -rounding).all() else None


def _as_band(band: ArrayLike) -> tuple[float, float]:
    edges = as_complex(band, "band", allow_infinite=True)
    low, high = edges.real.tolist() if edges.shape == (2,) and not edges.imag.any() else (1, 0)
    if low > high or low == np.inf or high == -np.inf:
        raise InputError(f"band must be a lower and an upper frequency in rad/s, not {band!r}")
    return low, high


def is_real(model: Model) -> bool:
    """Whether conjugate points have conjugate values, to rounding."""
    probes = model._probes()
    with np.errstate(all="ignore"):
        values = model(probes)
        return peak(model(probes.conj()).conj() - values) <= ALLOWANCE * peak(values)


def _typical_size(model: Model, low: float, high: float) -> float:
    """Over a finite band: a model's rounding is relative to that, also where it is small."""
    if np.isinf(high - low):
        return 0.0
    sizes = [peak(value) for value in model(1j * np.linspace(low, high, 31))]
    return float(np.nan_to_num(np.median(sizes), posinf=0))


def _shows(model: Model, scan: Scan, low: float, high: float) -> bool:
    """Whether a violation is above the rounding of the whole model, with its lossless terms."""
    omega: Array = np.concatenate([scan.samples[0], _OCTAVES, -_OCTAVES])
    omega = omega[(low <= omega) & (omega <= high) & np.isfinite(omega)]
    # Off the axis, a capacitor and an inductor do not cancel.
    sizes = np.abs(columns(model(np.abs(omega) + 1j * omega))).max(axis=1)
    return scan.parameter == "s" or bool(np.any(scan.least(omega) < -scan.allowance * sizes))
