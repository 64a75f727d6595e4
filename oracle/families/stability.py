"""Cases."""

from collections.abc import Iterator

from poleproof.oracle.case import Case

FAMILIES = ()


def hard_cases() -> Iterator[Case]:
    yield from ()
