import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skrf.io.touchstone import Touchstone

from poleproof import InputError, files
from poleproof.formats import read_touchstone
from poleproof.formats.touchstone.writing import touchstone_text

from support import gap

CLEAN = """! Café filter
# MHz S RI R 50
1.5 0.1 0.2 0.3 0.4 0.5 0.6 0.7 -0.8
2.5 0.2 0.3 0.4 0.5 0.6 0.7 0.8 -0.9
"""
VERSION_2 = """[Version] 2.0
# MHz S RI R 50
[Number of Ports] 2
[Two-Port Data Order] 21_12
[Number of Frequencies] 2
[Reference] 50
50
[Network Data]
""" + CLEAN.split("\n", 2)[2]
ROWS = CLEAN.splitlines()
HEADER_ONLY = {"ex_1.ts", "comments.s3p", "v21_Example5.s4p"}


def read(content, name="a.s2p"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_touchstone(path)


def test_a_two_port_is_listed_column_by_column():
    network = read(CLEAN)
    assert network.frequencies.tolist() == [1.5e6, 2.5e6]
    assert network.values[0].tolist() == [[0.1 + 0.2j, 0.5 + 0.6j], [0.3 + 0.4j, 0.7 - 0.8j]]


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "big-endian UTF-16": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces and minus signs": CLEAN.replace(" ", "\u00a0").replace("-", "\u2212"),
    "decimal commas": CLEAN.replace(".", ","),
    "commas between numbers": CLEAN.replace(" 0", ",0").replace(" -", ", -"),
    "Fortran": CLEAN.replace("1.5", "0.15D+01"),
    "options in another order": CLEAN.replace("# MHz S RI R 50", "#r 50 ri mhz"),
    "falling frequencies": "\n".join([*ROWS[:2], ROWS[3], ROWS[2]]),
    "a row twice": "\n".join([*ROWS, ROWS[2]]),
    "wrapped": CLEAN.replace(" 0.5 ", "\n\n  0.5 "),
    "noise block": CLEAN + "1.5 0.7 0.64 69 0.38\n2.5 2.7 0.46 -33 0.4\n",
    "noise above the band": CLEAN + "3.5 0.7 0.64 69 0.38\n4.5 2.7 0.46 -33 0.4\n",
    "talk of port impedance": CLEAN + "! Port impedance is 50 ohm\n",
    "version 2": VERSION_2 + "[End]\nanything",
    "version 2 in capitals": VERSION_2.upper(),
    "information": VERSION_2.replace(
        "[Net", "[Begin Information]\n[Who] 1\nx\n[End Information]\n[Net"
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it(content):
    found, clean = read(content), read(CLEAN)
    for name in ("frequencies", "values", "impedances"):
        assert np.array_equal(getattr(found, name), getattr(clean, name))


@pytest.mark.parametrize("name", ["A.S2P", "a.s2p.txt", "a.txt", "a"])
def test_the_number_of_ports_needs_no_suffix(name):
    assert read(CLEAN, name).ports == 2


@pytest.mark.parametrize(
    ("options", "numbers", "value"),
    [("MA", "2 90", 2j), ("DB", "20 180", -10), ("DB", "-inf 0", 0), ("", "2 0", 2)],
)
def test_number_formats(options, numbers, value):
    network = read(f"# {options}\n1 {numbers}", "a.s1p")
    assert (network.frequencies[0], network.values[0, 0, 0]) == pytest.approx((1e9, value))


@pytest.mark.parametrize(
    ("parameter", "ports"),
    [("Y", [0.02, 0.02]), ("Z", [50, 50]), ("H", [50, 0.02]), ("G", [0.02, 50])],
)
def test_version_1_is_normalized_and_version_2_is_not(parameter, ports):
    options = f"# GHz {parameter} RI R 50\n"
    old = read(options + "1 1 0 0 0 0 0 1 0")
    new = read(f"[Version] 2.0\n{options}[Number of Ports] 2\n1 {ports[0]} 0 0 0 0 0 {ports[1]} 0")
    for network in (old, new):
        assert network.values[0] == pytest.approx(np.diag(ports))
        assert network.to("s").values == pytest.approx(0)


def test_port_impedances_on_the_line_of_their_data():
    network = read("# RI\n1 0 0 ! Port Impedance 30 -10\n2 0 0 ! Port Impedance 20 5", "a.s1p")
    assert network.impedances.tolist() == [[30 - 10j], [20 + 5j]]


def test_a_reference_for_each_port_in_version_1():
    network = read("# GHz Z RI R 2 8\n1 1 0 1 0 1 0 1 0")
    assert network.values[0] == pytest.approx(np.array([[2, 4], [4, 8]]))


@pytest.mark.parametrize("layout", ["Upper", "Lower"])
def test_half_a_two_port(layout):
    network = read(
        f"[Version] 2.0\n# RI\n[Number of Ports] 2\n[Matrix Format] {layout}\n1 1 0 2 0 3 0"
    )
    assert network.values[0].tolist() == [[1, 2], [2, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (ROWS[1], "no data"),
        ("\n".join(ROWS[2:]), "line 1: .* before any option line"),
        (CLEAN[:-12], "line 4: a frequency of a 2-port takes 9 numbers, not 7"),
        (
            CLEAN.replace("0.7 -0.8", "0.7"),
            "line 3: a frequency of a 2-port takes 9 numbers, not 8",
        ),
        (CLEAN.replace("0.7 -0.8", "0.7 nan"), "line 3: 'nan' is not a finite number"),
        (CLEAN + "3.5 0.1 0.2 0.3 0.4", "line 5: .* takes 9 numbers, not 5"),
        ("# RI\n1 0 0\n2 0 0\n3 0 0", "says 2 ports, but its rows are a one-port's"),
        (CLEAN.replace("0.1", "1.1.d1"), "line 3: '1.1.d1'"),
        (CLEAN.replace("0.1", "O.1"), "line 3: 'O.1'"),
        (CLEAN.replace("2.5", "1.5"), "lines 3 and 4 give different values for 1500000 Hz"),
        (CLEAN.replace("1.5", "-1.5"), "line 3: the frequency is negative"),
        (CLEAN.replace("MHz", "MHertz"), "unknown word 'mhertz'"),
        (CLEAN.replace("R 50", "R 0"), "not a positive number"),
        (CLEAN + CLEAN.replace("MHz", "GHz"), "line 6: a second option line"),
        (CLEAN + "! Port Impedance 50 0 50 0\n", "do not cover every port and frequency"),
        (VERSION_2.replace("Frequencies] 2", "Frequencies] 3"), "is 3, but it holds 2"),
        (VERSION_2.replace("50\n50", "50"), "1 reference impedances for 2 ports"),
        (VERSION_2.replace("Ports] 2", "Ports] 999999"), "limit of 1,000"),
        (VERSION_2.replace("[Net", "[Sparse Matrix Mapping]\n[Net"), "not supported"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("fault", ["nan", "1_0", "x", ""])
def test_a_fault_deep_in_a_long_file_has_its_line(fault):
    rows = [f"{k} 0.25 {fault if k == 4000 else 0.5}\n\n" for k in range(1, 5001)]
    assert len(read("# RI\n" + "".join(rows[:3999]), "a.s1p").frequencies) == 3999
    with pytest.raises(InputError, match="line 8000: "):
        read("# RI\n" + "".join(rows), "a.s1p")


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_never_loaded(tmp_path, protocol):
    marker = tmp_path / "loaded"

    class Touch:
        def __reduce__(self):
            return Path.touch, (marker,)

    with pytest.raises(InputError, match=r"a\.s2p"):
        read(pickle.dumps(Touch(), protocol))
    assert not marker.exists()


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.s2p").open("wb") as stream:
        stream.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read_touchstone(tmp_path / "big.s2p")


WORDS = [
    *set(VERSION_2.split()),
    "[Mixed-Mode Order]",
    "D1,2",
    "! Port Impedance",
    "1e999",
    "H",
    "DB",
]
edits = st.tuples(
    st.integers(0, 200),
    st.integers(0, 6),
    st.sampled_from([*sorted(WORDS), "\n", ""]) | st.text(max_size=3),
)


@settings(max_examples=10 * settings().max_examples)
@given(st.sampled_from([CLEAN, VERSION_2]), st.lists(edits, max_size=4), st.binary(max_size=4))
def test_any_damage_gives_a_network_or_a_refusal(content, changes, tail):
    for start, length, new in changes:
        content = content[:start] + new + content[start + length :]
    try:
        network = read(content.encode() + tail)
    except InputError as error:
        outcome = "a.s2p" in str(error)
    else:
        outcome = np.isfinite(network.values).all() and np.all(np.diff(network.frequencies) > 0)
    assert outcome


def public_files(data):
    paths = sorted(data.glob("touchstone*/*"))
    assert len(paths) > 60
    return [path for path in paths if path.name not in HEADER_ONLY]


def test_public_files_without_data_are_refused_by_name(data):
    for name in HEADER_ONLY:
        with pytest.raises(InputError, match=f"{name}: it holds no data"):
            read_touchstone(data / "touchstone-format" / name)


def test_public_files_read_as_in_scikit_rf(data):
    for path in public_files(data):
        ours, theirs = read_touchstone(path), Touchstone(path)
        assert ours.frequencies == pytest.approx(theirs.f), path.name
        # scikit-rf sorts mixed modes by port, where we keep the file's order.
        ports = [[int(k) - 1 for k in mode[1:].split(",")] for mode in ours.modes]
        order = [(min if m[0] == "D" else max)(p) for m, p in zip(ours.modes, ports, strict=True)]
        order = order or list(range(ours.ports))
        assert gap(ours.impedances, theirs.z0[:, order]) < 1e-15, path.name
        assert gap(ours.to("s").values, theirs.s[:, order][:, :, order]) < 1e-9, path.name


def test_the_specifications_examples_agree_across_versions(data):
    def example(name):
        return read_touchstone(data / "touchstone-format" / name)

    for old, new in [("ex_9.s1p", "ex_10.ts"), ("ex_11.s2p", "ex_12.ts"), ("ex_5.ts", "ex_6.ts")]:
        assert gap(example(old).values, example(new).values) < 1e-15
    # The file's angle of G12 is −76.627°, where the inverse of H has −76.96°.
    assert gap(example("ex_12_g.ts").to("z").values, example("ex_12.ts").to("z").values) < 1e-3
    assert example("ex_3.ts").values[0].tolist() == [[111, 112], [121, 122]]
    assert example("ex_4.ts").values[0, 1].tolist() == [21, 22, 23, 24]
    assert (example("v21_Example21.ts").values == example("ex_18.s2p").values.mT).all()


def test_public_files_survive_writing(data):
    for path in public_files(data):
        network = read_touchstone(path)
        network = network.to("s") if network.parameter in "gh" else network
        for version_2 in (False, True):
            back = read(touchstone_text(network, version_2=version_2), f"a.s{network.ports}p")
            for name in ("frequencies", "values", "impedances", "parameter", "modes"):
                assert np.array_equal(getattr(back, name), getattr(network, name)), path.name
            assert back.waves == network.waves or not network.impedances.imag.any()
