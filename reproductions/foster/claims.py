"""Foster data to a ladder: Table 1, the circuit of Fig. 2, Fig. 3 and the published iteration.

Run it as ``python -m poleproof.reproductions.foster``.
"""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial import polynomial as poly

from poleproof import fast, reference
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.plots.schematic import draw_ladder
from poleproof.reference.foster.hurwitz import star

from ..record import (
    Illustration,
    Outcome,
    Reproduction,
    Table,
    assemble,
    earns,
    printed,
)

STEPS = (0.001, 0.01, 0.1, 0.5, 1.0)
"""A step acts through γ/g0² alone, so these also stand for other values of g0."""
MOST_STEPS, MOST_ELEMENTS = 1000, 8
POLES = ((2.0,), (3.0,), (1.5, 3.0), (2.0, 4.0), (2.0, np.inf))

_PAPER = printed("foster")
OMEGA, REACTANCE, *_PARTS = np.transpose(_PAPER["table"])


def rebuild() -> Reproduction:
    """Compute every claim, table and figure."""
    circuit, counts = fast.Ladder(_PAPER["circuit"], "short"), range(1, MOST_ELEMENTS + 1)
    given: dict[str, Any] = {"termination": "short", "resistance": 1.0}
    fits = {n: fast.fit_foster(OMEGA, REACTANCE, elements=n, **given) for n in counts}
    iterate = partial(fast.iterate_foster, OMEGA, REACTANCE, **given)
    runs = {step: iterate(elements=4, step=step, max_steps=MOST_STEPS) for step in STEPS}
    by_count = {n: iterate(elements=n, max_steps=200) for n in counts}
    best, error, miss = fits[4], _error(circuit), peak(circuit(1j * OMEGA).imag - REACTANCE)
    least = min(min(run.history[1:]) for run in runs.values())
    reached = dict(fits[MOST_ELEMENTS].history)
    # This reading wanders at the whim of rounding, and passes low errors without staying there.
    by_parts = sum(
        _is_near(iterate(elements=4, step=x, fitted="parts").ladder, circuit) for x in STEPS
    )
    through = fast.fit_foster_residues(OMEGA[-1:], REACTANCE[-1:], [2]).ladder

    outcomes = {
        **_table_claims(),
        "circuit": earns(
            "reproduced",
            miss <= 0.05 * peak(REACTANCE),
            f"δ = {error:.4f}, and the largest error in reactance is {miss:.3f}. Fewer elements "
            f"do better: {_elements_text(best.ladder)} has δ = {best.error:.5f}.",
        ),
        "feldtkeller": _exact_claim(),
        "start": _start_claim(runs[0.1]),
        "iteration": earns(
            "reproduced",
            least <= 2 * error or by_parts,
            f"over {len(STEPS)} step sizes, the least δ of a ladder is {least:.2f} if Step 7 fits "
            f"|h|². If it fits the even and the odd part of h, {by_parts} runs end at the circuit.",
        ),
        "more": earns(
            "reproduced",
            min(reached.values()) < 0.99 * reached[4],
            f"δ = {reached[4]:.5f} with up to 4, and {min(reached.values()):.5f} with up to "
            f"{MOST_ELEMENTS}. The further resonances are narrower than the samples' spacing, so "
            f"our default fit declines them and keeps {len(fits[MOST_ELEMENTS].ladder.elements)} "
            "elements.",
        ),
        "poles": earns(
            "stand-in",
            through and abs(through(1j * OMEGA[-1]).imag - REACTANCE[-1]) < 1e-12,
            f"{_elements_text(through)}, with δ = {_error(through):.4f}" if through else "none",
        ),
    }
    tables = [
        _first_table(circuit, best.ladder),
        Table(
            "The published iteration, with four elements, a short and g0 = 1",
            ("step size", "steps", "end", "least δ of a ladder", "last δ"),
            [
                (
                    f"{step:g}",
                    str(len(x.history) - 1),
                    x.status,
                    *_texts(min(x.history[1:]), x.error),
                )
                for step, x in runs.items()
            ],
        ),
        Table(
            "δ against the number of elements allowed, with a short",
            ("allowed", "default fit", "elements used", "published iteration", "its end"),
            [
                (str(n), *_texts(x.error), str(len(x.ladder.elements)), *_ending(by_count[n]))
                for n, x in fits.items()
            ],
        ),
        _poles_table(),
    ]
    ladders = {"printed circuit": circuit, "our optimum": best.ladder}
    figures = [
        Illustration(
            "fig-2",
            "Fig. 2: the printed circuit, and the best one that we find with up to four elements "
            "and no resonance narrower than the samples' spacing.",
            partial(_draw_circuits, ladders),
            panels=2,
        ),
        Illustration(
            "fig-3",
            "Fig. 3: the reactances of Table 1 and of both circuits, and the circuits' errors.",
            partial(_draw_reactances, ladders),
            panels=2,
        ),
        Illustration(
            "iteration",
            "The published iteration on Table 1. Its start fits the table, but is no circuit. The "
            "first Hurwitz factor loses that fit, and the steps do not regain it.",
            partial(_draw_runs, runs, error),
        ),
        Illustration(
            "elements",
            "The error against the number of elements allowed. The published iteration is shown "
            "where it ends on a ladder, after at most 200 steps of size 0.1.",
            partial(_draw_counts, fits, by_count, error),
        ),
    ]
    return assemble("foster", outcomes, tables, figures)


