"""Adaptive sampling."""

from . import basic, least_squares, outcomes

DRAWN = (basic, least_squares, outcomes)
FIXED = (basic, least_squares, outcomes)
