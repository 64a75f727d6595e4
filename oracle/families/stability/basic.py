"""Cases for the projection, the Hankel poles and the verdict (spec/stability.md)."""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data, as_floats, as_lists
from ...known import KnownFunction
from ...operations.models import build
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed

EVEN: Array = 1j * np.arange(129) / 128


def _system(
    random: Random, unstable: int, *, real: bool = True, shape: Shape = (), least: float = 0.07
) -> KnownFunction:
    """Resonances at ω in (0.15, 0.85), at `least` to twice that from the axis."""
    count = unstable + random.randint(1, 2)
    sides = np.array(random.sample([1] * unstable + [-1] * (count - unstable), count))
    damping = np.array([least * random.uniform(1, 2) for _ in range(count)])
    poles = sides * damping + 1j * draws.spread(random, count, 0.15, 0.85)
    residues = (draws.numbers(random, (count, *shape)).T * damping).T
    drawn = KnownFunction(poles, residues, draws.numbers(random, shape, real=real)[()] / 2)
    return drawn.with_terms(poles.conj(), residues.conj()) if real else drawn


def sampled(
    model: Data, s: Array, *, delay: float = 0.0, noise: float = 0.0, seed: float = 0, **more: Any
) -> Data:
    """A model's values behind a delay and under noise, with all that as their truth."""
    values = as_floats(build(as_lists(model))(s.tolist()))
    values = draws.noisy(Random(seed), (values.T * np.exp(-delay * s)).T, noise)
    truth = {"model": model, "delay": delay, "noise": noise}
    return {"s": s, "values": values, "real": True, **more, "truth": truth}


def from_dc(random: Random, unstable: int, shape: Shape = ()) -> Data:
    """An even grid from 0, with so many unstable pairs."""
    frequency, value = draws.units(random)
    function = _system(random, unstable, shape=shape).in_units(frequency, value)
    return sampled(function.as_model(), frequency * EVEN, delay=random.uniform(0, 4) / frequency)


def _above_dc(random: Random, unstable: int, real: bool = True) -> Data:
    """An uneven grid over a band that is far from 0 or, if not `real`, on both sides of it."""
    start = random.randint(1, 20) if real else -random.uniform(0.2, 0.8)
    drawn = _system(random, unstable, real=False)
    function = KnownFunction(drawn.poles + 1j * start, drawn.residues, drawn.constant.real)
    if real:
        function = function.with_terms(function.poles.conj(), function.residues.conj())
    s = 1j * (start + draws.spread(random, 130, 0, 1)).round(5)
    return sampled(function.as_model(), s, real=real)


def _on_circle(random: Random, unstable: int) -> Data:
    """The upper half of the circle, an arc of it, or with complex data any arc."""
    real, drawn = random.random() < 0.5, _system(random, unstable, real=False)
    start, span = random.choice([(0, np.pi), (0, 2), (0.7, 2), (1, np.pi - 1)])
    start += 0 if real else random.uniform(0, 6)
    poles = np.exp(1j * start + span * -drawn.poles.conj())
    function = KnownFunction(poles, span * drawn.residues * poles, drawn.constant.real)
    if real:
        function = function.with_terms(poles.conj(), function.residues.conj())
    return sampled(function.as_model(), np.exp(1j * start + span * EVEN), real=real)


def _parts(draw: Callable[[Random, int], Data], kinds: str = "spline rational") -> Any:
    return lambda random: draw(random, 1) | {"interpolation": random.choice(kinds.split())}


def _estimate(draw: Callable[[Random, int], Data], automatic: bool) -> Any:
    def drawn(random: Random) -> Data:
        inputs = draw(random, unstable := random.randint(1, 2))
        order = None if automatic else unstable * (1 + inputs["real"])
        return inputs | {"interpolation": "spline", "order": order, "count": 100}

    return drawn


