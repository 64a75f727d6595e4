"""Where cases come from: random families and fixed hard cases, one module a page of the spec."""

from ..case import Case
from . import (
    doublets,
    fitting,
    foster,
    loewner,
    models,
    parametric,
    passivity,
    pencils,
    sampling,
    stability,
)

_MODULES = (
    models,
    loewner,
    fitting,
    doublets,
    passivity,
    sampling,
    parametric,
    pencils,
    foster,
    stability,
)

FAMILIES = tuple(family for module in _MODULES for family in module.FAMILIES)


def corpus_cases() -> list[Case]:
    """The cases of the frozen corpus, unsolved."""
    drawn = [family.case(str(k + 1)) for family in FAMILIES for k in range(family.frozen)]
    return [case for module in _MODULES for case in module.hard_cases()] + drawn


def fresh_cases(count: int, seed: int) -> list[Case]:
    """`count` new cases, unsolved, from each family in turn. The seed chooses the first."""
    turns = ((FAMILIES[(seed + k) % len(FAMILIES)], k // len(FAMILIES)) for k in range(count))
    return [family.case(f"seed-{seed}-{turn + 1}") for family, turn in turns]
