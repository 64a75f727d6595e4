"""Ladders and Foster synthesis."""

from . import basic, departures, known_circuits, ladders, steps

DRAWN = (ladders, basic, steps, departures, known_circuits)
FIXED = (ladders, basic, steps, known_circuits)
