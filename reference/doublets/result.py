"""What both rules return (spec/doublets.md)."""

from dataclasses import dataclass

from ..models.model import Rational
from ..numerics.precision import Number


@dataclass(frozen=True)
class Removal:
    """A model without its doublets."""

    model: Rational
    removed: list[Number]
    """The poles that the published rule deleted. The automatic rule lists none."""
