"""FLINT's kernels against plain mpmath and sympy, on small input."""

import os
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from sympy import QQ_I
from sympy.polys.matrices import DomainMatrix

from poleproof import UndecidedError, reference
from poleproof.reference.numerics import kernels
from poleproof.reference.numerics.precision import exact, rounded
from poleproof.reference.numerics.roots import (
    POLYNOMIALS,
    S,
    coefficients_of,
    sum_of_fractions,
    value,
    with_coefficients,
)

pytestmark = pytest.mark.clause("REF-4")

parts = st.fractions(-9, 9, max_denominator=12).map(lambda x: exact(x).x)
reals, imaginaries = st.builds(QQ_I, parts), st.builds(QQ_I, st.just(0), parts)
numbers = st.builds(QQ_I, parts, parts)
polynomials = st.lists(numbers, min_size=2, max_size=6).filter(lambda x: x[0] and x[-1])


def square(entries, size):
    return st.lists(st.lists(entries, min_size=size, max_size=size), min_size=size, max_size=size)


def plain(rows):
    return mp.matrix([list(map(rounded, row)) for row in rows])


def close(found, wanted):
    return mp.mnorm(mp.matrix(found) - wanted, 1) <= 1e-35 * (1 + mp.mnorm(wanted, 1))


@given(polynomials.filter(lambda x: with_coefficients(x).is_squarefree))
def test_roots(rising):
    with mp.workdps(40):
        found = kernels.isolated_roots(rising)
        wanted = mp.polyroots(list(map(rounded, rising[::-1])), maxsteps=500, extraprec=300)
        assert len(found) == len(wanted)
        assert all(min(abs(x - y) for x in found) <= 1e-38 * abs(y) for y in wanted)


@pytest.mark.parametrize("apart", [45, 200])
def test_a_tight_cluster_of_roots(apart):
    poles = [Fraction(1), 1 + Fraction(1, 10**apart), Fraction(3)]
    found = reference.pole_zero_gain(poles, [], 1, digits=apart + 10).poles
    with mp.workdps(apart + 20):
        assert abs((found[1] - found[0]) * 10**apart - 1) < 1e-9


def test_roots_that_no_precision_within_the_cap_tells_apart_are_undecided():
    with pytest.raises(UndecidedError, match="apart"):
        _ = reference.pole_zero_gain([1, 1 + Fraction(1, 10**20_000)], [], 1).poles


@given(polynomials, polynomials, numbers)
def test_values(above, below, point):
    top, bottom = (value(with_coefficients(x), point) for x in (above, below))
    with mp.workdps(40):
        (row,) = kernels.quotients([above], below, [point])
        if row is None:
            assert not (top and bottom)
        else:
            assert abs(row[0] - rounded(top / bottom)) <= 1e-39 * abs(rounded(top / bottom))


def test_a_value_that_no_ball_decides_is_exact():
    model = reference.pole_zero_gain([Fraction(1, 7)], [Fraction(1, 3)], 1)
    assert model([Fraction(1, 3), Fraction(1, 7)]) == [0, mp.inf]


@given(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=6))
def test_a_sum_of_fractions(terms):
    above, below = POLYNOMIALS.zero, POLYNOMIALS.one
    for pole, residue in terms:
        above, below = above * (S - pole) + below * residue, below * (S - pole)
    assert sum_of_fractions([x for x, _ in terms], [[x] for _, x in terms]) == ([above], below)


@given(st.integers(1, 4).flatmap(lambda n: st.tuples(*[square(numbers | reals, n)] * 2)), numbers)
def test_the_determinant_of_a_pencil(pencil, point):
    E, A = (DomainMatrix(x, (len(x), len(x)), QQ_I) for x in pencil)
    found = with_coefficients(kernels.pencil_determinant(*pencil))
    assert value(found, point) == (E * point - A).det()


def test_a_determinant_that_takes_many_primes():
    big, zero, one = exact(complex(1e200, -1e-200)), QQ_I.zero, QQ_I.one
    found = kernels.pencil_determinant([[one, zero], [zero, one]], [[big, one], [-big, big]])
    assert with_coefficients(found) == (S - big) ** 2 + big


@given(polynomials, polynomials, numbers)
def test_common_roots(first, second, root):
    a, b = map(with_coefficients, (first, second))
    assert kernels.are_coprime(first, second) == (a.gcd(b).degree() == 0)
    assert not kernels.are_coprime(*(coefficients_of(x * (S - root)) for x in (a, b)))


@given(square(numbers | st.just(QQ_I.zero), 3))
def test_rank(rows):
    rows = [*rows[:2], [a + b for a, b in zip(*rows[:2], strict=True)], rows[2]]
    assert kernels.least_rank(rows) == DomainMatrix(rows, (4, 3), QQ_I).rank()


@given(square(numbers, 3), square(numbers, 3))
def test_products_solutions_and_eigenvalues(first, second):
    with mp.workdps(40):
        A, B, one = map(kernels.Matrix.of, (first, second, mp.eye(3).tolist()))
        a, b = plain(first), plain(second)
        normal, wanted = A.H @ A + one, a.H * a + mp.eye(3)
        assert close((A - B * mp.j).real.tolist(), (a - b * mp.j).apply(mp.re))
        assert close(normal.solve(B).tolist(), wanted**-1 * b)
        values, vectors = normal.eigen()
        assert close(values[::-1], mp.eighe(wanted, eigvals_only=True))
        assert close((normal @ vectors).tolist(), mp.matrix(vectors.tolist()) * mp.diag(values))


@pytest.mark.parametrize("points", [reals, imaginaries, numbers], ids=["real", "axis", "plane"])
@given(data=st.data())
def test_sums_over_powers(points, data):
    x, w = (data.draw(st.lists(kind, min_size=4, max_size=4)) for kind in (points, numbers))
    with mp.workdps(40):
        powers, weights = kernels.Powers(x, 3), list(map(rounded, w))
        V = plain([[point**k if k else QQ_I.one for k in range(4)] for point in x])
        assert close(powers.gram(weights, 3, 4).tolist(), (V.H * mp.diag(weights) * V)[:3, :])
        assert close(powers.values(kernels.Matrix.of([c] for c in w)), V * mp.matrix(weights))


@given(st.lists(numbers, min_size=1, max_size=8))
def test_the_fourier_transform(given_values):
    with mp.workdps(40):
        values, span = list(map(rounded, given_values)), range(len(given_values))
        turns = mp.matrix([[mp.expjpi(mp.mpf(-2 * k * n) / len(span)) for n in span] for k in span])
        assert close(kernels.fourier_transform(values), turns * mp.matrix(values))


@pytest.mark.parametrize("kind", ["flint", "gmpy", "python"])
def test_sympy_may_hold_its_fractions_in_any_type(kind):
    program = """
from poleproof import oracle
from poleproof.oracle.freeze import differences
names = "roots/state-space-1", "ladder_forms/idle-elements", "passivity/coupled-1"
cases = [case for case in oracle.load_corpus() if case.id in names]
assert len(cases) == 3 and not differences(cases, map(oracle.solve, cases))
"""
    environment = os.environ | {"SYMPY_GROUND_TYPES": kind}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)


def test_the_references_fractions_mix_with_floats():
    program = """
from poleproof import reference
circuit = reference.ladder([("L", 2, "series"), ("C", 3, "shunt")], "open")
assert all(x * 0.5 >= 0.0 for x in reference.ladder_polynomial(circuit))
"""
    environment = {k: x for k, x in os.environ.items() if k != "SYMPY_GROUND_TYPES"}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
