"""Each result's picture, as a function that returns a Matplotlib figure.

None of them opens a window or touches pyplot: call the figure's `savefig`, or show it in a
notebook. Frequencies are drawn in hertz. There is a file for each kind of result.
"""

from .audit import audit_figure
from .doublets import doublets_figure
from .foster import foster_figure
from .models import fit_figure, sweep_figure
from .parametric import family_figure
from .stability import loop_figure, stability_figure

__all__ = [
    "audit_figure",
    "doublets_figure",
    "family_figure",
    "fit_figure",
    "foster_figure",
    "loop_figure",
    "stability_figure",
    "sweep_figure",
]
