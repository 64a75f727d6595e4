"""Data in the physicists' convention e^(−iωt), where ours is e^(+jωt) (docs/formats.md)."""

from dataclasses import replace

import numpy as np

from .keywords import keyword
from .network import Network

CLEARLY = 0.5
"""Of all turning, so much more is one way than the other. Noise turns both ways alike."""


def conjugated(network: Network) -> Network:
    """The same network in the other convention."""
    return replace(network, values=network.values.conj(), impedances=network.impedances.conj())


def turns_backwards(network: Network) -> bool:
    """Whether the values' path mostly bends to the left.

    With rising frequency, each stable pole's term runs clockwise round a circle.
    """
    chords = np.diff(network.values / (np.abs(network.values).max() or 1.0), axis=0)
    bends = (chords[:-1].conj() * chords[1:]).imag
    return bool(bends.sum() > CLEARLY * np.abs(bends).sum())


def convention_hint(finding: str = "the samples turn the wrong way for a stable system") -> str:
    """What to try."""
    return f"{finding}: if they are in the convention e^(-iwt), give {keyword('conjugate')}"
