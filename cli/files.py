"""The command line's files and other libraries' objects, for use from Python (docs/formats.md)."""

from poleproof.formats._exports import to_scipy
from poleproof.formats.model_file import ModelFile, load_model, read_model, save_model
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.formats.other_libraries import to_control, to_skrf
from poleproof.formats.touchstone.reading import read_touchstone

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
