"""Models with spurious poles."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from poleproof import reference

from ...case import Case
from ...encoding import Array, Data, as_floats
from ...known import KnownFunction, response
from ...operations.audit import LISTS
from ...operations.fitted_terms import over_peak
from .. import draws
from ..draws import Family, fixed
from ..examples import LAG

NOISE = 1e-4

_OPTIONS = dict.fromkeys(("s", "values", "delay", "parameter", "tol"))


def _truth(error: float | None, *others: str, **lists: Array) -> Data:
    """The poles of each kind of fault, and the findings that they and `others` make."""
    truth: Data = {name: np.asarray(lists.get(name, []), complex) for name in LISTS}
    findings = [name for name in LISTS if len(truth[name])] + list(others)
    return truth | {"error": error, "findings": " ".join(findings)}


def _error(model: KnownFunction, s: Array, values: Array) -> float:
    return over_peak(response(model.as_model(), s) - values, values)


def _audited(random: Random, fault: str, shape: draws.Shape = ()) -> Data:
    """The true model of noisy samples, with one more pair of poles."""
    true, s = draws.resonances(random, 6, real=True, shape=shape), 1j * np.linspace(0.02, 1, 150)
    exact = response(true.as_model(), s)
    values, size = draws.noisy(random, exact, NOISE), np.abs(exact).max()
    step, between = abs(s[1] - s[0]), s[(k := random.randint(20, 130)) : k + 2].mean()
    # The damping and the height of each kind of term, and what it is to be called.
    pole, height, finding = {
        "none": (0, 0, ""),
        "doublet": (between - step / 5, NOISE / 5, "doublets"),
        "spike": (between - 1e-5 * step, 0.5, "unsupported"),
        "far-doublet": (3j - 0.1, 1e-9, "doublets"),
        "unstable": (between + 0.03, 0.3, "unstable"),
        "weak-resonance": (between - 2 * step, 20 * NOISE, ""),
        "offset": (0, 0, ""),
    }[fault]
    residue = height * size * np.real(pole) * draws.numbers(random, (1, *shape))
    poles = np.array([pole, np.conj(pole)])
    extra = KnownFunction(poles, np.concatenate([residue, residue.conj()]))
    model = true.with_terms(poles, extra.residues) if height else true
    if fault in ("unstable", "weak-resonance"):  # these are in the samples too
        values = values + response(extra.as_model(), s)
    if fault == "offset":
        model = KnownFunction(true.poles, true.residues, true.constant + 5e-3 * size)
    unit = 10 ** random.uniform(3, 10)
    lists = {finding: unit * poles} if finding else {}
    truth = _truth(_error(model, s, values), *["error"] * (fault == "offset"), **lists)
    inputs = {"model": model.in_units(unit, 1).as_model(), "s": unit * s, "values": values}
    return _OPTIONS | inputs | {"tol": 1e-3, "truth": truth}


def _with_pairs(model: KnownFunction, poles: Array, residues: Array) -> KnownFunction:
    """With the same residue in every entry, and the mirror images."""
    terms = np.multiply.outer(residues, np.ones(model.residues.shape[1:]))
    return model.with_terms(poles, terms).with_terms(poles.conj(), terms.conj())


def _sharp(random: Random, fault: str, shape: draws.Shape = ()) -> Data:
    """Poles far sharper than the step of a sweep from 0 Hz, under loud noise or none."""
    true, s = draws.resonances(random, 6, real=True, shape=shape), 1j * np.linspace(0, 1, 81)
    k, step, noise = random.randint(5, 75), abs(s[1]), 1e-3 * (fault != "exact")
    # Each pole's place in steps past sample k, and its residue. The larger residues stand above
    # the noise for 30 steps on either side.
    places, residues = {
        "exact": ([], []),
        "spike-on-a-sample": ([0], [3e-8]),
        "spike-beside-a-sample": ([random.uniform(1e-4, 1e-3)], [3e-8]),
        "sharp-resonance": ([0.5], [30 * noise * step]),
        "cancelling-peaks": ([0.5, 0.5002], [30 * noise * step, -30 * noise * step]),
    }[fault]
    poles, is_true = s[k] + 1j * step * np.array(places) - 1e-7, fault == "sharp-resonance"
    model = _with_pairs(true, poles, np.array(residues))
    values = draws.noisy(random, (model if is_true else true)(s), noise)
    unsupported = np.append(poles, poles.conj())[: 0 if is_true else None]
    truth = _truth(_error(model, s, values), unsupported=unsupported)
    inputs = {"model": model.as_model(), "s": s, "values": values, "tol": 10.0}
    return _OPTIONS | inputs | {"truth": truth}


def _unsampled(random: Random, distance: float, shape: draws.Shape = ()) -> Data:
    """One more pair of poles, with a zero at about this share of their size in every entry."""
    true, pole = (
        draws.resonances(random, 6, real=True, shape=shape),
        random.uniform(1, 2) * 1j - 0.2,
    )
    poles = np.array([pole, np.conj(pole)])
    residue = distance * abs(pole) * true(poles[:1])
    model = true.with_terms(poles, np.concatenate([residue, residue.conj()]))
    unit, value = draws.units(random)
    truth = _truth(None, doublets=unit * poles[: 2 * (distance < 1e-6)])
    return _OPTIONS | {"model": model.in_units(unit, value).as_model(), "truth": truth}


def _interpolant(random: Random) -> Data:
    """A model that has swallowed the noise, so that its own misfit says nothing of it."""
    true, s = draws.resonances(random, 3), 1j * np.linspace(0, 1, 41)
    values = 10 ** random.uniform(-6, 6) * draws.noisy(random, true(s), NOISE)
    form = reference.interpolate(s.tolist(), values.tolist()).to_pole_residue()
    model = KnownFunction(*map(as_floats, (form.poles, form.residues, form.coefficients[0])))
    spurious = np.delete(model.poles, np.abs(model.poles[:, None] - true.poles).argmin(axis=0))
    truth = {"spurious": spurious, "error": _error(model, s, values), "findings": "doublets"}
    return _OPTIONS | {"model": model.as_model(), "s": s, "values": values, "truth": truth}


_AUDITS = {
    "none": "A true pole is called spurious.",
    "doublet": "Only exact cancellations are found.",
    "spike": "A small error at the samples is enough.",
    "far-doublet": "Poles outside the band are not looked at.",
    "unstable": "A pole that the samples support is always fine.",
    "weak-resonance": "A small residue is taken for a doublet.",
    "offset": "The tolerance is not checked.",
}

_SHARP = {
    "exact": "A misfit of 0 is divided by.",
    "spike-on-a-sample": "A term that is the misfit counts as supported.",
    "spike-beside-a-sample": "One sample is support enough.",
    "sharp-resonance": "Every peak between two samples is unsupported.",
    "cancelling-peaks": "Each is credited with what the other takes back.",
}
_UNSAMPLED = {
    "near-zero": ("Only samples show a doublet.", 3e-7),
    "distant-zero": ("Every weak pole is a doublet.", 3e-6),
}
_SHAPES = (("", ()), ("-matrix", (2, 2)))

FAMILIES = tuple(
    Family(
        f"audit/{fault}{name}",
        "AUD-1 AUD-3 AUD-4",
        note,
        partial(_audited, fault=fault, shape=shape),
    )
    for fault, note in _AUDITS.items()
    for name, shape in _SHAPES
)
FAMILIES += tuple(
    Family(f"audit/{fault}{name}", "AUD-2 AUD-3", note, partial(_sharp, fault=fault, shape=shape))
    for fault, note in _SHARP.items()
    for name, shape in (("", ()), ("-matrix", (1, 2)))
)
FAMILIES += tuple(
    Family(
        f"audit/{kind}{name}", "AUD-4", note, partial(_unsampled, distance=distance, shape=shape)
    )
    for kind, (note, distance) in _UNSAMPLED.items()
    for name, shape in _SHAPES
)
FAMILIES += (Family("audit/interpolant", "AUD-2", "Its misfit is the noise.", _interpolant, 2),)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""

    def case(name: str, note: str, model: Data, truth: Data, **given: object) -> Case:
        inputs = {"model": model, **_OPTIONS, **given, "truth": truth}
        return fixed(f"audit/{name}", "AUD-1 AUD-4", note, **inputs)

    hidden = {"form": "state_space", "A": np.diag([-1, -2, 3]), "B": [1, 0, 1], "C": [1, 1, 1]}
    truth = _truth(None, "active", unstable=np.array([3]), doublets=np.array([-2]))
    yield case("hidden-state", "A residue of 0 is no doublet.", hidden, truth, parameter="s")
    lag, sound = LAG.as_model(), _truth(None)
    yield case("double-pole", "It cancels itself.", lag | {"powers": [2]}, sound)
    yield case("passive", "Passivity is a finding.", lag, sound, parameter="s")
    gain = LAG.in_units(1, 1.01).as_model()
    yield case("active", "Passivity is not checked.", gain, _truth(None, "active"), parameter="s")
    one_entry = KnownFunction(
        np.array([-1, -2]), np.array([[[1, 1]], [[1e-9, 1]]]), np.ones((1, 2))
    )
    yield case("zero-in-one-entry", "One entry decides.", one_entry.as_model(), sound)

    s = 1j * np.linspace(0, 1, 41)
    late = {"s": s, "values": LAG(s) * np.exp(-30 * s)}
    yield case("delay", "It is left out.", lag, _truth(0.0), **late, delay=30.0, parameter="s")
    for name, offset in (("within", 0.009), ("beyond", 0.011)):
        values = LAG(s) + offset
        error = _error(LAG, s, values)
        truth, note = _truth(error, *["error"] * (error > 0.01)), "The default is not 0.01."
        yield case(f"{name}-tolerance", note, lag, truth, s=s, values=values)

    rule = {"refusal": "there must be a value of the model's shape for each point"}
    yield case("refuse-no-values", "The points are ignored.", lag, rule, s=s[:3])
    yield case("refuse-no-points", "The values are ignored.", lag, rule, values=[1, 2])
    yield case("refuse-shape", "It is broadcast.", lag, rule, s=s[:3], values=np.ones((3, 2, 2)))
