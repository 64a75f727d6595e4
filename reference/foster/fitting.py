"""The ladder that best follows reactance samples, as a witness of what can be reached.

It takes another route than the fast code (spec/foster.md): the publication's linear start,
reweighted, and then Gauss-Newton steps on the logarithms of the ladder's own elements. A descent
has no digits to settle, but the ladder that it ends on is exact, and so is that ladder's error.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, Number, rounded, working_digits
from .gradient import weighted_start
from .hurwitz import (
    approximately,
    factor_now,
    in_omega_squared,
    is_hurwitz,
    polynomial,
    positive,
    real,
    star,
)
from .ladders import Ladder, alpha_of, ladder
from .reactances import as_reflectances
from .synthesis import synthesize_ladder

ROUNDS = 3
STEPS = 25
LEAST_GAIN = 12
"""An element stays if it gains this many times what one gains on noise."""
PATIENCE = 4

Samples = Sequence[tuple[Any, Exact]]


@dataclass(frozen=True)
class FosterFit:
    """A ladder, and the sum of its squared errors in reflectance."""

    ladder: Ladder
    error: Number


def fit_ladder(
    omega: Any,
    reactance: Any,
    *,
    resistance: Any,
    elements: int | None = None,
    termination: str | None = None,
) -> FosterFit:
    """The fewest elements, up to `elements`, that reach the samples' rounding or noise (FOS-16).

    Returns
    -------
    FosterFit
        A ladder in henries and farads, from `omega` in rad/s and `reactance` in ohms.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    samples, R = as_reflectances(omega, reactance, resistance), positive(resistance, "resistance")
    if elements is not None and elements < 1:
        raise InputError("there must be at least one element")
    ends = ("short", "open") if termination is None else (termination,)
    most = min(elements or len(samples) - 1, sum(bool(w) for w, _ in samples))
    with working_digits(DIGITS + 10):
        rounding = len(samples) * mp.mpf(2) ** -104
        starts = [_judged(ladder([], end), samples, R) for end in ends]
        best = min(starts, key=lambda fit: fit.error)
        for n in range(1, most + 1):
            if best.error <= rounding or n > len(best.ladder.elements) + PATIENCE + 4 * (
                best.error > 1
            ):
                break
            starts += [_judged(x, samples, R) for end in ends for x in _start(samples, n, end, R)]
            best = _choice(starts, len(samples), rounding)
        # Only starts that come near the best are worth a descent.
        near = [x for x in starts if x.ladder.elements and rounding < x.error <= 30 * best.error]
        refined = [_descent(x, samples, R) for x in near if best.error > rounding]
        return _choice(starts + refined, len(samples), rounding)


def _choice(fits: list[FosterFit], count: int, rounding: Number) -> FosterFit:
    best, *others = sorted(fits, key=lambda fit: (len(fit.ladder.elements), fit.error))
    for fit in others:
        n = len(fit.ladder.elements)
        needed = LEAST_GAIN * (n - len(best.ladder.elements)) * fit.error / max(count - n, 1)
        if best.error > rounding and best.error - fit.error > needed:
            best = fit
    return best


def _start(samples: Samples, n: int, termination: str, R: Any) -> Iterator[Ladder]:
    """With weights 1/|g|, the equation of the linear start measures the error in reflectance."""
    weights: list[Any] = [1] * len(samples)
    alpha = alpha_of(termination)
    try:
        for _ in range(ROUNDS):
            g = [approximately(x) for x in weighted_start(samples, weights, n, alpha)]
            sizes = [abs(mp.polyval(g[::-1], mp.j * approximately(w))) for w, _ in samples]
            weights = [real(1 / size, "a weight") for size in sizes]
        if not is_hurwitz(g):
            g = factor_now(polynomial(in_omega_squared(polynomial(g) * star(polynomial(g)))))
        exactly = synthesize_ladder(g, termination, resistance=R)
    except (InputError, ZeroDivisionError, mp.NoConvergence):
        return
    yield _moved(exactly, [0] * len(exactly.elements))


def _moved(old: Ladder, logarithms: Sequence[Number]) -> Ladder:
    pairs = zip(old.elements, logarithms, strict=True)
    parts = [(x.kind, approximately(x.value) * mp.exp(step), x.placement) for x, step in pairs]
    return ladder(parts, old.termination)


def _linearized(
    circuit: Ladder, samples: Samples, R: Any
) -> tuple[list[Number], list[list[Number]]]:
    """The errors, and their derivatives by the logarithm of each element.

    The voltage v and the current j·i follow from the far end. By Tellegen's theorem, an element
    turns the reflectance in proportion to the energy that it stores.
    """
    scale = approximately(R)
    values = [
        approximately(x.value) * scale ** (1 if x.kind == "C" else -1) for x in circuit.elements
    ]
    errors, rows = [], []
    for w, S in samples:
        omega, energies = approximately(w), []
        v, i = (mp.zero, mp.one) if circuit.termination == "short" else (mp.one, mp.zero)
        for element, value in zip(circuit.elements[::-1], values[::-1], strict=True):
            x = omega * value
            energies.append(x * (i if element.kind == "L" else v) ** 2)
            v, i = (v - x * i, i) if element.kind == "L" else (v, i + x * v)
        own = mp.mpc(v, -i) / mp.mpc(v, i)
        errors.append(own - rounded(S))
        turn = -2 * mp.j * own / (v * v + i * i)
        rows.append([turn * energy for energy in energies[::-1]])
    return errors, rows


def _judged(circuit: Ladder, samples: Samples, R: Any) -> FosterFit:
    errors = _linearized(circuit, samples, R)[0]
    return FosterFit(circuit, mp.fsum(errors, absolute=True, squared=True))


def _descent(fit: FosterFit, samples: Samples, R: Any) -> FosterFit:
    damping = fit.error / 100
    for _ in range(STEPS):
        errors, rows = _linearized(fit.ladder, samples, R)
        columns = list(zip(*rows, strict=True))
        normal = mp.matrix([[mp.fdot(a, b, conjugate=True).real for a in columns] for b in columns])
        pull = mp.matrix([-mp.fdot(errors, a, conjugate=True).real for a in columns])
        step = mp.lu_solve(normal + damping * mp.eye(len(columns)), pull)
        trial = _judged(_moved(fit.ladder, list(step / max(1, mp.norm(step)))), samples, R)
        if abs(trial.error - fit.error) < fit.error / 10**4:
            return min(fit, trial, key=lambda x: x.error)
        fit, damping = (trial, damping / 10) if trial.error < fit.error else (fit, damping * 10)
    return fit
