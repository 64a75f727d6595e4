"""The projection, its poles and the verdict on stability."""

from . import (
    basic,
    clear_verdicts,
    designers_sweeps,
    doubtful_verdicts,
    loop_gains,
    published_steps,
    refusals,
)

DRAWN = (basic, designers_sweeps, loop_gains, clear_verdicts, doubtful_verdicts, published_steps)
FIXED = (basic, refusals)
