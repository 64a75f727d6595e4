"""How close the cases of a verification came to failing."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

_LEAST, _MOST = 1e-5, 10.0


def shares_figure(shares: Mapping[str, Sequence[float]]) -> Figure:
    """A row of dots for each group: every case's error over the most that the judge allows."""
    figure = Figure(figsize=(4.8, 3.0), layout="constrained")
    axes = figure.subplots()
    for row, group in enumerate(shares.values()):
        shown = np.clip(group, _LEAST, _MOST)
        heights = row + np.linspace(-0.3, 0.3, len(shown))
        colors = np.where(shown > 1, "tab:red", "tab:blue")
        axes.scatter(shown, heights, s=7, c=colors, alpha=0.55, linewidths=0)
    axes.axvspan(1, 2 * _MOST, color="tab:red", alpha=0.12, linewidth=0)
    axes.text(4.5, (len(shares) - 1) / 2, "fails", rotation=90, ha="center", va="center")
    axes.set(xscale="log", xlim=(_LEAST / 2, 2 * _MOST), ylim=(len(shares) - 0.5, -0.5))
    axes.set_xticks([_LEAST, 1e-3, 0.1, 1], [f"≤ {100 * _LEAST:g}%", "0.1%", "10%", "100%"])
    axes.set_xlabel("error over the allowed error")
    axes.set_yticks(range(len(shares)), list(shares))
    axes.minorticks_off()
    axes.tick_params(labelsize="small")
    axes.grid(axis="x", alpha=0.3)
    return figure
