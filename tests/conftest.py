import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from poleproof.cli import main
from poleproof.formats import read_network

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "deep",
    settings.get_profile("quick"),
    max_examples=int(os.environ.get("DEEP_EXAMPLES", "500")),
    derandomize=False,
    print_blob=True,
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("POLEPROOF_DATA"):
        pytest.skip("POLEPROOF_DATA does not name the folder of public data files")
    return Path(os.environ["POLEPROOF_DATA"])


@pytest.fixture
def read(tmp_path):
    """`read_network` of a file with this content."""

    def run(content, *arguments, name="table.csv", **hints):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(tmp_path / name, *arguments, **hints)

    return run


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder: (status, standard output, standard error)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("POLEPROOF_TRACEBACK", "1")  # a crash must not pass for a refusal

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
