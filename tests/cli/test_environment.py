"""What poleproof leaves as it found it, and does not depend on."""

import os
import subprocess
import sys

import pytest


def run(program, **variables):
    environment = {k: x for k, x in os.environ.items() if k != "SYMPY_GROUND_TYPES"}
    subprocess.run([sys.executable, "-c", program], env=environment | variables, check=True)


def test_importing_poleproof_sets_no_variable():
    run("""
import os
import threadpoolctl  # it sets a variable of its own for Intel's OpenMP
before = dict(os.environ)
import poleproof.cli, poleproof.fast, poleproof.formats, poleproof.reference
assert os.environ == before, os.environ.keys() - before.keys()
""")


@pytest.mark.parametrize("kind", ["flint", "gmpy", "python"])
def test_the_reference_gives_the_same_fractions_under_any_ground_types(kind):
    program = """
from fractions import Fraction
from poleproof import reference
ladder = reference.ladder([("L", 2, "series"), ("C", 0.5, "shunt")], "open")
found = [
    *(x.value for x in ladder.to_form("foster1").elements),
    *reference.ladder_polynomial(ladder),
    *reference.foster_start([1, 2], [3, 6], elements=1, termination="short"),
    *reference.fit_even_polynomial([1, 2], [3, 9], 1),
    *reference.fit_foster_residues([1, 2], [3, 6], [float("inf")]),
]
assert found == [2, 0.5, 1, 0.5, 1, 1, 3, 1, 2, 3], found
assert {type(x) for x in found} == {Fraction}
"""
    run(program, SYMPY_GROUND_TYPES=kind)
