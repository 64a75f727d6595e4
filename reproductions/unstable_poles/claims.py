"""The Pisa toolbox's page on estimating unstable poles, on systems and a circuit of our own.

Run it as ``python -m poleproof.reproductions.unstable_poles``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from random import Random

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.fast.stability.curve import Interpolation
from poleproof.reference.stability.hankel import hankel_rank

from ..record import (
    Illustration,
    Outcome,
    Reproduction,
    Table,
    assemble,
    earns,
    printed,
)
from .colpitts import BIASES, Colpitts

STABLE = np.array([-0.03 + 0.15j, -0.02 + 0.45j, -0.05 + 0.8j])
UNSTABLE = np.array([0.02 + 0.3j, 0.04 + 0.6j])
GIGAHERTZ = 2 * np.pi * 1e9


@dataclass(frozen=True, eq=False)
class _Run:
    """Samples, their true unstable poles, and the published steps on them."""

    s: Array
    values: Array
    poles: Array
    interpolation: Interpolation = "spline"

    @cached_property
    def parts(self) -> fast.Projection:
        return fast.project(self.s, self.values, interpolation=self.interpolation)

    @cached_property
    def estimate(self) -> fast.PoleEstimate:
        return fast.estimate_poles(self.parts)

    def error(self, found: Array) -> float:
        """The largest relative error of the poles, or infinity if their number is wrong."""
        if len(found) != len(self.poles):
            return np.inf
        gaps = np.abs(found[:, None] - self.poles).min(axis=0, initial=np.inf)
        return peak(gaps / np.abs(self.poles))

    def attempt(self, order: int | None = None, coefficients: int = 100) -> float | str:
        """The error at an order, by default the true one, or the cause that a failure names."""
        try:
            order = order or len(self.poles)
            found = fast.estimate_poles(self.parts, order=order, coefficients=coefficients)
        except fast.OutsideDiscError as failure:
            return failure.cause
        return self.error(found.poles)


def rebuild() -> Reproduction:
    """Compute every claim, table and figure."""
    paper, four, large = printed("unstable-poles"), _resonant(1000, STABLE, UNSTABLE), _random()
    sigma, count = four.estimate.singular_values, paper["significant"]
    gaps = np.abs(four.estimate.poles[:, None] - four.poles).min(axis=1)
    error, ranks = four.error(four.estimate.poles), _ranks(6)
    errors = [large.error(x.poles) for x in (large.estimate, _checked(large))]
    circuit, rows, sweeps = _circuit()
    outcomes = {
        "four": earns(
            "stand-in",
            len(four.estimate.poles) == count and sigma[count - 1] > 1000 * sigma[count],
            f"{len(four.estimate.poles)}, and the next is {sigma[count - 1] / sigma[count]:.0e} "
            "times lower",
        ),
        "poles": earns(
            "stand-in",
            error < 1e-6 and np.all(gaps <= four.estimate.uncertainties),
            f"within {error:.0e}",
        ),
        "kronecker": earns("stand-in", ranks == [1, 2, 3, 4, 5, 6], f"the ranks {ranks}"),
        **_wording_claims(four, paper["coefficients"]),
        **_too_high(four),
        "size": _too_small(paper["coefficients"], paper["larger"]),
        "interpolation": _too_coarse(),
        "random": earns(
            "stand-in",
            max(errors) < 1e-5,
            f"within {errors[0]:.0e} as published, and {errors[1]:.0e} by our verdict",
        ),
        "circuit": circuit,
    }
    header = ("bias (mA)", "frequency (MHz)", "growth rate (1/s)", "verdict", "published", "ours")
    title = "The Colpitts oscillator's exact pair, our verdict, and each method's relative error"
    figures = [
        Illustration(
            "four-singular-values",
            "Two unstable and three stable pairs, at 1,000 samples: the projection, and the four "
            "significant singular values of its Hankel matrix.",
            partial(_draw_run, four),
            panels=2,
        ),
        Illustration(
            "interpolations",
            "The error of the same four poles, by the number of samples and the interpolation.",
            _draw_interpolations,
        ),
        Illustration(
            "random-system",
            "A random system of order 202 behind a delay. A zero beside the unstable pair hides "
            "it in the response, but not in the unstable part.",
            partial(_draw_run, large),
            panels=2,
        ),
        Illustration(
            "colpitts",
            "A Colpitts oscillator in ngspice, on both sides of the onset of oscillation. The "
            "magnitudes look alike, and the unstable parts do not.",
            partial(_draw_circuit, sweeps),
            panels=3,
        ),
    ]
    return assemble("unstable-poles", outcomes, [Table(title, header, rows)], figures)


def _pairs(s: Array, poles: Array, residues: Array) -> Array:
    both = residues / (s[:, None] - poles) + residues.conj() / (s[:, None] - poles.conj())
    total: Array = both.sum(axis=1)
    return total


def _resonant(
    points: int, stable: Array, unstable: Array, kind: Interpolation = "spline", height: float = 1
) -> _Run:
    """Stable resonances of height 1 and unstable ones of `height`, at even samples from 0 to 1."""
    s = 1j * np.linspace(0, 1, points)
    values = _pairs(s, stable, -stable.real) + _pairs(s, unstable, height * unstable.real)
    return _Run(s, values, np.append(unstable, unstable.conj()), kind)


def _random() -> _Run:
    """100 stable pairs, an unstable one with a zero a tenth of its growth rate away, a delay."""
    random, s = Random(0), 1j * np.linspace(0, 1, 5000)
    damping, omega, size, turn = np.array([[random.random() for _ in range(100)] for _ in range(4)])
    poles = -(10 ** (-2.5 + damping)) + 1.2j * omega
    values = 1 + _pairs(s, poles, poles.real * size * np.exp(2j * np.pi * turn))
    unstable = 0.01 + 0.5j * np.array([1, -1])
    hidden = ((s[:, None] - unstable - 0.001) / (s[:, None] - unstable)).prod(axis=1)
    return _Run(s, values * hidden * np.exp(-20 * s), unstable)


def _checked(run: _Run) -> fast.Stability:
    return fast.check_stability(run.s, run.values)


def _ranks(most: int) -> list[int]:
    """The poles are eighths, so floats hold their powers exactly."""
    powers = (np.arange(1, most + 1) / 8) ** np.arange(2 * most + 3)[:, None]
    return [hankel_rank(series.tolist()) for series in np.cumsum(powers, axis=1).T]


def _wording_claims(run: _Run, coefficients: int) -> dict[str, Outcome]:
    series, order = run.parts.coefficients[:coefficients], len(run.poles)
    left, sigma, _ = np.linalg.svd(fast.hankel_matrix(series))
    observability = left[:, :order] * np.sqrt(sigma[:order])
    by_columns = np.linalg.eigvals(np.linalg.pinv(observability[:, :-1]) @ observability[:, 1:])
    z = fast.hankel_poles(series, order)
    by_rows = run.parts.scale * (1 + z) / (1 - z)
    true = (run.poles - run.parts.scale) / (run.poles + run.parts.scale)
    missed, error = np.abs(by_columns[:, None] - true).min(), run.error(by_rows)
    radii = np.abs((STABLE - run.parts.scale) / (STABLE + run.parts.scale))
    return {
        "columns": earns(
            "erratum",
            error < 1e-6 and missed > 0.1,
            f"rows give {len(z)} poles within {error:.0e}. Columns give {len(by_columns)}, the "
            f"best of which is {missed:.1f} from a true one in the disc.",
        ),
        "stable": earns(
            "stand-in",
            peak(z) < 1 < radii.min() and by_rows.real.min() > 0,
            f"the poles inside have real parts from {by_rows.real.min():+.2f} up. The others "
            f"lie at radii from {radii.min():.2f} up.",
        ),
    }


def _failures(attempts: Sequence[float | str], cause: str) -> tuple[bool, str]:
    """Whether some attempts failed and all of those name the cause, and their numbers."""
    named = [x for x in attempts if isinstance(x, str)]
    text = f"{len(named)} of {len(attempts)} fail, and {named.count(cause)} name the {cause}"
    return set(named) == {cause}, text


def _worst(attempts: Sequence[float | str]) -> float:
    return max((np.inf if isinstance(x, str) else x for x in attempts), default=np.inf)


def _too_high(run: _Run) -> dict[str, Outcome]:
    provoked, text = _failures([run.attempt(order) for order in range(5, 41)], "order")
    extra = fast.estimate_poles(run.parts, order=len(run.poles) + 2).poles[-1] / run.parts.scale
    return {
        "order": earns("stand-in", provoked and _worst([run.attempt()]) < 1e-6, text),
        "edge": earns("stand-in", abs(extra - 1j) < 0.2, f"at {extra:.2f} times the band's top"),
    }


def _too_small(default: int, larger: int) -> Outcome:
    runs = [_resonant(4000, STABLE, 0.005 + 1j * np.linspace(0.1, 0.8, n)) for n in range(12, 21)]
    provoked, text = _failures([run.attempt(coefficients=default) for run in runs], "size")
    error = _worst([run.attempt(coefficients=larger) for run in runs])
    return earns("stand-in", provoked and error < 1e-3, f"{text}. With {larger}: {error:.0e}.")


def _too_coarse() -> Outcome:
    faint = partial(_resonant, stable=-0.002 + 1j * STABLE.imag, unstable=UNSTABLE, height=0.01)
    counts = range(60, 201, 10)
    attempts = [faint(n).attempt() for n in counts]
    provoked, text = _failures(attempts, "interpolation")
    failed = (n for n, x in zip(counts, attempts, strict=True) if isinstance(x, str))
    rational = _worst([faint(n, kind="rational").attempt() for n in failed])
    dense = _worst([faint(2000).attempt()])
    return earns(
        "stand-in",
        provoked and max(rational, dense) < 1e-3,
        f"{text}. Rational: {rational:.0e}. With 2,000 samples: {dense:.0e}.",
    )


def _circuit() -> tuple[Outcome, list[list[str]], list[_Run]]:
    rows, runs, verdicts, errors = [], [], [], []
    for bias in BIASES:
        exact = np.array(Colpitts(bias).impedance().poles, complex)
        runs.append(run := _Run(*Colpitts(bias).recorded(), exact[exact.real > 0], "rational"))
        found, pair = _checked(run), exact[np.argmax(exact.imag)]
        verdicts.append((found.verdict, "unstable" if len(run.poles) else "stable"))
        errors += (both := [run.error(x.poles) for x in (run.estimate, found)])
        cells = [f"{1e3 * bias:.2f}", f"{1e3 * pair.imag / GIGAHERTZ:.2f}", f"{pair.real:+.4e}"]
        rows.append([*cells, found.verdict, *(f"{x:.0e}" if x else "no pole" for x in both)])
    right = set(verdicts) == {("stable", "stable"), ("unstable", "unstable")}
    text = f"{', '.join(ours for ours, _ in verdicts)}, with poles within {max(errors):.0e}"
    return earns("stand-in", right and max(errors) < 1e-5, text), rows, runs


def _decibels(values: Array) -> Array:
    levels: Array = 20 * np.log10(np.maximum(np.abs(values), 1e-15))
    return levels


def _draw_run(run: _Run, curves: Axes, singular: Axes) -> None:
    omega, parts, sigma = run.s.imag, run.parts, run.estimate.singular_values[:20]
    curves.plot(omega, _decibels(run.values), "k", lw=1, label="response")
    curves.plot(omega, _decibels(parts.stable), "C0--", lw=1, label="stable part")
    curves.plot(omega, _decibels(parts.unstable), "C3", label="unstable part")
    curves.plot(omega, _decibels(parts.error), ":", color="gray", label="estimated error")
    curves.set(xlabel="ω over the top of the band", ylabel="magnitude (dB)")
    singular.semilogy(1 + np.arange(len(sigma)), sigma, "C3o", label="singular value")
    singular.axhline(run.estimate.floor, color="gray", ls=":", label="floor")
    singular.set(xlabel="number", ylabel="Hankel singular value", xticks=range(2, 21, 2))
    _legends(curves, singular)


def _draw_interpolations(axes: Axes) -> None:
    counts = (60, 125, 250, 500, 1000, 2000)
    kinds: tuple[Interpolation, ...] = ("linear", "spline", "rational")
    for kind in kinds:
        errors = [_worst([_resonant(n, STABLE, UNSTABLE, kind).attempt()]) for n in counts]
        axes.loglog(counts, errors, "o-", label=kind)
    axes.set(xlabel="samples", ylabel="largest relative error")
    _legends(axes)


def _draw_circuit(runs: list[_Run], whole: Axes, unstable: Axes, locus: Axes) -> None:
    for k, (bias, run) in enumerate(zip(BIASES, runs, strict=True)):
        ghz, style = run.s.imag / GIGAHERTZ, f"C{k}{'-' if len(run.poles) else '--'}"
        whole.plot(ghz, _decibels(run.values), style, lw=1, label=f"{1e3 * bias:.2f} mA")
        unstable.plot(ghz, _decibels(run.parts.unstable), style, lw=1)
        for pole in run.estimate.poles[-1:]:
            label = "estimated" * (bias == BIASES[-1])
            locus.plot(1e3 * bias, pole.real / 1e6, f"C{k}o", label=label)
    biases = np.linspace(BIASES[0], BIASES[-1], 8)
    pairs = [max(Colpitts(x).impedance().poles, key=lambda p: p.imag) for x in biases.tolist()]
    locus.plot(1e3 * biases, [float(p.real) / 1e6 for p in pairs], "k", lw=1, label="exact")
    locus.axhline(0, color="gray", lw=0.8)
    whole.set(xlabel="frequency (GHz)", ylabel="impedance (dBΩ)")
    unstable.set(xlabel="frequency (GHz)", ylabel="unstable part (dBΩ)")
    locus.set(xlabel="emitter current (mA)", ylabel="growth rate (1/µs)")
    _legends(whole, locus)


def _legends(*panels: Axes) -> None:
    for axes in panels:
        axes.legend(
            ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize="small", frameon=False
        )