def _source(omega: Array, L: float = 2, C: float = 1, R: float = 1) -> Array:
    """The reactance of L in series with C and R in parallel. The defaults give Table 1."""
    values: Array = (1j * omega * L + 1 / (1 / R + 1j * omega * C)).imag
    return values


def _error(ladder: fast.Ladder) -> float:
    own = fast.reflectance(ladder(1j * OMEGA).imag)
    return float(np.sum(np.abs(own - fast.reflectance(REACTANCE)) ** 2))


def _is_near(ladder: fast.Ladder | None, circuit: fast.Ladder) -> bool:
    """Whether each element is within a tenth of the circuit's."""
    own, wanted = ([x.value for x in each.elements] if each else [] for each in (ladder, circuit))
    return len(own) == len(wanted) and np.allclose(own, wanted, rtol=0.1, atol=0)


def _table_claims() -> dict[str, Outcome]:
    stated, swapped = _source(OMEGA, **_PAPER["source"]), _source(OMEGA)
    hits = [int(np.sum(np.round(x, 4) == REACTANCE)) for x in (stated, swapped)]
    S, unrounded = fast.reflectance(REACTANCE), fast.reflectance(swapped)
    wrong = np.argwhere(np.round([S.real, S.imag], 3) != _PARTS).tolist()
    p, verdict = 1j * OMEGA, fast.fit_foster(OMEGA, REACTANCE, resistance=1)
    lies_on = np.array_equal(np.round((p * (1 - 2 * p**2) / (1 - p**2)).imag, 4), REACTANCE)
    return {
        "reactances": earns(
            "erratum",
            hits == [0, len(OMEGA)],
            f"{hits[0]} agree as stated, where X(0.1) = {stated[0]:.4f}, and {hits[1]} with L and "
            "C exchanged",
        ),
        "reflectances": earns("reproduced", wrong == [[1, 1]], f"{20 - len(wrong)} agree"),
        "misprint": earns(
            "erratum",
            _PARTS[1][1] not in np.round([S[1].imag, unrounded[1].imag], 3),
            f"{S[1].imag:.4f}, and {unrounded[1].imag:.4f} from the unrounded reactance",
        ),
        "foster": earns(
            "reproduced",
            lies_on and not reference.is_hurwitz([1, 1, -1, -2]) and verdict.is_foster is False,
            "Z has a pole at p = 1. The best ladder misses the reflectance by up to "
            f"{verdict.max_error:.3f}.",
        ),
    }


def _exact_claim() -> Outcome:
    circuit = reference.ladder(_PAPER["circuit"], "short")
    two_port, g = reference.ladder_two_port(circuit), reference.ladder_polynomial(circuit)
    ff, gg, hh = (x * star(x) for x in (two_port.f, two_port.g, two_port.h))
    holds = gg == hh + ff and reference.is_hurwitz(g)
    powers = ("", "p", "p²", "p³", "p⁴")
    terms = (f"{float(x):.6g}{power}" for x, power in zip(g, powers, strict=True))
    return earns(
        "reproduced",
        holds and reference.synthesize_ladder(g, "short") == circuit,
        f"with the short, g = {' + '.join(terms)}",
    )


