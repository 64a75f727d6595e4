"""A case: an operation's inputs, and what is expected of an answer (spec/judge.md)."""

from dataclasses import dataclass, field

from .encoding import Data

BASES = ("proved", "solved", "planted")
"""What an answer may be judged against (JDG-17)."""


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
        The reference's answer and its attainable accuracy, or what follows from the truth. Empty
        until the case is solved.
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

    @property
    def proved(self) -> bool:
        """Whether ball arithmetic or exact arithmetic proves the expected answer (JDG-17)."""
        return self.basis == "proved"

    @property
    def basis(self) -> str | None:
        """One of `BASES`. None while the case is unsolved, or if the reference did not decide."""
        if not self.expected or "undecided" in self.expected:
            return None
        if self.expected.get("planted"):
            return "planted"
        return "proved" if self.expected.get("proved") else "solved"
