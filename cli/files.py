"""The command line's files and other libraries' objects, for use from Python (docs/formats.md)."""

from poleproof.cli.exports import to_control, to_skrf
from poleproof.cli.model_file import ModelFile, load_model, read_model, save_model
from poleproof.cli.network import Network
from poleproof.cli.network_file import read_network
from poleproof.cli.touchstone import read_touchstone
from poleproof.fast.exports import to_scipy

__all__ = [
    "ModelFile",
    "Network",
    "load_model",
    "read_model",
    "read_network",
    "read_touchstone",
    "save_model",
    "to_control",
    "to_scipy",
    "to_skrf",
]
