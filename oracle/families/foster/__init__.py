"""Ladders and Foster synthesis."""

from . import basic, departures, ladder_views, ladders, reports, steps

DRAWN = (ladders, basic, ladder_views, steps, departures, reports)
FIXED = (ladders, basic, ladder_views, steps, reports)
