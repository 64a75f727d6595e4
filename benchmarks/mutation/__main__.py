"""How many mechanical faults in the fast code the corpus and the tests catch (docs/benchmarks.md).

    pip install cosmic-ray pytest-cov
    python benchmarks/mutation --work DIR --seed 7

Each mutant meets the frozen corpus, and if it survives, the fast code's own tests. DIR keeps the
lines that each check runs, and the outcomes, so a run can be resumed. It needs `fork`.
"""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
from checks import KINDS, Checks
from mutants import Mutant, draw

from poleproof.oracle.solving import cores
from poleproof.text import text_table

Outcome = dict[str, str]


def tried(mutant: Mutant, checks: Checks, seconds: float) -> Outcome:
    """The first evidence against a mutant: its kind, and the case or test."""
    outcome = {"mutant": mutant.name, "change": mutant.change, "by": "nothing", "evidence": ""}
    outcome["reached"] = "yes" if any(checks.reaching(kind, mutant) for kind in KINDS) else "no"
    for kind in KINDS:
        if evidence := checks.first_failure(kind, mutant, seconds):
            return outcome | {"by": kind, "evidence": evidence}
    return outcome


def table(outcomes: list[Outcome]) -> str:
    """By folder, and in all."""
    groups = {
        "all": outcomes,
        "on lines that a check runs": [x for x in outcomes if x["reached"] == "yes"],
    }
    for outcome in sorted(outcomes, key=lambda x: x["mutant"]):
        groups.setdefault(outcome["mutant"].partition("/")[0], []).append(outcome)
    rows = []
    for name, own in groups.items():
        counts = Counter(x["by"] for x in own)
        numbers = [len(own), *(counts[by] for by in (*KINDS, "nothing"))]
        share = (len(own) - counts["nothing"]) / (len(own) or 1)
        rows.append([name, *map(str, numbers), f"{share:.1%}"])
    header = ("", "mutants", "by the corpus", "then by the tests", "survive", "caught")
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
        if outcome["by"] == "nothing":
            print("{mutant}\n  {change}".format(**outcome))
    print(table(outcomes))


if __name__ == "__main__":
    main()
