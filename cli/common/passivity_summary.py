"""Whether a model and its data are passive, in words and as JSON."""

from functools import partial
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.fitting.passive_data import rounding_slack
from poleproof.fast.models.passivity import UNBOUNDED, UNCHECKED, is_checkable
from poleproof.formats.network import Network
from poleproof.formats.network_passivity import own_margins
from poleproof.formats.passivity_text import intervals_text, margin_text

_NAMES = ("passive", "passivity_margin", "passivity_worst_hz", "passive_in_band", "data_passive")


def assess(model: fast.Model, network: Network, sampled: bool) -> dict[str, Any]:
    """On the whole axis, within the band, and if the network is `sampled`, of its own values.

    `passive` is None if it cannot be checked, and for plain responses.
    """
    kind, facts = network.parameter, dict.fromkeys(_NAMES)
    if not kind:
        return facts
    if sampled:
        own, errors = own_margins(network, model)
        worst = np.argmin(own + errors)
        facts |= {
            "data_passive": bool(own[worst] >= -errors[worst]),
            "data_margin": float(own[worst]),
            "data_worst_hz": float(network.frequencies[worst]),
        }
    if not is_checkable(model, kind):
        return facts | {"passivity_faults": [UNCHECKED]}
    omega, references = network.s.imag, network.references
    check = partial(fast.check_passivity, model, parameter=kind, references=references)
    whole = strict = check()
    if sampled and strict.intervals:
        check = partial(check, slack=rounding_slack(omega, network.values))
        whole = check()
    inside = check(omega[[0, -1]])
    return facts | {
        "passive": None if whole.faults == (UNBOUNDED,) else whole.passive and inside.passive,
        "passivity_margin": whole.margin,
        "passivity_worst_hz": whole.omega / (2 * np.pi),
        "passive_in_band": inside.passive,
        "passive_to_rounding": whole.passive and not strict.passive,
        "passivity_band_only": kind == "s" and not references.measure_power,
        "in_band_margin": inside.margin,
        "in_band_worst_hz": inside.omega / (2 * np.pi),
        "active_hz": np.divide(whole.intervals, 2 * np.pi).tolist(),
        "passivity_faults": list(whole.faults),
    }


def describe(facts: dict[str, Any], parameter: str) -> list[str]:
    """The lines that tell a person what `assess` found."""
    if facts["passive"] is None:
        return [f"passive  not checked: {facts['passivity_faults'][0]}"] if parameter else []
    worst = margin_text(facts["passivity_margin"], facts["passivity_worst_hz"], parameter)
    why = ", and ".join(facts["passivity_faults"][:4]) or worst
    if facts["passive"]:
        how = "at every frequency"
        if facts["passive_to_rounding"]:
            how = "to within the data's rounding"
        elif facts["passivity_band_only"]:
            how = "in power waves, over the band of the port impedances"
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
