"""The publication's way from reactances to a ladder: a linear start and gradient steps.

Its equations and steps are numbered as in spec/foster.md. Polynomials are in s, by rising power.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from poleproof.errors import InputError, UndecidedError

from ..numerics.arrays import EPS, Array, as_count, as_positive, binary_unit, frozen
from .hurwitz import (
    as_polynomial,
    even_sum,
    hurwitz_factor,
    padded,
    rescaled,
    routh,
    starred,
)
from .ladders import Ladder, as_termination
from .reactances import Reactances, as_reactances, as_reals
from .synthesis import synthesize_ladder

MAX_ELEMENTS = 20

Stop = Literal["converged", "limit", "indefinite"]


@dataclass(frozen=True, eq=False)
class FosterIteration:
    """Where the published iteration ended.

    Attributes
    ----------
    g : array
        The last polynomial. The reflectance is α g(−s) / g(s).
    ladder : Ladder or None
        None if g has no ladder of positive elements.
    error : float
        The sum of the squared errors in reflectance.
    status : str
        "converged" (a Hurwitz g is within `stop`), "limit" (`max_steps`), or "indefinite" (the
        fitted even polynomial had no Hurwitz factor).
    history : tuple of float
        The error at the start and after each step.
    """

    g: Array
    ladder: Ladder | None
    error: float
    status: Stop
    history: tuple[float, ...]

    @property
    def converged(self) -> bool:
        """Whether there is a ladder within the stopping error."""
        return self.status == "converged"


def foster_start(
    omega: ArrayLike,
    reactance: ArrayLike,
    *,
    elements: int,
    termination: str,
    g0: float = 1.0,
    resistance: float = 1.0,
) -> Array:
    """The g of Step 2, which solves g(jω) S = α g(−jω) by least squares. It need not be Hurwitz.

    Parameters
    ----------
    omega, reactance : (points,) arrays
        In rad/s and ohms.
    elements : int
        The degree of g.
    termination : "short" or "open"
    g0 : float
        The constant term of g.
    resistance : float
        To which the reflectance refers, in ohms.

    Returns
    -------
    (elements + 1,) array
        g, by rising power of s in rad/s.

    Notes
    -----
    Step 2 is that of [1]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> foster_start([1, 2], [3, 6], elements=1, termination="short").round(12)
    array([1., 3.])
    """
    samples, alpha = as_reactances(omega, reactance, resistance), as_termination(termination)
    return _start(samples, as_count(elements, "elements", 1, MAX_ELEMENTS), alpha, g0)


def fit_even_polynomial(omega: ArrayLike, values: ArrayLike, degree: int) -> Array:
    """The G of (13), for which Σ G[k] ω²ᵏ up to k = `degree` fits `values` by least squares.

    Parameters
    ----------
    omega, values : (points,) arrays
        Frequencies in any unit, and real values.
    degree : int

    Returns
    -------
    (degree + 1,) array
        G, by rising power of ω².

    Notes
    -----
    Step 7 of [1]_, which has (13).

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    points = as_reals(omega, "omega")
    wanted = as_reals(values, "values", len(points))
    degree = as_count(degree, "degree", 0, MAX_ELEMENTS)
    unit = binary_unit(points)
    powers = poly.polyvander((points / unit) ** 2, degree) if len(points) else np.zeros((0, 1))
    return _in_unit(solved(powers, wanted, "the even polynomial"), unit * unit)


