"""The doublets publication's experiment, on a 26-port of our own: Tables 1 to 3, Figs. 3 to 7."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast
from poleproof.fast.numerics.arrays import Array, peak

from ..record import Illustration, Outcome, Table, earns
from .planar_circuit import CELL, PlanarCircuit
from .printed_table import complex_text

GIGAHERTZ = 2j * np.pi * 1e9
TOL, FINER = 1e-2, 1e-3
BY_HAND = 0.1
"""The publication sets ε for each circuit by hand. This is ours."""
SPIKE = 30
"""An entry has a spike where its error is this many times the solver's largest."""

_Entry = tuple[int, int]


@dataclass(frozen=True, eq=False)
class _Experiment:
    circuit: PlanarCircuit
    band: Array
    sweep: fast.Sweep
    entries: dict[_Entry, fast.Removal]
    """The published rule on each entry, at the threshold `BY_HAND`."""
    automatic: fast.Removal
    s: Array
    """An even grid, and the foot of each entry's nearest pole."""
    truth: Array


@cache
def circuit_results(
    low: float, high: float, threshold: float
) -> tuple[dict[str, Outcome], list[Table], list[Illustration]]:
    """The outcomes, tables and figures, for a band in gigahertz."""
    run = _experiment(GIGAHERTZ * np.linspace(low, high, 500))
    found, count = run.sweep, len(run.sweep.points)
    exact = np.array([run.circuit.exact(point) for point in found.points])
    noise = peak(found.values - exact)
    finer = fast.sweep(run.circuit, run.band, tol=FINER, method="loewner", max_calls=41)
    ours = fast.sweep(run.circuit, run.band, tol=FINER)
    curves = np.array([x.model(run.s) for x in run.entries.values()]).T.reshape(run.truth.shape)
    raw, published, automatic, consensus = (
        np.abs(values - run.truth).max(axis=0)
        for values in (found.model(run.s), curves, run.automatic.model(run.s), ours.model(run.s))
    )
    fired = np.reshape([len(x.removed) > 0 for x in run.entries.values()], raw.shape)
    # A higher threshold deletes the same terms, or fewer.
    ratios = [
        max((x.ratio for x in y.evidence if x.removed), default=0) for y in run.entries.values()
    ]
    fired_as_printed = np.reshape(ratios, raw.shape) > threshold
    as_printed = np.where(fired_as_printed, published, raw)
    spiked, left = raw > SPIKE * noise, as_printed > SPIKE * noise

    outcomes = {
        "sweep": earns(
            "stand-in",
            found.converged and np.median(raw) <= TOL,
            f"{count} samples; the median entry's largest error is {np.median(raw):.1e}. At "
            f"{FINER:g}, it has {'' if finer.converged else 'not '}stopped after "
            f"{len(finer.points)}.",
        ),
        "doublets-arise": earns(
            "stand-in",
            spiked.any(),
            f"the solver errs by up to {noise:.1e}; {spiked.sum()} of {raw.size} entries have a "
            f"spike, of up to {peak(raw):.1e}",
        ),
        "rule-helps": earns(
            "stand-in",
            fired.any() and np.all(published[fired] < raw[fired]),
            f"at ε = {BY_HAND:g} it deletes a term in {fired.sum()} entries, whose largest "
            f"error falls from {peak(raw[fired]):.1e} to {peak(published[fired]):.1e}",
        ),
        "rule-is-exact": earns(
            "stand-in",
            not left.any() and not (fired_as_printed & ~spiked).any(),
            f"at ε = {threshold:g}, {left.sum()} entries keep a spike, and at {BY_HAND:g}, "
            f"{np.sum(published > SPIKE * noise)} do. After our "
            f"automatic rule, {np.sum(automatic > SPIKE * noise)} do.",
        ),
    }
    models = (
        ("Loewner sweep, raw interpolant", count, raw),
        (f"after the published rule, ε = {threshold:g}", count, as_printed),
        (f"after the published rule, ε = {BY_HAND:g}", count, published),
        (f"after the automatic rule, {len(run.automatic.model.poles)} poles", count, automatic),
        (f"our own sweep at {FINER:g}, {len(ours.model.poles)} poles", len(ours.points), consensus),
    )
    summary = Table(
        "Our 26-port: each entry's largest error against a direct solver",
        ("model", "samples", "median entry", "worst entry", "entries with a spike"),
        [
            [name, str(n), f"{np.median(x):.1e}", f"{peak(x):.1e}", str(np.sum(x > SPIKE * noise))]
            for name, n, x in models
        ],
    )
    chosen = {
        "the highest spike": raw,
        "the highest error that the published rule leaves": published * ~fired,
        "the median error": -np.abs(raw - np.median(raw)),
    }
    tables, figures = [summary], [_layout(run.circuit)]
    for (reason, score), like in zip(chosen.items(), ("3-4", "5-6", "7"), strict=True):
        entry = divmod(int(np.argmax(score)), len(score))
        name = f"S{entry[0] + 1},{entry[1] + 1}"
        tables.append(_terms(run, entry, f"Our {name}, the entry with {reason}"))
        caption = f"Like Fig. {like.replace('-', ' and ')}: our {name}, the entry with {reason}."
        figures.append(Illustration(f"circuit-{like}", caption, partial(_draw, run, entry), 3))
    return outcomes, tables, figures


