"""Which edition a user's stored files belong to, so that an upgrade breaks no CI (JDG-16)."""

import re
from collections.abc import Sequence

from poleproof.errors import InputError

from .case import EDITION, Case, as_edition
from .corpus import load_corpus
from .selection import known_failures
from .summary import stored_run
from .transcript import Transcript


def of_known_failures(text: str) -> int:
    """The edition that a list states, or else the first that has every case that it names."""
    if stated := re.search(r"^\s*#\s*edition (\d{1,9})\s*$", text, re.M):
        return as_edition(int(stated[1]))
    for edition in range(1, EDITION):
        try:
            known_failures(text, load_corpus(edition=edition))
        except InputError:
            continue
        return edition
    return EDITION


def of_run(text: str) -> int:
    """That of the JSON of `verify` or of `report`. The first edition wrote no number."""
    return as_edition(stored_run(text).get("edition", 1))


def answers_only(transcript: Transcript, earlier: Sequence[Case], later: Sequence[Case]) -> bool:
    """Whether answers made offline are to an earlier edition's questions, and none beyond."""
    known = {case.id for case in earlier}
    beyond = [x for x in later if x.id not in known and transcript.supports(x.operation)]
    return bool(beyond) and not any(map(transcript.has_reply, beyond))


def notice(edition: int) -> str:
    """What a run under an earlier edition says. Nothing for the latest."""
    newer = f"Edition {EDITION} is newer, with larger cases and stricter rules."
    return f"This is edition {edition}. {newer}" if edition < EDITION else ""