def verdict(random: Random, unstable: int, shape: Shape = ()) -> Data:
    """The same with sharper poles and noise, for `check_stability`."""
    frequency, value = draws.units(random)
    function = _system(random, unstable, shape=shape, least=0.04).in_units(frequency, value)
    delay, noise = random.uniform(0, 8) / frequency, 10 ** random.uniform(-12, -5)
    model, seed = function.as_model(), random.random()
    return sampled(model, frequency * EVEN, delay=delay, noise=noise, seed=seed, accuracy=1e-3)


def _decades(random: Random) -> Data:
    sizes, poles = 10 ** draws.spread(random, 3, -3.5, -0.3), []
    for size in sizes:
        poles.append(size * complex(random.choice((-1, -1, 1)) * random.uniform(0.4, 0.7), 0.7))
    residues = draws.numbers(random, (3,)) * np.real(poles)
    function = KnownFunction(np.array(poles), residues).with_terms(np.conj(poles), residues.conj())
    return sampled(function.as_model(), 1j * np.logspace(-4, 0, 170).round(8), accuracy=1e-3)


def _doubtful(random: Random, damping: tuple[float, float], height: tuple[float, float]) -> Data:
    """One more pair, with its damping and height between these powers of ten."""
    pole = complex(
        random.choice((-1, 1, 1)) * 10 ** random.uniform(*damping), random.uniform(0.1, 0.9)
    )
    residue = pole.real * 10 ** random.uniform(*height) * draws.numbers(random, (1,))[0]
    function = _system(random, 0).with_terms([pole, pole.conjugate()], [residue, residue.conj()])
    return sampled(function.as_model(), EVEN, accuracy=1e-3)


def _distorted(random: Random) -> Data:
    inputs = sampled(_system(random, 0).as_model(), EVEN, accuracy=1e-3)
    early = 10 ** random.uniform(-4, -3) * np.exp(random.uniform(1, 60) * EVEN)
    return _plus(inputs, early)


def _plus(inputs: Data, error: Array) -> Data:
    """With an error, given as a share of the peak."""
    values = inputs["values"] + np.abs(inputs["values"]).max() * error
    return inputs | {"values": values, "truth": inputs["truth"] | {"planted": True}}


def _filter(random: Random) -> Data:
    low, high = sorted(random.uniform(0.05, 1) for _ in range(2))
    band, real = random.choice(
        [((0, high), True), ((low, high), True), ((low, np.inf), True), ((-low, high), False)]
    )
    s = 1j * draws.spread(random, 12, -1.2, 1.2) + [0, 0, 0.1] * 4
    s[0], unit = 0.5j * (low + high), draws.units(random)[0]
    return {"s": s * unit, "band": np.array(band) * unit, "real": real}


def _series(random: Random, shape: Shape = (), noise: float = 0.0) -> Data:
    order = random.randint(1, 3)
    z = (
        0.9
        * np.abs(draws.numbers(random, (order,)))
        * np.exp(1j * draws.spread(random, order, 0, 6))
    )
    powers = z ** np.arange(random.randint(8, 11))[:, None]
    series = np.tensordot(powers, draws.numbers(random, (order, *shape)), 1)
    return {
        "coefficients": draws.noisy(random, series, noise) * draws.units(random)[1],
        "order": order,
    }


_WIDE = partial(from_dc, shape=(2, 1))

