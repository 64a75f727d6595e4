"""Fitting, with its options and estimates."""

from . import basic, constraints, endings, estimates, noisy, options, refusals

DRAWN = (basic, noisy, constraints, endings, estimates, options)
FIXED = (basic, endings, estimates, options, refusals)
