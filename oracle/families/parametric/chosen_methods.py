"""Sweeps that suit each method of `fit_family`, and try its estimate (spec/families.md)."""

from collections.abc import Callable
from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import response
from ...operations.fitted_families import OPTIONS
from .. import draws
from ..draws import Family, fixed, mirrored
from ..examples import LAG
from . import tunable
from .basic import keyed, straight
from .tuned_sweeps import BOUND, NOISE

EXACT = 1e-6
"""For exact sweeps of a function that the method holds. The single fits have errors near 1e-12,
or at most the 1e-9 that a case asks of them."""

S, FIVE = 1j * np.linspace(0.01, 1, 24), np.linspace(0, 1, 5)
FINE = 1j * np.linspace(0.01, 1, 101)
SIX = np.array(list(product((0, 0.5, 1), (0.0, 1.0))))

Response = Callable[[Array, Any], Array]


def _asked(sweep: Response, places: Any, at: Any, s: Array = S, **more: Any) -> Data:
    """The sweeps at `places`, with those at `at` as the truth. `more` has options, or truth."""
    options = {name: more.pop(name, default) for name, default in OPTIONS.items()}
    values, between = (np.array([sweep(s, p) for p in x]) for x in (places, at))
    inputs = {"parameters": places, "s": s, "values": values, "at": at, **options}
    return inputs | {"truth": {"values": between, "noise": 0.0, **more}}


def _oscillator(random: Random) -> Response:
    """Of order 2, and of degree 2 in its parameter."""
    damping, stiffness = random.uniform(0.04, 0.06), random.uniform(0.4, 0.6)
    return lambda s, p: (1 + p * s) / (s**2 + damping * (1 + 2 * p**2) * s + 0.1 + stiffness * p)


def _joint(random: Random, count: int, method: str, noise: float = 0.0) -> Data:
    places, at = np.linspace(0, 1, count), draws.spread(random, 1, 0, 1)
    # The noise is a share of the highest sweep's peak, which is up to five times the lowest one's.
    bound = 1e-9 + 10 * noise
    case = _asked(_oscillator(random), places, at, method=method, bound=bound, order=2)
    return case | {"values": draws.noisy(random, case["values"], noise)}


def _least_squares(random: Random, noise: float) -> Data:
    """At values over the whole range, since the standard error of FAM-13 is a mean over it."""
    places, at = np.linspace(0, 1, 7), draws.spread(random, 6, 0, 1)
    known: Data = {"bound": 10 * noise, "order": 2, "degree": 2}
    case = _asked(_oscillator(random), places, at, method="joint", **known)
    return case | {"values": draws.noisy(random, case["values"], noise)}


def _mass(random: Random) -> Data:
    """The coefficient of s² moves, so D is not monic."""
    rate = random.uniform(0.5, 2)
    return _asked(
        lambda s, p: 1 / ((1 + rate * p) * s**2 + 0.1 * s + 0.4),
        np.linspace(0, 1, 6),
        [random.random()],
        S[::3],
        bound=EXACT,
        order=2,
    )


def _bent_gain(random: Random) -> Data:
    """A gain of 1 + b p². The line through the outer sweeps misses the middle one by b / 4."""
    bend = random.uniform(0.1, 0.4)
    return _asked(
        lambda s, p: (1 + bend * p**2) / (s + 1),
        FIVE[::2],
        [0.25],
        S[::4],
        method="responses",
        tol=1e-9,
        bound=bend / (4 + bend),
    )


def _complex(random: Random) -> Data:
    """In picofarads and gigahertz, on a logarithmic scale, and in no order."""
    sweep, places = _oscillator(random), 1e-12 * 10.0 ** np.array(random.sample(range(5), 5))
    return _asked(
        lambda s, p: 1e-7j * sweep(s / 1e10, np.log10(p / 1e-12) / 4),
        places,
        [1e-12 * 10 ** random.uniform(0, 4)],
        1e10 * S,
        log=True,
        real=False,
        bound=EXACT,
    )


def _repelling(random: Random, count: int) -> Data:
    """Two sharp modes would cross, but repel by 0.3 to 5 widths. D has order 4 and degree 2."""
    when, speed, width = random.uniform(0.3, 0.7), random.uniform(0.2, 0.4), 0.01
    coupling, drive = 0.3j * width * 16 ** random.random(), random.uniform(0.3, 0.95)

    def sweep(s: Array, t: float) -> Array:
        def modes(s: Array) -> Array:
            a, b = s + width - 0.5j, s + width - 0.5j - 1j * speed * (t - when)
            return np.asarray((b + 2 * drive * coupling + drive**2 * a) / (a * b - coupling**2))

        return np.asarray(modes(s) + modes(s.conj()).conj())

    return _asked(sweep, np.linspace(0, 1, count), [when], tol=1e-8, bound=1e-3)


