"""Rational models of frequency responses, specified, implemented twice and judged.

The methods are in `poleproof.fast`, their high-precision twins in `poleproof.reference`, and
the judge in `poleproof.oracle`. `poleproof.formats` reads and writes files, and `poleproof.plots`
draws results. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError, SweepError, UndecidedError

__version__ = "0.3.0"

__all__ = ["InputError", "SweepError", "UndecidedError", "__version__"]

_PACKAGES = ("cli", "fast", "formats", "oracle", "plots", "reference", "reproductions")

if TYPE_CHECKING:
    from poleproof import cli as cli
    from poleproof import fast as fast
    from poleproof import formats as formats
    from poleproof import oracle as oracle
    from poleproof import plots as plots
    from poleproof import reference as reference
    from poleproof import reproductions as reproductions
else:

    def __getattr__(name):
        if name not in _PACKAGES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.{name}")

    def __dir__():
        return sorted({*globals(), *_PACKAGES})
