"""`poleproof reproduce`: a publication's tables and figures, rebuilt."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from poleproof.reproductions import PAPERS, Reproduction, reproduce
from poleproof.text import printable

from .common import options
from .common.outputs import check_outputs, check_picture, save_picture, show


@click.command("reproduce", epilog=options.examples("reproduce doublets --out figures"))
@click.argument("paper", required=False)
@click.option(
    "--data",
    type=options.PATH,
    metavar="DIR",
    help="For pole-matching, read the real microthruster's .mat file from this folder.",
)
@click.option("--out", type=options.PATH, metavar="DIR", help="Write each figure to this folder.")
@options.plot
@options.json
def run(
    paper: str | None, data: Path | None, plot: Path | None, out: Path | None, as_json: bool
) -> bool:
    """Rebuild a publication's tables and figures.

    PAPER is doublets, adaptive-sampling, pole-matching, unstable-poles or foster. Without it, all
    are rebuilt.
    """
    check_picture(plot)
    check_outputs([plot, out and out / "figure.png"])
    rebuilt = rebuild([paper] if paper else list(PAPERS), data)
    written = []
    for reproduction in rebuilt if out else []:
        for figure in reproduction.figures:
            written.append(Path(out or "") / f"{reproduction.paper}-{figure.name}.png")
            save_picture(figure.drawn(), written[-1])
    if plot:
        from poleproof.reproductions.record import sheet

        save_picture(sheet([figure for x in rebuilt for figure in x.figures]), plot)
        written.append(plot)
    ok = all(reproduction.ok for reproduction in rebuilt)
    lines = [*(x.text() for x in rebuilt), *(f"wrote {printable(path)}" for path in written)]
    show({"ok": ok, "papers": [record(x) for x in rebuilt]}, "\n".join(lines), as_json)
    return ok


def rebuild(papers: list[str], data: Path | None = None) -> list[Reproduction]:
    """The reproductions, with a progress bar on a terminal."""
    readers = papers if len(papers) == 1 else ["pole-matching"]
    bar = tqdm(papers, "reproducing", leave=False, disable=None, unit="paper")
    return [reproduce(x, data=data if x in readers else None) for x in bar]


def record(reproduction: Reproduction) -> dict[str, Any]:
    """A reproduction without its figures, as plain data."""
    return {
        "paper": reproduction.paper,
        "citation": reproduction.citation,
        "ok": reproduction.ok,
        "claims": [asdict(claim) for claim in reproduction.claims],
        "tables": [asdict(table) for table in reproduction.tables],
    }