def _own_kind(random: Random, method: str, plane: bool) -> Data:
    """A row of two entries, which the method holds exactly over one parameter or a grid of two."""
    path, other = straight(random, crossing=False), draws.function(random, 1, real=True)

    def sweep(s: Array, p: Any) -> Array:
        t = np.mean(p)
        if method == "joint":
            values = 1 / (s**2 + 0.1 * s + 0.2 + 0.4 * np.prod(p))
        elif method == "poles":
            values = response(path(t).as_model(), s)
        else:
            values = response(path(0).as_model(), s) + t * response(other.as_model(), s)
        return np.asarray(np.multiply.outer(values, [[1, 2]]))

    places = SIX if plane else FIVE[::2]
    at = [random.uniform(0.1, 0.9) * places[-1]]
    return _asked(sweep, places, at, S[::2], method=method, tol=1e-9, bound=EXACT)


def _from_models(random: Random, with_values: bool) -> Data:
    """The models come in falling order, and the value that is asked for is beyond them."""
    path, places = straight(random, crossing=False), FIVE[::-2]
    case = _asked(
        lambda s, t: response(path(t).as_model(), s),
        places,
        [random.uniform(1, 1.1)],
        S[::3],
        models=keyed(path(t).as_model() for t in places),
        method="poles",
        extrapolate=True,
        bound=EXACT,
    )
    return case if with_values else case | {"values": None}


def _few(random: Random, name: str) -> Data:
    """Five noisy sweeps are too few for a bound between them, but not for an honest estimate."""
    structure = tunable.STRUCTURES[name](random)
    places = structure.at(FIVE)[:, 0]
    at = [places[0], *structure.at(draws.spread(random, 2, 0, 1))[:, 0]]
    case = _asked(structure.response, places, at, structure.s[::5], bound=[BOUND])
    case["truth"]["noise"] = NOISE
    return case | {"values": np.array([draws.noisy(random, x, NOISE) for x in case["values"]])}


def _sharp(s: Array, p: float) -> Array:
    """Three modes of Q = 50 on gentle curves, which no D of a low degree follows."""
    poles = np.array([0.2, 0.5, 0.8]) * (-0.01 + 1j) * np.exp(0.2 * p) + [0, 0.1j * p, 0]
    return response(mirrored(poles, np.full(3, 0.01)).as_model(), s)


def _blend(s: Array, p: float) -> Array:
    """A delay gives way to a diffusion."""
    return np.asarray((1 - p) * np.exp(-9 * s) + p / (1 + 30 * s) ** 0.5)


def _undamped(s: Array, p: float) -> Array:
    """It is unstable from 0.4 to 0.6."""
    return np.asarray(1 / (s**2 + ((p - 0.5) ** 2 - 0.01) * s + 0.3))


def _constant(s: Array, p: float, level: float) -> Array:
    return np.full(len(s), level * p, complex)


def _examples() -> dict[str, tuple[str, str, Data]]:
    sweep, stable = _oscillator(Random(0)), [0, 0.1, 0.2, 0.3, 0.7, 0.8, 0.9, 1]
    held = _asked(_undamped, stable, [0, 0.5], method="joint", bound=[])
    return {
        "sharp-modes": (
            "FAM-3 FAM-4",
            "Sharp modes that move are blended.",
            _asked(_sharp, FIVE, [0.4], FINE, bound=BOUND),
        ),
        "blend": (
            "FAM-3 FAM-5",
            "Responses that mix exactly get a large estimate.",
            _asked(
                _blend,
                FIVE,
                [0.6],
                FINE,
                method="responses",
                bound=BOUND,
                most_estimate=BOUND,
            ),
        ),
        "two-sweeps": (
            "FAM-5",
            "Two sweeps get a small estimate.",
            _asked(sweep, [0, 1], [0, 0.5], bound=[BOUND]),
        ),
        "wide-gap": (
            "FAM-5",
            "The gap is not in the estimate.",
            _asked(
                lambda s, p: sweep(s, np.sin(2 * p)),
                [0, 0.1, 0.2, 0.3, 1],
                [0, 0.5, 0.7, 0.85],
                bound=[BOUND],
            ),
        ),
        "unstable-stretch": (
            "FAM-2",
            "Stable sweeps are taken for a stable family.",
            _asked(
                _undamped,
                stable,
                [0.5],
                method="joint",
                stable=False,
                bound=EXACT,
            ),
        ),
        "unstable-stretch-held": ("FAM-2", "Stability is enforced at no stated cost.", held),
        "constant-joint": (
            "FAM-1 FAM-4",
            "A joint function needs a pole.",
            _asked(
                lambda s, p: _constant(s, 1 + p, 1),
                FIVE,
                [0.3],
                S[::3],
                method="joint",
                bound=EXACT,
                order=0,
            ),
        ),
        **{
            f"constant-{name}": (
                "FAM-1",
                "The sweeps are divided by their peak.",
                _asked(partial(_constant, level=level), FIVE, [0.3], S[::3], bound=EXACT),
            )
            for name, level in (("zero", 0), ("tiny", 1e-200))
        },
    }


