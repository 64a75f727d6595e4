import inspect
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

from poleproof import InputError, UndecidedError, reference
from poleproof.reference.numerics.precision import settle

from support import ROOT


@pytest.mark.clause("REF-1")
def test_a_float_is_the_binary_number_that_it_holds():
    with mp.workdps(60):
        binary, decimal = (
            reference.pole_residue([x], [1]).poles[0] for x in (0.1, Fraction(1, 10))
        )
        assert abs(binary - mp.mpf(3602879701896397) / 2**55) < 1e-31
        assert abs(decimal - mp.mpf("0.1")) < 1e-31


@pytest.mark.clause("REF-2")
@pytest.mark.parametrize("digits", [30, 120])
def test_the_digits_asked_for_are_right(digits):
    model = reference.state_space([[0, 1], [2, 0]], [[0], [1]], [[1, 0]], digits=digits)
    with mp.workdps(digits + 20):
        assert abs(model.poles[1] - mp.sqrt(2)) < mp.mpf(10) ** -digits
        assert abs(model.impulse([1])[0] - mp.sinh(mp.sqrt(2)) / mp.sqrt(2)) < mp.mpf(10) ** -digits


@pytest.mark.clause("REF-2")
def test_precision_rises_past_a_cancellation():
    poles = [1, 1 + Fraction(1, 10**45)]
    residues = reference.pole_zero_gain(poles, [], 1, digits=60).to_pole_residue().residues
    assert [complex(x) for x in residues] == [-1e45, 1e45]


@pytest.mark.clause("REF-2")
def test_a_result_that_never_settles_is_undecided():
    with pytest.raises(UndecidedError, match="2000 digits"):
        settle(lambda: [mp.mpf(mp.dps)])


@pytest.mark.clause("REF-3")
def test_the_global_precision_is_neither_changed_nor_used():
    def poles(dps):
        with mp.workdps(dps):
            found = reference.interpolate([0, 1, 2, 3, 4], [1, 3, 2, 5, 7]).poles
            with pytest.raises(InputError):
                reference.interpolate([0, 1, 2], [0, 1, 0])
            assert mp.dps == dps
        return found

    assert poles(5) == poles(200)


@pytest.mark.clause("REF-3")
def test_threads_get_the_digits_that_each_asked_for():
    def numbers(digits):
        model = reference.interpolate([0, 1, 2, 3, 4], [1, 3, 2, 5, 7], digits=digits)
        two_port = reference.feldtkeller([0, 1, 1], [1], digits=digits)
        return model.poles, model([0.5j]), model.to_pole_residue().residues, two_port([1j])

    asked, before, interval = [5, 30, 90] * 8, mp.dps, sys.getswitchinterval()
    alone = {digits: numbers(digits) for digits in set(asked)}
    sys.setswitchinterval(1e-5)  # so that the threads alternate within every computation
    try:
        with ThreadPoolExecutor(4) as threads:
            together = list(threads.map(numbers, asked))
    finally:
        sys.setswitchinterval(interval)
    assert together == [alone[digits] for digits in asked]
    assert mp.dps == before


@pytest.mark.clause("REF-3")
def test_the_precision_is_set_only_under_its_lock():
    sources = [*(ROOT / "reference").rglob("*.py"), *(ROOT / "oracle").rglob("*.py")]
    setters = [x.name for x in sources if re.search(r"mp\.(workdps|dps =)", x.read_text("utf-8"))]
    assert setters == ["precision.py"]


@pytest.mark.clause("REF-5")
def test_every_public_function_cites_a_clause():
    spec = "".join(page.read_text("utf-8") for page in (ROOT / "spec").glob("*.md"))
    for function in filter(inspect.isfunction, (getattr(reference, x) for x in reference.__all__)):
        cited = re.findall(r"\b[A-Z]{3}-\d+\b", function.__doc__)
        assert cited, function.__name__
        assert all(f"**{clause}**" in spec for clause in cited), function.__name__


def test_repeated_and_huge_roots():
    assert reference.pole_zero_gain([-1, -1, -1], [], 1).poles == [-1, -1, -1]
    huge = [-3e9 - 1e9j, -2e9 + 0j, -3e9 + 1e9j]
    assert [complex(x) for x in reference.pole_zero_gain(huge, [], 1).poles] == huge


def test_the_smallest_matrices():
    assert reference.state_space([[-2]], [[1]], [[1]]).poles == [-2]
    assert reference.least_order(reference.pole_residue([-1], [np.ones((1, 3)).tolist()])) == 1
    # Three points give a Loewner matrix of one row and two columns.
    assert [complex(x) for x in reference.interpolate([0, 1, 3], [1, 0.5, 0.25]).poles] == [-1]