def iterate_foster(
    omega: ArrayLike,
    reactance: ArrayLike,
    *,
    elements: int,
    termination: str,
    g0: float = 1.0,
    step: float = 0.1,
    stop: float = 1e-6,
    max_steps: int = 1000,
    start: ArrayLike | None = None,
    resistance: float = 1.0,
    fitted: str = "square",
) -> FosterIteration:
    """The published gradient iteration. `fit_foster` reaches a lower error, and always a ladder.

    Parameters
    ----------
    omega, reactance : (points,) arrays
        In rad/s and ohms.
    elements : int
        The degree n of g, up to 20.
    termination : "short" or "open"
    g0 : float
        The constant term of the first g.
    step, stop : float
        The step size γ, and the sum of squared errors δ at which to stop.
    max_steps : int
    start : array, optional
        The first h(s) = α g(−s), in place of the linear start.
    resistance : float
        To which the reflectance refers.
    fitted : "square" or "parts"
        What Step 7 fits: |h|², or the even and the odd part of h. The second keeps G = h h*
        positive, as (13) requires, and converges from a start near the answer.

    Returns
    -------
    FosterIteration
        The last g by rising power of s in rad/s, the errors on the way, and a ladder if g is
        Hurwitz.

    Notes
    -----
    Steps 3 to 8 of [1]_, which has (13).

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    if fitted not in ("square", "parts"):
        raise InputError(f"fitted must be 'square' or 'parts', not {fitted!r}")
    samples, alpha = as_reactances(omega, reactance, resistance), as_termination(termination)
    n = as_count(elements, "elements", 1, MAX_ELEMENTS)
    step, stop = as_positive(step, "step"), as_positive(stop, "stop", allow_zero=True)
    max_steps = as_count(max_steps, "max_steps", 0)
    if start is None:
        g = _start(samples, n, alpha, g0)
    elif len(g := alpha * starred(as_polynomial(start, "start"))) != n + 1:
        raise InputError(f"start must have the degree {n}, not {len(g) - 1}")
    unit = binary_unit(samples.omega)
    g, points = _in_unit(g, 1 / unit), samples.omega / unit
    history: list[float] = []
    while True:
        with np.errstate(all="ignore"):
            values = poly.polyval(1j * points, g)
            errors = samples.reflectance - alpha * values.conj() / values
            history.append(float(np.sum(np.abs(errors) ** 2)))
            h, change = alpha * values.conj(), step * errors / values.conj()
            growth = (change.conj() * (2 * h + change)).real
        if not np.isfinite(growth).all():
            raise InputError("g is zero or too large at a sample, so the step is not defined")
        status: Stop = "converged" if history[-1] <= stop and routh(g) is not None else "limit"
        if status == "converged" or len(history) > max_steps:
            break
        # h and |g|² are polynomials already, so only their changes need fitting.
        if fitted == "parts":
            g = _mirrored(starred(alpha * starred(g) + _fit_parts(points, change, n)))
            continue
        even = starred(even_sum([(g, g)], n + 1)) + fit_even_polynomial(points, growth, n)
        try:
            g = padded(hurwitz_factor(even), n + 1)
        except InputError:
            status = "indefinite"
            break
    ladder = None
    if routh(g) is not None:
        ladder = synthesize_ladder(g, termination, resistance=samples.resistance, unit=unit)
    return FosterIteration(frozen(_in_unit(g, unit)), ladder, history[-1], status, tuple(history))


def solved(matrix: Array, target: Array, what: str) -> Array:
    """The least-squares solution, which must be the only one."""
    sizes = np.linalg.norm(matrix, axis=0)
    if len(matrix) >= matrix.shape[1] and sizes.all():
        q, r = np.linalg.qr(matrix / sizes)
        if np.linalg.svd(r, compute_uv=False).min(initial=1.0) > 8 * EPS:
            solution: Array = solve_triangular(r, q.T @ target) / sizes
            return solution
    raise InputError(f"the samples do not determine {what}: they are too few, or too much alike")


def _fit_parts(omega: Array, values: Array, n: int) -> Array:
    """The real polynomial nearest to `values` at jω: even powers give Re, and odd ones Im."""
    powers = poly.polyvander(1j * omega, n)
    target = np.append(values.real, values.imag)
    return solved(np.vstack([powers.real, powers.imag]), target, "the parts of h")


def _mirrored(g: Array) -> Array:
    """The Hurwitz factor of g g*, without squaring: g with its right-hand roots mirrored."""
    roots = poly.polyroots(g)
    monic = poly.polyfromroots(-np.abs(roots.real) + 1j * roots.imag).real
    return padded(abs(g[len(roots)]) * monic, len(g))


def _start(samples: Reactances, n: int, alpha: int, g0: float) -> Array:
    """(15). Each equation is real after a turn by half the angle of S, and is solved as such."""
    g0, unit = as_positive(g0, "g0"), binary_unit(samples.omega)
    finite = np.isfinite(samples.reactance)
    x, r = np.where(finite, samples.reactance, 1.0), samples.resistance * finite
    sine, cosine = x / np.hypot(x, r), r / np.hypot(x, r)
    # With X/R = tan θ: Im g cos θ = Re g sin θ for a short, Re g cos θ = −Im g sin θ for an open.
    even, odd = (-sine, cosine) if alpha < 0 else (cosine, sine)
    k = np.arange(n + 1)
    rows = poly.polyvander(samples.omega / unit, n) * (-1.0) ** (k // 2)
    rows *= np.where(k % 2, odd[:, None], even[:, None])
    return _in_unit(g0 * np.append(1, solved(rows[:, 1:], -rows[:, 0], "the linear start")), unit)


def _in_unit(coefficients: Array, unit: float) -> Array:
    """The polynomial at p / unit, for a power of two."""
    result = rescaled(coefficients, 1 - int(np.frexp(unit)[1]), 0)
    if np.any((np.abs(result) < 1e-300) & (coefficients != 0)):
        raise UndecidedError("the coefficients leave the range of float64: normalize omega")
    return result
