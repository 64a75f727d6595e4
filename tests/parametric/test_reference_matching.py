"""The reference's options of pole matching. The corpus compares the fast code with them."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from scipy.interpolate import CubicSpline

from poleproof import UndecidedError, fast, reference
from poleproof.oracle.encoding import as_floats
from poleproof.reference.numerics.cubics import spline_slopes
from poleproof.reference.parametric.criteria import least_assignment

from support import BETWEEN, gap


@pytest.mark.clause("PAR-5")
@given(st.integers(0, 6), st.integers(0, 2**32), st.sampled_from([3, 1000]))
def test_no_order_has_a_smaller_sum(size, seed, levels):
    costs = np.random.default_rng(seed).integers(0, levels, (size, size))
    found, rows = least_assignment([list(map(mp.mpf, x)) for x in costs.tolist()]), range(size)
    assert sorted(found) == list(rows)
    assert costs[rows, found].sum() == min(costs[rows, x].sum() for x in permutations(rows))


@pytest.mark.clause("PAR-8")
@pytest.mark.parametrize("count", [2, 3, 4, 5, 30])
def test_the_spline_has_not_a_knot_ends(count):
    x, y = np.cumsum(np.random.default_rng(count).uniform(0.1, 1, (2, count)), axis=1)
    slopes = spline_slopes(*(list(map(mp.mpf, z)) for z in (x, y)))
    assert gap(as_floats(slopes), CubicSpline(x, y)(x, 1)) < 1e-12


def terms(p):
    poles = np.array([-0.1 + 0.3j * (1 + p**2 / 9), -0.2 + 0.9j * (1 + p**3 / 20)])
    return [*poles, *poles.conj()], [1 + p, 2j, 1 + p, -2j], p**2


@pytest.mark.clause("PAR-17", "REF-5")
@pytest.mark.parametrize("matching", ["paths", "global"])
@pytest.mark.parametrize("at", [0.4, 1.3, 2.6])
def test_poles_that_leave_the_band_fade(matching, at):
    places, options = [0, 1, 2, 3], {"method": "spline", "matching": matching, "band": (0, 1)}
    exact = reference.interpolate_poles(
        places, [reference.pole_residue(*terms(p)) for p in places], reach=0.3, **options
    )(at)
    found = fast.interpolate_poles(
        places, [fast.PoleResidue(*terms(p)) for p in places], reach=0.3, **options
    )(at)
    assert len(exact.poles) == len(found.poles) == (4 if at < 1 else 6)
    assert gap(found(BETWEEN), as_floats(exact(BETWEEN.tolist()))) < 1e-12


@pytest.mark.clause("REF-5")
def test_our_own_matching_over_several_parameters_is_undecided():
    places = [(0, 0), (0, 1), (1, 0), (1, 1)]
    with pytest.raises(UndecidedError, match="published matching"):
        reference.interpolate_poles(
            places, [reference.pole_residue(*terms(sum(p))) for p in places]
        )
