"""How far a saved model may be from the response that it was fitted to."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.estimation import OF_READING
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats.matrices.system import holds_matrices
from poleproof.formats.model_file import holds_model, load_model
from poleproof.formats.model_network import saved_band
from poleproof.formats.network import Network

_ERRORS = ("error", "true_error", "estimated_error")


@dataclass(frozen=True, eq=False)
class SavedFit:
    """What a model file says of its own fit, for the samples that were taken from it."""

    error: float
    """Over the largest sample."""
    errors: Array
    """A bound for each sample."""
    fault: str | None
    """Why no bound holds, if so."""


def saved_fit(file: Path, network: Network) -> SavedFit | None:
    """None for samples, and for a model that was not fitted and so is the truth itself."""
    if holds_matrices(file) or not holds_model(file):
        return None
    about = load_model(file).about
    if not (stated := [_size(about[x]) for x in _ERRORS if about.get(x) is not None]):
        return None
    error, sizes = max(stated), np.abs(network.values).max(axis=(1, 2))
    errors = np.full(len(sizes), error * peak(sizes))
    if about.get("weights") == "relative":
        errors = error * sizes
    elif about.get("weights") == "default" and about.get("converged"):
        errors = np.minimum(errors, _shares(about, network.frequencies) * sizes)

    low, high = saved_band(about) or (0, np.inf)
    fault = None
    if about.get("converged") is False and about.get("status") != "noise":
        fault = "its fit did not converge"
    elif network.frequencies[0] < low * (1 - 1e-9) or network.frequencies[-1] > high * (1 + 1e-9):
        fault = "the band reaches beyond that of its fit"
    return SavedFit(error, errors, fault)


def _shares(about: Any, hertz: Array) -> Array:
    """The relative error that the default accuracy has left at each frequency."""
    shares = np.full(len(hertz), OF_READING)
    try:
        for part in about.get("unresolved") or ():
            within = (part["band_hz"][0] <= hertz) & (hertz <= part["band_hz"][1])
            shares[within] = np.maximum(shares[within], _size(part["error"]))
    except (TypeError, KeyError, IndexError):
        raise InputError("what the model file says about its fit cannot be used") from None
    return shares


def _size(error: object) -> float:
    if not isinstance(error, int | float) or not 0 <= error < 1e100:
        raise InputError(f"the model file states an error of {error!r:.40}, which is no size")
    return float(error)
