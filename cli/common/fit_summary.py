"""How well a fit does, in words and as JSON."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.estimation import BETWEEN
from poleproof.fast.fitting.options import Aim
from poleproof.formats.model_file import pairs
from poleproof.formats.network import Network
from poleproof.formats.units import frequency_text
from poleproof.text import printable

from . import accuracy_summary

REASONS = {
    "noise": "what is left is the data's noise",
    "stalled": "more poles did not predict better, as with data that is not causal or not smooth",
    "limit": "no more poles are allowed, by --max-poles, --order or the number of samples",
    "passivity": "no passive model was found that is as good as the free one",
}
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
        "unresolved": accuracy_summary.bands(found.unresolved),
        "unstable": pairs(found.unstable),
        "free_error": found.free_error,
        "uncertainties": found.uncertainties.tolist(),
    }


def describe(found: fast.Fit, facts: dict[str, Any], network: Network, aim: Aim) -> list[str]:
    """The lines on the error, the noise and the outliers."""
    between = f"about {found.estimated_error:.1e} from the response itself, by estimate"
    if found.estimated_error == np.inf:
        between = "UNKNOWN: no sample is spare to test the model"
    elif found.estimated_error > BETWEEN * max(aim.level, found.error):
        between += ". The samples are TOO FEW to hold it closer"
    where = frequency_text(facts["relative_error_hz"])
    if network.values[0].size > 1:
        where += f" in {printable(network.name(*facts['relative_error_entry']))}"
    relative = f"{100 * facts['relative_error']:.3g}% of a sample at worst, at {where}"
    lines = [
        f"error    {found.error:.3e} of {accuracy_summary.measure(aim)}, {_outcome(found, aim)}",
        *accuracy_summary.describe(facts["unresolved"]),
        f"between  {between}",
        f"relative {relative}",
        f"noise    {found.noise:.1e} rms",
    ]
    if found.free_error is not None:
        cost = f"the error was {found.free_error:.3e} before passivity was enforced"
        if found.status == "passivity":
            cost += ", which has COST accuracy"
        elif found.error == found.free_error:
            cost = "none: the free fit is passive"
        lines.insert(1, f"cost     {cost}" if found.passive else "cost     FAILED to be passive")
    for pole in found.unstable[found.unstable.imag >= 0][:LISTED]:
        place = f"{pole.real:.5g} ± {pole.imag:.5g}j" if pole.imag else f"{pole.real:.5g}"
        hertz = frequency_text(abs(pole) / (2 * np.pi))
        lines.append(f"unstable the data has an UNSTABLE pole at {hertz}: {place} rad/s")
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


def _outcome(found: fast.Fit, aim: Aim) -> str:
    reason = REASONS.get(found.status, "")
    if len(found.unstable):
        reason = "no stable model fits unstable data, so give --allow-unstable"
    elif found.status == "noise" and len(found.outliers):
        reason += " or its outliers"
    if not aim.level:
        return "which is noise" if found.converged else f"which is NOT noise: {reason}"
    if not found.converged:
        return f"MISSES {accuracy_summary.target(aim)}: {reason}"
    if aim.is_default and (found.unresolved or found.error > aim.level):
        return "as close as the data's own error allows"
    return f"within {accuracy_summary.target(aim)}"
