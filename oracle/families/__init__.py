"""Where cases come from: random families and fixed hard cases, one module a page of the spec.

`large` has those at the sizes of users' work, many of them from the circuits in `structures`.
"""

from dataclasses import replace

from ..case import Case, as_edition
from . import (
    designers_sweeps,
    doublets,
    fitting,
    foster,
    large,
    loewner,
    models,
    noisy_fitting,
    parametric,
    passivity,
    pencils,
    repeated_poles,
    sampling,
    stability,
    tuned_sweeps,
    whole_axis,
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

FAMILIES = tuple(family for module in _MODULES for family in module.FAMILIES) + large.FAMILIES
FAMILIES += noisy_fitting.FAMILIES + repeated_poles.FAMILIES + whole_axis.FAMILIES
FAMILIES += designers_sweeps.FAMILIES + tuned_sweeps.FAMILIES


def corpus_cases() -> list[Case]:
    """The cases of the latest edition, unsolved."""
    drawn = [family.case(str(k + 1)) for family in FAMILIES for k in range(family.frozen)]
    return [case for module in _MODULES for case in module.hard_cases()] + drawn


def fresh_cases(count: int, seed: int, *, edition: int | None = None) -> list[Case]:
    """`count` new cases, unsolved, from each family in turn. The seed chooses the first.

    The families and the rules are those of `edition`, by default the latest.
    """
    edition = as_edition(edition)
    own = [family for family in FAMILIES if family.edition <= edition]
    turns = ((own[(seed + k) % len(own)], k // len(own)) for k in range(count))
    return [replace(x.case(f"seed-{seed}-{turn + 1}"), edition=edition) for x, turn in turns]
