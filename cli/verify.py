"""`poleproof verify`: the oracle's verdict on an implementation."""

from collections import Counter
from typing import Any

from tqdm import tqdm

from poleproof import __version__, oracle
from poleproof.cli.outputs import printable, show
from poleproof.oracle.freeze import solve_all
from poleproof.oracle.judging import FAILURES, VERDICTS
from poleproof.oracle.operations import OPERATIONS
from poleproof.tables import text_table

FORMAT, VERSION = "poleproof-verification", 1


def run(implementation: str, fresh: int | None, seed: int, as_json: bool) -> bool:
    """Judge and report. True if some case passed and none failed."""
    summary = verification(implementation, fresh, seed)
    show(summary, _text(summary), as_json)
    return bool(summary["ok"])


def verification(name: str, fresh: int | None = None, seed: int = 0) -> dict[str, Any]:
    """The results on the frozen corpus, or on `fresh` new cases, as plain data."""
    subject = oracle.implementation(name)
    cases = list(solve_all(oracle.fresh_cases(fresh, seed))) if fresh else oracle.load_corpus()
    verdicts = oracle.verify(subject, cases)
    results = list(tqdm(verdicts, "judging", len(cases), leave=False, disable=None, unit="case"))
    counts = _counts(results)
    operations = [
        {
            "operation": operation.name,
            "cases": len(own),
            "verdicts": _counts(own),
            "worst_ratio": max((r.ratio for r in own if r.ratio is not None), default=None),
            "threshold": operation.threshold,
            "clause": operation.clause,
        }
        for operation in OPERATIONS.values()
        if (own := [result for result in results if result.case.operation == operation.name])
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "poleproof": __version__,
        "implementation": name,
        "seed": seed if fresh else None,
        "ok": counts["pass"] > 0 and not any(counts[verdict] for verdict in FAILURES),
        "verdicts": counts,
        "operations": operations,
        "results": [_record(result) for result in results],
    }


def table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of the table by operation."""
    shown = [v for v in VERDICTS if summary["verdicts"][v] or v in ("pass", "fail")]
    rows = [
        [
            row["operation"],
            str(row["cases"]),
            *(str(row["verdicts"][verdict]) for verdict in shown),
            "-" if row["worst_ratio"] is None else f"{row['worst_ratio']:.3g}",
            f"{row['threshold']:g}",
        ]
        for row in summary["operations"]
    ]
    return ["operation", "cases", *shown, "worst ratio", "threshold"], rows


def _counts(results: list[oracle.Result]) -> dict[str, int]:
    counts = Counter(result.verdict for result in results)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def _record(result: oracle.Result) -> dict[str, Any]:
    return {
        "id": result.case.id,
        "verdict": result.verdict,
        "ratio": result.ratio,
        "clauses": list(result.case.clauses),
        "message": result.message,
    }


def _text(summary: dict[str, Any]) -> str:
    remarks = [
        f"{r['verdict']}: {r['id']} ({', '.join(r['clauses'])}): {printable(r['message'])}"
        for r in summary["results"]
        if r["verdict"] not in ("pass", "unsupported")
    ]
    tally = ", ".join(
        f"{count} {verdict}" for verdict, count in summary["verdicts"].items() if count
    )
    outcome = f"{summary['implementation']}: {'passed' if summary['ok'] else 'FAILED'} ({tally})"
    legend = "A ratio is an error over the accuracy that the case's float64 inputs allow."
    return "\n".join([text_table(*table(summary)), "", legend, *remarks, outcome])
