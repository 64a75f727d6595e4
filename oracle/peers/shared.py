"""What the peers' adapters have in common."""

import numpy as np

from ..encoding import Array, Data

ROUNDING = 1e-13
"""The tolerance of LOE-2."""

# A library that works with type (n, n) has no notion of a root at infinity. It may list one as a
# huge number, which costs it nothing in the distance between roots.
COUNTS = tuple(f"{x}/number of {y}" for x in ("roots", "interpolate") for y in ("poles", "zeros"))


def require(condition: object, promise: str) -> None:
    """Declare the case unsupported unless `condition` holds."""
    if not condition:
        raise NotImplementedError(f"it takes only {promise}")


def require_regular(probes: Array, poles: Array) -> None:
    """None of the libraries promises a limit."""
    require(
        np.isfinite(probes).all() and not np.isin(probes, poles).any(), "finite points off poles"
    )


def require_samples(s: Array, values: Array, *, scalar: bool = True) -> None:
    """None of the libraries says what it does with a point that is given twice."""
    require(values.ndim == 1 or not scalar, "scalar values")
    require(len(np.unique(s)) == len(s) > 1, "two or more distinct points")


def require_resolved(values: Array) -> None:
    """Their tolerances are relative to the peak, so they promise nothing of what is below that."""
    sizes = np.abs(values[values != 0])
    require(np.all(sizes >= ROUNDING * sizes.max(initial=0)), "samples above 1e-13 of their peak")


def require_spare_samples(nodes: int, samples: int) -> None:
    """With none to spare, many functions meet the samples, and none of them is promised."""
    require(2 * nodes - 1 <= samples, "more samples than the function has coefficients")


def fit_answer(terms: Data, s: Array, values: Array, tol: float) -> Data:
    """The answer to `fit`, with the error that a user would measure on these terms."""
    total = np.tensordot(1 / (s[:, None] - terms["poles"]), terms["residues"], 1)
    for power, coefficient in enumerate([terms["constant"], *terms["polynomial"]]):
        total = total + np.multiply.outer(s**power, coefficient)
    error = float(np.abs(total - values).max() / (np.abs(values).max() or 1.0))
    return {**terms, "error": error, "converged": error <= tol}


def require_frequencies(s: Array) -> None:
    """A library that works in hertz takes a rising sweep from 0 up."""
    require(not s.real.any() and s[0].imag >= 0, "frequencies")
    require(np.all(np.diff(s.imag) > 0), "rising frequencies")


def is_logarithmic(s: Array) -> bool:
    """Whether half of the samples lie in the lowest tenth of the band, as a user would see."""
    return bool(np.median(np.abs(s)) < np.abs(s).max() / 10)


def with_conjugates(poles: Array, residues: Array) -> Data:
    """The terms of a library that stores one pole of each conjugate pair."""
    paired = poles.imag != 0
    return {
        "poles": np.append(poles, poles[paired].conj()),
        "residues": np.concatenate([residues, residues[paired].conj()]),
    }


def real_terms(model: Data) -> tuple[Array, Array, Array]:
    """The poles on and above the real axis, their residue matrices, and the constant matrix."""
    require(model["form"] == "pole_residue", "some forms of a model")
    require(not np.size(model.get("polynomial", ())), "proper models")
    poles, residues = (np.asarray(model[name], complex) for name in ("poles", "residues"))
    shape = residues.shape[1:] or np.shape(model.get("constant", 0)) or (1, 1)
    residues = residues.reshape(len(poles), *shape)
    constant = np.broadcast_to(model.get("constant", 0.0), shape)
    terms = {(pole, *residue.ravel()) for pole, residue in zip(poles, residues, strict=True)}
    is_real = all(tuple(np.conj(term)) in terms for term in terms) and not constant.imag.any()
    require(is_real, "real systems")
    return poles[poles.imag >= 0], residues[poles.imag >= 0], constant.real
