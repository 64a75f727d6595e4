"""Why a search for the size of a model has ended."""

from typing import Literal, TypeAlias

Status: TypeAlias = Literal["converged", "noise", "stalled", "limit", "passivity"]