def _refusals() -> dict[str, Data]:
    s, lag = S[::6], LAG.as_model()
    plain = _asked(lambda s, p: 1 / (s + 1 + p), FIVE[::2], [0.3], s)
    values = plain["values"]
    changes: dict[str, Data] = {
        "nothing": {"values": None},
        "one-row": {"values": values[0]},
        "too-few-values": {"parameters": [0, 1]},
        "off-the-axis": {"s": s + 1},
        "one-point": {"s": s[:1], "values": values[:, :1]},
        "unknown-method": {"method": "spline"},
        "joint-of-two": {"parameters": [0, 1], "values": values[:2], "method": "joint"},
        "too-few-models": {"models": keyed([lag] * 2)},
        "too-many-models": {"models": keyed([lag] * 4)},
        "outside": {"at": [1.5]},
    }
    return {name: plain | change for name, change in changes.items()}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    examples = _examples().items()
    return [fixed(f"fit_family/{k}", a, b, **inputs) for k, (a, b, inputs) in examples] + [
        fixed(
            f"fit_family/refuse-{name}",
            "FAM-7",
            "Bad input gets an answer, or a crash.",
            **inputs | {"truth": {"refusal": f"FAM-7 forbids it: {name.replace('-', ' ')}"}},
        )
        for name, inputs in _refusals().items()
    ]


_LEAST = "The order is higher than the sweeps need."

FAMILIES = (
    Family("fit_family/exact", "FAM-1 FAM-4", _LEAST, partial(_joint, count=5, method="auto")),
    Family("fit_family/joint", "FAM-1", _LEAST, partial(_joint, count=7, method="joint")),
    Family(
        "fit_family/joint-noisy",
        "FAM-1",
        "The iteration stops before its weights settle.",
        partial(_joint, count=7, method="joint", noise=1e-5),
    ),
    *(
        Family(
            f"fit_family/least-squares-{name}",
            "FAM-1 FAM-13",
            "The linearized error N − H D is minimized, or each sweep keeps its own noise.",
            partial(_least_squares, noise=noise),
            frozen=2,
        )
        for name, noise in (("quiet", 1e-6), ("noisy", 1e-4))
    ),
    Family("fit_family/mass", "FAM-1", "D is always monic.", _mass),
    Family("fit_family/bent-gain", "FAM-5", "The bend is not in the estimate.", _bent_gain),
    Family("fit_family/complex", "FAM-1", "A unit, or a real response, is assumed.", _complex),
    *(
        Family(
            f"fit_family/repelling-in-{count}-sweeps",
            "FAM-1",
            "Few sweeps leave their scales open.",
            partial(_repelling, count=count),
        )
        for count in (5, 6)
    ),
    *(
        Family(
            f"fit_family/{method}-on-a-{'grid' if plane else 'line'}",
            "FAM-1 FAM-3",
            "A method works only for scalars, or for one parameter.",
            partial(_own_kind, method=method, plane=plane),
        )
        for method in ("joint", "poles", "responses")
        for plane in (False, True)
    ),
    *(
        Family(
            f"fit_family/{name}",
            "FAM-7",
            "The models are not sorted with their parameter values.",
            partial(_from_models, with_values=with_values),
        )
        for name, with_values in (("models", False), ("models-and-values", True))
    ),
    *(
        Family(
            f"fit_family/few-{name}",
            "FAM-5",
            "The estimate is too small.",
            partial(_few, name=name),
        )
        for name in ("tuned-damper", "feedback-gain")
    ),
)
