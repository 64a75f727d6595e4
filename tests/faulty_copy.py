"""Run poleproof or pytest with a copy of the fast code: ``faulty_copy.py FOLDER [pytest] ...``."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest

import poleproof

if __name__ == "__main__":
    folder, *words = sys.argv[1:]
    spec = spec_from_file_location("poleproof.fast", Path(folder, "__init__.py"))
    poleproof.fast = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(poleproof.fast)
    if words[0] == "pytest":
        sys.exit(pytest.main(words[1:]))
    poleproof.cli.main(words)
