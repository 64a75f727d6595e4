"""Real systems with poles on both sides of the axis, for the tests of stability."""

from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from poleproof.oracle.strategies import rational_functions

EVEN = 1j * np.linspace(0, 1, 401)
STABLE = np.array([-0.03 + 0.15j, -0.02 + 0.45j, -0.05 + 0.8j])
UNSTABLE = np.array([0.02 + 0.3j, 0.04 + 0.6j])


def both(poles):
    return np.append(poles, np.conj(poles))


def pairs(s, poles):
    """A term of height 1 for each pole and its mirror image."""
    return (np.abs(both(poles).real) / (s[:, None] - both(poles))).sum(axis=1)


@dataclass
class System:
    poles: np.ndarray
    residues: np.ndarray

    def __call__(self, s):
        return (self.residues / (s[:, None] - self.poles)).sum(axis=1)

    @property
    def unstable(self):
        return self.poles[self.poles.real > 0]

    def covered_by(self, found):
        """Whether each unstable pole is within the uncertainty of an estimate of its own."""
        near = np.abs(self.unstable[:, None] - found.poles) <= found.uncertainties
        whole = len(found.poles) == len(self.unstable)
        return whole and near.any(axis=0).all() and near.any(axis=1).all()


@st.composite
def systems(draw, least=0, most=2):
    """Up to four pairs below ω = 0.75, 0.015 to 0.15 from the axis, `least` to `most` unstable."""
    functions = rational_functions(real=False, max_q=25)
    function = draw(functions.filter(lambda x: len(x.poles) >= least))
    poles, count = 0.75 * function.poles, len(function.poles)
    flipped = draw(st.sets(st.integers(0, count - 1), min_size=least, max_size=min(most, count)))
    poles[list(flipped)] = -poles[list(flipped)].conj()
    return System(both(poles), both(function.residues))
