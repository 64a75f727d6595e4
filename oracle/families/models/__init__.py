"""Given models, their forms and their responses."""

from . import basic, conversions, edges, repeated_poles

DRAWN = (basic, repeated_poles, conversions, edges)
FIXED = (basic, conversions, edges)
