"""What a reproduction consists of: claims with a status, tables and figures."""

import json
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from poleproof.text import text_table

STATUSES = {
    "reproduced": "from the publication's own inputs, to its printed digits",
    "erratum": "the print is wrong, and the row shows the evidence",
    "stand-in": "the input was never published, and the claim holds on a structure of ours",
    "not reproduced": "we tried, and the row says what we got",
    "not checkable": "the row says what is missing",
}
_HEADING = ("title", "citation", "method", "finding")


class Outcome(NamedTuple):
    """What was computed for a claim, and the status that this earns."""

    computed: str
    status: str


class Part(NamedTuple):
    """What one example of a publication adds to its reproduction."""

    outcomes: dict[str, Outcome]
    tables: list["Table"]
    figures: list["Illustration"]


def joined(*parts: Part) -> Part:
    """Several parts as one."""
    outcomes = {claim: x for part in parts for claim, x in part.outcomes.items()}
    tables = [x for part in parts for x in part.tables]
    return Part(outcomes, tables, [x for part in parts for x in part.figures])


def earns(status: str, holds: Any, computed: str) -> Outcome:
    """`status` if the check `holds`, else "not reproduced"."""
    return Outcome(computed, status if holds else "not reproduced")


def over_choices(noun: str, parts: dict[str, Part], shown: str) -> Part:
    """Claims that were tried for several choices of what the publication does not print.

    A claim keeps its status if it holds for more than half. A table gives every outcome, and the
    choice that is `shown` gives the other tables and the figures.
    """
    outcomes, rows = {}, []
    for claim, example in parts[shown].outcomes.items():
        each = [part.outcomes[claim].status for part in parts.values()]
        held = [status for status in each if status != "not reproduced"]
        text = f"holds for {len(held)} of {len(each)} {noun}. For {shown}: {example.computed}"
        outcomes[claim] = earns(held[0] if held else "", 2 * len(held) > len(each), text)
        rows.append([claim, *("no" if status == "not reproduced" else "yes" for status in each)])
    table = Table(f"The {noun} for which each claim holds", ("claim", *parts), rows)
    return Part(outcomes, [*parts[shown].tables, table], parts[shown].figures)


@dataclass(frozen=True)
class Claim:
    """One statement of a publication. `status` is computed, and must equal `recorded`."""

    id: str
    claim: str
    printed: str
    computed: str
    check: str
    status: str
    recorded: str


@dataclass(frozen=True)
class Table:
    """A table whose cells are ready to print."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Illustration:
    """A figure, drawn only when it is wanted. `draw` gets one axes for each of its `panels`."""

    name: str
    caption: str
    draw: Callable[..., object]
    panels: int = 1

    def drawn(self) -> Figure:
        """The figure on its own."""
        figure = Figure(figsize=(8, 1.4 + 2.3 * self.panels), layout="constrained")
        self.draw_on(figure.subplots(self.panels, squeeze=False)[:, 0])
        return figure

    def draw_on(self, panels: Any) -> None:
        """Draw on the given axes."""
        self.draw(*panels)
        for axes in panels:
            axes.grid(alpha=0.3)


@dataclass(frozen=True)
class Reproduction:
    """One publication, rebuilt. `finding` sums up the recorded statuses of its claims."""

    paper: str
    title: str
    citation: str
    method: str
    claims: tuple[Claim, ...]
    tables: tuple[Table, ...]
    figures: tuple[Illustration, ...]
    finding: str = ""

    @property
    def ok(self) -> bool:
        """Whether every claim has its recorded status."""
        return all(claim.status == claim.recorded for claim in self.claims)

    def tally(self) -> str:
        """The number of claims of each status."""
        counts = Counter(claim.status for claim in self.claims)
        tally = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        return tally if self.ok else f"{tally}; NOT AS RECORDED"

    def text(self) -> str:
        """The claims and the tables, for a terminal."""
        lines = [self.title, *(textwrap.fill(x, 100) for x in (self.citation, self.method)), ""]
        for claim in self.claims:
            change = f", RECORDED AS {claim.recorded}" * (claim.status != claim.recorded)
            lines.append(textwrap.fill(f"[{claim.status}{change}] {claim.claim}", 100))
            for name in ("printed", "computed", "check"):
                line = f"    {name:9} {getattr(claim, name)}"
                lines.append(textwrap.fill(line, 100, subsequent_indent=" " * 14))
        for table in self.tables:
            lines += ["", table.title, text_table(table.header, table.rows)]
        return "\n".join([*lines, "", f"{self.paper}: {self.tally()}", ""])


def printed(paper: str) -> dict[str, Any]:
    """What a publication prints, and the recorded status of each of its claims."""
    path = Path(__file__).with_name(paper.replace("-", "_")) / "printed.json"
    content: dict[str, Any] = json.loads(path.read_bytes())
    return content


def assemble(
    paper: str,
    outcomes: dict[str, Outcome],
    tables: Sequence[Table],
    figures: Sequence[Illustration],
    *,
    with_data: bool = False,
) -> Reproduction:
    """Join the computed outcomes to the printed claims. One with "missing" is not checkable.

    A claim may have another recorded status `with_data`, in place of our own structure.
    """
    content = printed(paper)
    claims = []
    for name, x in content["claims"].items():
        computed, status = (x["missing"], "not checkable") if "missing" in x else outcomes[name]
        check = x.get("check", "none")
        recorded = (with_data and x.get("status_with_data")) or x["status"]
        claims.append(Claim(name, x["claim"], x["printed"], computed, check, status, recorded))
    title, citation, method, finding = map(content.__getitem__, _HEADING)
    return Reproduction(
        paper, title, citation, method, tuple(claims), tuple(tables), tuple(figures), finding
    )


def sheet(figures: Sequence[Illustration]) -> Figure:
    """Several figures on one page, each under its caption."""
    heights = [1.8 + 2.3 * figure.panels for figure in figures]
    page = Figure(figsize=(8, sum(heights)), layout="constrained")
    parts = page.subfigures(len(figures), squeeze=False, height_ratios=heights)[:, 0]
    for part, figure in zip(parts, figures, strict=True):
        part.suptitle(textwrap.fill(figure.caption, 110), fontsize="small")
        figure.draw_on(part.subplots(figure.panels, squeeze=False)[:, 0])
    return page


def run_as_script(reproduction: Reproduction) -> None:
    """Print a reproduction, and exit with 1 if a claim's status has changed."""
    print(reproduction.text())
    raise SystemExit(int(not reproduction.ok))
