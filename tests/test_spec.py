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
def test_one_table_states_the_thresholds():
    page = (ROOT / "spec/judge.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \| ([A-Z]{3}-\d+) \|$", page, re.M)
    assert rows == [(x.name, f"{x.threshold:,g}", x.clause) for x in OPERATIONS.values()]
    assert max(x.threshold for x in OPERATIONS.values()) <= 1000
    assert {x.clause for x in OPERATIONS.values()} <= dict(clauses()).keys()


def test_the_manual_lists_every_operation_with_its_inputs():
    page = (ROOT / "docs/operations.md").read_text()
    rows = re.findall(r"^\| `(\w+)`[^|]*\|([^|]*)\|([^|]*)\|[^|]*\|$", page, re.M)
    assert sorted(name for name, _, _ in rows) == sorted(OPERATIONS)
    for name, inputs, options in rows:
        assert set(re.findall(r"`([a-z]\w*)`", inputs)) == set(OPERATIONS[name].inputs.split()), (
            name
        )
        assert set(re.findall(r"`(\w+)`", options)) == set(OPERATIONS[name].options.split()), name
