import numpy as np
import pytest

from poleproof.fast.foster.descent import Angles, ImmittanceFit
from poleproof.fast.foster.immittance import Immittance
from poleproof.fast.foster.search import Search
from poleproof.oracle import load_corpus

UNIT, SLOPE = 16384.0, 0.0
TERMS = [
    (0.0, 2.2615674283024082e-11),
    (0.005746728853413911, 0.03867071674072974),
    (0.005746859971317243, 0.04077485352060239),
    (0.05587816668572694, 0.06671392386774402),
    (0.2715676236379569, 0.0549580630816331),
    (0.601544002849299, 0.002738824555216089),
    (0.7514615298106662, 3.152434241915271e-14),
    (2.16345302856704, 1.6193401847526422e-14),
]
"""Squares and weights that a search came upon, as rounding may have it. The second and the third
share a true resonance, and the seventh follows the glitch."""


@pytest.mark.clause("FOS-10")
def test_two_terms_that_share_a_resonance_are_not_taken_for_the_glitch():
    case = next(x for x in load_corpus() if x.id == "fit_foster/glitch-beside-a-shared-resonance")
    angles = np.arctan(case.inputs["reactance"] / case.inputs["resistance"])
    data = Angles(case.inputs["omega"] / UNIT, angles)
    trial = ImmittanceFit(data, Immittance(SLOPE, *np.transpose(TERMS)))
    search = Search(data, (False, True), 100, False, None, 0.0, 0.0, None)
    assert search._without_glitches(trial).order == len(case.truth["values"])
