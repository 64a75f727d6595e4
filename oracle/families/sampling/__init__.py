"""Adaptive sampling."""

from . import basic, least_squares, outcomes, readings

DRAWN = (basic, least_squares, outcomes, readings)
FIXED = (basic, least_squares, outcomes)