def _start_claim(run: fast.FosterIteration) -> Outcome:
    g = fast.foster_start(OMEGA, REACTANCE, elements=4, termination="short")
    root = min(poly.polyroots(g).real, key=lambda x: (x < 0, abs(x)))
    return earns(
        "reproduced",
        reference.is_hurwitz(g) or run.history[1] < run.history[0],
        f"it has δ = {run.history[0]:.1e}, but a root at {root:+.2f}. "
        f"Step 7 mirrors that, and δ becomes {run.history[1]:.1f}.",
    )


def _elements_text(ladder: fast.Ladder) -> str:
    return ", ".join(f"{x.placement} {x.kind} = {x.value:.5g}" for x in ladder.elements)


def _texts(*errors: float) -> list[str]:
    return [f"{error:.3g}" for error in errors]


def _ending(run: fast.FosterIteration) -> list[str]:
    return [*(_texts(run.error) if run.ladder else ["no ladder"]), run.status]


def _first_table(*ladders: fast.Ladder) -> Table:
    S = fast.reflectance(REACTANCE)
    columns = {
        "ω": (OMEGA, 1),
        "X printed": (REACTANCE, 4),
        "X": (_source(OMEGA), 4),
        "Re S printed": (_PARTS[0], 3),
        "Re S": (S.real, 3),
        "Im S printed": (_PARTS[1], 3),
        "Im S": (S.imag, 3),
        "X of Fig. 2": (ladders[0](1j * OMEGA).imag, 4),
        "X of optimum": (ladders[1](1j * OMEGA).imag, 4),
    }
    cells = [[f"{x:.{digits}f}" for x in values] for values, digits in columns.values()]
    return Table("Table 1, with L = 2 and C = 1", list(columns), list(zip(*cells, strict=True)))


def _poles_table() -> Table:
    rows = []
    for poles in POLES:
        found = fast.fit_foster_residues(OMEGA, REACTANCE, poles)
        lists = (", ".join(f"{x:.4g}" for x in numbers) for numbers in (poles, found.residues))
        rows.append([*lists, *_texts(found.error), "yes" if found.ladder else "no"])
    return Table(
        "Foster's form (1) on all ten samples, with poles chosen in advance",
        ("poles", "residues", "δ", "realizable"),
        rows,
    )


def _draw_circuits(ladders: dict[str, fast.Ladder], *panels: Axes) -> None:
    for axes, (name, ladder) in zip(panels, ladders.items(), strict=True):
        draw_ladder(axes, ladder, normalized=True)
        axes.set_title(f"{name}: δ = {_error(ladder):.3g}", fontsize="medium")


def _draw_reactances(ladders: dict[str, fast.Ladder], values: Axes, errors: Axes) -> None:
    omega = np.linspace(0, 1.02, 200)
    values.plot(OMEGA, REACTANCE, "ko", ms=4, label="Table 1")
    for k, (name, ladder) in enumerate(ladders.items()):
        own, style = ladder(1j * omega).imag, f"C{k}{'-' * (k + 1)}"
        values.plot(omega, own, style, label=name)
        errors.plot(omega, own - _source(omega), style)
        errors.plot(OMEGA, ladder(1j * OMEGA).imag - REACTANCE, f"C{k}o", ms=4)
    values.set(ylabel="reactance")
    values.legend()
    errors.set(xlabel="normalized frequency ω", ylabel="model − data")


def _draw_runs(runs: dict[float, fast.FosterIteration], printed_error: float, axes: Axes) -> None:
    for step, run in runs.items():
        taken = np.arange(1, len(run.history))
        axes.loglog(taken, run.history[1:], "o-", ms=4, markevery=[-1], label=f"γ = {step:g}")
    axes.axhline(printed_error, color="k", ls="--", lw=1, label="printed circuit")
    axes.set(xlabel="step", ylabel="δ")
    axes.legend(ncols=2, loc="center left", fontsize="small")


def _draw_counts(
    fits: dict[int, fast.FosterFit],
    runs: dict[int, fast.FosterIteration],
    printed_error: float,
    axes: Axes,
) -> None:
    ended = {n: run.error for n, run in runs.items() if run.ladder}
    axes.semilogy(list(fits), [x.error for x in fits.values()], "C0o-", label="default fit")
    axes.semilogy(list(ended), list(ended.values()), "C1x", ms=8, label="published iteration")
    axes.semilogy([4], [printed_error], "k*", ms=9, label="printed circuit")
    axes.set(xlabel="elements allowed", ylabel="δ")
    axes.legend(loc="center right")
