import json
import re
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import poleproof
from poleproof import oracle, reproductions
from poleproof.cli import group, report, verify
from poleproof.oracle import fast_adapter, protocol
from poleproof.oracle.operations import OPERATIONS
from poleproof.reproductions import record

# In one process, these tests share the simulated 26-port, which takes a minute.
pytestmark = pytest.mark.xdist_group("reproduce")


@pytest.fixture
def few_cases(monkeypatch):
    cases = [
        x for x in oracle.load_corpus() if x.id in ("roots/gigahertz", "evaluate/barycentric-1")
    ]
    monkeypatch.setattr(oracle, "load_corpus", lambda: cases)


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


def test_the_report_is_one_self_contained_page(command, monkeypatch):
    """On a case of each operation. tests/oracle/test_oracle.py judges the whole corpus."""
    by_size = sorted(oracle.load_corpus(), key=lambda case: -len(protocol.request_line(case)))
    drawn_last = sorted(by_size, key=lambda case: case.id.endswith("-1"))
    cases = list({x.operation: x for x in drawn_last}.values())
    monkeypatch.setattr(oracle, "load_corpus", lambda: cases)
    status, out, _ = command("report")
    page = Path("poleproof-report/index.html").read_text()
    content = json.loads(Path("poleproof-report/report.json").read_text())
    assert (status, content["ok"], content["version"]) == (0, True, 1)
    assert "all is well" in out
    assert all(x.startswith(("#", "data:")) for x in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<img") >= 3 * len(reproductions.PAPERS)
    assert f"{len(OPERATIONS)} of {len(OPERATIONS)} cases pass" in page
    planted = sum(case.basis == "planted" for case in cases)
    assert all(f" {planted} judged against a planted truth" in text for text in (page, out))
    first_screen = page.partition('<h2 id="verification">')[0]
    assert "The rule also deletes true resonances." in first_screen
    assert "<img" in first_screen
    by_method = re.findall(r"<td>\d+ of (\d+)</td>", first_screen)
    assert sum(map(int, by_method)) == len(OPERATIONS)


def test_the_page_gives_the_sizes_of_the_corpus_and_keeps_text_as_text():
    corpus = oracle.load_corpus()
    summary = verify.verification([next(x for x in corpus if x.operation == "roots"), corpus[0]])
    summary["results"][0] |= {"verdict": "crash", "message": "<script>alert(1)</script>"}
    page = report.page(summary, corpus, [])
    assert "&lt;script&gt;alert(1)" in page
    assert "150 poles, 20,000 points, 12 ports" in page


@pytest.mark.clause("JDG-8")
def test_verify_fails_when_a_case_does(command, few_cases, monkeypatch):
    assert command("verify")[0] == 0
    monkeypatch.setattr(fast_adapter, "evaluate", lambda model, probes: {"values": 0 * probes.real})
    status, out, _ = command("verify")
    assert status == 1
    assert "fail: evaluate/barycentric-1 (MOD-2, SAM-5)" in out
    assert json.loads(command("verify", "--json")[1])["ok"] is False


@pytest.mark.clause("JDG-8")
def test_a_run_without_a_pass_fails(command, few_cases, monkeypatch):
    monkeypatch.delattr(fast_adapter, "evaluate")
    monkeypatch.delattr(fast_adapter, "roots")
    assert command("verify")[0] == 1


def test_verify_solves_fresh_cases(command):
    status, out, _ = command("verify", "--fresh", 6, "--seed", 2, "--json")
    assert (status, json.loads(out)["verdicts"]["pass"]) == (0, 6)


def test_reproduce_writes_figures(command):
    status, out, _ = command("reproduce", "doublets", "--json", "--out", "f", "--plot", "all.svg")
    claims = {claim["id"]: claim for claim in json.loads(out)["papers"][0]["claims"]}
    assert status == 0
    assert [claims[name]["status"] for name in ("f-k", "f-k-row-4", "f-r")] == ["erratum"] * 2 + [
        "reproduced"
    ]
    assert re.search(r"0\.000190 − 0\.00120[34]j", claims["constant"]["computed"])
    assert sorted(path.name for path in Path("f").glob("*-fig-*")) == [
        f"doublets-fig-{k}.png" for k in (1, 3, 4)
    ]
    assert "Fig. 4" in Path("all.svg").read_text()


def test_a_wrong_digit_in_the_table_fails_the_run(command, monkeypatch):
    from poleproof.reproductions.doublets import claims as doublets

    paper = record.printed("doublets")
    paper["table_1"]["rows"][5][3][0] += 1e-5
    monkeypatch.setattr(doublets, "printed", lambda name: paper)
    status, out, _ = command("reproduce", "doublets")
    assert status == 1
    assert "[not reproduced, RECORDED AS reproduced] Table 1: one constant" in out


def test_a_changed_status_fails_the_report(command, few_cases, monkeypatch):
    rebuilt = reproductions.reproduce("doublets")
    changed = replace(rebuilt, claims=(replace(rebuilt.claims[0], status="erratum"),), figures=())
    monkeypatch.setattr(report.reproduce, "rebuild", lambda papers: [changed])
    assert command("report", "--out", "here")[0] == 1
    page = Path("here/index.html").read_text()
    assert "recorded: reproduced" in page
    assert rebuilt.finding not in page


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["reproduce", "nothing"], "choose from doublets"),
        (["verify", "--implementation", "theirs"], "choose from fast"),
        (["verify", "--fresh", "0"], "--fresh"),
        (["report", "--out", __file__], "cannot write"),
        (["nothing"], "No such command"),
    ],
)
def test_bad_input_is_told_in_one_line(command, arguments, cause):
    status, out, err = command(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_reproduction_runs_as_a_script():
    assert "1 not checkable" in python("-m", "poleproof.reproductions.adaptive_sampling").stdout


@pytest.mark.parametrize("paper", reproductions.PAPERS)
def test_each_script_prints_its_own_reproduction(paper, monkeypatch, capsys):
    package = f"poleproof.reproductions.{paper.replace('-', '_')}"
    empty = reproductions.Reproduction(paper, "", "", "", (), (), ())
    monkeypatch.setattr(f"{package}.claims.rebuild", lambda: empty)
    monkeypatch.delitem(sys.modules, f"{package}.__main__", raising=False)
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module(package, run_name="__main__")
    assert f"{paper}:" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("poleproof.fast", {"click", "hypothesis", "matplotlib", "mpmath", "skrf", "sympy"}),
        ("poleproof.cli", {"numpy", "scipy", "mpmath", "matplotlib"}),
    ],
)
def test_imports_stay_light(module, absent):
    loaded = python("-c", f"import sys, {module}; print(*sys.modules)").stdout.split()
    assert module in loaded
    assert absent.isdisjoint(loaded)


