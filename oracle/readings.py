"""What an engineer reads from a response, and how far off a model is in that (spec/accuracy.md).

This is the judge's own measure. It converts the parameters and compares them, where the fast code
bounds the same errors to first order.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from .encoding import Array

WITHIN = 0.02
"""Twice the 1% that is asked at the samples, whose own errors may take another 0.5%."""
LEAK = 1e-6
"""Of the current at the lowest sample. At 1 GHz and 100 fF that is 1.6 GΩ, which moves no bias."""
SHOWN = 5e-3
"""The samples show a quantity where their own errors move it by less: half of the 1% asked for."""
NEIGHBOURS = 7
"""It must hold for so many samples in a row, since one sample may be right by chance."""


def readings(values: Array, parameter: str | None) -> dict[str, Array]:
    """Each quantity, with a row for each point. Z and Y of S are in units of the reference."""
    matrices = values.reshape(len(values), *(values.shape[1:] or (1, 1)))
    found = {"values": matrices}
    one = np.eye(matrices.shape[1])
    if parameter == "s":
        found["Z"] = np.linalg.pinv(one - matrices, rtol=0) @ (one + matrices)
        found["Y"] = np.linalg.pinv(one + matrices, rtol=0) @ (one - matrices)
        found["loss"] = np.linalg.eigvalsh(one - matrices.conj().mT @ matrices)
    elif parameter:
        found["Y" if parameter == "z" else "Z"] = np.linalg.pinv(matrices, rtol=0)
        found["loss"] = np.linalg.eigvalsh(matrices + matrices.conj().mT)
    return {name: x.reshape(len(values), -1) for name, x in found.items()}


def relative_errors(values: Array, exact: Array, parameter: str | None) -> dict[str, Array]:
    """Those of each quantity at each point. One that does not exist has NaN or a huge error."""
    with np.errstate(all="ignore"):
        given, wanted = readings(values, parameter), readings(exact, parameter)
        return {name: np.abs(given[name] / wanted[name] - 1) for name in wanted}


def shown(samples: Array, exact: Array, parameter: str | None) -> dict[str, Array]:
    """For each quantity and each gap between two samples, whether the samples show it there.

    Rounding may keep a symmetry, and so leave a loss of exactly 0 at 0. So the exact values are
    also moved by the size of the samples' errors, in a direction that changes from point to point.
    """
    phases = np.exp(2.4j * np.arange(exact.size) ** 2).reshape(exact.shape)
    sizes = np.maximum(np.abs(samples - exact), 1e-15 * np.abs(exact))
    found = [relative_errors(x, exact, parameter) for x in (samples, exact + sizes * phases)]
    worst = {
        name: np.nan_to_num(np.maximum(found[0][name], found[1][name]), nan=np.inf)
        for name in found[0]
    }
    near = {name: maximum_filter1d(x, NEIGHBOURS, axis=0) < SHOWN for name, x in worst.items()}
    return {name: x[1:] & x[:-1] for name, x in near.items()}


def worst_errors(
    fitted: Array, exact: Array, parameter: str | None, where: dict[str, Array]
) -> dict[str, float]:
    """For each quantity, the largest relative error at the probes `where` it is shown."""
    errors = relative_errors(fitted, exact, parameter)
    return {
        name: float(x[np.asarray(where[name], bool)].max(initial=0)) for name, x in errors.items()
    }