FAMILIES = tuple(
    Family(name, clauses, note, draw, frozen)
    for name, clauses, note, draw, frozen in (
        ("band_filter/bands", "STB-3 STB-18", "The filter is another one.", _filter, 6),
        ("hankel_poles/exact", "STB-8 STB-9", "Rows and columns are mixed up.", _series, 3),
        (
            "hankel_poles/noisy-matrix",
            "STB-8 STB-9",
            "The shift is by one row, and not by one coefficient.",
            partial(_series, shape=(2, 1), noise=1e-3),
            3,
        ),
        ("project/from-dc", "STB-4 STB-19", "The parts are swapped.", _parts(from_dc), 3),
        ("project/linear", "STB-5", "The lines miss.", _parts(from_dc, "linear"), 1),
        ("project/above-dc", "STB-2 STB-3", "A low-pass is used.", _parts(_above_dc), 2),
        (
            "project/two-sided",
            "STB-2",
            "Complex data is mirrored.",
            _parts(partial(_above_dc, real=False)),
            2,
        ),
        ("project/circle", "STB-1 STB-3", "An arc is taken as closed.", _parts(_on_circle), 4),
        ("project/matrix", "STB-1", "Entries are mixed.", _parts(_WIDE), 1),
        ("unstable_poles/order", "STB-9", "The map back is wrong.", _estimate(from_dc, False), 3),
        ("unstable_poles/automatic", "STB-10", "The floor is wrong.", _estimate(_WIDE, True), 2),
        ("unstable_poles/circle", "STB-9", "Poles are mapped.", _estimate(_on_circle, True), 2),
        ("check_stability/stable", "STB-13", "Noise is a pole.", partial(verdict, unstable=0), 3),
        (
            "check_stability/unstable",
            "STB-12 STB-16 STB-20",
            "A delay hides or moves a pole.",
            lambda random: verdict(random, random.randint(1, 2)),
            4,
        ),
        (
            "check_stability/multiport",
            "STB-12",
            "Each entry adds poles of its own.",
            partial(verdict, unstable=1, shape=(1, 2)),
            1,
        ),
        (
            "check_stability/above-dc",
            "STB-12 STB-13",
            "The band's edge is taken for a pole.",
            lambda random: _above_dc(random, random.randint(0, 1)) | {"accuracy": 1e-3},
            3,
        ),
        ("check_stability/decades", "STB-12", "The low decades are not seen.", _decades, 3),
        (
            "check_stability/undersampled",
            "STB-14",
            "A resonance between two samples is put on the wrong side.",
            partial(_doubtful, damping=(-5, -2.5), height=(-1, 1)),
            3,
        ),
        (
            "check_stability/weak",
            "STB-14",
            "A pole below the accuracy is called stable.",
            partial(_doubtful, damping=(-1.5, -1), height=(-4.5, -3)),
            2,
        ),
        ("check_stability/solver-error", "STB-12", "An error is a pole.", _distorted, 2),
    )
)


def _factored(poles: list[complex], zeros: tuple[complex, ...] = ()) -> Data:
    roots = {"poles": np.array(poles, complex), "zeros": np.array(zeros, complex)}
    return {"form": "pole_zero_gain", **roots, "gain": 1.0}


