import json
from pathlib import Path

import numpy as np
import pytest
from circuits import layout_of
from matplotlib.figure import Figure

from poleproof.fast import Element, Ladder
from poleproof.fast.foster.ladders import FORMS, cauer
from poleproof.formats.units import frequency_text
from poleproof.plots.schematic import draw_ladder, value_text
from poleproof.reproductions.foster.claims import OMEGA, REACTANCE

from support import write_touchstone

HERTZ = np.linspace(0, 6e9, 61)
TRUTH = cauer(np.array([2e-9, 1e-12, 3e-9, 0.5e-12]), True)
Z = TRUTH(2j * np.pi * HERTZ[1:])


@pytest.fixture
def foster(command):
    """The command's JSON, beside a file of `TRUTH` that starts with its open at 0 Hz."""
    write_touchstone(Path("lc.s1p"), HERTZ, np.append(1, (Z - 50) / (Z + 50)))

    def run(*arguments, status=0):
        code, out, err = command("foster", *arguments, "--json")
        assert (code, err) == (status, "")
        return json.loads(out)

    return run


def ladder_in(result):
    parts = [(x["kind"], x["value"], x["placement"]) for x in result["elements"]]
    return Ladder(parts, result["termination"])


def write_table(header, *columns):
    np.savetxt("x.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    return "x.csv"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_has_the_impedance_of_the_file(foster, form):
    result = foster("lc.s1p", "--form", form)
    assert layout_of(ladder_in(result)) == layout_of(TRUTH.to_form(form))
    assert ladder_in(result)(2j * np.pi * HERTZ[1:]) == pytest.approx(Z, rel=1e-9)
    assert np.array(result["poles"]) @ [1, 1j] == pytest.approx(TRUTH.poles)
    assert (result["is_foster"], result["resistance"], result["notes"]) == (True, 50, [])


@pytest.mark.usefixtures("foster")
def test_the_text_the_netlist_and_the_picture(command):
    status, out, _ = command(
        "foster", "lc.s1p", "--save", "a.cir", "--name", "lc", "--plot", "a.svg"
    )
    assert status == 0
    assert ["L2", "series", "3", "nH"] in [line.split() for line in out.splitlines()]
    assert "Foster   yes" in out
    assert ".subckt lc in ref\nL1 in n1 " in Path("a.cir").read_text()
    assert all(word in Path("a.svg").read_text() for word in ("500 fF", "open", "reactance"))


@pytest.mark.parametrize(
    ("header", "columns", "flags"),
    [
        ("f (GHz),X (ohm)", (HERTZ[1:] / 1e9, Z.imag), []),
        ("omega,X", (2 * np.pi * HERTZ[1:], Z.imag), []),
        ("f (MHz),B (mS)", (HERTZ[1:] / 1e6, (1e3 / Z).imag), []),
        ("f (Hz),B (S)", (HERTZ, np.append(0, (1 / Z).imag)), []),
        ("", (HERTZ[1:] / 1e9, Z.imag), ["--unit", "GHz"]),
        ("f (Hz),R,X", (HERTZ[1:], Z.real, Z.imag), []),
        ("f (Hz),re,im", (HERTZ[1:], Z.real, Z.imag), []),
    ],
)
def test_tables(foster, header, columns, flags):
    result = foster(write_table(header, *columns), *flags)
    values = [x["value"] for x in result["elements"]]
    assert values == pytest.approx([x.value for x in TRUTH.elements], rel=1e-9, abs=0)


def test_the_publications_table(foster):
    flags = ["--elements", 4, "--termination", "short", "--resistance", 1]
    assert 0.0055 < foster(write_table("omega,X", OMEGA, REACTANCE), *flags)["error"] <= 0.0056


def test_only_a_missed_tolerance_exits_with_1(foster):
    assert not foster("lc.s1p", "--elements", 2)["converged"]
    assert foster("lc.s1p", "--elements", 2, "--tol", 1e-3, status=1)["status"] == "limit"
    narrow = foster("lc.s1p", "--elements", 2, "--tol", 1e-3, "--band", "0", "500MHz")
    assert (narrow["points"], narrow["converged"]) == (6, True)


def test_a_falling_reactance_is_told(command):
    out = command("foster", write_table("f (Hz),X", HERTZ[1:], 90 - HERTZ[1:] / 1e8))[1]
    assert "Foster   NO" in out
    assert "the reactance falls" in out


@pytest.mark.parametrize(
    ("hertz", "values"),
    [([1e9], [1j]), ([0], [-1]), (HERTZ, np.ones(61)), (np.geomspace(1, 1e9, 9), -np.ones(9))],
)
def test_degenerate_files_are_fitted_and_drawn(foster, hertz, values):
    file = write_touchstone(Path("odd.s1p"), hertz, values)
    assert foster(file, "--plot", "odd.svg", "--form", "foster2")["converged"]
    assert "reactance" in Path("odd.svg").read_text()


@pytest.mark.usefixtures("foster")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.s1p"], "cannot read"),
        (["two.s2p"], "2-port S parameters, and a ladder needs those of a one-port"),
        (["lc.s1p", "--save", "lc.s1p"], "would overwrite the input"),
        (["lc.s1p", "--save", "a.cir", "--name", "a b"], "subcircuit's name"),
        (["lc.s1p", "--plot", "a.gif"], "must end in"),
        (["lc.s1p", "--elements", "0"], "--elements"),
        (["lc.s1p", "--resistance", "nan"], "--resistance"),
    ],
)
def test_bad_input_is_told_in_one_line(command, arguments, cause):
    write_touchstone(Path("two.s2p"), [1e9], np.eye(2))
    status, out, err = command("foster", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert sorted(x.name for x in Path().iterdir()) == ["lc.s1p", "two.s2p"]


@pytest.mark.clause("FOS-13")
def test_a_simulated_inductor_gets_a_small_circuit_and_its_loss_is_told(foster, data):
    file = data / "touchstone/inductor_2nH_openems.s1p"
    hertz, *parts = np.loadtxt(file, comments=("#", "!")).T
    S = parts[0] + 1j * parts[1]
    z, result = 50 * (1 + S) / (1 - S), foster(file)
    ladder, low = ladder_in(result), 2j * np.pi * hertz[1]
    assert len(ladder.elements) <= 3
    assert ladder(low).imag == pytest.approx(z[1].imag, rel=0.03)
    assert ladder.poles[-1].imag / (2 * np.pi) == pytest.approx(hertz[np.abs(z).argmax()], rel=0.01)
    assert result["max_error"] < 0.01
    assert result["loss"] == pytest.approx(np.max(1 - np.abs(S) ** 2))
    assert "loss was ignored" in result["notes"][0]


@pytest.mark.parametrize("form", FORMS)
def test_the_labels_of_a_long_schematic_are_all_there_and_apart(form):
    ladder, figure = cauer(np.full(21, 1.234e-9), True).to_form(form), Figure(figsize=(9, 6))
    draw_ladder(figure.add_axes((0, 0, 1, 1)), ladder)
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    assert [x.get_text().split()[0] for x in texts if "\n" in x.get_text()] == list(ladder.names)
    boxes = [x.get_window_extent() for x in texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_values_have_the_prefixes_of_engineers():
    assert value_text(Element("L", 0.99999e-6, "series"), 4) == "1 µH"
    assert value_text(Element("C", 3.19537e-14, "shunt"), 4) == "31.95 fF"
    assert frequency_text(999_999_999.9) == "1 GHz"


def test_an_open_circuit_with_rounding_is_an_open_circuit(foster):
    S = np.append((Z - 50) / (Z + 50), 1 + 8e-16j)
    write_touchstone(Path("open.s1p"), HERTZ, np.roll(S, 1))
    assert len(foster("open.s1p")["elements"]) == 4


@pytest.mark.parametrize("count", [198, 199, 200])
def test_rounded_frequencies_add_no_elements(foster, count):
    """Their error is periodic, and largest where the phase turns fastest, like a resonance."""
    hertz = np.linspace(0.8e9, 1.2e9, count)
    arm = 500j * (hertz / 1e9 - 1e9 / hertz)
    z = arm + arm / (1 + 0.00044 * arm**2)
    S = (z - 50) / (z + 50)
    rows = [f"{f:.12g} {x.real:.9e} {x.imag:.9e}\n" for f, x in zip(hertz, S, strict=True)]
    Path("bandpass.s1p").write_text("".join(["# Hz S RI R 50\n", *rows]))
    assert len(foster("bandpass.s1p")["elements"]) == 6


def test_with_loss_the_error_in_reactance_is_told(foster, command):
    assert foster("lc.s1p")["reactance_error"] < 1e-9
    assert "in reactance it is" not in command("foster", "lc.s1p")[1]
    z = 30 + 2j * np.pi * HERTZ[1:] * 2e-9
    write_touchstone(Path("coil.s1p"), HERTZ[1:], (z - 50) / (z + 50))
    result = foster("coil.s1p", "--elements", 1)
    own = ladder_in(result)(2j * np.pi * HERTZ[1:])
    miss = np.max(np.abs(own.imag - z.imag) / np.maximum(np.abs(own), np.abs(z)))
    assert result["reactance_error"] == pytest.approx(miss)
    assert f"up to {100 * miss:.3g}% of |Z|" in command("foster", "coil.s1p", "--elements", 1)[1]
