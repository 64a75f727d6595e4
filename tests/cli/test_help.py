"""The command line as a new user meets it."""

import json
import shlex
from collections import defaultdict
from pathlib import Path

import click
import numpy as np
import pytest

from poleproof import fast
from poleproof.cli import group
from poleproof.formats import load_model

from support import gap, write_touchstone

HERTZ = np.geomspace(10, 1e5, 41)
S = 2j * np.pi * HERTZ


def low_pass(ohms):
    return 1 / (1 + 1e-6 * ohms * S + 1e-9 * S**2)


@pytest.mark.parametrize("name", group.COMMANDS)
def test_help_has_whole_sentences_and_examples_that_parse(command, name):
    own = group.poleproof.commands[name]
    for option in (x for x in own.params if isinstance(x, click.Option)):
        text = option.help.partition("  [default")[0]
        assert (text[0].isupper(), text[-1], len(text.split()) > 2) == (True, ".", True), text
    examples = command(name, "--help")[1].partition("Examples:\n")[2].splitlines()
    assert examples
    for line in examples:
        program, called, *words = shlex.split(line)
        assert (program, called) == ("poleproof", name)
        own.make_context(name, words)


def test_the_same_thing_has_the_same_flag():
    users = defaultdict(set)
    for name in group.COMMANDS:
        for option in group.poleproof.commands[name].params:
            users[option.opts[0]].add(name)
    readers = {"check", "doublets", "fit", "foster", "parametric", "stability", "sweep"}
    for flag in ("--band", "--columns", "--run", "--trace", "--holds"):
        assert users[flag] == readers | {"verify"}
    assert users["--save"] == readers - {"check", "stability"} | {"verify"}
    assert users["--out"] == {"cases", "report", "reproduce"}


@pytest.mark.parametrize("name", ["fit", "sweep", "foster"])
def test_a_tolerance_may_be_a_level(command, name):
    write_touchstone(Path("a.s1p"), HERTZ, low_pass(10))
    out = command(name, "a.s1p", "--band", "20Hz", "50kHz", "--tol=-40dB", "--json")[1]
    assert json.loads(out)["tol"] == pytest.approx(0.01)


def test_fit_takes_several_files_and_goes_on_after_a_bad_one(command):
    for ohms in (10, 20):
        write_touchstone(Path(f"{ohms}.s1p"), HERTZ, low_pass(ohms))
    Path("bad.s1p").write_text("# Hz S RI\n1 2\n")
    assert "needs {}" in command("fit", "10.s1p", "20.s1p", "--save", "a.json")[2]
    status, out, _ = command("fit", "10.s1p", "20.s1p")
    assert (status, out.count("2 poles: 1 conjugate pair")) == (0, 2)
    status, out, err = command("fit", "10.s1p", "bad.s1p", "20.s1p", "--save", "{}.json", "--json")
    assert (status, "1 of 3 files are refused, first bad.s1p" in err) == (2, True)
    assert ["refused" in x for x in json.loads(out)["results"]] == [False, True, False]
    assert gap(load_model("20.json").model(S).ravel(), low_pass(20)) < 1e-6


def test_parametric_takes_stepped_runs(command):
    def run(ohms):
        rows = "".join(
            f"{f:.14e}\t{x.real:.14e},{x.imag:.14e}\n"
            for f, x in zip(HERTZ, low_pass(ohms), strict=True)
        )
        return f"Step Information: L=1m R={ohms}  (Step: 1/4)\n{rows}"

    Path("steps.txt").write_text("Freq.\tV(out)\n" + "".join(map(run, (10, 20, 30, 40))))
    status, _, err = command("fit", "steps.txt")
    assert (status, "--run 1" in err) == (2, True)
    for options in (["--at", "25"], ["--values", "1,2,3,4", "--at", "2.5"]):
        status, out, _ = command("parametric", "steps.txt", *options, "--save", "25.json")
        assert (status, "R=30" in out) == (0, True)
        assert gap(load_model("25.json").model(S).ravel(), low_pass(25)) < 1e-4


def test_an_unforeseen_error_is_one_line_and_no_missed_tolerance(command, monkeypatch):
    write_touchstone(Path("a.s1p"), HERTZ, low_pass(10))
    monkeypatch.setattr(fast, "fit", lambda *_, **__: np.linalg.inv(np.zeros((2, 2))))
    monkeypatch.delenv(group.TRACEBACK)
    status, out, err = command("fit", "a.s1p")
    assert (status, out, err.count("\n"), "LinAlgError" in err) == (2, "", 1, True)
