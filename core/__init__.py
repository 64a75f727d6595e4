"""Rational models of frequency responses, specified, implemented twice and judged.

The methods are in `poleproof.fast`, their high-precision twins in `poleproof.reference`, and
the judge in `poleproof.oracle`.
"""

from poleproof.errors import InputError, SweepError, UndecidedError

__version__ = "0.1.0"

__all__ = ["InputError", "SweepError", "UndecidedError", "__version__"]
