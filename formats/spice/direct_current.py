"""What a subcircuit does at DC, in words (spec/netlists.md)."""

import numpy as np

from poleproof.fast import PoleResidue
from poleproof.fast.models.direct_current import resistances

from ..network import Network
from ..units import frequency_text


def dc_record(model: PoleResidue, ports: Network) -> dict[str, list[float]]:
    """Each port's resistance in ohms, with the others open and with them shorted."""
    ohms = ports.impedances[0].real
    return {
        "dc_ohms": resistances(model, ports.parameter, ohms, shorted=False).tolist(),
        "dc_ohms_shorted": resistances(model, ports.parameter, ohms, shorted=True).tolist(),
    }


def dc_sentences(record: dict[str, list[float]], band: tuple[float, float] | None) -> list[str]:
    """One for each port. `band` is where the model was fitted, in hertz."""
    if band is None:
        source = "by the model alone"
    elif band[0]:
        source = f"extrapolated from {frequency_text(band[0])}"
    else:
        source = "as sampled"
    sentences = []
    for k, pair in enumerate(zip(record["dc_ohms"], record["dc_ohms_shorted"], strict=True), 1):
        state, shorted = map(_state, pair)
        if state != shorted:
            state += f" if the other ports are open, and {shorted} if they are shorted"
        sentences.append(f"p{k} is {state}, {source}")
    return sentences


def _state(ohms: float) -> str:
    if np.isinf(ohms):
        return "open"
    return f"{ohms:.4g} ohms" if ohms else "a short"
