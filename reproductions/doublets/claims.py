"""Yuan, Ren, Li and Huang (2023): Fig. 1, Table 1, Figs. 3 and 4, and a circuit like theirs.

Run it as ``python -m poleproof.reproductions.doublets``.
"""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poleproof import fast, reference
from poleproof.fast.numerics.arrays import Array

from ..record import (
    Illustration,
    Outcome,
    Reproduction,
    Table,
    assemble,
    earns,
    printed,
)
from .circuit_claims import circuit_results
from .printed_table import ROUNDING, PrintedTable, complex_text


def rebuild() -> Reproduction:
    """Compute every claim, table and figure."""
    paper = printed("doublets")
    table = PrintedTable(*(np.array(paper["table_1"]["rows"]) @ [1, 1j]).T)
    s = np.linspace(0, 1, paper["samples"])
    values = table.model(s)
    interpolant = fast.interpolate(s, values)
    form = interpolant.to_pole_residue()
    order = _nearest(form.poles, table.poles)
    form = fast.PoleResidue(form.poles[order], form.residues[order], form.constant)
    own, rest = fast.split_terms(form, s)
    removal = fast.remove_doublets(s, values, threshold=paper["threshold"])
    term = fast.PoleResidue(*([complex(*paper["fig_1"][key])] for key in ("pole", "residue")))

    outcomes = {
        "fig-1": _lone_term(term),
        **_terms(table, form, s, values),
        **_function_values(table, own, rest),
        "rule": _rule(paper, table, removal, np.abs(own / rest), s, values),
        **_spikes(paper, interpolant, removal),
        **_equations(interpolant, form),
    }
    curves = partial(_draw_curves, paper, interpolant, removal.interpolant, s)
    figures = [
        Illustration("fig-1", "Fig. 1: the partial fraction (8).", partial(_draw_term, term)),
        *(
            Illustration(
                f"fig-{number}",
                f"Fig. {number}: the {name} part of S26,1 from Table 1, before and after the "
                "removal of term 3. Below, the spike at a larger scale.",
                partial(curves, part, name),
                panels=2,
            )
            for number, name, part in ((3, "real", np.real), (4, "imaginary", np.imag))
        ),
    ]
    more, tables, pictures = circuit_results(*paper["band_ghz"], paper["threshold"])
    tables = _tables(table, form, own, rest) + tables
    return assemble("doublets", outcomes | more, tables, figures + pictures)


def _nearest(found: Array, wanted: Array) -> Array:
    index: Array = np.abs(wanted[:, None] - found).argmin(axis=1)
    return index


def _gigahertz(paper: dict[str, Any], normalized: Any) -> Any:
    low, high = paper["band_ghz"]
    return low + (high - low) * normalized


def _lone_term(term: fast.PoleResidue) -> Outcome:
    s, dense = np.array([0, 0.3, 1]), np.linspace(0, 1, 10_001)
    form = fast.interpolate(s, term(s)).to_pole_residue()
    sizes = np.abs(form(dense))
    found = np.array([*form.poles, *form.residues, dense[sizes.argmax()], sizes.max()])
    pole, residue = term.poles[0], term.residues[0]
    wanted = [pole, residue, pole.real, abs(residue / pole.imag)]
    text = f"pole {complex_text(found[0])}, peak {sizes.max():.1f} at {dense[sizes.argmax()]:g}"
    return earns("reproduced", len(found) == 4 and np.allclose(found, wanted, 1e-9, 0), text)


def _terms(
    table: PrintedTable, form: fast.PoleResidue, s: Array, values: Array
) -> dict[str, Outcome]:
    exact = reference.interpolate(s.tolist(), values.tolist()).to_pole_residue()
    order = _nearest(np.array(exact.poles, complex), table.poles)
    gaps = np.abs(table.constants - table.model.constant)
    text = f"a0 = {complex_text(complex(table.model.constant))}; the rows agree to {gaps.max():.1e}"
    outcomes = {"constant": earns("reproduced", np.all(gaps <= table.constant_bound), text)}
    for name in ("poles", "residues"):
        both = (getattr(form, name), np.array(getattr(exact, name), complex)[order])
        gap = np.abs(np.array(both) - getattr(table, name)).max(axis=1)
        text = f"largest difference {gap[0]:.0e} in float64, {gap[1]:.0e} in the reference"
        outcomes[name] = earns(
            "reproduced", gap.max() < 5e-7 and len(exact.poles) == len(order), text
        )
    return outcomes


def _function_values(table: PrintedTable, own: Array, rest: Array) -> dict[str, Outcome]:
    as_headed = np.abs(own - table.own) <= table.own_bound
    turned = np.abs(-1j * own - table.own) <= table.own_bound
    signed = abs(-1j * own[3] + table.own[3].conjugate()) <= table.own_bound[3]
    shares = np.abs(rest - table.rest) / (table.rest_bound + ROUNDING)
    return {
        "f-k": earns(
            "erratum",
            not as_headed.any() and np.delete(turned, 3).all(),
            f"f_3 = {complex_text(own[2])}; f_k meets {as_headed.sum()} rows, "
            f"and −j f_k meets {turned.sum()}",
        ),
        "f-k-row-4": earns("erratum", signed and not turned[3], complex_text(-1j * own[3])),
        "f-r": earns(
            "reproduced",
            shares.max() <= 1,
            f"{complex_text(rest[2])}; the worst row uses {shares.max():.0%} of its allowance",
        ),
    }


