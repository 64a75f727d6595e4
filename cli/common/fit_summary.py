"""How well a fit does, in words and as JSON."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.estimation.order_search import BETWEEN
from poleproof.formats.network import Network
from poleproof.formats.units import frequency_text
from poleproof.text import printable

REASONS = {
    "noise": "what is left is the data's noise",
    "stalled": "more poles did not predict better, as with data that is not causal or not smooth",
    "limit": "no more poles are allowed, by --max-poles, --order or the number of samples",
    "passivity": "no passive model was found that is as good as the free one",
}
LARGE = 0.1
"""A relative error above this loses a decibel, and is worth a hint."""
LISTED = 8


def assess(found: fast.Fit, network: Network) -> dict[str, Any]:
    """What the fit says of itself, and its worst error relative to a sample's own size."""
    sizes = np.abs(network.values)
    misses = np.abs(found.model(network.s).reshape(sizes.shape) - network.values)
    misses[found.outliers] = 0
    ratios = np.divide(misses, sizes, out=np.zeros(sizes.shape), where=sizes > 0)
    worst = np.unravel_index(ratios.argmax(), ratios.shape)
    return {
        "estimated_error": found.estimated_error,
        "noise": found.noise,
        "outliers_hz": network.frequencies[found.outliers].tolist(),
        "relative_error": float(ratios[worst]),
        "relative_error_hz": float(network.frequencies[worst[0]]),
        "relative_error_entry": [int(k) for k in worst[1:]],
        "free_error": found.free_error,
        "uncertainties": found.uncertainties.tolist(),
    }


def describe(
    found: fast.Fit, facts: dict[str, Any], network: Network, tol: float, weights: str
) -> list[str]:
    """The lines on the error, the noise and the outliers. A `tol` of 0 stands for the noise."""
    of = {"uniform": "the largest sample", "relative": "each sample", "entry": "each entry's peak"}
    reason = REASONS.get(found.status, "")
    if found.status == "noise" and len(found.outliers):
        reason += " or its outliers"
    if tol:
        outcome = f"within {tol:g}" if found.converged else f"MISSES {tol:g}: {reason}"
    else:
        outcome = "which is noise" if found.converged else f"which is NOT noise: {reason}"
    between = f"about {found.estimated_error:.1e} from the response itself, by estimate"
    if found.estimated_error == np.inf:
        between = "UNKNOWN: no sample is spare to test the model"
    elif found.estimated_error > BETWEEN * max(tol, found.error):
        between += ". The samples are TOO FEW to hold it closer"
    where = frequency_text(facts["relative_error_hz"])
    if network.values[0].size > 1:
        where += f" in {printable(network.name(*facts['relative_error_entry']))}"
    relative = f"{100 * facts['relative_error']:.3g}% of a sample at worst, at {where}"
    if facts["relative_error"] > LARGE and weights != "relative":
        relative += ". If small values matter, give --weights relative"
    lines = [
        f"error    {found.error:.3e} of {of[weights]}, {outcome}",
        f"between  {between}",
        f"relative {relative}",
        f"noise    {found.noise:.1e} rms",
    ]
    if found.free_error is not None:
        cost = f"the error was {found.free_error:.3e} before passivity was enforced"
        lines.insert(1, f"cost     {cost}" if found.passive else "cost     FAILED to be passive")
    if aside := facts["outliers_hz"]:
        listed = ", ".join(map(frequency_text, aside[:LISTED])) + ", ..." * (len(aside) > LISTED)
        count = "1 sample is" if len(aside) == 1 else f"{len(aside)} samples are"
        lines.append(f"outliers {count} set aside, at {listed}")
    if isinstance(found.model, fast.Delayed):
        delays = np.reshape(found.model.delay, network.values.shape[1:])
        for (i, j), delay in np.ndenumerate(delays):
            name = f" in {printable(network.name(i, j))}" * (delays.size > 1)
            lines += [f"delay    {delay:.6g} s{name}"] * bool(delay)
    return lines
