"""Whether a model and its data are passive, in words and as JSON."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.models.power_balance import margins
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.numerics.rounding import rounding_errors
from poleproof.formats.network import Network
from poleproof.formats.passivity_text import intervals_text, margin_text

REACH = 10
"""A fit of rounded samples may be off by this many times their rounding, at the band's edges."""

_NAMES = ("passive", "passivity_margin", "passivity_worst_hz", "passive_in_band", "data_passive")


def assess(model: fast.Model, network: Network, sampled: bool) -> dict[str, Any]:
    """On the whole axis, within the band, and if the network is `sampled`, of its own values."""
    kind, facts = network.parameter, dict.fromkeys(_NAMES)
    if not kind or (isinstance(model, fast.Delayed) and kind != "s" and np.any(model.delay)):
        return facts
    # No eigenvalue or singular value moves by more than the norm of the errors (Weyl).
    rounding = np.linalg.norm(rounding_errors(network.values), axis=(1, 2)) * sampled
    inside = fast.check_passivity(model, network.s.imag[[0, -1]], parameter=kind)
    whole = fast.check_passivity(model, parameter=kind)
    is_inside, is_whole = (_holds(x, network, REACH * rounding) for x in (inside, whole))
    found = facts | {
        "passive": is_whole and is_inside,
        "passivity_margin": whole.margin,
        "passivity_worst_hz": whole.omega / (2 * np.pi),
        "passive_in_band": is_inside,
        "in_band_margin": inside.margin,
        "in_band_worst_hz": inside.omega / (2 * np.pi),
        "active_hz": np.divide(whole.intervals, 2 * np.pi).tolist(),
        "passivity_faults": list(whole.faults),
    }
    if not sampled:
        return found
    own = margins(network.values, kind)
    worst = np.argmin(own + rounding)
    return found | {
        "data_passive": bool(
            own[worst] >= -rounding[worst] - 1e-12 * np.abs(network.values[worst]).max()
        ),
        "data_margin": float(own[worst]),
        "data_worst_hz": float(network.frequencies[worst]),
    }


def describe(facts: dict[str, Any], parameter: str) -> list[str]:
    """The lines that tell a person what `assess` found."""
    if facts["passive"] is None:
        return ["passive  not checked: the model has a delay"] * bool(parameter)
    worst = margin_text(facts["passivity_margin"], facts["passivity_worst_hz"], parameter)
    why = ", and ".join(facts["passivity_faults"][:4]) or worst
    if facts["passive"]:
        how = "to within the data's rounding" if facts["active_hz"] else "at every frequency"
        lines = [f"passive  yes, {how}: {worst}"]
    elif facts["passive_in_band"]:
        lines = [f"passive  in the band ONLY: {why}"]
    else:
        if not facts["passivity_faults"]:
            margin, hertz = facts["in_band_margin"], facts["in_band_worst_hz"]
            why = f"over the band {margin_text(margin, hertz, parameter)}"
        lines = [f"passive  no: {why}"]
    if facts["active_hz"] and not facts["passive"]:
        lines.append(f"active   from {intervals_text(facts['active_hz'])}")
    if facts["data_passive"] is not None and not facts["passive"]:
        own = margin_text(facts["data_margin"], facts["data_worst_hz"], parameter)
        cure = "passive: poleproof fit --passive keeps the model so"
        lines.append(
            f"itself   the data is {cure if facts['data_passive'] else f'not passive: {own}'}"
        )
    return lines


def _holds(check: fast.Passivity, network: Network, slack: Array) -> bool:
    """Whether the worst gain is no more than the `slack` of the nearest sample."""
    near = np.interp(abs(check.omega), network.s.imag, slack)
    return check.passive or (not check.faults and bool(check.margin >= -near))