def _rule(
    paper: dict[str, Any],
    table: PrintedTable,
    removal: fast.Removal,
    ratios: Array,
    s: Array,
    values: Array,
) -> Outcome:
    k, threshold = paper["spike"]["term"] - 1, paper["threshold"]
    exact = reference.remove_doublets(s.tolist(), values.tolist(), threshold=threshold).removed
    deleted = [
        _nearest(table.poles, np.array(x, complex)).tolist() for x in (removal.removed, exact)
    ]
    doubt = ratios[k] * (
        table.own_bound / np.abs(table.own) + table.rest_bound / np.abs(table.rest)
    )
    agrees = abs(ratios[k] - abs(table.own[k] / table.rest[k])) <= doubt[k]
    others = ", ".join(str(i + 1) for i in np.flatnonzero(ratios > threshold) if i != k)
    text = (
        f"term {', '.join(str(i + 1) for i in deleted[0]) or 'none'}, ratio {ratios[k]:.1f} ± "
        f"{doubt[k]:.1f}. Terms {others} also exceed ε: only the distance singles it out."
    )
    return earns("reproduced", deleted == [[k], [k]] and agrees, text)


def _spikes(
    paper: dict[str, Any], before: fast.Barycentric, removal: fast.Removal
) -> dict[str, Outcome]:
    after, dense = removal.interpolant, np.linspace(0, 1, 200_001)
    ghz = _gigahertz(paper, dense)
    place = ghz[np.abs(before(dense) - after(dense)).argmax()]
    near = dense[np.abs(ghz - place) <= 1]
    swings = [np.abs(x - x.mean()).max() for x in (before(near), after(near))]
    second = paper["second_spike"]
    low, high = (_gigahertz(paper, second["normalized"] + half) for half in (-5e-5, 5e-5))
    return {
        "spike": earns("reproduced", abs(place - paper["spike"]["ghz"]) < 0.1, f"{place:.2f} GHz"),
        "removal": earns(
            "reproduced",
            len(after.poles) == len(before.poles) - 1 and swings[1] < swings[0] / 10,
            f"{len(after.poles)} poles; it varies by {swings[1]:.1e}, down from {swings[0]:.1e}",
        ),
        "second-spike": earns(
            "reproduced",
            low - 0.005 <= second["ghz"] <= high + 0.005,
            f"{low:.2f} to {high:.2f} GHz",
        ),
    }


def _equations(interpolant: fast.Barycentric, form: fast.PoleResidue) -> dict[str, Outcome]:
    node, value, a0 = interpolant.nodes[0], interpolant.values[0], complex(form.constant)
    above = value * np.prod(node - form.poles)
    as_printed, amended = (above / np.prod(node - x) for x in (form.residues, interpolant.zeros))
    p = len(interpolant.nodes)
    matrix = np.hstack([np.ones((p, 1)), 1 / (interpolant.nodes[:, None] - form.poles)])
    ranks = [np.linalg.matrix_rank(rows) for rows in (matrix[:-1], matrix)]
    return {
        "gain": earns(
            "erratum",
            abs(amended - a0) < 1e-6 * abs(a0) < abs(as_printed - a0),
            f"|d| = {abs(as_printed):.1e} as printed; d = {complex_text(amended)} with the zeros",
        ),
        "rows-of-16": earns(
            "erratum", ranks == [p - 1, p], f"ranks {ranks[0]} and {ranks[1]}, for p = {p}"
        ),
    }


def _tables(table: PrintedTable, form: fast.PoleResidue, own: Array, rest: Array) -> list[Table]:
    def rows(*columns: Array) -> list[list[str]]:
        cells = [
            [complex_text(x) if np.iscomplexobj(x) else f"{x:.2f}" for x in c] for c in columns
        ]
        return [[str(k), *row] for k, row in enumerate(zip(*cells, strict=True), 1)]

    return [
        Table(
            "Table 1, computed from the interpolant",
            ("k", "residue a_k", "pole b_k", "f_k(b_kx)", "f_R(b_kx)", "|f_k| / |f_R|"),
            rows(form.residues, form.poles, own, rest, np.abs(own / rest)),
        ),
        Table(
            "The last two columns as printed, and the constant that each row implies",
            ("k", "printed f_k", "computed −j f_k", "printed f_R", "a0"),
            rows(table.own, -1j * own, table.rest, table.constants),
        ),
    ]


def _draw_term(term: fast.PoleResidue, axes: Axes) -> None:
    s = np.linspace(0, 1, 20_001)
    axes.plot(s, term(s).real, label="real part")
    axes.plot(s, term(s).imag, "--", label="imaginary part")
    axes.set(xlabel="normalized frequency s", ylabel="f(s)")
    axes.legend()


def _draw_curves(
    paper: dict[str, Any],
    before: fast.Model,
    after: fast.Model,
    samples: Array,
    part: Any,
    name: str,
    whole: Axes,
    detail: Axes,
) -> None:
    s = np.linspace(0, 1, 100_001)
    ghz = _gigahertz(paper, s)
    for axes, shown in ((whole, ghz >= 0), (detail, np.abs(ghz - paper["spike"]["ghz"]) < 1)):
        axes.plot(ghz[shown], part(before(s[shown])), "C3", lw=1, label="interpolant")
        axes.plot(ghz[shown], part(after(s[shown])), "C0--", label="after removal")
        axes.set(xlabel="frequency (GHz)", ylabel=f"{name} part of S26,1")
    whole.plot(_gigahertz(paper, samples), part(before(samples)), "ko", ms=3, label="our samples")
    whole.legend()
