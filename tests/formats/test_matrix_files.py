"""State-space models in .mat and .npz files."""

import io
import pickle
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

from poleproof import InputError
from poleproof.fast import PoleResidue
from poleproof.formats import read_model, read_network, save_model
from poleproof.formats.matrices.system import read_matrices
from poleproof.reproductions.pole_matching.thruster import benchmark_thruster

from support import BETWEEN, gap

A = np.array([[-1.0, 2.0, 0.0], [-3.0, -1.0, 0.5], [0.0, 0.0, -4.0]])
B = np.array([[1, 0], [0, 2], [3, 1]], np.uint8)
C = np.array([[1.0, -1.0, 0.25]])
D, E = np.array([[0.5, 0.0]]), np.triu(np.ones((3, 3)))
MODEL = {"A": A, "B": B, "C": C}


def response(s, A=A, B=B, C=C, D=0, E=None):
    return C @ np.linalg.solve(s[:, None, None] * (np.eye(3) if E is None else E) - A, B[None]) + D


def mat(variables, **options):
    scipy.io.savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def npz(variables, save=np.savez):
    save(stream := io.BytesIO(), **variables)
    return stream.getvalue()


def in_parts(variables, layout):
    matrix = scipy.sparse.coo_array(variables["A"]).asformat(layout)
    parts = {f"A_{x}": getattr(matrix, x) for x in ("data", "indices", "indptr", "shape", "format")}
    return {key: x for key, x in variables.items() if key != "A"} | parts


WRITERS = {
    "plain.mat": mat,
    "packed.MAT": lambda x: mat(x | {"note": "text", "cells": [[1], "a"]}, do_compression=True),
    "sparse.mat": lambda x: mat({key: scipy.sparse.csc_array(m + 0.0) for key, m in x.items()}),
    "lower.mat": lambda x: mat({key.lower(): m for key, m in x.items()}),
    "structure.mat": lambda x: mat({"sys": x | {"Ts": 0, "name": "x"}}, do_compression=True),
    "plain.npz": npz,
    "packed.npz": lambda x: npz(x | {"other": np.array([{}])}, np.savez_compressed),
    "lower.npz": lambda x: npz({key.lower(): np.asfortranarray(m) for key, m in x.items()}),
    "rows.npz": lambda x: npz(in_parts(x, "csr")),
    "columns.npz": lambda x: npz(in_parts(x, "csc")),
}


