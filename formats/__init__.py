"""Reading and writing: Touchstone, tables, arrays, model files, netlists, other libraries' objects.

Start with `network_file`, the one way in for samples, and `network`, which holds them. Files
speak hertz. docs/formats.md describes each format.
"""

from .model_file import ModelFile, load_model, read_model, save_model
from .network import Network
from .network_file import read_network
from .other_libraries import to_control, to_scipy, to_skrf
from .saved_family import FamilyFile, load_family, save_family
from .saving import write_network
from .spice.ladder import ladder_netlist
from .spice.subcircuit import model_netlist
from .touchstone.reading import read_touchstone

__all__ = [
    "FamilyFile",
    "ModelFile",
    "Network",
    "ladder_netlist",
    "load_family",
    "load_model",
    "model_netlist",
    "read_model",
    "read_network",
    "read_touchstone",
    "save_family",
    "save_model",
    "to_control",
    "to_scipy",
    "to_skrf",
    "write_network",
]
