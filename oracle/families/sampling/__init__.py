"""Adaptive sampling."""

from . import basic, broken_sweeps, competing_models, reports

DRAWN = (basic, competing_models, reports, broken_sweeps)
FIXED = (basic, competing_models, reports, broken_sweeps)
