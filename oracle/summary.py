"""A run's results as plain data, against known failures and an earlier run (spec/judge.md)."""

import json
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from poleproof import __version__
from poleproof.errors import InputError

from . import Result
from .case import BASES
from .causes import Cause
from .encoding import encode
from .explaining import side_by_side
from .judging import VERDICTS
from .operations import OPERATIONS
from .operations.retired import RETIRED
from .replies import Respondent

FORMAT, VERSION = "poleproof-verification", 1
LOSS = 10
"""A ratio that grows by more than this factor has lost a digit."""

_NO_RUN = f"it is not the JSON of `poleproof verify`, version {VERSION}"

Summary: TypeAlias = dict[str, Any]


class Earlier(NamedTuple):
    """What an earlier run says of a case. Version 1 need not have `ratios`."""

    verdict: str
    ratio: float | None
    ratios: dict[str, float]
    same_judge: bool
    """Whether this version of poleproof made the run. Another may check other quantities."""


def summarize(
    source: str,
    subject: Respondent,
    results: Sequence[Result],
    seed: int | None,
    replay: str,
    known: Mapping[str, str] | None = None,
    earlier: Mapping[str, Earlier] | None = None,
    ignored: Mapping[str, Sequence[str]] | None = None,
    causes: Sequence[Cause] = (),
) -> Summary:
    """The content of `verify --json` (docs/judging.md).

    `ignored` has, for each of the user's files, the entries that match no case.
    """
    records = [_record(x, replay, known or {}, (earlier or {}).get(x.case.id)) for x in results]
    counts = _counts(results)
    operations = [
        {
            "operation": operation.name,
            "cases": len(own),
            "verdicts": _counts(own),
            "worst_ratio": max((r.ratio for r in own if r.ratio is not None), default=None),
            "largest_error": max((x for r in own for x in _errors(r).values()), default=None),
            **_bases(own),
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
        "implementation": source,
        "name": subject.name,
        "unpromised": list(subject.unpromised),
        "omitted": sorted({f"{x.case.operation}/{y}" for x in results for y in x.omitted}),
        "retired": list(filter(subject.supports, RETIRED)),
        "ignored": {path: entries for path, entries in (ignored or {}).items() if entries},
        "seed": seed,
        "compared": None if earlier is None else sum(x.case.id in earlier for x in results),
        "ok": counts["pass"] > 0 and not any(record["problem"] for record in records),
        "verdicts": counts,
        **_bases(results),
        "operations": operations,
        "causes": [_cause(cause, replay) for cause in causes],
        "results": records,
    }


def earlier_results(text: str) -> dict[str, Earlier]:
    """By id, from the JSON of `verify` or of `report`."""
    try:
        content = json.loads(text)
        run = content.get("verification", content)
        if (run["format"], run["version"]) != (FORMAT, VERSION):
            raise InputError(_NO_RUN)
        return {
            str(x["id"]): Earlier(
                VERDICTS[VERDICTS.index(x["verdict"])],
                None if x["ratio"] is None else float(x["ratio"]),
                {name: float(ratio) for name, ratio in x.get("ratios", {}).items()},
                run.get("poleproof") == __version__,
            )
            for x in run["results"]
        }
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
        raise InputError(_NO_RUN) from None


def _cause(cause: Cause, replay: str) -> dict[str, Any]:
    names, shrunk = [result.case.id for result in cause.results], None
    if cause.shrunk:
        shrunk = _record(cause.shrunk, replay, {}, None) | {
            "inputs": encode(cause.shrunk.case.inputs),
            "replay": f"{replay} --case {shlex.quote(names[0])} --shrink",
        }
    return {"cases": names, "shared": cause.shared, "shrunk": shrunk}


def _bases(results: Sequence[Result]) -> dict[str, int]:
    counts = Counter(result.case.basis for result in results)
    return {basis: counts[basis] for basis in BASES}


def _counts(results: Sequence[Result]) -> dict[str, int]:
    counts = Counter(result.verdict for result in results)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def _errors(result: Result) -> dict[str, float]:
    """The largest of each quantity that has a size."""
    sized = sorted((x.error, x.quantity) for x in result.findings if x.error is not None)
    return {quantity: error for error, quantity in sized}


def _record(
    result: Result, replay: str, known: Mapping[str, str], earlier: Earlier | None
) -> dict[str, Any]:
    case, failed = result.case, result.fails
    # The findings come worst first, so the worst of a name is the one that stays.
    ratios = {found.quantity: found.ratio for found in reversed(result.findings)}
    loss = _loss(result, ratios, earlier) if earlier else None
    problem: str | None
    if failed:
        problem = None if case.id in known else result.verdict
    elif result.verdict == "pass" and case.id in known:
        problem = "unexpected pass"
    else:
        problem = "regression" if loss else None
    record = {
        "id": case.id,
        "verdict": result.verdict,
        "ratio": result.ratio,
        "clauses": list(case.clauses),
        "message": result.message,
        "ratios": ratios,
        "error": result.error,
        "errors": _errors(result),
        "proved": case.proved,
        "basis": case.basis,
        "fails": failed,
        "problem": problem,
        "known": known.get(case.id),
        "loss": loss,
    }
    if not (failed or problem):
        return record
    rows = side_by_side(result)
    return record | {
        "clause": result.clause or None,
        "note": case.note,
        "differences": [{"quantity": x, "expected": y, "actual": z} for x, y, z in rows],
        "replay": f"{replay} --case {shlex.quote(case.id)}",
    }


def _loss(result: Result, ratios: dict[str, float], earlier: Earlier) -> str | None:
    """How a case that passed has become worse, if it has."""
    if earlier.verdict != "pass":
        return None
    if result.verdict != "pass":
        return f"it passed before, and is now {result.verdict}"
    gone = earlier.ratios.keys() - ratios.keys()
    if not earlier.same_judge:
        gone &= set(result.omitted)
    if gone:
        return f"{min(gone)}: judged before, and no longer"
    pairs = {name: (old, ratios[name]) for name, old in earlier.ratios.items() if name in ratios}
    if not earlier.ratios and earlier.ratio is not None:
        pairs = {worst.quantity: (earlier.ratio, worst.ratio) for worst in result.findings[:1]}
    # Below this, a ratio is the luck of rounding.
    floor = min(1.0, OPERATIONS[result.case.operation].threshold / 100)
    growth = {name: new / max(old, floor) for name, (old, new) in pairs.items()}
    if max(growth.values(), default=0) <= LOSS:
        return None
    name = max(growth, key=growth.__getitem__)
    return f"{name}: the ratio rose from {pairs[name][0]:.3g} to {pairs[name][1]:.3g}"
