"""The publications' tables and figures, rebuilt, in a folder for each publication.

Start with `record`, which says what a reproduction consists of. Each folder also runs as a script.
"""

from importlib import import_module
from os import PathLike
from pathlib import Path

from poleproof.errors import InputError
from poleproof.fast.numerics.threads import one_thread

from .record import Reproduction

PAPERS = ("doublets", "adaptive-sampling", "pole-matching", "unstable-poles", "foster")

__all__ = ["PAPERS", "Reproduction", "reproduce"]


@one_thread()
def reproduce(paper: str, *, data: str | PathLike[str] | None = None) -> Reproduction:
    """Rebuild one of `PAPERS`. For "pole-matching", `data` may hold the microthruster's file."""
    if paper not in PAPERS:
        raise InputError(f"there is no paper {paper!r}: choose from {', '.join(PAPERS)}")
    if data is not None and paper != "pole-matching":
        raise InputError(f"{paper} reads no data: only pole-matching does")
    module = import_module(f"{__name__}.{paper.replace('-', '_')}.claims")
    rebuilt: Reproduction = module.rebuild() if data is None else module.rebuild(Path(data))
    return rebuilt
