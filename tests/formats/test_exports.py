"""Models as objects of scipy.signal, python-control and scikit-rf."""

import sys

import numpy as np
import pytest
import scipy.signal
import skrf

from poleproof import InputError, fast
from poleproof.fast import PoleResidue, StateSpace
from poleproof.formats import to_control, to_scipy, to_skrf

from support import BETWEEN, gap

POLES = np.array([-0.1 + 0.5j, -0.1 - 0.5j, -2])
RESIDUE = np.array([[1 + 2j, 0.5], [-1j, 3]])
MATRIX = PoleResidue(POLES, [RESIDUE, RESIDUE.conj(), RESIDUE.real], [[1, 2], [0, 3]])
SCALAR = MATRIX.entry(0, 0)
GROWING = PoleResidue(POLES, MATRIX.residues, MATRIX.constant, [[[1, 0], [2, 0]]])
BOUNDED = {
    "scalar": SCALAR,
    "matrix": MATRIX,
    "constant": PoleResidue([], [], 2),
    "factored": SCALAR.to_pole_zero_gain(),
    "double pole": StateSpace([[-2, 1], [0, -1]], [0, 1], [1, 0], 0, [[2, 0], [0, 1]]),
    "algebraic state": StateSpace([[-1, 1], [0, -2]], [1, 1], [1, 3], 0, [[1, 0], [0, 0]]),
}


def values_of(system, s):
    shifted = s[:, None, None] * np.eye(len(system.A)) - system.A
    return system.C @ np.linalg.solve(shifted, system.B[None]) + system.D


@pytest.mark.parametrize("name", BOUNDED)
def test_scipy_gets_real_matrices(name):
    system = to_scipy(BOUNDED[name])
    assert isinstance(system, scipy.signal.StateSpace)
    assert system.A.dtype == system.C.dtype == float
    assert gap(values_of(system, BETWEEN).ravel(), BOUNDED[name](BETWEEN).ravel()) < 1e-13


def test_scipy_simulates_a_fit():
    found = fast.fit(BETWEEN, SCALAR(BETWEEN), tol=1e-11, real=True)
    times, steps = to_scipy(found).step(T=np.linspace(0, 20, 50))
    assert gap(steps, SCALAR.step(times)) < 1e-8


@pytest.mark.parametrize("unit", [1, 1e10])
@pytest.mark.parametrize("slope", [0, 1, 1j])
def test_scipy_gets_zeros_poles_and_gain(unit, slope):
    model = PoleResidue(unit * POLES, unit * SCALAR.residues, 1, [slope / unit])
    system = to_scipy(model, form=None if slope else "zpk")
    assert isinstance(system, scipy.signal.ZerosPolesGain)
    assert gap(fast.as_model(system)(unit * BETWEEN), model(unit * BETWEEN)) < 1e-12


@pytest.mark.parametrize("name", [*BOUNDED, "growing"])
def test_control_gets_the_same_function(name):
    control, model = pytest.importorskip("control"), BOUNDED.get(name, GROWING)
    system = to_control(model)
    assert isinstance(system, control.StateSpace if name in BOUNDED else control.TransferFunction)
    assert system.isctime(strict=True)
    values = np.moveaxis(system(BETWEEN, squeeze=False), -1, 0)
    assert gap(values.ravel(), model(BETWEEN).ravel()) < 1e-12


@pytest.mark.parametrize("slope", [0, 1])
def test_control_would_drop_imaginary_parts(slope):
    pytest.importorskip("control")
    with pytest.raises(InputError, match="real=True"):
        to_control(PoleResidue([-1 + 1j], [1], 0, [slope]))


def test_scikit_rf_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf", None)
    with pytest.raises(ImportError, match="pip install scikit-rf"):
        to_skrf(SCALAR, [1])


def test_control_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(ImportError, match="pip install control"):
        to_control(SCALAR)


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_scikit_rf_gets_the_same_network(parameter, waves):
    grid = skrf.Frequency(0.01, 0.2, 7, "Hz")
    network = to_skrf(GROWING, grid, parameter=parameter, reference=[2 + 1j, 0.5], waves=waves)
    assert network.frequency == grid
    assert network.z0[3].tolist() == [2 + 1j, 0.5]
    assert gap(getattr(network, parameter), GROWING(2j * np.pi * grid.f)) < 1e-11


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: to_scipy(GROWING), r"model\.entry"),
        (lambda: to_scipy(GROWING, form="ss"), "grows with s"),
        (lambda: to_scipy(SCALAR, form="tf"), "form must be"),
        (lambda: to_scipy("model"), "not a rational model"),
        (lambda: to_skrf(PoleResidue([], [], [[1, 2]]), [1]), "square"),
        (lambda: to_skrf(SCALAR, BETWEEN), "real numbers of hertz"),
        (lambda: to_skrf(SCALAR, [1], reference=[50, 50]), "reference must"),
        (lambda: to_skrf(PoleResidue([0], [1]), [0, 1]), "infinite at 0 Hz"),
    ],
)
def test_what_cannot_be_converted_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_many_fast_poles_are_refused_by_a_route_that_works():
    model = PoleResidue(-1e8 + 2e9j * np.pi * np.linspace(1, 10, 30), np.full(30, 1e8))
    with pytest.raises(InputError, match="call the model itself"):
        to_scipy(model, form="zpk")


def test_a_tuple_in_discrete_time_is_refused():
    with pytest.raises(InputError, match="discrete time"):
        fast.as_model(
            scipy.signal.cont2discrete(tuple(np.reshape([-1.0, 1, 1, 0], (4, 1, 1))), 0.1)
        )
