"""What simulators and analysers write: SPICE's raw files and prints, CITI, MDIF, and arrays."""

import io
import subprocess

import h5py
import numpy as np
import pytest
import scipy.sparse
import skrf
from hypothesis import given
from hypothesis import strategies as st
from test_matrix_files import MODEL, mat, npz, response
from test_reader_properties import assert_sound, damaged, many, outcome
from test_runs import rows, workbook
from test_table import DECIBELS, DEGREES, GHZ, TWO_PORT, H, body, check

from poleproof import InputError
from poleproof.formats import read_model, read_network

from support import BETWEEN, gap

HERTZ = 1e9 * GHZ


def raw(columns, flags="complex forward log", encoding="utf-16-le", binary=True):
    points = np.column_stack(list(columns.values())).astype(complex)
    text = f"Title: * a.asc\nDate: Mon\nPlotname: AC Analysis\nFlags: {flags}\n"
    text += f"No. Variables: {len(columns)}\nNo. Points: {len(points):10}\nVariables:\n"
    text += "".join(f"\t{k}\t{name}\tvoltage\n" for k, name in enumerate(columns))
    if binary:
        order = "F" if "fastaccess" in flags else "C"
        return f"{text}Binary:\n".encode(encoding) + points.tobytes(order)
    cells = [[f"\t{x.real!r},{x.imag!r}\n" for x in row] for row in points.tolist()]
    listed = "".join(f"{k}\t{''.join(row)}" for k, row in enumerate(cells))
    return f"{text}Values:\n{listed}".replace("\n", "\r\n").encode(encoding)


TRACES = {"frequency": HERTZ, "V(out)": H, "I(R1)": 2 * H}
RAW = {
    "LTspice": raw(TRACES),
    "fast access": raw(TRACES, "complex forward log fastaccess"),
    "text": raw(TRACES, encoding="latin-1", binary=False),
    "UTF-16 text": raw(TRACES, binary=False),
}


@pytest.mark.parametrize("name", RAW)
def test_raw_files(read, name):
    check(read(RAW[name], name="a.raw"), "", np.outer(H, [1, 2]))
    check(read(RAW[name], name="a.raw", trace="i(r1)"), "", 2 * H)
    with pytest.raises(InputError, match="3 points"):
        read(RAW[name][:-60], name="a.raw")


def test_ltspices_steps_are_named_by_its_log(read, tmp_path):
    content = raw({"frequency": [*HERTZ, *HERTZ], "V(out)": [*H, *2 * H]}, "complex stepped")
    check(read(content, name="a.raw", run=2), "", 2 * H)
    (tmp_path / "a.log").write_text("Circuit: a\n\n.step r=10\n.step r=20\n", "utf-16-le")
    check(read(content, name="a.raw", run="R=20"), "", 2 * H)


def test_a_transient_is_refused_by_name(read):
    content = raw({"time": GHZ, "V(out)": GHZ}, "real").replace(b"A\0C\0", b"T\0R\0")
    with pytest.raises(InputError, match="no AC analysis, only TR Analysis"):
        read(content, name="a.raw")


LOW_PASS = "low-pass\nV1 in 0 dc 0 ac 1\nR1 in a 10\nL1 a out 1m\nC1 out 0 1u\n"
AC = "ac dec 30 10 1meg"
WRITTEN = {
    "binary": f".control\nop\nwrite out\nset appendwrite\n{AC}\nwrite out\n.endc",
    "text": f".control\nset filetype=ascii\nop\nwrite out\nset appendwrite\n{AC}\nwrite out\n.endc",
    "print": f".control\n{AC}\nprint v(out) > out\n.endc",
    "polar print": f".control\n{AC}\nprint db(v(out)) ph(v(out)) > out\n.endc",
    "degrees": f".control\nset units=degrees\n{AC}\nprint vm(out) vp(out) > out\n.endc",
    "wrdata": f".control\nset wr_vecnames\n{AC}\nwrdata out v(out) v(a)\n.endc",
    "listing": f".op\n.{AC}\n.print ac vdb(out) vp(out)",
    "complex listing": f".{AC}\n.print ac v(out)",
}


def ngspice(folder, netlist):
    (folder / "a.cir").write_text(f"{netlist}\n.end\n")
    done = subprocess.run(["ngspice", "-b", "a.cir"], cwd=folder, capture_output=True)
    if not (folder / "out").exists():
        (folder / "out").write_bytes(done.stdout)
    return folder / "out"


