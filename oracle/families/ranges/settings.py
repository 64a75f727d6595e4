"""Rational functions and sweeps of every size, sharpness and arrangement (JDG-23)."""

from dataclasses import dataclass
from random import Random
from typing import Literal

import numpy as np

from ...encoding import Array
from ...known import KnownFunction
from .. import draws
from ..draws import Shape

DECADES = 4
"""The width of a logarithmic sweep, which ends at 1 like the others."""


@dataclass(frozen=True)
class Setting:
    """A real function with its poles in the band (0, 1), and the points at which it is sampled."""

    note: str
    shape: Shape = ()
    pairs: int = 3
    lags: int = 0
    """The number of real poles."""
    quality: float | None = None
    """That of the sharpest resonance. The others are a little narrower than their spacing."""
    unstable: Literal["lag", "pair"] | None = None
    count: int = 60
    ordering: Literal["rising", "falling", "shuffled"] = "rising"
    spacing: Literal["even", "log", "irregular"] = "even"
    domain: Literal["positive", "dc", "both", "line", "circle"] = "positive"
    unit: float = 1.0
    """The top of the band in rad/s, to a decade. Unless it is 1, the values have odd units too."""

    @property
    def is_on_the_axis(self) -> bool:
        """Whether the points are frequencies."""
        return self.domain not in ("line", "circle")

    def units(self, random: Random) -> tuple[float, float]:
        """A unit of frequency and one of value."""
        if self.unit == 1:
            return 1.0, 1.0
        decades = random.choice((-1, 1)) * random.uniform(6, 12)
        return self.unit * random.uniform(1, 10), 10**decades

    def function(self, random: Random, *, symmetric: bool = False) -> KnownFunction:
        """Each term rises to between 0.3 and 1 in each entry."""
        omega = self._frequencies(random, self.pairs, 0.05, 0.95)
        widths = omega if self.spacing == "log" else 1 / max(self.pairs, 4)
        damping = widths * np.array([random.uniform(0.1, 0.4) for _ in omega])
        if self.quality:
            damping[self.pairs // 2] = omega[self.pairs // 2] / (2 * self.quality)
        pairs, lags = -damping + 1j * omega, -self._frequencies(random, self.lags, 0.1, 0.8)
        if self.unstable == "pair":
            pairs[0] = -pairs[0].conjugate()
        if self.unstable == "lag":
            lags[0] = -lags[0]

        def terms(sizes: Array, real: bool) -> Array:
            drawn = draws.numbers(random, (len(sizes), *self.shape), real=real)
            if symmetric and self.shape:
                drawn = np.triu(drawn) + np.triu(drawn, 1).mT
            return np.asarray((drawn.T * sizes).T)

        function = draws.mirrored(pairs, terms(damping, False), terms(np.array([0.5]), True)[0])
        return self._moved(function.with_terms(lags, terms(lags, True)))

    def points(self, random: Random) -> Array:
        """The points of the sweep, in their order."""
        if self.spacing == "irregular":
            omega = draws.spread(random, self.count, 0, 1)
        elif self.spacing == "log":
            omega = np.logspace(-DECADES, 0, self.count)
        else:
            omega = np.linspace({"dc": 0, "both": -1}.get(self.domain, 0.02), 1, self.count)
        if self.ordering == "shuffled":
            omega = np.array(random.sample(omega.tolist(), self.count))
        return self._placed(omega[::-1] if self.ordering == "falling" else omega)

    def probes(self, random: Random, count: int) -> Array:
        """Other points, well inside the sweep."""
        return self._placed(self._frequencies(random, count, 0.1, 0.9))

    def _frequencies(self, random: Random, count: int, low: float, high: float) -> Array:
        shares = draws.spread(random, count, low, high)
        return 10 ** (DECADES * (shares - 1)) if self.spacing == "log" else shares

    def _placed(self, omega: Array) -> Array:
        if self.domain == "circle":
            return np.asarray(np.exp(1j * np.pi * omega))
        return omega if self.domain == "line" else 1j * omega

    def _moved(self, function: KnownFunction) -> KnownFunction:
        """The poles go with the points: by s / j to the real line, by exp(πs) to the circle."""
        if self.is_on_the_axis:
            return function
        poles = function.poles
        moved = -1j * poles if self.domain == "line" else np.exp(np.pi * poles)
        return KnownFunction(moved, function.residues, function.constant)


_ORDER = "The order is capped, or digits are lost as it grows."
_PORTS = "An entry is dropped, or the entries are mixed up."
_SORTED = "The samples are taken to rise, or the points are sorted without their values."
_SHARP = "A sharp resonance is damped, or taken for a doublet."
_UNITS = "A threshold or a starting value has a unit."
_MIRRORED = "An unstable pole is mirrored or dropped unasked."

SETTINGS = {
    "one-pair": Setting("There are too few samples for a library.", pairs=1, count=9),
    "odd-order": Setting("The order is rounded to pairs.", lags=1),
    "20-poles": Setting(_ORDER, pairs=10, count=200),
    "32-poles": Setting(_ORDER, pairs=16, count=200),
    "two-port": Setting(_PORTS, shape=(2, 2), pairs=2, count=30),
    "two-by-three": Setting(_PORTS, shape=(2, 3), pairs=2, count=24),
    "five-port": Setting(_PORTS, shape=(5, 5), pairs=2, count=20),
    "eight-port": Setting(_PORTS, shape=(8, 8), pairs=1, lags=1, count=14),
    "only-lags": Setting("Real poles are kept in pairs.", pairs=0, lags=4, spacing="log"),
    "q-1000": Setting(_SHARP, quality=1e3),
    "q-100000": Setting(_SHARP, quality=1e5),
    "unstable-lag": Setting(_MIRRORED, pairs=2, lags=1, unstable="lag"),
    "unstable-pair": Setting(_MIRRORED, unstable="pair"),
    "gigahertz": Setting(_UNITS, unit=1e10),
    "nanohertz": Setting(_UNITS, unit=1e-8),
    "falling": Setting(_SORTED, ordering="falling"),
    "shuffled": Setting(_SORTED, ordering="shuffled"),
    "irregular": Setting("The steps are taken to be equal.", spacing="irregular"),
    "four-decades": Setting("The low poles are lost.", lags=1, spacing="log", count=81),
    "from-dc": Setting("The point 0 is its own mirror image.", domain="dc"),
    "both-sides": Setting("A negative frequency is taken for a positive one.", domain="both"),
    "on-a-line": Setting("Real points make the arrays real.", domain="line"),
    "on-a-circle": Setting("The points are taken for frequencies.", domain="circle"),
}

OF_MODELS = (
    *("20-poles", "32-poles", "five-port", "eight-port", "q-1000", "q-100000"),
    *("unstable-lag", "unstable-pair"),
)
"""Those that say something of the function, and that small random models do not reach."""
