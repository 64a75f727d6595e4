"""The examples in docstrings and docs run, and their links lead somewhere."""

import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys

import numpy as np
import pytest

import poleproof

from page_examples import FLAGS, blocks, commands
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("spec/*.md"))]
PACKAGES = [f"poleproof.{x}" for x in poleproof._PACKAGES]
MODULES = [
    info.name
    for package in PACKAGES
    for info in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    if not info.name.startswith("poleproof.oracle.peers.")  # they need optional libraries
]
MARKS = {"peers.md": pytest.mark.peers, "reproductions.md": pytest.mark.xdist_group("reproduce")}


def test_docstring_examples():
    modules = map(importlib.import_module, MODULES)
    results = [doctest.testmod(x, extraglobs={"np": np}, optionflags=FLAGS) for x in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) >= 30


@pytest.mark.parametrize(
    "page",
    [pytest.param(x, id=x.name, marks=MARKS.get(x.name, ())) for x in PAGES if blocks(x)],
)
def test_examples_in_the_docs(page, command, tmp_path):
    for words, shown in commands(page):
        status, out, err = command(*words)
        assert status == (": FAILED (" in shown), err
        assert not shown or doctest.OutputChecker().check_output(shown, out, FLAGS), out
    if any(tmp_path.glob("test_*.py")):
        subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_public_names_exist_and_are_documented():
    for module in [poleproof, *map(importlib.import_module, PACKAGES + MODULES)]:
        for name in getattr(module, "__all__", ()):
            assert getattr(module, name).__doc__, name


@pytest.mark.parametrize("package", ["fast", "formats", "oracle", "plots", "reference"])
def test_a_public_function_says_what_it_returns_and_whose_equations_it_cites(package):
    module = getattr(poleproof, package)
    for function in filter(inspect.isfunction, (getattr(module, x) for x in module.__all__)):
        text, name = inspect.getdoc(function), function.__name__
        assert "\nReturns\n" in text or name.startswith(("save_", "write_")), name
        cites = re.search(r"(?<![\w)])\(\d+\)|Step \d|\]_", text.partition("\nExamples\n")[0])
        assert "\nReferences\n" in text or not cites, name
