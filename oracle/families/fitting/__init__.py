"""Fitting, with its options and estimates."""

from . import basic, constraints, endings, estimates, noisy, options, readings, refusals

DRAWN = (basic, noisy, constraints, endings, estimates, options, readings)
FIXED = (basic, endings, estimates, options, refusals)
