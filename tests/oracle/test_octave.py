"""The example adapter in GNU Octave."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from poleproof import oracle

from support import ROOT

pytestmark = pytest.mark.octave

OCTAVE = "octave-cli --quiet --norc octave/adapter.m"


@pytest.fixture
def verdicts(command, tmp_path):
    shutil.copytree(ROOT / "examples/octave", tmp_path / "octave")

    def run(*flags, key="verdict"):
        status, out, err = command("verify", "--command", OCTAVE, "--json", *flags)
        assert out, err
        return status, {record["id"]: record[key] for record in json.loads(out)["results"]}

    return run


@pytest.mark.clause("PRO-1", "PRO-5")
def test_it_passes_every_case_that_it_takes(verdicts):
    def is_taken(case):
        if case.operation == "fit_order":
            return not case.inputs["real"]
        offered = case.operation in ("evaluate", "roots")
        return offered and case.inputs["model"]["form"] == "barycentric"

    expected = {x.id: "pass" if is_taken(x) else "unsupported" for x in oracle.load_corpus()}
    assert verdicts() == (0, expected)


def change(old, new):
    path = Path("octave/my_operations.m")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def saved_tests():
    script = "addpath('octave'); failures(my_operations())"
    return subprocess.run(
        ["octave-cli", "--norc", "--eval", script], capture_output=True, text=True
    )


@pytest.mark.clause("JDG-27")
@pytest.mark.parametrize(
    ("right", "wrong", "operation"),
    [
        ("coefficients.'", "coefficients'", "roots"),
        ("weights .* values)) ./", "weights .* conj(values))) ./", "evaluate"),
        ("'poleproof:refusal', 'a node", "'poleproof:crash', 'a node", "evaluate"),
        ("1:30", "1:0", "fit_order"),
    ],
)
def test_a_saved_function_fails_until_the_bug_is_mended(verdicts, right, wrong, operation):
    change(right, wrong)
    status, found = verdicts("--case", operation, "--save", "failures.m")
    failed = [name for name, verdict in found.items() if verdict in ("fail", "crash")]
    run = saved_tests()
    assert (status, run.returncode) == (1, 1)
    assert all(f"{name}: FAILED" in run.stdout for name in failed)
    change(wrong, right)
    run = saved_tests()
    assert (run.returncode, run.stdout.count(": passed")) == (0, len(failed))


def test_a_crash_names_its_line(verdicts):
    change("lengths = vecnorm(A);", "lengths = ones(2) * ones(3);")
    lines = Path("octave/my_operations.m").read_text().splitlines()
    line = next(k for k, text in enumerate(lines, 1) if "ones(2)" in text)
    _, messages = verdicts("--case", "fit_order/complex-odd-order-1", key="message")
    assert f"(my_operations.m, line {line})" in messages["fit_order/complex-odd-order-1"]


FITTER = """
addpath(fileparts(mfilename('fullpath')));

function answer = fit(inputs)
  inputs.strictly_proper = false;
  for order = 2:2:10
    inputs.order = order;
    answer = feval(my_operations().fit_order, inputs);
    fitted = (1 ./ (inputs.s - answer.poles.')) * answer.residues + answer.constant;
    answer.polynomial = zeros(0, 1);
    answer.error = max(abs(fitted - inputs.values)) / max(abs(inputs.values));
    answer.converged = answer.error <= inputs.tol;
    if answer.converged
      return
    end
  end
end

poleproof_serve('a fitter', struct('fit', @fit), struct(), UNPROMISED);
"""


@pytest.mark.clause("JDG-10", "PRO-5")
def test_a_fitter_passes_what_it_promises(verdicts):
    """Its orders are even, so it has a pole too many for an odd one."""
    flags = ("--case", "fit/range-complex-odd-order-1", "--case", "fit/range-complex-falling-1")
    for unpromised, odd in (("{}", "fail"), ("{'fit/number of poles'}", "pass")):
        Path("octave/adapter.m").write_text(FITTER.replace("UNPROMISED", unpromised))
        assert list(verdicts(*flags)[1].values()) == [odd, "pass"]
