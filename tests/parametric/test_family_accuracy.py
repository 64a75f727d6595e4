"""`fit_family` with no tolerance, and with weights."""

import json

import numpy as np
import pytest

from poleproof import InputError
from poleproof.fast import fit_family
from poleproof.formats import load_family, save_family

from support import noise

S = 2j * np.pi * np.geomspace(1e3, 1e9, 60)
FIVE = np.linspace(1, 2, 5)


def capacitor(p):
    return 0.01 * p + 1e-9 * S + 1 / (1e-6 * p * S)


def reflection(impedance):
    return (impedance - 50) / (impedance + 50)


def amplifier(p):
    return 1e5 / ((1 + S / 6e3) * (1 + S / (1e8 * p)) * (1 + S / 2e9))


def worst(values, true):
    return np.abs(values / true - 1).max()


@pytest.mark.clause("FAM-9", "FAM-11", "FAM-6")
@pytest.mark.parametrize("method", ["joint", "poles", "responses"])
def test_a_capacitor_at_50_ohms_keeps_its_resistance_and_is_open(tmp_path, method):
    places = np.linspace(1, 1.4, 5)
    values = [reflection(capacitor(p)) for p in places] + noise((5, 60), 1e-9)
    family = fit_family(places, S, values, parameter="s", method=method)
    model = family(1.15)
    impedance = 50 * (1 + model(S)) / (1 - model(S))
    # Interpolated responses do not follow the moving pole closely enough, and the family says so.
    is_right = worst(impedance.real, capacitor(1.15).real) < 0.02
    assert is_right or (method, family.reliable) == ("responses", False)
    assert family.reliable or method != "joint"
    assert model(0.0) == pytest.approx(1, abs=1e-14)
    save_family(tmp_path / "f.json", family)
    saved = load_family(tmp_path / "f.json").family
    assert np.abs(saved(1.15)(S) - model(S)).max() < 1e-12
    for name in ("excess", "unresolved", "reliable"):
        assert getattr(saved, name) == getattr(family, name)


@pytest.mark.clause("FAM-11")
def test_an_impedance_keeps_its_pole_at_0_in_noise():
    values = [capacitor(p) for p in FIVE] * (1 + noise((5, 60), 1e-4))
    family = fit_family(FIVE, S, values, parameter="z")
    assert (family.reliable, family(1.6).poles.tolist()) == (True, [0])
    assert worst(family(1.6)(S), capacitor(1.6)) < 1e-3
    assert {x.quantity for x in family.unresolved} == {"loss"}


@pytest.mark.clause("FAM-11")
def test_a_leak_stays():
    values = [1e-4 + 1 / capacitor(p) for p in FIVE]
    assert fit_family(FIVE, S, values, parameter="y")(1.6)(0.0) == pytest.approx(1e-4, rel=0.01)


@pytest.mark.clause("FAM-3", "FAM-11")
def test_sweeps_with_a_double_pole_at_0_can_be_matched():
    s = 1j * np.linspace(0.05, 3, 60)

    def shaft(p):
        return 1 / s**2 + 1 / (s**2 + 0.1 * s + p**2)

    family = fit_family([1, 1.1], s, [shaft(1), shaft(1.1)])
    assert worst(family(1.05)(s), shaft(1.05)) < 0.05


@pytest.mark.clause("FAM-10")
def test_a_change_far_below_the_peak_that_the_sweeps_miss_is_named():
    values = [amplifier(2 + np.sin(7 * p)) for p in FIVE]
    family = fit_family(FIVE, S, values, method="responses")
    assert family.estimated_error < 1e-3
    assert not family.reliable
    assert max(x.error for x in family.unresolved) > 0.1
    assert all(x.quantity == "values" and x.band[0] > 1e5 for x in family.unresolved)


@pytest.mark.clause("FAM-9")
def test_an_outlier_does_not_bend_the_family():
    values = [amplifier(p) for p in FIVE] * (1 + noise((5, 60), 1e-5))
    values[2, 40] *= 1.3
    family = fit_family(FIVE, S, values)
    assert (family.reliable, family.unresolved) == (True, ())
    assert worst(family(1.6)(S), amplifier(1.6)) < 1e-3


@pytest.mark.clause("FAM-9", "FAM-6")
@pytest.mark.parametrize(
    "options",
    [
        {"tol": "0.01dB"},
        {"weights": 1 / np.abs(amplifier(1))[::-1]},
        {"tol": "noise", "weights": "relative"},
    ],
)
def test_weights_hold_in_the_family_and_in_its_file(tmp_path, options):
    values = [amplifier(p) for p in FIVE] * (1 + noise((5, 60), 1e-5))
    family = fit_family(FIVE, S[::-1], values[:, ::-1], **options)
    assert (family.excess, family.estimated_error < 1e-2) == (None, True)
    assert worst(family(1.6)(S), amplifier(1.6)) < 2e-3
    save_family(tmp_path / "f.json", family)
    assert worst(load_family(tmp_path / "f.json").family(1.6)(S), family(1.6)(S)) < 1e-9


@pytest.mark.clause("FAM-6")
def test_only_a_file_that_needs_it_has_version_2(tmp_path):
    path, values = tmp_path / "f.json", [amplifier(p) for p in FIVE]
    for tol, version in ((1e-4, 1), (None, 2)):
        save_family(path, fit_family(FIVE, S, values, tol=tol, method="joint"))
        content = json.loads(path.read_text())
        assert content["version"] == version
    content["accuracy"]["own_errors"].pop()
    path.write_text(json.dumps(content))
    with pytest.raises(InputError, match="can be read"):
        load_family(path)


@pytest.mark.clause("FAM-7")
@pytest.mark.parametrize(
    ("options", "cause"),
    [({"parameter": "h"}, "parameter"), ({"weights": [1, 2]}, "shape"), ({"tol": 0}, "tol")],
)
def test_a_bad_aim_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        fit_family(FIVE, S, np.ones((5, 60)), **options)
