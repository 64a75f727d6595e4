"""Doublet removal."""

from . import basic, edges

DRAWN = (basic, edges)
FIXED = (basic, edges)
