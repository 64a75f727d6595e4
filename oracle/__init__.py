"""The oracle: cases solved by the reference, and the judge of anybody's answers to them.

Hypothesis strategies for your own properties are in `poleproof.oracle.strategies`, and the cases
as pytest parameters in `poleproof.oracle.testing`.
"""

from poleproof.oracle.case import Case
from poleproof.oracle.corpus import load_corpus
from poleproof.oracle.families import fresh_cases
from poleproof.oracle.implementations import implementation
from poleproof.oracle.judging import Result, judge, solve, verify
from poleproof.oracle.program import Program
from poleproof.oracle.solving import solve_all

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
