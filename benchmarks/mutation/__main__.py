"""How many mechanical faults in the fast code the frozen corpus catches (docs/benchmarks.md).

    pip install cosmic-ray pytest-cov
    python benchmarks/mutation --work DIR --seed 7 --seconds 4

Each mutant meets the frozen corpus, and if it survives, the fast code's own tests and fresh
cases. DIR keeps the solved fresh cases, the lines that each check runs, and the outcomes, so a
run can be resumed. It needs `fork`.
"""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path

import click
from checks import Checks
from mutants import Mutant, draw

from poleproof.oracle.solving import cores
from poleproof.text import text_table

Outcome = dict[str, str]


def tried(mutant: Mutant, checks: Checks, seconds: float) -> Outcome:
    """The first evidence against a mutant: its kind, and the case or test.

    Each kind of check gets so many `seconds`. The rest of the corpus runs once a mutant is known to
    be wrong, so a mutant that only a slow case would catch is not counted.
    """
    outcome = {"mutant": mutant.name, "change": mutant.change, "by": "nothing", "evidence": ""}
    outcome["reached"] = "yes" if checks.reaching("corpus", mutant) else "no"
    for kind in ("corpus", "tests", "fresh"):
        if evidence := checks.first_failure(kind, mutant, (0, seconds)):
            if kind != "corpus" and (
                case := checks.first_failure("corpus", mutant, (seconds, inf))
            ):
                kind, evidence = "corpus", case
            return outcome | {"by": kind, "evidence": evidence}
    return outcome


def table(outcomes: list[Outcome]) -> str:
    """By folder, and in all."""
    groups = {
        "all": outcomes,
        "on lines that a case runs": [x for x in outcomes if x["reached"] == "yes"],
    }
    for outcome in sorted(outcomes, key=lambda x: x["mutant"]):
        groups.setdefault(outcome["mutant"].partition("/")[0], []).append(outcome)
    rows = []
    for name, own in groups.items():
        counts = Counter(x["by"] for x in own)
        numbers = [len(own), *(counts[by] for by in ("corpus", "fresh", "tests", "nothing"))]
        share = counts["corpus"] / (len(own) - counts["nothing"] or 1)
        rows.append([name, *map(str, numbers), f"{share:.1%}"])
    header = ("", "mutants", "corpus", "fresh cases", "tests", "not shown wrong", "corpus's share")
    return text_table(header, rows, left=1)


@click.command()
@click.option("--work", type=click.Path(file_okay=False, path_type=Path), required=True)
@click.option("--seed", default=2, show_default=True)
@click.option("--count", default=300, show_default=True)
@click.option("--seconds", default=6.0, show_default=True, help="For each kind of check.")
def main(work: Path, seed: int, count: int, seconds: float) -> None:
    """Plant the mutants, and print the table and the survivors."""
    checks, log = Checks(work), work / f"outcomes-{seed}.jsonl"
    lines = log.read_text().splitlines() if log.exists() else []
    done = {outcome["mutant"]: outcome for outcome in map(json.loads, lines)}
    mutants = draw(count, seed)
    with ThreadPoolExecutor(cores()) as pool, log.open("a") as stream:
        for outcome in pool.map(
            lambda x: tried(x, checks, seconds), (x for x in mutants if x.name not in done)
        ):
            print(json.dumps(outcome), file=stream, flush=True)
            done[outcome["mutant"]] = outcome
    outcomes = [done[mutant.name] for mutant in mutants]
    for outcome in sorted(outcomes, key=lambda x: x["mutant"]):
        if outcome["by"] in ("fresh", "tests"):
            print("{mutant}\n  {change}\n  shown by {evidence}".format(**outcome))
    print(table(outcomes))


if __name__ == "__main__":
    main()
