"""`poleproof report`: the verification and all reproductions, on one self-contained page."""

import base64
import platform
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import click
from matplotlib.figure import Figure

from poleproof import __version__, oracle
from poleproof.files import write_atomically
from poleproof.plots.verification import shares_figure
from poleproof.reproductions import PAPERS, Reproduction
from poleproof.reproductions.record import STATUSES
from poleproof.text import printable

from . import reproduce, verify
from .common import options
from .common.outputs import check_outputs, json_text, picture, show
from .common.overview import by_method
from .common.templates import render
from .common.verdict_output import bases, table

FORMAT, VERSION = "poleproof-report", 1


@click.command("report", epilog=options.examples("report --out poleproof-report"))
@click.option(
    "--out",
    type=options.PATH,
    default="poleproof-report",
    metavar="DIR",
    help="Write to this folder.",
)
@options.json
def run(out: Path, as_json: bool) -> bool:
    """Verify, reproduce, and write DIR/index.html."""
    index, data = out / "index.html", out / "report.json"
    check_outputs([index, data])
    corpus = oracle.load_corpus()
    summary = verify.verification(corpus)
    rebuilt = reproduce.rebuild(list(PAPERS))
    ok = bool(summary["ok"]) and all(reproduction.ok for reproduction in rebuilt)
    content = {
        "format": FORMAT,
        "version": VERSION,
        "ok": ok,
        "page": str(index),
        "verification": summary,
        "papers": [reproduce.record(reproduction) for reproduction in rebuilt],
    }
    write_atomically(index, page(summary, corpus, rebuilt))
    write_atomically(data, json_text(content) + "\n")
    lines = [
        f"fast code: {summary['verdicts']['pass']} of {len(summary['results'])} cases pass",
        bases(summary),
        *(f"{reproduction.paper}: {reproduction.tally()}" for reproduction in rebuilt),
        f"{'all is well' if ok else 'A CHECK FAILED'}: see {printable(index)}",
    ]
    show(content, "\n".join(lines), as_json)
    return ok


def page(summary: dict[str, object], corpus: list[oracle.Case], rebuilt: list[Reproduction]) -> str:
    """The HTML page."""
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "mpmath"))
    methods = by_method(summary, corpus)
    return render(
        "report.html",
        format=f"{FORMAT} {VERSION}",
        software=f"poleproof {__version__}, Python {platform.python_version()}, {libraries}",
        summary=summary,
        header=table(summary)[0],
        bases=bases(summary),
        methods=methods,
        shares=shares_figure({x.name: x.shares for x in methods}),
        papers=rebuilt,
        statuses=STATUSES,
        counts={x.paper: Counter(claim.status for claim in x.claims) for x in rebuilt},
        image=_data_url,
    )


def _data_url(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(picture(figure, ".png")).decode()
