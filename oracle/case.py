"""A case: an operation's inputs, and what the reference expects of them (spec/judge.md)."""

from dataclasses import dataclass, field

from poleproof.errors import InputError

from .encoding import Data

EDITION = 2
"""The latest edition of the corpus and of the rules (JDG-16)."""


@dataclass(frozen=True, eq=False)
class Case:
    """One question for an implementation.

    Attributes
    ----------
    id : str
        "operation/description". It never changes, and it seeds the case's perturbations.
    clauses : tuple of str
        The clauses of the spec that it checks.
    note : str
        The fault that it catches.
    inputs : dict
        The operation's arguments. An implementation sees nothing else.
    truth : dict
        What the inputs were made from, where the outcome is judged against that.
    expected : dict
        The reference's answer and its attainable accuracy. Empty until the case is solved.
    edition : int
        The edition whose rules solve and judge it.
    """

    id: str
    clauses: tuple[str, ...]
    note: str
    inputs: Data = field(repr=False)
    truth: Data = field(default_factory=dict, repr=False)
    expected: Data = field(default_factory=dict, repr=False)
    edition: int = 2

    @property
    def operation(self) -> str:
        """The name of the operation."""
        return self.id.partition("/")[0]

    @property
    def proved(self) -> bool:
        """Whether ball arithmetic or exact arithmetic proves the expected answer (JDG-17)."""
        return bool(self.expected.get("proved"))


def as_edition(edition: int | None) -> int:
    """The checked number of an edition. None stands for the latest."""
    if edition is not None and (type(edition) is not int or not 1 <= edition <= EDITION):
        raise InputError(f"there is no edition {edition!r}: this poleproof has 1 to {EDITION}")
    return edition or EDITION
