"""`poleproof parametric`, and the reproduction of the pole-matching paper."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from poleproof import InputError, fast, reproductions
from poleproof.formats import load_family, load_model, read_touchstone, save_model
from poleproof.reproductions.pole_matching import fom_claims as fom
from poleproof.reproductions.pole_matching.footbridge import Footbridge
from poleproof.reproductions.pole_matching.thruster import POWER, own_thruster

from support import gap, write_touchstone

HERTZ = np.linspace(1e9, 3e9, 81)
S = 2j * np.pi * HERTZ


def crossing(t, damping=1.0):
    """Two resonances that pass each other at t = 0.55."""
    poles = 2e9 * np.pi * np.array([-0.03 + (1.4 + t) * 1j, -0.05 * damping + (2.5 - t) * 1j])
    residues = 2e9 * np.pi * np.array([0.01, 0.02j])
    return fast.PoleResidue([*poles, *poles.conj()], [*residues, *residues.conj()], 0.1)


def files(*values):
    return [f"{write_touchstone(Path(f'{t}.s1p'), HERTZ, crossing(t)(S))}={t}" for t in values]


@pytest.mark.parametrize("method", ["auto", "poles --curve linear"])
def test_touchstone_files_give_the_network_between_them(command, method):
    options = "--at 0.6 --tol 1e-9 --save out.s1p --save out.json --plot out.svg --json"
    options += f" --method {method}"
    status, out, _ = command("parametric", *files(1, 0, 0.4, 0.7), *options.split())
    found = json.loads(out)
    assert (status, found["ambiguities"], len(found["poles"])) == (0, [], 4)
    assert found["check_error"] < 1e-8
    assert gap(read_touchstone("out.s1p").values[:, 0, 0], crossing(0.6)(S)) < 1e-8
    assert gap(load_model("out.json").model(S)[:, 0, 0], crossing(0.6)(S)) < 1e-8
    assert "pole paths" in Path("out.svg").read_text()


def test_files_of_every_kind_mix(command):
    files(0, 0.4)
    assert command("fit", "0.4.s1p", "--tol", "1e-9", "--save", "b.json")[0] == 0
    save_model("c=1.json", crossing(0.7))
    system = crossing(1).to_state_space()
    np.savez("d.npz", **{name: getattr(system, name) for name in "ABCD"})
    for given in (
        ["0.s1p", "b.json", "c=1.json", "d.npz", "--values", "0,0.4,0.7,1"],
        ["b.json=0.4", "c=1.json=0.7", "d.npz=1"],
    ):
        assert command("parametric", *given, "--at=0.8", "--tol=1e-9", "--save=out.s1p")[0] == 0
        saved = read_touchstone("out.s1p")
        assert saved.frequencies[[0, -1]] == pytest.approx([1e9, 3e9])
        assert gap(saved.values[:, 0, 0], crossing(0.8)(saved.s)) < 1e-8


@pytest.mark.clause("FAM-5", "FAM-6")
def test_several_values_with_units_from_files_and_from_a_saved_family(command):
    given = [
        f"{x.partition('=')[0]}={1000 + 1000 * t:g}fF"
        for t in (0, 0.25, 0.5, 0.75, 1)
        for x in files(t)
    ]
    status, out, _ = command(
        "parametric", *given, "--at=1.15pF", "--at=1.55p", "--save=x-{}.s1p", "--save-family=f.json"
    )
    assert (status, out.count("estimate about"), "would help most" in out) == (0, 2, True)
    assert gap(read_touchstone("x-1.55p.s1p").values[:, 0, 0], crossing(0.55)(S)) < 1e-6
    assert command("parametric", "f.json", "--at=1.55e-12", "--save=y.s1p", "--plot=y.png")[0] == 0
    assert gap(read_touchstone("y.s1p").values, read_touchstone("x-1.55p.s1p").values) < 1e-12
    assert "in F and in H" in command("parametric", "f.json", "--at=1.5pH")[2]
    status, out, _ = command("parametric", "f.json", "--at=2.1pF", "--extrapolate")
    assert (status, "UNKNOWN beyond them" in out) == (1, True)


@pytest.mark.clause("FAM-3")
@pytest.mark.parametrize("curve", ["linear", "spline", "hermite"])
def test_a_curve_joins_the_matched_poles_and_is_saved(command, curve):
    places = [0, 0.2, 0.4, 0.6, 0.8]
    models = [crossing(t**2 / 2) for t in places]
    for t, model in zip(places, models, strict=True):
        save_model(f"{t}.json", model)
    flags = f"--at 0.5 --method poles --curve {curve} --save x.json --save-family f.json --json"
    _, out, _ = command("parametric", *(f"{t}.json={t}" for t in places), *flags.split())
    found, right = json.loads(out), fast.interpolate_poles(places, models, method=curve)(0.5)(S)
    assert (found["method"], found["variant"]) == ("poles", curve)
    assert gap(right, crossing(0.5**2 / 2)(S)) < found["estimated_error"] + 1e-12
    assert gap(load_model("x.json").model(S), right) < 1e-12
    assert gap(load_family("f.json").family(0.5)(S), right) < 1e-12


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"curve": "linear"}, "needs method"), ({"curve": "arc", "method": "poles"}, "curve must")],
)
def test_the_library_refuses_a_curve_that_it_cannot_use(options, cause):
    with pytest.raises(InputError, match=cause):
        fast.fit_family([0, 1], S, models=[crossing(0), crossing(1)], **options)


def test_a_result_can_be_made_passive(command):
    x = S / S[-1].imag
    given = [
        f"{write_touchstone(Path(f'{t}.s1p'), HERTZ, (0.1 + 1.5 * x) / (5 + t + x))}={t}"
        for t in range(4)
    ]
    plain, passive = (
        json.loads(command("parametric", *given, "--at=1.5", "--json", *flag)[1])
        for flag in ([], ["--passive"])
    )
    assert (plain["passive"], passive["passive"]) == (False, True)
    assert passive["ok"]
    assert passive["passivity_error"] < 1e-3


@pytest.mark.clause("FAM-9", "FAM-10")
def test_a_rail_is_right_in_its_impedance_or_else_the_band_is_named(command):
    hertz = np.geomspace(1e4, 1e8, 50)
    s = 2j * np.pi * hertz

    def rail(farads):
        return 1 / (1 / (1e-3 + 1e-9 * s) + 1 / (2e-3 + 1e-10 * s + 1e6 / (farads * s)))

    def run(sizes, *flags):
        reflections = [(rail(x) - 50) / (rail(x) + 50) for x in sizes]
        paths = [write_touchstone(Path(f"{k}.s1p"), hertz, x) for k, x in enumerate(reflections)]
        return command("parametric", *map(str, paths), "--values=1,2,3,4,5", "--at=2.5", *flags)

    assert run([10, 20, 30, 40, 50], "--save=x.s1p")[0] == 0
    saved = read_touchstone("x.s1p").values[:, 0, 0]
    assert np.abs(50 * (1 + saved) / (1 - saved) / rail(25) - 1).max() < 0.01
    status, out, _ = run([10, 50, 20, 45, 12], "--method=responses")
    assert (status, "NOT ACCURATE" in out, "differ in Z by" in out) == (1, True, True)
    status, out, _ = run([10, 50, 20, 45, 12], "--tol=1e-2", "--weights=relative", "--json")
    assert (status, json.loads(out)["weights"], json.loads(out)["excess"]) == (0, "relative", None)


def test_two_parameters(command):
    given = []
    for t, damping in product((0, 0.4, 0.8), (1, 2)):
        save_model(f"{t}-{damping}.json", crossing(t, damping))
        given.append(f"{t}-{damping}.json={t},{damping}")
    assert command("parametric", *given, "--at=0.7,1.2", "--save=x.json", "--plot=x.png")[0] == 0
    assert gap(load_model("x.json").model(S), crossing(0.7, 1.2)(S)) < 1e-12


def test_an_ambiguous_match_fails_and_names_the_next_sample(command):
    status, out, _ = command("parametric", *files(0, 1), "--at", "0.3")
    assert status == 1
    assert "AMBIGUOUS between 0 and 1" in out
    assert "Sample 0.5 next" in out
    assert "the error is unknown" in out


@pytest.mark.parametrize("method", ["auto", "poles --curve linear"])
def test_files_that_do_not_predict_each_other_fail(command, method):
    files(0, 0.3, 0.4)
    status, out, _ = command(
        "parametric", "0.s1p=0", "0.3.s1p=1", "0.4.s1p=9", "--at=2", "--method", *method.split()
    )
    assert (status, "TOO FEW FILES" in out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("0.s1p=0 --at 1", "2 to 500 files"),
        ("0.s1p 1.s1p --at 1", "0.s1p has no parameter value"),
        ("0.s1p=0 1.s1p=1x --at 1", "'1x' is not a value"),
        ("0.s1p=0nH 1.s1p=1pF --at 1p", "values in F and in H"),
        ("0.s1p=0 1.s1p=1 --at 0.2 --at 0.4 --save x.s1p", "x.s1p needs {} for each"),
        ("0.s1p=0 1.s1p=1 --at 0.2 --save-family f.txt", "takes a .json"),
        ("0.s1p=0 1.s1p=1 --at 0.2 --curve linear", "needs --method poles"),
        ("z.json --at 0.2", "not a family file"),
        ("0.s1p=0 1.s1p=1,5 --at 1", "a comma parts two"),
        ("0.s1p=0 1.s1p=1 --at 0,5", "--at has 2 numbers"),
        ("0.s1p 1.s1p --values 1,2,3 --at 1", "3 numbers for 2 files"),
        ("0.s1p=1 1.s1p=1 --at 1", "two files have the parameter value 1"),
        ("0.s1p=0 1.s1p=1 --at 2", "add --extrapolate"),
        ("0.s1p=0 1.s1p=1 --at 0.5 --log", "must be positive"),
        ("0.s1p=0 1.s1p=1 --at 0.5 --save 1.s1p", "would overwrite the input"),
        ("0.s1p=0 none.s1p=1 --at 0.5", "none.s1p"),
        ("0.s1p=0 two.s2p=1 --at 0.5", "holds 2-port S parameters"),
        ("0.s1p=0 75.s1p=1 --at 0.5", "different port impedances"),
        ("0.s1p=0 high.s1p=1 --at 0.5", "no band of frequencies in common"),
        ("0.s1p=0 z.json=1 --at 0.5", "holds 1-port Z parameters"),
        ("0.s1p=0 odd.json=1 --at 0.5", "odd.json: what it says"),
    ],
)
def test_bad_input_is_told_in_one_line(command, arguments, cause):
    files(0, 1)
    write_touchstone(Path("two.s2p"), HERTZ, np.outer(crossing(0)(S), np.ones(4)))
    write_touchstone(Path("75.s1p"), HERTZ, crossing(0)(S), "# Hz S RI R 75")
    write_touchstone(Path("high.s1p"), 10 * HERTZ, crossing(0)(S))
    save_model("z.json", crossing(0), {"parameter": "z"})
    save_model("odd.json", crossing(0), {"band_hz": "wide"})
    status, out, err = command("parametric", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_fom_model_is_within_2e_3_between_its_samples():
    assert gap(fom.system(17)(fom.S[::40]), fom.exact(17)(fom.S[::40])) < 1e-13
    family = fast.interpolate_poles([10, 32.5], [fom.truncated(p, 10) for p in (10, 32.5)])
    assert max(gap(family(p)(fom.S), fom.exact(p)(fom.S)) for p in np.linspace(10, 32.5, 31)) < 2e-3


def test_the_beam_deflects_and_resonates_as_in_closed_form():
    bridge = Footbridge(damper_mass=1e-3)
    static = bridge.length**3 / (48 * bridge.stiffness)
    assert bridge(1e4, 20)(np.zeros(1)) == pytest.approx(static, rel=1e-6)
    poles = bridge(1e4, 20).krylov([0.0], 6).poles
    first = poles[np.argmin(np.abs(poles))]
    assert (abs(first), -first.real / abs(first)) == pytest.approx((bridge.omega, 0.01), rel=1e-3)


def test_the_thruster_balances_its_heat_and_its_mesh_is_fine_enough():
    s, thruster = 1j * np.logspace(-2, 4, 7), own_thruster()
    assert thruster(0.01)(np.zeros(1)) == pytest.approx(POWER / (0.01 * 2e-6 * np.pi), rel=1e-3)
    assert gap(thruster(268)(s), own_thruster(2)(268)(s)) < 0.03
    assert gap(thruster(268).krylov(np.logspace(-1, 5, 5), 8)(s), thruster(268)(s)) < 1e-5


def test_the_claims_hold_on_the_real_microthruster(data):
    rebuilt = reproductions.reproduce("pole-matching", data=data / "state-space")
    assert rebuilt.ok, rebuilt.text()
    assert "benchmark" in rebuilt.tables[0].title


@pytest.mark.parametrize(
    ("paper", "cause"), [("pole-matching", "cannot read"), ("doublets", "no data")]
)
def test_a_folder_without_the_microthruster_is_refused(command, paper, cause):
    status, _, err = command("reproduce", paper, "--data", ".")
    assert (status, cause in err) == (2, True)
