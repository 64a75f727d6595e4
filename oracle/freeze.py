"""Regenerate the frozen corpus: ``python -m poleproof.oracle.freeze FOLDER [--check]``."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from poleproof.errors import InputError
from poleproof.files import write_atomically

from .case import Case
from .corpus import corpus_text, load_corpus
from .encoding import Data
from .families import corpus_cases
from .measures import EPS
from .operations import OPERATIONS
from .solving import solve_all


def differences(stored: Iterable[Case], solved: Iterable[Case]) -> list[str]:
    """The ids of the cases whose stored record is not the one just computed."""
    pairs = zip(stored, solved, strict=True)
    return [old.id for old, new in pairs if not _agree(old.expected, new.expected)]


def _agree(old: Any, new: Any) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_agree(_used(old, k), _used(new, k)) for k in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_agree, old, new))
    if isinstance(old, float | complex | np.ndarray) and np.shape(old) == np.shape(new):
        # Accuracies are measured in float64, whose last digits may depend on the machine.
        return bool(np.allclose(old, np.asarray(new), rtol=1e-14, atol=0))
    return bool(np.array_equal(np.asarray(old), np.asarray(new)))


def _used(record: Data, key: str) -> Any:
    """An accuracy below ε₆₄ counts as ε₆₄, so its digits are the reference's own rounding."""
    if key == "accuracy" and isinstance(record[key], dict):
        return {name: max(accuracy, EPS) for name, accuracy in record[key].items()}
    return record[key]


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--check", is_flag=True, help="Recompute the stored cases, and write nothing.")
@click.option("--operation", "names", multiple=True, type=click.Choice(list(OPERATIONS)))
def main(folder: Path, check: bool, names: tuple[str, ...]) -> None:
    """Solve the corpus's cases, and write them to FOLDER."""
    names = names or tuple(OPERATIONS)
    try:
        source = load_corpus(folder) if check else corpus_cases(names)
        cases = [case for case in source if case.operation in names]
        solved = list(solve_all([replace(case, expected={}) for case in cases]))
        if open_cases := [x for x in solved if "undecided" in x.expected and not check]:
            reason = open_cases[0].expected["undecided"]
            raise click.ClickException(f"the reference did not solve {open_cases[0].id}: {reason}")
        for name in () if check else names:
            own = (case for case in solved if case.operation == name)
            write_atomically(folder / f"{name}.json", corpus_text(own))
    except InputError as error:
        raise click.UsageError(str(error)) from None
    if check and (changed := differences(cases, solved)):
        raise click.ClickException(f"the reference now answers otherwise: {', '.join(changed)}")
    click.echo(f"{len(solved)} cases {'confirmed' if check else 'written'}")


if __name__ == "__main__":
    main()
