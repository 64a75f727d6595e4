"""The basic cases cover the table of JDG-23."""

import re

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle.families.draws import fixed
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.traits import traits

from support import ROOT

pytestmark = pytest.mark.clause("JDG-23")

CASES = oracle.load_corpus()


def table():
    """For each operation, the traits that the spec demands of its basic cases."""
    section = (ROOT / "spec/judge.md").read_text().partition("\n## Ranges\n")[2]
    due = {}
    for phrases, names in re.findall(r"^\| [^|]+ \| ([^|]+) \| (`[^|]+) \|$", section, re.M):
        for name in re.findall(r"`(\w+)`", names):
            due.setdefault(name, set()).update(phrases.split("; "))
    return due


def test_the_table_has_every_operation_that_the_manual_starts_with():
    page = (ROOT / "docs/operations.md").read_text().partition("### Conventions")[0]
    assert set(re.findall(r"^\| `(\w+)`", page, re.M)) == table().keys()


@pytest.mark.parametrize("name", table())
def test_no_cell_is_empty(name):
    basic = [x for x in CASES if x.operation == name and not OPERATIONS[name].departures(x)]
    assert table()[name] - set().union(*map(traits, basic)) == set()


def test_traits_are_measured_on_the_data():
    s, truth = 1e9j * np.geomspace(10, 1, 30), {"poles": [2e9, -1e6 + 3e9j, -1e6 - 3e9j]}
    case = fixed("fit/test", "FIT-1", "A test.", s=s, values=np.ones((30, 4, 4)), truth=truth)
    assert traits(case) == {
        *("4 to 7 ports", "3 to 10 poles", "13 to 199 samples", "a falling sweep"),
        *("logarithmic spacing", "a Q of 100 to 10,000", "an unstable real pole"),
        *("positive frequencies", "frequencies far from 1"),
    }
