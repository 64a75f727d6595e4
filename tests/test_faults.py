"""The proof that the judge works: it catches every fault that is planted in the fast code."""

import shutil
import sys
from pathlib import Path

import pytest

from poleproof import fast, oracle
from poleproof.oracle.operations import OPERATIONS

from faults import FAULTS
from support import ROOT

SOURCE = Path(fast.__file__).parent
CASES = oracle.load_corpus()


def adapter(folder, fault=None):
    copy = shutil.copytree(SOURCE, folder / "fast")
    if fault:
        path = copy / fault.file
        path.write_text(path.read_text("utf-8").replace(fault.old, fault.new), "utf-8")
    return oracle.Program([sys.executable, ROOT / "tests/faulty_adapter.py", copy], timeout=120)


def test_each_fault_still_fits_the_code():
    assert len({fault.name for fault in FAULTS}) == len(FAULTS) >= 25
    for fault in FAULTS:
        source = (SOURCE / fault.file).read_text("utf-8")
        assert source.count(fault.old) == 1, fault.name
        assert set() < set(fault.operations.split()) <= OPERATIONS.keys(), fault.name
        compile(source.replace(fault.old, fault.new), fault.name, "exec")


@pytest.mark.faults
@pytest.mark.clause("PRO-7")
def test_a_copy_without_a_fault_passes_over_the_protocol(tmp_path):
    with adapter(tmp_path) as program:
        missed = [x for x in oracle.verify(program, CASES) if x.verdict != "pass"]
    assert [(result.case.id, result.message) for result in missed] == []


@pytest.mark.faults
@pytest.mark.clause("JDG-15")
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_planted_fault_is_caught(fault, tmp_path):
    with adapter(tmp_path, fault) as program:
        for operation in fault.operations.split():
            results = oracle.verify(program, (x for x in CASES if x.operation == operation))
            # A crash does not count: a slip in the table of faults would cause one too.
            assert any(result.verdict == "fail" for result in results), operation
