"""Small, realistic faults in the fast code, each of which the corpus or a test must catch.

A row has a name, a file under fast/, text that occurs there once, the text that replaces it, and
the checks that must each catch it: operations, or tests by their paths under tests/, such as
"fitting/test_options.py::test_name". test_faults.py plants it in a copy, and names the rows that a
change to the code has left behind. To try one row: `pytest -m faults -k NAME`.
"""

from typing import NamedTuple

from . import doublets, fitting, foster, loewner, models, parametric, passivity, sampling, stability


class Fault(NamedTuple):
    name: str
    file: str
    old: str
    new: str
    checks: str


METHODS = (models, loewner, fitting, doublets, passivity, sampling, parametric, stability, foster)
FAULTS = [Fault(*row) for method in METHODS for row in method.ROWS]
