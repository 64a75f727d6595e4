"""The oracle: cases solved by the reference, and the judge of anybody's answers to them.

Hypothesis strategies for your own properties are in `poleproof.oracle.strategies`, and the cases
as pytest parameters in `poleproof.oracle.testing`.
"""

from .case import Case
from .corpus import load_corpus
from .families import fresh_cases
from .implementations import implementation
from .judging import Result, judge, solve, verify
from .program import Program
from .solving import solve_all

__all__ = [
    "Case",
    "Program",
    "Result",
    "fresh_cases",
    "implementation",
    "judge",
    "load_corpus",
    "solve",
    "solve_all",
    "verify",
]