@pytest.mark.spice
@pytest.mark.parametrize("name", WRITTEN)
def test_what_ngspice_writes(tmp_path, name):
    path = ngspice(tmp_path, LOW_PASS + WRITTEN[name])
    assert len(read_network(path).frequencies) == 151
    found = read_network(path, trace="v(out)")
    assert gap(found.values.ravel(), 1 / (1 + 1e-5 * found.s + 1e-9 * found.s**2)) < 1e-4


@pytest.mark.spice
def test_ngspices_s_parameters_keep_their_reference(tmp_path):
    ports = "".join(f"V{k} p{k} 0 dc 0 ac 1 portnum {k} z0 {30 * k}\n" for k in (1, 2))
    netlist = f"pad\n{ports}R1 p1 p2 30\nR2 p2 0 40\n.control\nsp lin 3 1k 3k\nwrite out\n.endc"
    found = read_network(ngspice(tmp_path, netlist))
    assert found.parameter == "s"
    assert gap(found.to("z").values[0], np.array([[70, 40], [40, 40]])) < 1e-9


def pairs(*columns):
    return f"BEGIN\n{body(columns)}END\n"


HEAD = "CITIFILE A.01.01\n#NA VERSION HP8510B\nNAME DATA\nVAR FREQ MAG 3\n"
LIST = f"VAR_LIST_BEGIN\n{body([HERTZ])}VAR_LIST_END\n"
CITI = {
    "list": f"{HEAD}DATA S[1,1] RI\n{LIST}{pairs(H.real, H.imag)}",
    "segments": f"{HEAD}DATA S MAGANGLE\nSEG_LIST_BEGIN\nSEG 1e9 1.5e9 2\nSEG 2.25e9 2.25e9 1\n"
    f"SEG_LIST_END\n{pairs(abs(H), DEGREES)}",
    "decibels": f"! note\n{HEAD}DATA S[2,2] DBANGLE\nCOMMENT END\n{LIST}{pairs(DECIBELS, DEGREES)}",
}


@pytest.mark.parametrize("name", CITI)
def test_citi(read, name):
    check(read(CITI[name], name="a.cti"), "s")


SWEPT = HEAD.replace("VAR F", "VAR L MAG 2\nVAR F") + "DATA S[1,1] RI\nDATA PORTZ[1] RI\n"
SWEPT += f"VAR_LIST_BEGIN\n1e-9\n2e-9\nVAR_LIST_END\n{LIST}"
SWEPT += pairs(np.append(H, 2 * H).real, np.append(H, 2 * H).imag) + pairs([75] * 6, [0] * 6)


def test_citi_with_a_parameter_and_ports(read, tmp_path):
    found = read(SWEPT, name="a.cti", run="L=2n")
    check(found, "s", 2 * H)
    theirs = skrf.io.Citi(tmp_path / "a.cti").networks[1]
    assert np.array_equal(found.values, theirs.s)
    assert np.array_equal(found.impedances, theirs.z0)


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
def test_mdif_as_scikit_rf_writes_it(tmp_path, ports):
    values = H[:, None, None] * np.arange(1, 1 + ports**2).reshape(ports, ports)
    networks = [
        skrf.Network(f=HERTZ, f_unit="Hz", s=k * values, z0=75, params={"w": k}, name="a")
        for k in (1, 2)
    ]
    skrf.networkSet.NetworkSet(networks).write_mdif(str(tmp_path / "a.mdf"))
    found = read_network(tmp_path / "a.mdf", run="w=2")
    assert gap(found.values, 2 * values) < 1e-12
    assert (found.frequencies.tolist(), found.impedances[0, 0]) == (HERTZ.tolist(), 75)


MDIF = {
    "ADS": "VAR L(real) = 1e-9\nBEGIN Sweep1.SP1.SP\n% freq(real) Y[1,1](complex)\n"
    f"{body((HERTZ, H.real, H.imag), ' ')}END\n",
    "S2PMDIF": "REM a\nBEGIN ACDATA\n# AC ( GHz Y DB R 1 FC 1 0 )\n% F n11x n11y\n"
    f"{body((GHZ, DECIBELS, DEGREES), ' ')}END\n"
    "BEGIN NDATA\n% F nfmin n11x n11y rn\n1 2 3 4 5\nEND",
}