def _experiment(band: Array) -> _Experiment:
    circuit = PlanarCircuit()
    found = fast.sweep(circuit, band, tol=TOL, method="loewner")
    entries = {
        (i, j): fast.remove_doublets(found.points, found.values[:, i, j], threshold=BY_HAND)
        for i, j in np.ndindex(*found.values.shape[1:])
    }
    nearest = [
        min((x.pole for x in y.evidence), key=lambda p: abs(p.real)) for y in entries.values()
    ]
    s = 1j * np.unique(np.clip(np.append(band.imag, np.imag(nearest)), *band.imag[[0, -1]]))
    truth = np.array([circuit.exact(point) for point in s])
    automatic = fast.remove_doublets(found.points, found.values)
    return _Experiment(circuit, band, found, entries, automatic, s, truth)


def _terms(run: _Experiment, entry: _Entry, title: str) -> Table:
    """In the publication's normalized frequency."""
    found, (first, last) = run.sweep, run.band[[0, -1]]
    x = ((found.points - first) / (last - first)).real
    form = fast.interpolate(x, found.values[:, *entry]).to_pole_residue()
    own, rest = fast.split_terms(form, x)

    def among(poles: Array) -> Array:
        """Which of the interpolant's poles are these."""
        gaps = np.abs(form.poles[:, None] - (poles - first) / (last - first))
        return np.asarray(gaps.min(axis=1, initial=np.inf) < 1e-6 * (1 + np.abs(form.poles)))

    ours = np.array([x.pole for x in run.automatic.evidence if x.removed and x.entry == entry])
    deleted = among(run.entries[entry].removed), among(ours)
    rows = [
        [
            str(k + 1),
            f"{abs(form.residues[k]):.2e}",
            complex_text(form.poles[k]),
            f"{abs(own[k] / rest[k]):.3g}",
            *("deleted" if gone[k] else "kept" for gone in deleted),
        ]
        for k in range(len(form.poles))
    ]
    header = ("k", "|a_k|", "pole b_k", "|f_k| / |f_R|", f"ε = {BY_HAND:g}", "automatic rule")
    return Table(title, header, rows)


def _layout(circuit: PlanarCircuit) -> Illustration:
    def draw(axes: Axes) -> None:
        scale = 1e3 * CELL
        axes.triplot(*(scale * circuit.mesh.p), circuit.mesh.t.T, "C0-", lw=0.3)
        for number, (x, y) in enumerate(scale * circuit.centres, 1):
            box = {"boxstyle": "circle,pad=0.15", "fc": "white"}
            axes.text(x, y, str(number), ha="center", va="center", size=7, bbox=box)
        axes.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")

    return Illustration("circuit-2", "Like Fig. 2: our circuit, its mesh and its 26 ports.", draw)


def _draw(run: _Experiment, entry: _Entry, real: Axes, imaginary: Axes, error: Axes) -> None:
    ghz, truth, found = (run.s / GIGAHERTZ).real, run.truth[:, *entry], run.sweep
    curves = (
        ("interpolant", "C3-", found.model(run.s)[:, *entry]),
        (f"published, ε = {BY_HAND:g}", "C1--", run.entries[entry].model(run.s)),
        ("automatic rule", "C0:", run.automatic.model.entry(*entry)(run.s)),
    )
    parts: tuple[tuple[Axes, Any, str], ...] = (
        (real, np.real, "real"),
        (imaginary, np.imag, "imaginary"),
    )
    for axes, part, name in parts:
        axes.plot(ghz, part(truth), color="0.8", lw=4, label="direct solver")
        for label, style, values in curves:
            axes.plot(ghz, part(values), style, lw=1.2, label=label)
        axes.plot(
            (found.points / GIGAHERTZ).real,
            part(found.values[:, *entry]),
            "ko",
            ms=3,
            label="samples",
        )
        axes.set_ylabel(f"{name} part")
    for _, style, values in curves:
        error.semilogy(ghz, np.abs(values - truth), style, lw=1.2)
    error.set(xlabel="frequency (GHz)", ylabel="error")
    real.legend(
        ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize="small", frameon=False
    )
