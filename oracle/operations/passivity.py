"""Passivity over a band (spec/passivity.md)."""

from typing import Any

from poleproof import reference
from poleproof.oracle.encoding import Data
from poleproof.oracle.operations.base import Direct
from poleproof.oracle.operations.models import build


def _passivity(model: Data, band: Any, parameter: str) -> Data:
    return {"passive": reference.is_passive(build(model), band, parameter=parameter)}


OPERATIONS = (
    Direct(name="passivity", clause="PAS-5", threshold=1, reference=_passivity, measures={}),
)
