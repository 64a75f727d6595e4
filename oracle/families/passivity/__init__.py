"""The check of passivity, its enforcement, and the conversion of network parameters."""

from . import basic, enforcement, margins, network_parameters, whole_axis

DRAWN = (basic, whole_axis, margins, enforcement, network_parameters)
FIXED = (basic, margins, enforcement)
