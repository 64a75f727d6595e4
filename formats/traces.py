"""Choosing among a file's responses by name (docs/formats.md)."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from poleproof.errors import InputError

from .keywords import keyword, listed
from .network import Network


def words_of(names: str) -> list[str]:
    """Split at commas, but not within V(a,b), S[2,1] or S10,3."""
    pattern = r",(?![^()\[\]]{0,100}[)\]])(?!(?<=[0-9],)[0-9]+\b)"
    return [word.strip() for word in re.split(pattern, str(names))]


def matches(word: str, names: Sequence[str]) -> list[int]:
    """The positions of a name. If none is exact, case and punctuation do not count."""
    for form in (str.strip, str.casefold, lambda x: re.sub(r"[\W_]", "", x.casefold())):
        if form(word) and (found := [k for k, x in enumerate(names) if form(x) == form(word)]):
            return found
    return []


def position(word: str, names: Sequence[str], flag: str) -> int:
    """Of the one name that the keyword `flag` means by a word."""
    if len(found := matches(word, names)) != 1:
        raise InputError(
            f"{keyword(flag)} names {word[:40]!r}, which is {'several' if found else 'none'} of "
            f"{listed([repr(x[:40]) for x in names], 12)}"
        )
    return found[0]


def positions(wanted: str, names: Sequence[str], flag: str = "trace") -> list[int]:
    """Of each name in a list with commas."""
    return list(dict.fromkeys(position(word, names, flag) for word in words_of(wanted)))


def entries_named(network: Network, wanted: str, flag: str = "trace") -> list[tuple[int, int]]:
    """The row and the column of each entry in a list such as "S11,S21"."""
    entries = [(i, j) for i, j in np.ndindex(network.values.shape[1:])]
    return [entries[k] for k in positions(wanted, [network.name(*x) for x in entries], flag)]


def with_traces(network: Network, wanted: str | None) -> Network:
    """Some entries as plain responses. One entry of the diagonal is a one-port."""
    if wanted is None:
        return network
    entries = entries_named(network, wanted)
    rows, cols = np.transpose(entries)
    values, impedances = network.values[:, rows, cols, None], network.impedances[:, rows]
    part = replace(network, values=values, impedances=impedances, modes=())
    if network.parameter in ("s", "y", "z") and entries == [(rows[0], rows[0])]:
        return part
    return replace(part, parameter="", names=tuple(network.name(*x) for x in entries))
