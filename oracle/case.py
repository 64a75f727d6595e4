"""A case: an operation's inputs, and what the reference expects of them (spec/judge.md)."""

from dataclasses import dataclass, field

from .encoding import Data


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
    """

    id: str
    clauses: tuple[str, ...]
    note: str
    inputs: Data = field(repr=False)
    truth: Data = field(default_factory=dict, repr=False)
    expected: Data = field(default_factory=dict, repr=False)

    @property
    def operation(self) -> str:
        """The name of the operation."""
        return self.id.partition("/")[0]
