"""Whether a network's own samples are passive, judged in power waves (spec/passivity.md)."""

from poleproof.fast import Model
from poleproof.fast.fitting import passive_data
from poleproof.fast.models.power_balance import margins
from poleproof.fast.numerics.arrays import Array

from .network import Network


def own_margins(network: Network, model: Model) -> tuple[Array, Array]:
    """The margin of each sample, and how far rounding and noise may have moved it."""
    errors = passive_data.own_errors(network.values, model(network.s))
    return margins(_in_power_waves(network), network.parameter), errors


def is_clearly_active(network: Network, model: Model | None) -> bool:
    """Whether the samples' gain is the network's own. Without their `model`, no noise counts."""
    fitted = network.values if model is None else model(network.s)
    errors = passive_data.own_errors(network.values, fitted)
    return passive_data.is_clearly_active(_in_power_waves(network), errors, network.parameter)


def _in_power_waves(network: Network) -> Array:
    if network.parameter != "s":
        return network.values
    return network.references.in_power_waves(network.s.imag, network.values)
