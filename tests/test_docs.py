"""The examples in docstrings and docs run, and their links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

import poleproof

from support import ROOT, write_touchstone

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("spec/*.md"))]
PACKAGES = [f"poleproof.{x}" for x in poleproof._PACKAGES]
MODULES = [
    info.name
    for package in PACKAGES
    for info in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    if not info.name.startswith("poleproof.oracle.peers.")  # they need optional libraries
]
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
# A block whose first line names a file is that file, for the examples on its page.
FILE_BLOCK = re.compile(r"^```python\n(# (\w+\.py)\n.*?)^```", re.M | re.S)


def blocks(page):
    return re.findall(r"^```(pycon|console)\n(.*?)^```", page.read_text(), re.M | re.S)


def test_docstring_examples():
    modules = map(importlib.import_module, MODULES)
    results = [doctest.testmod(x, extraglobs={"np": np}, optionflags=FLAGS) for x in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) >= 30


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(x, id=x.name, marks=[pytest.mark.peers] * (x.name == "peers.md"))
        for x in PAGES
        if blocks(x)
    ],
)
def test_examples_in_the_docs(page, command, tmp_path):
    for text, name in FILE_BLOCK.findall(page.read_text()):
        (tmp_path / name).write_text(text)
    # filter.s2p stands for the reader's file: 25 nH, 1 pF and 2 ohms in series between the ports.
    hertz = np.linspace(0.5e9, 1.5e9, 101)
    for name, farads in (("filter", 1e-12), ("filter-1.1", 1.1e-12), ("filter-1.2", 1.2e-12)):
        z = 2 + 2j * np.pi * hertz * 25e-9 + 1 / (2j * np.pi * hertz * farads)
        values = np.stack([z, 100 + 0 * z, 100 + 0 * z, z], axis=1) / (z + 100)[:, None]
        write_touchstone(tmp_path / f"{name}.s2p", hertz, values)
    names = {}
    for kind, text in blocks(page):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            messages = []
            doctest.DocTestRunner(optionflags=FLAGS).run(
                test, out=messages.append, clear_globs=False
            )
            assert not messages, "".join(messages)
            names = test.globs
            continue
        for example in text.split("$ poleproof ")[1:]:
            line, _, shown = example.partition("\n")
            status, out, err = command(*shlex.split(line))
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
