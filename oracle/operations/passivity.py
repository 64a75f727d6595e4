"""Passivity over a band (spec/passivity.md)."""

from typing import Any

from poleproof import reference

from ..encoding import Data
from .base import Direct
from .models import build


def _passivity(model: Data, band: Any, parameter: str) -> Data:
    return {"passive": reference.is_passive(build(model), band, parameter=parameter)}


OPERATIONS = (
    Direct(name="passivity", clause="PAS-5", threshold=1, reference=_passivity, measures={}),
)
