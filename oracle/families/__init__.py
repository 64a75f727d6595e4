"""Where cases come from: random families and fixed hard cases, one package a method.

Each package lists the modules that have `FAMILIES` as `DRAWN`, and those that have `hard_cases` as
`FIXED`. Its `basic` has small, clean problems. `large` has those at the sizes of users' work, many
of them from the circuits in `structures`. The other modules here are ingredients.
"""

from collections.abc import Container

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
    sampling,
    stability,
)
from .draws import Family

_METHODS = (models, loewner, fitting, doublets, passivity, sampling, parametric, foster, stability)

FAMILIES: tuple[Family, ...] = tuple(
    family
    for package in (*_METHODS, large)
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


def fresh_cases(count: int, seed: int) -> list[Case]:
    """`count` new cases, unsolved, from each family in turn. The seed chooses the first.

    Returns
    -------
    list of Case
    """
    size = len(FAMILIES)
    return [FAMILIES[(seed + k) % size].case(f"seed-{seed}-{k // size + 1}") for k in range(count)]
