"""The proof that the judge works: it catches every fault that is planted in the fast code."""

import re
import shutil
import subprocess
import sys
from functools import wraps
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import fast, oracle
from poleproof.oracle import fast_adapter
from poleproof.oracle.operations import OPERATIONS

from faults import FAULTS
from support import ROOT

SOURCE = Path(fast.__file__).parent
CASES = oracle.load_corpus()


def planted(fault):
    """The faulty source, and the number of places that fit. Line breaks do not matter."""
    path = SOURCE / fault.file
    pattern = r"\s+".join(map(re.escape, re.split(r"\s+", fault.old)))
    return re.subn(pattern, lambda _: fault.new, path.read_text("utf-8") if path.exists() else "")


def copy_of_the_code(folder, fault=None):
    """The start of a command that runs with it."""
    copy = shutil.copytree(SOURCE, folder / "fast")
    if fault:
        (copy / fault.file).write_text(planted(fault)[0], "utf-8")
    return [sys.executable, ROOT / "tests/faulty_copy.py", copy]


def adapter(command):
    return oracle.Program([*command, "serve", "fast"], timeout=120)


def is_caught(command, check):
    """By a wrong answer. A crash does not count: a slip in the table of faults causes one too."""
    if check in OPERATIONS:
        with adapter(command) as program:
            results = oracle.verify(program, (x for x in CASES if x.operation == check))
            return any(result.verdict == "fail" for result in results)
    words = ["pytest", "--exitfirst", "--tb=line", "-p", "no:cacheprovider", f"tests/{check}"]
    run = subprocess.run([*command, *words], cwd=ROOT, capture_output=True, text=True)
    failed = re.search(r":\d+: (assert |AssertionError|Failed: DID NOT RAISE)", run.stdout)
    return run.returncode == pytest.ExitCode.TESTS_FAILED and bool(failed)


def test_each_fault_still_fits_the_code():
    assert len({fault.name for fault in FAULTS}) == len(FAULTS) >= 25
    stale = [
        f"{fault.name}: {fault.old!r} occurs {count} times in fast/{fault.file}"
        for fault in FAULTS
        if (count := planted(fault)[1]) != 1
    ]
    assert not stale, "\n".join(["Repair these rows of tests/faults/:", *stale])
    for fault in FAULTS:
        assert fault.checks, fault.name
        for check in set(fault.checks.split()) - OPERATIONS.keys():
            path, _, name = check.partition("::")
            assert f"def {name}(" in (ROOT / "tests" / path).read_text("utf-8"), fault.name
        compile(planted(fault)[0], fault.name, "exec")


@pytest.mark.faults
@pytest.mark.clause("PRO-7")
def test_a_copy_without_a_fault_passes_over_the_protocol(tmp_path):
    with adapter(copy_of_the_code(tmp_path)) as program:
        missed = [x for x in oracle.verify(program, CASES) if x.verdict != "pass"]
    assert [(result.case.id, result.message) for result in missed] == []


@pytest.mark.faults
@pytest.mark.clause("JDG-15")
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_planted_fault_is_caught(fault, tmp_path):
    command = copy_of_the_code(tmp_path, fault)
    assert [x for x in fault.checks.split() if not is_caught(command, x)] == []


@pytest.mark.clause("JDG-15")
@pytest.mark.parametrize("operation", ["evaluate", "roots", "time_response", "interpolate", "rlls"])
def test_an_adapter_whose_numbers_are_all_off_by_1e_8_is_caught(operation):
    @wraps(getattr(fast_adapter, operation))
    def answer(**inputs):
        right = getattr(fast_adapter, operation)(**inputs)
        with np.errstate(invalid="ignore"):  # a complex infinity has no product
            return {name: (1 + 1e-8) * np.asarray(item) for name, item in right.items()}

    cases = [x for x in CASES if x.operation == operation and "refusal" not in x.expected]
    results = oracle.verify(SimpleNamespace(**{operation: answer}), cases)
    # The rest are zero throughout, or are not determined to 1e-8 by their inputs.
    assert sum(result.verdict == "fail" for result in results) > 0.9 * len(cases)
