import json
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import PoleResidue
from poleproof.formats import Network, load_model, read_network, save_model, write_network
from poleproof.oracle.strategies import rational_functions, units

VERSION_1 = {
    "format": "poleproof-model",
    "version": 1,
    "about": {"parameter": "z"},
    "shape": [1, 2],
    "poles": [[-1, 0]],
    "residues": [[[[1, 0], [0, 2]]]],
    "constant": [[[3, 0], [0, 0]]],
    "polynomial": [[[[0, 0], [5, 0]]]],
}


def test_version_1_opens(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(VERSION_1), encoding="utf-16")
    stored = load_model(tmp_path / "m.json")
    assert stored.model(1).tolist() == [[3.5, 5 + 1j]]
    assert stored.about == {"parameter": "z"}


@given(
    st.sampled_from([(), (1, 1), (2, 3)]).flatmap(lambda shape: rational_functions(shape=shape)),
    units(),
    st.integers(0, 3),
)
def test_a_model_reads_back_bit_for_bit(tmp_path_factory, function, scales, count):
    path, function = tmp_path_factory.mktemp("model") / "m.json", function.in_units(*scales)
    terms = function.poles[:count], function.residues[:count], function.constant
    model = PoleResidue(*terms, function.residues[count:])
    save_model(path, model)
    for name in ("poles", "residues", "constant", "polynomial", "shape"):
        assert np.array_equal(getattr(load_model(path).model, name), getattr(model, name))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "poleproof-model"),
        ({"version": 3}, "needs a later poleproof"),
        ({"version": 2}, "'delay' is a required property"),
        ({"poles": 3}, "not of type 'array'"),
        ({"poles": [[1, 2, 3]]}, '"poles" must have shape'),
        ({"poles": [[None, 0]]}, "not a finite number"),
        ({"poles": [[{}, 0]]}, "not a model file"),
        ({"residues": []}, '"residues" must have shape'),
        ({"shape": [2]}, "must have shape"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, change, cause):
    (tmp_path / "m.json").write_text(json.dumps(VERSION_1 | change))
    with pytest.raises(InputError, match=cause):
        load_model(tmp_path / "m.json")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_model(tmp_path / "m.json", PoleResidue([-1], [1]))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("m.json", "old")]


@pytest.mark.parametrize("name", ["out.s2p", "out.ts", "out.csv"])
def test_a_written_network_reads_back(tmp_path, name):
    values = np.random.default_rng(0).standard_normal((3, 2, 2, 2)) @ [1, 1j]
    network = Network(np.array([1e9, 2e9, 3e9]), values, "s", np.full((3, 2), 50 + 0j))
    write_network(tmp_path / name, network)
    assert np.array_equal(read_network(tmp_path / name).values, values)
    for wrong in ("out.json", "out.s3p"):
        with pytest.raises(InputError, match=wrong):
            write_network(tmp_path / wrong, network)
