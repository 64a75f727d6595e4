"""One mutant against some checks, in a process of its own."""

import os
import resource
import sys
import warnings
from importlib import import_module
from importlib.machinery import SourceFileLoader
from multiprocessing.connection import Connection
from pathlib import Path
from types import CodeType

import pytest
from mutants import SOURCE, Mutant

from poleproof import oracle

ROOT = Path(__file__).resolve().parents[2]
MEMORY = 8 * 2**30


def fresh_adapter() -> object:
    """The fast code, imported anew."""
    for name in [x for x in sys.modules if x.startswith("poleproof.oracle.fast_adapter")]:
        del sys.modules[name]
    vars(sys.modules["poleproof"]).pop("fast", None)
    return import_module("poleproof.oracle.fast_adapter")


def run(kind: str, names: list[str], mutant: Mutant, parent: Connection) -> None:
    """Tell the parent when each check starts, and the first that fails."""
    assert "preloaded" in sys.modules
    assert "poleproof.fast" not in sys.modules
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    _plant(mutant)
    if kind == "tests":
        os.chdir(ROOT)
        files = {name.partition("::")[0] for name in names}
        status = pytest.main(["-xq", "-p", "no:cacheprovider", *files], [_Plugin(names, parent)])
        parent.send(("end", f"pytest: {status!r}" if status else ""))
        return
    warnings.simplefilter("ignore")  # a warning is no verdict
    fast, cases = fresh_adapter(), import_module("preloaded").CASES
    for name in names:
        parent.send(("start", name))
        if (result := next(oracle.verify(fast, [cases[name]]))).fails:
            parent.send(("end", f"{name}: {result.verdict}"))
            return
    parent.send(("end", ""))


def _plant(mutant: Mutant) -> None:
    """In the import system, so that no file changes."""
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if Path(loader.path).resolve() == SOURCE / mutant.file:
            return compile(mutant.source, loader.path, "exec")
        return usual(loader, name)

    SourceFileLoader.get_code = get_code


class _Plugin:
    def __init__(self, names: list[str], parent: Connection) -> None:
        self.names, self.parent = names, parent

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        collected = {item.nodeid: item for item in items}
        items[:] = [collected[name] for name in self.names if name in collected]

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.parent.send(("start", nodeid))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.parent.send(("end", report.nodeid))
