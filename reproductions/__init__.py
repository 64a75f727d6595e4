"""The publications' tables and figures, rebuilt. Each module also runs as a script."""

from importlib import import_module

from poleproof.errors import InputError
from poleproof.reproductions.record import Reproduction

PAPERS = ("doublets", "adaptive-sampling", "unstable-poles")

__all__ = ["PAPERS", "Reproduction", "reproduce"]


def reproduce(paper: str) -> Reproduction:
    """Rebuild one of `PAPERS`."""
    if paper not in PAPERS:
        raise InputError(f"there is no paper {paper!r}: choose from {', '.join(PAPERS)}")
    rebuilt: Reproduction = import_module(f"{__name__}.{paper.replace('-', '_')}").rebuild()
    return rebuilt