def _verdicts() -> list[Case]:
    def case(name: str, clauses: str, note: str, inputs: Data) -> Case:
        return fixed(f"check_stability/{name}", clauses, note, **{"accuracy": 1e-3} | inputs)

    fine, pair = 5 * EVEN, [0.2 + 2j, 0.2 - 2j]
    decades = 1j * np.logspace(0, 11, 221).round(4)
    lag, resonant = sampled(ex.LAG.as_model(), fine), ex.H.as_model()
    ghost = 3e-4 * 0.2 * (1 / (fine[:, None] - pair)).sum(axis=1)
    far = ex.known([-10, 1e5, -1e10], [10, 1e5, 1e10]).as_model()
    latch = ex.known([-0.3 + 2j, -0.3 - 2j, 1], [0.3, 0.3, 2e-4]).as_model()
    edge = ex.known([-1, 0.1 + 4.99j, 0.1 - 4.99j], [1, 0.002, 0.002]).as_model()
    late = ex.known([-1, 0.75 + 2.5j, 0.75 - 2.5j], [1, 0.75, 0.75]).as_model()
    rows = (
        ("pole-at-the-edge", "STB-21", "The filter hides it.", sampled(edge, fine, noise=1e-5)),
        (
            "pole-behind-a-delay",
            "STB-21",
            "The delay hides it.",
            sampled(late, 5j * np.arange(257) / 256, delay=18.0, noise=1e-5),
        ),
        ("marginal", "STB-14", "Rounding decides.", sampled(_factored([-2, 1j, -1j]), ex.G)),
        ("integrator", "STB-14", "A pole at 0 is stable.", sampled(_factored([0, -1]), fine[1:])),
        ("noise-1e-6", "STB-12", "Doublets are poles.", sampled(resonant, ex.G, noise=1e-6)),
        ("noise-1e-2", "STB-14", "Noise is a pole.", sampled(resonant, fine, noise=1e-2)),
        (
            "wide-band",
            "STB-13",
            "Unstable poles appear.",
            sampled(ex.WIDE.as_model(), ex.WIDE_GRID),
        ),
        ("wide-band-unstable", "STB-12", "One scale is seen.", sampled(far, decades)),
        ("constant", "STB-13", "A crash.", sampled(_factored([]), EVEN[::8])),
        ("five-points", "STB-14", "A guess.", sampled(_factored([1, -2]), ex.G[::8])),
        ("improper", "STB-13", "Growth is a pole.", sampled(_factored([-1], (1j, -1j)), fine)),
        ("double-pole", "STB-16", "Its halves seem exact.", sampled(_factored([1, 1, -2]), fine)),
        ("all-pass", "STB-13", "Zeros are poles.", sampled(_factored([-1, -2], (1, 2)), fine)),
        (
            "zero-beside-pole",
            "STB-12",
            "The pair is taken for a doublet.",
            sampled(_factored([*pair, -3], (0.21 + 2j, 0.21 - 2j)), fine, accuracy=1e-4),
        ),
        ("ghost-at-70-db", "STB-12", "A solver's error is a pole.", _plus(lag, ghost)),
        ("weak-real-pole", "STB-13", "It is taken for a solver's error.", sampled(latch, fine)),
        ("refuse-off-axis", "STB-1", "Real parts are dropped.", lag | {"s": fine + 0.1}),
        ("refuse-zero-accuracy", "STB-1", "It is divided by.", lag | {"accuracy": 0.0}),
        ("refuse-nan", "STB-1", "A verdict on NaN.", _plus(lag, np.where(fine == 0, np.nan, 0))),
    )
    return [case(*row) for row in rows]


def hard_cases() -> list[Case]:
    """The fixed cases."""
    few = sampled(ex.LAG.as_model(), ex.G[::4], interpolation="spline")
    ring = np.exp(2j * np.pi * np.arange(96) / 96)
    disc = sampled(ex.known([0.5j, 2], [1, 1]).as_model(), ring, interpolation="spline")
    k = np.arange(8)
    rows: tuple[tuple[str, str, str, Data], ...] = (
        ("project/whole-circle", "STB-2 STB-3", "A filter is applied.", disc),
        ("project/refuse-off-line", "STB-1", "It is moved.", few | {"s": few["s"] + 0.1}),
        (
            "project/refuse-five-points",
            "STB-1",
            "A spline through anything.",
            sampled(ex.LAG.as_model(), ex.G[::8], interpolation="spline"),
        ),
        (
            "unstable_poles/stable",
            "STB-10",
            "The largest singular value always counts.",
            sampled(ex.Q.as_model(), 5 * EVEN, interpolation="spline", order=None, count=100),
        ),
        (
            "unstable_poles/refuse-one-coefficient",
            "STB-8",
            "An empty matrix.",
            few | {"order": 1, "count": 1},
        ),
        (
            "hankel_poles/refuse-outside-disc",
            "STB-11",
            "A stable pole is returned.",
            {"coefficients": 1.25**k, "order": 1},
        ),
        (
            "hankel_poles/refuse-order-too-high",
            "STB-9",
            "The order is lowered silently.",
            {"coefficients": 1 / (1.0 + k), "order": 5},
        ),
        (
            "band_filter/refuse-falling-band",
            "STB-3",
            "The filter's poles are mirrored.",
            {"s": ex.PROBES, "band": [2.0, 1.0], "real": True},
        ),
    )
    cases = [fixed(name, clauses, note, **inputs) for name, clauses, note, inputs in rows]
    return cases + _verdicts()