def test_the_packages_are_attributes_and_load_on_first_use():
    loaded = "'poleproof.fast' in sys.modules"
    code = f"import sys, poleproof; print({loaded}, poleproof.fast.fit.__name__, {loaded})"
    assert python("-c", code).stdout.split() == ["False", "fit", "True"]
    with pytest.raises(AttributeError, match="no attribute 'slow'"):
        _ = poleproof.slow


def test_the_list_of_commands_is_quick_and_agrees_with_their_help():
    listed = python("-X", "importtime", "-m", "poleproof", "--help")
    assert "numpy" not in listed.stderr
    for name, line in group.COMMANDS.items():
        assert re.search(rf"^  {name} +{re.escape(line[:40])}", listed.stdout, re.M)
        assert group.poleproof.commands[name].help.splitlines()[0] == line


def test_a_message_names_flags_on_the_command_line_and_keywords_in_python(command):
    Path("unit=3.csv").write_text("f,re,im\n1,2,3\n2,3,4\n")
    assert (
        "unit=3.csv: its frequencies, up to 2, have no unit: add --unit "
        in command("fit", "unit=3.csv")[2]
    )
    with pytest.raises(poleproof.InputError, match="add `unit` with"):
        poleproof.formats.read_network("unit=3.csv")


def test_the_package_runs_as_a_module():
    assert "Usage: poleproof" in python("-m", "poleproof", "--help").stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is full")
def test_an_output_that_fails_is_no_missed_tolerance():
    words = [sys.executable, "-m", "poleproof", "cases"]
    with Path("/dev/full").open("w") as full:
        ended = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1)
    with subprocess.Popen(words, stdout=subprocess.PIPE) as child:
        child.stdout.close()
    assert child.returncode == 141
