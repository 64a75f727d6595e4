"""The command line's files, for use from Python (docs/formats.md)."""

from poleproof.cli.model_file import ModelFile, load_model, save_model
from poleproof.cli.network import Network
from poleproof.cli.network_file import read_network
from poleproof.cli.touchstone import read_touchstone

__all__ = ["ModelFile", "Network", "load_model", "read_network", "read_touchstone", "save_model"]
