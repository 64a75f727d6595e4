"""The oracle: cases solved by the reference, and the judge of anybody's answers to them.

Hypothesis strategies for your own properties are in `poleproof.oracle.strategies`.
"""

from poleproof.oracle.case import Case
from poleproof.oracle.corpus import load_corpus
from poleproof.oracle.families import fresh_cases
from poleproof.oracle.implementations import implementation
from poleproof.oracle.judging import Result, judge, solve, verify

__all__ = [
    "Case",
    "Result",
    "fresh_cases",
    "implementation",
    "judge",
    "load_corpus",
    "solve",
    "verify",
]
