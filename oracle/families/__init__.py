"""Where cases come from: random families and fixed hard cases, one package a method.

Each package lists the modules that have `FAMILIES` as `DRAWN`, and those that have `hard_cases` as
`FIXED`. Its `basic` has small, clean problems. `large` has those at the sizes of users' work, many
of them from the circuits in `structures`, and `ranges` varies one trait of a problem at a time. The
other modules here are ingredients.
"""

from collections import deque
from collections.abc import Callable, Container, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import islice
from random import Random

from ..case import Case
from . import (
    doublets,
    fitting,
    foster,
    large,
    loewner,
    models,
    parametric,
    passivity,
    ranges,
    sampling,
    stability,
)
from .draws import Family

PATIENCE = 3
"""Many families draw a scalar or a matrix at random, so one case says little of the next."""

_METHODS = (models, loewner, fitting, doublets, passivity, sampling, parametric, foster, stability)

FAMILIES: tuple[Family, ...] = tuple(
    family
    for package in (*_METHODS, large, ranges)
    for module in package.DRAWN
    for family in module.FAMILIES
)


def corpus_cases(operations: Container[str]) -> list[Case]:
    """The cases that the frozen corpus has of some operations, unsolved."""
    families = (family for family in FAMILIES if family.name.partition("/")[0] in operations)
    drawn = [family.case(str(k + 1)) for family in families for k in range(family.frozen)]
    modules = (module for package in _METHODS for module in package.FIXED)
    hard = [case for module in modules for case in module.hard_cases()]
    return [case for case in hard if case.operation in operations] + drawn


def fresh_cases(
    count: int,
    seed: int,
    patterns: Sequence[str] = (),
    takes: Callable[[Case], bool] | None = None,
) -> list[Case]:
    """New cases, unsolved, from each operation in turn, and within it from each family in turn.

    Parameters
    ----------
    count : int
    seed : int
        It shuffles the operations and the families, and seeds the cases.
    patterns : list of str
        Operations, ids, or ids with * and ?. Only families whose ids they mean are drawn from.
    takes : callable, optional
        It says whether a case is wanted. A family is given up if three in a row are not.

    Returns
    -------
    list of Case
        Fewer than `count` only if every family was given up.
    """
    by_operation: dict[str, deque[Iterator[Case]]] = {}
    for family in Random(seed).sample(FAMILIES, len(FAMILIES)):
        source = _wanted(family, seed, patterns, takes)
        by_operation.setdefault(family.name.partition("/")[0], deque()).append(source)
    return list(islice(_in_turn(deque(map(_in_turn, by_operation.values()))), count))


def matches(name: str, pattern: str) -> bool:
    """Whether the id `name` is meant by an id, an operation, or a pattern with * and ?."""
    return fnmatchcase(name, pattern) or name.partition("/")[0] == pattern


def _wanted(
    family: Family, seed: int, patterns: Sequence[str], takes: Callable[[Case], bool] | None
) -> Iterator[Case]:
    number, misses = 0, 0
    while misses < PATIENCE:
        number, misses = number + 1, misses + 1
        label = f"seed-{seed}-{number}"
        if patterns and not any(matches(f"{family.name}-{label}", x) for x in patterns):
            continue
        case = family.case(label)
        if takes is None or takes(case):
            misses = 0
            yield case


def _in_turn(sources: deque[Iterator[Case]]) -> Iterator[Case]:
    while sources:
        source = sources.popleft()
        if case := next(source, None):
            yield case
            sources.append(source)
