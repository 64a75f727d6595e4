"""Any bytes give a result or an InputError, and what is written reads back."""

import io
import json
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_matrix_files import MODEL, WRITERS, D, E
from test_model_file import VERSION_1
from test_table import LAYOUTS
from test_touchstone import CLEAN, VERSION_2

from poleproof import InputError
from poleproof.formats import Network, read_model, read_network
from poleproof.formats.table.writing import table_text

many = settings(max_examples=5 * settings().max_examples)

WORDS = [*'\n\t ,;"|#-()', "1e999", "nan", "0", "1j", "dB", "S21", "kΩ", "Hz", "f", "[", "null"]
pieces = (
    st.sampled_from([x.encode() for x in WORDS] + [b"", b"\xff\xff\xff\x7f", b"\0\0\0\0"])
    | st.binary(max_size=4)
    | st.text(max_size=3).map(str.encode)
)


@st.composite
def damaged(draw, samples):
    """Plain noise, or a good file with a few bytes overwritten, put in or cut off."""
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 4))):
        start, piece = draw(st.sampled_from(range(len(content) + 1))), draw(pieces)
        removed = draw(st.sampled_from([len(piece), len(piece), 0, 1, 5, len(content)]))
        content = content[:start] + piece + content[start + removed :]
    return draw(st.binary()) if draw(st.integers(0, 19)) == 19 else content


def outcome(reader, name, content, **options):
    """The result, or None after a refusal that names the file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        try:
            return reader(Path(folder, name), **options)
        except InputError as error:
            message = str(error)
    assert name in message
    return None


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def assert_sound(network):
    assert np.isfinite(network.values).all()
    assert network.values.shape[:2] == network.impedances.shape
    assert (np.diff(network.frequencies, prepend=-1) > 0).all()


@many
@given(
    damaged([x.encode() for x in LAYOUTS.values()]),
    st.fixed_dictionaries(
        {},
        optional={
            "parameter": st.sampled_from("syz"),
            "reactive": st.booleans(),
            "columns": st.sampled_from(["GHz,re,im", "omega,x", "Hz,db,deg", "f,-,x", "-,-,-"]),
            "decimal": st.sampled_from(["point", "comma"]),
            "holds": st.sampled_from("syz"),
        },
    ),
)
def test_any_table_gives_a_network_or_a_refusal(content, options):
    if network := outcome(read_network, "a.csv", content, **options):
        assert_sound(network)


@many
@given(
    damaged([CLEAN.encode(), VERSION_2.encode(), CLEAN.replace(" S ", " H ").encode("utf-16")]),
    st.sampled_from(["a.s2p", "a.txt"]),
    st.sampled_from("syz"),
)
def test_any_touchstone_file_converts_or_is_refused(content, name, parameter):
    if network := outcome(read_network, name, content, parameter=parameter):
        assert_sound(network)


MODELS = {name.lower(): write(MODEL | {"D": D, "E": E}) for name, write in WRITERS.items()}
# A MAT file starts with its date.
MODELS = {name: x if "npz" in name else bytes(116) + x[116:] for name, x in MODELS.items()}
MODELS["model.json"] = json.dumps(VERSION_1).encode()


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json"])
@many
@given(data=st.data())
def test_any_model_file_gives_a_model_or_a_refusal(suffix, data):
    content = data.draw(damaged([x for name, x in MODELS.items() if name.endswith(suffix)]))
    if model := outcome(read_model, f"a{suffix}", content):
        assert model([1j]).shape == (1, *model.shape)


@many
@given(damaged([npy(MODEL["A"]), npy(np.array("csr"))]))
def test_any_array_in_an_intact_archive_gives_a_model_or_a_refusal(content):
    stream = io.BytesIO(WRITERS["plain.npz"]({"B": MODEL["B"], "C": MODEL["C"]}))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("A.npy", content)
    if model := outcome(read_model, "a.npz", stream.getvalue()):
        assert model.order == 3


@given(
    st.lists(st.floats(0, 1e200), min_size=1, max_size=4, unique=True),
    st.sampled_from([("", 1, 1), ("", 3, 2), ("z", 1, 1), ("s", 2, 2), ("y", 11, 11)]),
    st.lists(st.complex_numbers(max_magnitude=1e200), min_size=1, max_size=7),
)
def test_a_saved_table_reads_back_bit_for_bit(hertz, kind, numbers):
    parameter, rows, cols = kind
    values = np.resize(numbers, (len(hertz), rows, cols))
    network = Network(np.sort(hertz), values, parameter, np.full(values.shape[:2], 50))
    back = outcome(read_network, "a.csv", table_text(network).encode())
    assert (back.parameter, back.notes) == (parameter, ())
    assert np.array_equal(back.frequencies, network.frequencies)
    assert np.array_equal(back.values, values)
