"""Plain implementations fail only where they are wrong, and each bug in them is caught (JDG-15)."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle.causes import size
from poleproof.oracle.families import matches

from support import ROOT
from textbook.bugs import BUGS

pytestmark = [pytest.mark.clause("JDG-15"), pytest.mark.xdist_group("textbook")]

# The search over orders in `fit` is slow, so those cases come last.
CASES = sorted(oracle.load_corpus(), key=lambda x: (x.operation == "fit", size(x.inputs)))

WRONG = {
    "aaa": {
        "interpolate/eleven-decades": "Its pencil loses the digits of the low poles.",
        "interpolate/wide-band-?": "The same for the zeros.",
        "interpolate/tiny-residue": "It adds a pole and a zero.",
        "interpolate/40-poles-1": "On some machines it takes a step too many, and adds a doublet.",
        "interpolate/pole-in-the-tail": "It ignores samples below 1e-13 of the peak.",
        "interpolate/double-pole": "It lists two finite zeros for 1 / (s + 1)².",
    },
    "networks": {"passivity/rounded-off-the-axis": "It takes rounding for instability."},
    "vector_fitting": {
        "fit/*outlier*": "Least squares bends to an outlier, or gives it a pole.",
        "fit/growing-noise": "It has no weights, so the small values drown in the loud noise.",
        "fit/narrow-and-open-higher-1": "A resonance is far sharper than the samples show.",
        "fit/slope": "It has no term in s.",
        "fit/echo-1": "It gives up too soon.",
        "fit/?-samples-real-1": "It stops short of the order that would interpolate.",
        "fit/few-unrelated-6": "It has no start for a single sample at DC.",
    },
}


def results(name, cases, old="", new=""):
    source = (ROOT / f"tests/textbook/{name}.py").read_text()
    assert not old or source.count(old) == 1
    namespace = {}
    exec(source.replace(old, new), namespace)
    with np.errstate(all="ignore"):
        yield from oracle.verify(SimpleNamespace(**namespace), cases)


@cache
def of_the_original(name):
    return [x for x in results(name, CASES) if x.verdict != "unsupported"]


@pytest.mark.parametrize("name", WRONG)
def test_the_original_fails_only_where_it_is_wrong(name):
    failed = [x.case.id for x in of_the_original(name) if x.fails]
    assert [x for x in failed if not any(matches(x, known) for known in WRONG[name])] == []
    assert len(failed) < len(of_the_original(name)) / 8


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_is_caught(bug):
    name, old, new = BUGS[bug]
    passed = [x.case for x in of_the_original(name) if x.verdict == "pass"]
    assert any(result.fails for result in results(name, passed, old, new))
