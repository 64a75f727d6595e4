"""The spec and its checks cover each other."""

import ast
import re

import pytest

from poleproof.oracle import load_corpus
from poleproof.oracle.families import FAMILIES
from poleproof.oracle.operations import OPERATIONS

from support import ROOT


def clauses():
    text = "".join(page.read_text() for page in sorted((ROOT / "spec").glob("*.md")))
    return re.findall(r"^- \*\*([A-Z]{3}-\d+)\*\*(.*?)(?=^- \*\*|^#|\Z)", text, re.M | re.S)


def named_by_tests():
    for path in (ROOT / "tests").rglob("test_*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "pytest.mark.clause":
                yield from (argument.value for argument in node.args)


def named():
    by_cases = {clause for case in load_corpus() for clause in case.clauses}
    by_families = {clause for family in FAMILIES for clause in family.clauses.split()}
    return {*named_by_tests(), *by_cases, *by_families}


def test_every_clause_has_a_check():
    assert set(dict(clauses())) - named() == set()


def test_every_check_names_a_clause():
    assert named() - set(dict(clauses())) == set()


def test_clause_ids_are_unique():
    assert len(clauses()) == len(dict(clauses())) > 50


@pytest.mark.clause("JDG-4")
@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_the_spec_states_each_threshold(operation):
    stated = dict(clauses())[operation.clause].partition(f"`{operation.name}`")[2]
    number = re.search(r"(?:threshold (?:is|of)|\|) ([\d,]*\d)\b", stated)[1]
    assert int(number.replace(",", "")) == operation.threshold <= 1000


def test_the_manual_lists_every_operation():
    cells = re.findall(r"^\| (`[^|]+)", (ROOT / "docs/operations.md").read_text(), re.M)
    assert sorted(re.findall(r"`(\w+)`", "".join(cells))) == sorted(OPERATIONS)
