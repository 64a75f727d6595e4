"""Pole matching, Loewner pencils and fitted families."""

from . import (
    basic,
    chosen_methods,
    doubtful_paths,
    matching_options,
    meeting_poles,
    pencil_families,
    pencils,
    pole_realizations,
    tuned_components,
    tuned_sweeps,
)

DRAWN = (
    basic,
    pencils,
    doubtful_paths,
    meeting_poles,
    matching_options,
    pole_realizations,
    pencil_families,
    tuned_sweeps,
    chosen_methods,
    tuned_components,
)
FIXED = (
    basic,
    pencils,
    meeting_poles,
    matching_options,
    pole_realizations,
    pencil_families,
    chosen_methods,
)