@pytest.fixture
def saved(tmp_path):
    def write(content, name="m.mat"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("more", [{}, {"D": D, "E": E, "A": A + 0.5j * E}], ids=["ABC", "ABCDE"])
@pytest.mark.parametrize("name", WRITERS)
def test_a_model_as_people_save_it(saved, name, more):
    path = saved(WRITERS[name](MODEL | more), name)
    assert gap(read_model(path)(BETWEEN), response(BETWEEN, **more)) < 1e-14
    network = read_network(path)
    assert gap(network.values, response(network.s, **more)) < 1e-14


@pytest.mark.parametrize(("write", "name"), [(mat, "m.mat"), (npz, "m.npz")])
def test_vectors_numbers_and_empty_matrices(saved, write, name):
    model = read_model(saved(write({"A": A, "b": B[:, 0], "c": C.T, "d": 2, "E": []}), name))
    assert gap(model(BETWEEN), response(BETWEEN, D=2)[:, 0, 0]) < 1e-14
    assert read_model(saved(write({"A": -1, "B": 2, "C": 3}), name))(1) == pytest.approx(3)


def test_a_model_file_is_read_too(tmp_path):
    save_model(tmp_path / "m.json", PoleResidue([-1], [4]))
    assert read_model(tmp_path / "m.json")(1) == 2


def test_the_samples_resolve_sharp_and_undamped_resonances(saved):
    blocks = [[[-damping, w], [-w, -damping]] for damping, w in [(1e-5, 1.2345), (0, 10)]]
    model = {"A": scipy.linalg.block_diag(*blocks), "B": np.ones(4), "C": np.ones(4)}
    network = read_network(saved(npz(model), "m.npz"))
    assert 0.9e5 < np.abs(network.values).max() < 1e5
    assert network.s.imag[[0, -1]] == pytest.approx([0.12345, 100])


OUTSIDE = in_parts(MODEL, "csr") | {"A_indices": np.array([0, 1, 0, 1, 2, 10**6])}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (mat({"M": A, "K": A}), "no matrix A, only M, K"),
        (mat(MODEL | {"B": np.ones((2, 2))}), r"B has shape \(2, 2\)"),
        (mat(MODEL | {"A": np.ones((3, 3, 2))}), "A must be a matrix"),
        (mat(MODEL | {"C": C * np.nan}), "C holds a number that is not finite"),
        (mat(MODEL | {"C": "abc"}), "C is not a matrix of numbers"),
        (mat(MODEL | {"A": 1e300 * A, "E": 1e-310 * E}), "too wide a range"),
        (mat(MODEL | {"Ts": 0.1}), "discrete time"),
        (mat({"sys": MODEL | {"InputDelay": 2}}), "has a delay"),
        (mat({"sys": MODEL, "Ts": 0.1}), "discrete time"),
        (mat(MODEL | {"A": 0 * A, "E": 0 * A}), "singular for every s"),
        (mat(MODEL)[:-9], "cut short"),
        (mat(MODEL, format="4"), "no MAT file of version 5 to 7"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM", "damaged"),
        (b"# Created by Octave 9.4.0\n# name: A\n", "Octave's text format"),
        (mat(MODEL | {"A": scipy.sparse.csc_array((5001, 5001))}), "limit of 5,000"),
        (mat(MODEL | {"B": np.ones((3, 1001))}), "limit of 1,000"),
        (npz(MODEL)[:-30], "no .npz archive"),
        (npz(OUTSIDE), "sparse matrix A is damaged"),
        (npz(in_parts(MODEL, "csr") | {"A_format": "coo"}), "needs A_format"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(InputError, match=f"m.mat: .*{cause}"):
        read_model(saved(content))


def test_a_type_code_that_crashes_scipy_is_refused(saved):
    content = bytearray(mat(MODEL))
    content[176] = 200
    with pytest.raises(InputError, match="damaged"):
        read_model(saved(content))


def test_pointers_that_scipy_would_follow_out_of_a_sparse_matrix_are_refused(saved):
    content = mat(MODEL | {"A": scipy.sparse.csc_array(A)})
    content = content.replace(struct.pack("<4i", 0, 2, 4, 6), struct.pack("<4i", 0, 10**9, 4, 6))
    with pytest.raises(InputError, match="sparse matrix A is damaged"):
        read_model(saved(content))


def element(code, body, order="<"):
    return struct.pack(f"{order}II", code, len(body)) + body + bytes(-len(body) % 8)


def test_an_object_beside_the_matrices_is_passed_over(saved):
    names = b"".join(element(1, name) for name in (b"sys", b"MCOS", b"ss"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + mat({"x": 1})[128:])
    assert gap(read_model(saved(mat(MODEL) + opaque))(BETWEEN), response(BETWEEN)) < 1e-14
    with pytest.raises(InputError, match="no matrix A, only sys"):
        read_model(saved(mat({}) + opaque))


def test_a_big_endian_file(saved):
    content = b"MATLAB 5.0".ljust(124) + b"\x01\0MI"
    for name, value in ((b"A", -1), (b"B", 2), (b"C", 3)):
        head = [(6, struct.pack(">II", 6, 0)), (5, struct.pack(">ii", 1, 1)), (1, name)]
        parts = [element(*x, ">") for x in (*head, (9, struct.pack(">d", value)))]
        content += element(14, b"".join(parts), ">")
    assert read_model(saved(content))(1) == pytest.approx(3)


def test_a_compressed_matrix_yields_no_more_than_it_declares(saved):
    whole = mat({"A": np.zeros((1000, 1000))})
    packed = zlib.compress(struct.pack("<II", 14, 1000) + whole[136:])
    others = mat({"B": np.ones(1000), "C": np.ones(1000)})
    with pytest.raises(InputError, match="damaged"):
        read_model(saved(others + struct.pack("<II", 15, len(packed)) + packed))


THRUSTER = {"E": E, "A": A, "Atop": 2 * E, "Abottom": E, "B": B, "C": C}


def test_the_microthruster_is_read_from_its_folder(saved):
    thruster = benchmark_thruster(saved(mat(THRUSTER), "microthruster.mat").parent)
    assert gap(thruster(5)(BETWEEN), response(BETWEEN, A - 15 * E, E=E)[:, 0, 0]) < 1e-12
    whole = saved(mat(THRUSTER | {"Aside": E}), "microthruster_with_side.mat")
    thruster = benchmark_thruster(whole.parent)
    assert gap(thruster(5)(BETWEEN), response(BETWEEN, A - 20 * E, E=E)[:, 0, 0]) < 1e-12


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mat(THRUSTER)[:176] + b"\xc8" + mat(THRUSTER)[177:], "damaged"),
        (mat(THRUSTER | {"Atop": []}), "no matrix Atop"),
        (mat(THRUSTER | {"B": B[:2]}), "different sizes"),
        (mat(THRUSTER | {"E": E * np.nan}), "finite"),
        (mat(THRUSTER | {"E": E * 1j}), "real"),
        (mat(THRUSTER | {"B": scipy.sparse.csc_array((10**9, 1))}), "limit"),
    ],
    ids=["damaged", "missing", "sizes", "nan", "complex", "huge"],
)
def test_a_bad_microthruster_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(InputError, match=f"microthruster.mat: .*{cause}"):
        benchmark_thruster(saved(content, "microthruster.mat").parent)


def test_compressed_matrices_are_refused_by_the_size_that_they_declare(saved):
    first = mat({"A": A})
    packed = zlib.compress(struct.pack("<II", 14, 2**31) + first[136:])
    content = mat({"B": B, "C": C}) + struct.pack("<II", 15, len(packed)) + packed
    with pytest.raises(InputError, match="A unpacks to more than the limit of 450 MB"):
        read_model(saved(content))

    path = saved(npz({"B": B, "C": C}), "m.npz")
    with zipfile.ZipFile(path, "a") as archive, archive.open("A.npy", "w") as member:
        header = {"descr": "S999999999", "fortran_order": False, "shape": (3, 3)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="A unpacks to more than the limit of 450 MB"):
        read_model(path)


def test_a_pickle_is_never_loaded(saved, tmp_path):
    class Touch:
        def __reduce__(self):
            return Path.touch, (tmp_path / "loaded",)

    with pytest.raises(InputError, match="A is a pickled object"):
        read_model(saved(npz(MODEL | {"A": np.array(Touch())}), "m.npz"))
    for name in ("m.npz", "m.mat"):
        with pytest.raises(InputError, match=name):
            read_model(saved(pickle.dumps(Touch()), name))
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize("name", ["build.mat", "CDplayer.mat", "microthruster.mat"])
def test_public_files_read_as_in_scipy(data, name):
    theirs = scipy.io.loadmat(data / "state-space" / name)
    ours = read_matrices(data / "state-space" / name)
    assert ours.keys() == theirs.keys() & set("ABCDE")
    for key, matrix in ours.items():
        assert not (scipy.sparse.csc_array(matrix) != scipy.sparse.csc_array(theirs[key])).nnz


def test_a_public_model_has_its_published_magnitudes(data):
    stored = scipy.io.loadmat(path := data / "state-space" / "build.mat")
    assert gap(np.abs(read_model(path)(1j * stored["w"])), stored["mag"]) < 1e-9
