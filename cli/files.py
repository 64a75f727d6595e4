"""The same names as in `poleproof.formats`, for programs that import them from here."""

from poleproof.formats import (
    ModelFile,
    Network,
    load_model,
    read_model,
    read_network,
    read_touchstone,
    save_model,
    to_control,
    to_scipy,
    to_skrf,
)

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
