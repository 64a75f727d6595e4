"""A run's summary as text, JUnit XML, HTML, and a list of known failures."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from textwrap import indent
from typing import Any
from xml.etree import ElementTree

from poleproof.errors import InputError
from poleproof.oracle.encoding import decode
from poleproof.oracle.explaining import described
from poleproof.oracle.judging import VERDICTS
from poleproof.oracle.operations.retired import RETIRED
from poleproof.oracle.protocol import excerpt
from poleproof.oracle.selection import KNOWN_HEADER
from poleproof.oracle.summary import FORMAT, VERSION, Summary
from poleproof.text import printable, text_table

from .outputs import json_text

LEGEND = "Errors are relative. A ratio is an error over the accuracy that float64 inputs allow."
SHOWN_ENTRIES = 5
"""So many ids fill a line or two. The JSON lists them all."""
SHOWN_NUMBERS = 24
"""Of an array in a shrunk case. A longer one is not read on a screen."""
TEST_SUFFIXES = (".py", ".m")

Record = dict[str, Any]


def writer(path: Path) -> Callable[[Summary], str]:
    """The format that the suffix names."""
    writers = {".json": json_file, ".xml": junit, ".html": page, ".txt": known_list}
    if path.suffix.lower() not in writers:
        suffixes = ", ".join([*writers, *TEST_SUFFIXES])
        raise InputError(f"the name after --save must end in {suffixes}, not {path.name}")
    return writers[path.suffix.lower()]


def table(summary: Summary) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of the table by operation."""
    shown = [v for v in VERDICTS if summary["verdicts"][v] or v in ("pass", "fail")]
    rows = [
        [
            row["operation"],
            str(row["cases"]),
            *(str(row["verdicts"][verdict]) for verdict in shown),
            "-" if row["largest_error"] is None else f"{row['largest_error']:.1e}",
            _ratio(row["worst_ratio"]),
            f"{row['threshold']:g}",
        ]
        for row in summary["operations"]
    ]
    return ["operation", "cases", *shown, "largest error", "worst ratio", "threshold"], rows


def text(summary: Summary) -> str:
    """What went wrong, then the table, then the outcome, which so stays on the screen."""
    records = summary["results"]
    blocks = [
        "\n".join([_heading(record), indent("\n".join([_details(record), *lines]), "  ")])
        for record, lines in _reported(summary)
    ]
    # Whoever asks for one case wants to know why it was not judged, too.
    quiet = ("pass", "unsupported") if len(records) > 1 else ("pass",)
    remarks = [
        _heading(x)
        for x in records
        if not x["problem"] and x["verdict"] not in quiet and x["known"] is None
    ]
    offered, absent = _offered(summary)
    notes = [LEGEND, *map(printable, _notes(summary, absent)), printable(_outcome(summary))]
    parts = [*blocks, "\n".join(remarks), text_table(*table(offered)), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


def bases(summary: Summary) -> str:
    """What the answers were judged against (JDG-17)."""
    return (
        f"Cases: {summary['proved']} proved, {summary['solved']} solved by the reference, "
        f"{summary['planted']} judged against a planted truth."
    )


def json_file(summary: Summary) -> str:
    """As `--json` prints it."""
    return json_text(summary) + "\n"


def known_list(summary: Summary) -> str:
    """The failures, in the form that `--known` reads."""
    failed = (x for x in summary["results"] if x["fails"])
    lines = (f"{x['id']}  # {printable(x['known'] or x['message'])}" for x in failed)
    return "\n".join([KNOWN_HEADER, *lines]) + "\n"


def junit(summary: Summary) -> str:
    """A suite for each operation. It shows a failure or an error exactly if the run failed."""
    name = printable(f"poleproof verify: {summary['implementation']}")
    root = ElementTree.Element("testsuites", name=name)
    suites: dict[str, ElementTree.Element] = {}

    def add(operation: str, case: str) -> ElementTree.Element:
        if operation not in suites:
            suites[operation] = ElementTree.SubElement(root, "testsuite", name=operation)
        where = {"classname": f"poleproof.{operation}", "name": case}
        return ElementTree.SubElement(suites[operation], "testcase", where)

    for record in summary["results"]:
        case = add(record["id"].partition("/")[0], record["id"])
        if problem := record["problem"]:
            tag = "error" if problem in ("crash", "timeout") else "failure"
            outcome = ElementTree.SubElement(case, tag, message=_heading(record), type=problem)
            outcome.text = _details(record)
        elif record["verdict"] != "pass":
            ElementTree.SubElement(case, "skipped", message=_heading(record))
    if not summary["verdicts"]["pass"]:
        ElementTree.SubElement(add("run", "some case passes"), "failure", message="no case passed")
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *suites.values()):
        element.attrib |= {key: str(len(list(element.iter(tag)))) for key, tag in tags.items()}
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def page(summary: Summary) -> str:
    """One HTML file that needs no other."""
    from .templates import render

    offered, absent = _offered(summary)
    idle = (x for x in summary["results"] if x["verdict"] != "pass" and not x["problem"])
    return render(
        "verify.html",
        format=f"{FORMAT} {VERSION}",
        summary=summary,
        tally=_tally(summary),
        table=table(offered),
        notes=[LEGEND, *_notes(summary, absent)],
        problems=_reported(summary),
        others=[x for x in idle if x["id"].partition("/")[0] not in absent],
        label=_label,
        reason=_reason,
        ratio=_ratio,
        printable=printable,
    )


