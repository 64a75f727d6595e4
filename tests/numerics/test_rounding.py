import numpy as np
import pytest

from poleproof.fast.numerics.rounding import rounding_errors

S = 1j * np.geomspace(1e-3, 1e3, 61)
TRUE = 37.1 * (S + 0.1) / (S + 0.0123) / (S**2 + 0.2 * S + 1.1)


def printed(numbers, form):
    return np.array([float(format(x, form)) for x in numbers])


def polar(sizes, degrees):
    return sizes * np.exp(1j * np.radians(degrees))


@pytest.mark.clause("AUD-5")
@pytest.mark.parametrize("form", [".2e", ".3e", ".5e", ".6g", ".9e", ".10g", ".6f"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda f: printed(TRUE.real, f) + 1j * printed(TRUE.imag, f),
        lambda f: polar(printed(abs(TRUE), f), printed(np.angle(TRUE, True), f)),
        lambda f: printed(abs(TRUE), f) * np.exp(1j * printed(np.angle(TRUE), f)),
        lambda f: polar(
            10 ** (printed(20 * np.log10(abs(TRUE)), f) / 20), printed(np.angle(TRUE, True), f)
        ),
    ],
    ids=["parts", "degrees", "radians", "decibels"],
)
def test_the_bound_holds_and_is_close(saved, form):
    values = saved(form)
    ratios = np.abs(values - TRUE) / rounding_errors(values)
    assert 0.2 < np.median(ratios) < ratios.max() < 1.01


@pytest.mark.clause("AUD-5")
def test_full_and_single_precision_and_short_exact_numbers():
    assert (rounding_errors(TRUE) < 3e-16 * abs(TRUE)).all()
    single = TRUE.astype(np.complex64).astype(complex)
    assert 0.2 < (abs(single - TRUE) / rounding_errors(single)).max() <= 1
    assert rounding_errors(np.full(20, 0.5 + 0j)).max() < 1e-15
    for exact in (np.full(20, 1234 / 1024 + 0j), np.arange(11, 99, 4) / 10 + 3.7j):
        assert (rounding_errors(exact) < 5e-16 * abs(exact)).all()
