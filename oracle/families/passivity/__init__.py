"""The check of passivity, and its enforcement."""

from . import basic, enforcement, margins, whole_axis

DRAWN = (basic, whole_axis, margins, enforcement)
FIXED = (basic, margins, enforcement)