def _reported(summary: Summary) -> list[tuple[Record, list[str]]]:
    """The smallest failure of each cause with lines on the others, and then any other problem."""
    problems = {x["id"]: x for x in summary["results"] if x["problem"]}
    reported = []
    for cause in summary["causes"]:
        first, *others = (problems.pop(name) for name in cause["cases"])
        lines, shrunk = [], cause["shrunk"]
        if shrunk:
            inputs = described(decode(shrunk["inputs"]), SHOWN_NUMBERS)
            lines += [f"shrunk from {first['id']} to these inputs:", *(f"  {x}" for x in inputs)]
        if others:
            lines.append(f"{len(others)} more with this symptom: {_some(cause['cases'][1:])}")
        if cause["shared"]:
            lines.append(f"unlike every case that passes: {'; '.join(cause['shared'])}")
        reported.append((shrunk or first, lines))
    return reported + [(record, []) for record in problems.values()]


def _offered(summary: Summary) -> tuple[Summary, list[str]]:
    """The summary without the operations of which no case is supported, and their names."""
    rows = summary["operations"]
    absent = [x["operation"] for x in rows if x["verdicts"]["unsupported"] == x["cases"]]
    kept = [x for x in rows if x["operation"] not in absent]
    return ({**summary, "operations": kept}, absent) if kept else (summary, [])


def _notes(summary: Summary, absent: list[str]) -> list[str]:
    fates = "; ".join(RETIRED[name] for name in summary["retired"])
    notes = {
        f"The adapter calls itself {summary['name']}.": summary["name"],
        f"Unsupported: {', '.join(absent)}.": absent,
        f"Not promised, so not judged: {', '.join(summary['unpromised'])}.": summary["unpromised"],
        f"Left out of answers, so not judged: {', '.join(summary['omitted'])}.": summary["omitted"],
        f"Cases compared with the earlier run: {summary['compared']}.": summary["compared"],
        f"No longer asked: {fates}.": fates,
        "No case passed, so the run fails.": not summary["verdicts"]["pass"],
    }
    ignored = [
        f"Ignored in {path}, as no case matches: {_some(entries)}."
        for path, entries in summary["ignored"].items()
    ]
    return [bases(summary), *ignored, *(note for note, due in notes.items() if due)]


def _some(entries: list[str]) -> str:
    shown = ", ".join(excerpt(x, 80) for x in entries[:SHOWN_ENTRIES])
    rest = f", and {len(entries) - SHOWN_ENTRIES} more" if len(entries) > SHOWN_ENTRIES else ""
    return shown + rest


def _outcome(summary: Summary) -> str:
    word = "passed" if summary["ok"] else "FAILED"
    return f"{summary['implementation']}: {word} ({_tally(summary)})"


def _tally(summary: Summary) -> str:
    labels = Counter(map(_label, summary["results"]))
    extras = {x: labels[x] for x in ("known failure", "unexpected pass", "regression")}
    counts = (
        ", ".join(f"{count} {name}" for name, count in part.items() if count)
        for part in (summary["verdicts"], extras)
    )
    return "; among them ".join(filter(None, counts))


def _label(record: Record) -> str:
    is_known = record["known"] is not None and record["fails"]
    return str(record["problem"] or ("known failure" if is_known else record["verdict"]))


def _reason(record: Record) -> str:
    if record["problem"] == "unexpected pass":
        return "take it off the list of known failures"
    return "; ".join(filter(None, (record["message"], record["loss"], record["known"])))


def _heading(record: Record) -> str:
    clauses = ", ".join(record["clauses"])
    return printable(f"{_label(record)}: {record['id']} ({clauses}): {_reason(record)}")


def _details(record: Record) -> str:
    lines = []
    if record["clause"]:
        ratio = "" if record["ratio"] is None else f", with a ratio of {_ratio(record['ratio'])}"
        lines.append(f"breaks {record['clause']}{ratio}")
    if rows := [list(map(printable, x.values())) for x in record["differences"]]:
        lines.append(text_table(("quantity", "expected", "actual"), rows, left=3))
    lines += [
        f"the case is meant to catch: {record['note']}",
        printable(f"replay: {record['replay']}"),
    ]
    return "\n".join(lines)


def _ratio(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.3g}"