@pytest.mark.parametrize("name", MDIF)
def test_mdif(read, name):
    check(read(MDIF[name], name="a.mdf"), "y")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CITI["list"].replace(LIST, ""), "CITIfile does not list its frequencies"),
        (CITI["list"][:-4], "has no end"),
        (CITI["list"].replace("0.75", "O.75"), "in S.1,1.: 'O.75' is not a number"),
        (CITI["list"].replace("0.75", "nan"), "point 2: "),
        (CITI["list"].replace("MAG 3", "MAG 999999999"), "limit"),
        (MDIF["ADS"][:-4], "cut short"),
        (MDIF["ADS"].replace(" 0.75", ""), "do not fill"),
        (MDIF["S2PMDIF"].replace("R 1 ", "R 50 "), "may be normalized or not"),
    ],
    ids=lambda x: x[-20:],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def mat_73(variables):
    """As MATLAB lays it out."""

    def stored(array):
        array = np.atleast_2d(array).T
        is_complex = array.dtype.kind == "c"
        return (
            np.rec.fromarrays([array.real, array.imag], names="real,imag") if is_complex else array
        )

    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        for name, x in variables.items():
            if scipy.sparse.issparse(x):
                file.create_group(name).attrs["MATLAB_sparse"] = x.shape[0]
                file[name].update(data=x.data, ir=x.indices, jc=x.indptr)
            else:
                file[name] = x if isinstance(x, h5py.ExternalLink) else stored(x)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


@pytest.mark.parametrize(("name", "write"), [("a.npz", npz), ("a.mat", mat), ("a.mat", mat_73)])
def test_arrays_of_samples(read, name, write):
    plain = read(write({"f": HERTZ, "H": H, "order": 3}), name=name)
    check(plain)
    assert "`unit`" in plain.notes[0]
    check(read(write({"omega": 2 * np.pi * HERTZ, "Z": H}), name=name), "z")
    check(read(write({"s": 2j * np.pi * HERTZ, "values": H}), name=name))
    check(read(write({"freq_GHz": GHZ, "mag": abs(H), "phase_deg": DEGREES}), name=name))
    for values in (TWO_PORT, np.moveaxis(TWO_PORT, 0, -1)):
        found = read(write({"freq": HERTZ, "S": values, "Y": values, "z0": [25, 75]}), name=name)
        assert (found.parameter, found.impedances[0].tolist()) == ("s", [25, 75])
        assert np.array_equal(found.values, TWO_PORT)
    assert np.array_equal(read(write({"f": HERTZ, "data": TWO_PORT}), name=name).values, TWO_PORT)
    with pytest.raises(InputError, match="first or its last axis, and not both"):
        read(write({"f": HERTZ, "S": np.ones((3, 3, 3), complex)}), name=name)
    with pytest.raises(InputError, match="3 frequencies in f, but no complex array"):
        read(write({"f": HERTZ, "H": H[:2]}), name=name)


def test_a_model_in_version_73(tmp_path):
    (tmp_path / "a.mat").write_bytes(mat_73(MODEL | {"A": scipy.sparse.csc_array(MODEL["A"])}))
    assert gap(read_model(tmp_path / "a.mat")(BETWEEN), response(BETWEEN)) < 1e-13
    (tmp_path / "b.mat").write_bytes(mat_73(MODEL | {"B": h5py.ExternalLink("a.mat", "B")}))
    with pytest.raises(InputError, match="no matrix B"):
        read_model(tmp_path / "b.mat")


FILES = {
    "a.raw": list(RAW.values()),
    "a.cti": [x.encode() for x in (*CITI.values(), SWEPT)],
    "a.mdf": [x.encode() for x in MDIF.values()],
    "a.xlsx": [workbook(data=rows(H))],
    "a.mat": [bytes(116) + mat({"f": HERTZ, "S": TWO_PORT, "z0": 50})[116:]],
}


@pytest.mark.parametrize("name", FILES)
@many
@given(data=st.data())
def test_any_damage_gives_a_network_or_a_refusal(name, data):
    if network := outcome(read_network, name, data.draw(damaged(FILES[name])), run=1):
        assert_sound(network)
