"""The circuit diagram of a ladder."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from poleproof.fast import Element, Ladder
from poleproof.fast.foster.ladders import Arm

ARMS_IN_A_ROW = 8
_WIDTH, _HEIGHT, _PITCH = 2.4, 2.6, 4.9
"""An arm's width, the distance between the two wires, and that between two rows."""


def value_text(element: Element, digits: int) -> str:
    """Such as "1.514 nH"."""
    rounded = float(f"{element.value:.{digits}g}")
    return str(EngFormatter("H" if element.kind == "L" else "F").format_data(rounded))


def row_count(ladder: Ladder) -> int:
    """The number of rows that `draw_ladder` takes."""
    return max(1, -(-len(ladder.arms) // ARMS_IN_A_ROW))


def draw_ladder(axes: Axes, ladder: Ladder, *, normalized: bool = False) -> None:
    """Draw from the input on the left to the termination. `normalized` values have no unit."""
    labels = (
        f"{name}\n{f'{x.value:.5g}' if normalized else value_text(x, 4)}"
        for name, x in zip(ladder.names, ladder.elements, strict=True)
    )
    rows = row_count(ladder)
    for row in range(rows):
        arms = ladder.arms[row * ARMS_IN_A_ROW :][:ARMS_IN_A_ROW]
        start = -1j * _PITCH * row
        end = start + _WIDTH * max(len(arms), 1)
        _wire(axes, start - 1j * _HEIGHT, end - 1j * _HEIGHT)
        if not arms:
            _wire(axes, start, end)
        for k, arm in enumerate(arms):
            _arm(axes, arm, start + _WIDTH * k, labels)
        _edge(axes, start, "..." if row else "Z →", "right")
        _edge(axes, end, "..." if row < rows - 1 else ladder.termination, "left")
    width = _WIDTH * min(max(len(ladder.arms), 1), ARMS_IN_A_ROW)
    spare = (_WIDTH * ARMS_IN_A_ROW - width) / 2 + 1.3
    axes.set(xlim=(-spare, width + spare), ylim=(1.9 - _PITCH * rows, 1.9), aspect="equal")
    axes.set_axis_off()


def _arm(axes: Axes, arm: Arm, left: complex, labels: Iterator[str]) -> None:
    right = left + _WIDTH
    if arm[0].in_series and len(arm) == 1:
        _symbol(axes, arm[0].kind, left, right)
        _label(axes, next(labels), left + _WIDTH / 2 + 0.4j, "center", "bottom")
    elif arm[0].in_series:
        first, last = left + 0.3, right - 0.3
        for element, side, anchor in zip(arm, (0.45j, -0.45j), ("bottom", "top"), strict=True):
            _wire(axes, left, first, first + side)
            _wire(axes, right, last, last + side)
            _symbol(axes, element.kind, first + side, last + side)
            _label(axes, next(labels), left + _WIDTH / 2 + 1.9 * side, "center", anchor)
        _dots(axes, "k", first, last)
    else:
        _wire(axes, left, right)
        joints = left + 0.5 - 1j * np.linspace(0, _HEIGHT, len(arm) + 1)
        for element, top, bottom in zip(arm, joints[:-1], joints[1:], strict=True):
            _symbol(axes, element.kind, top, bottom)
            _label(axes, next(labels), (top + bottom) / 2 + 0.42, "left", "center")
        _dots(axes, "k", joints[0], joints[-1])


def _symbol(axes: Axes, kind: str, start: complex, end: complex) -> None:
    """A coil or two plates, midway between two points."""
    middle, along = (start + end) / 2, (end - start) / abs(end - start)
    if kind == "L":
        arcs = np.arange(-3, 4, 2)[:, None] + np.exp(1j * np.linspace(np.pi, 0, 13))
        coil = 0.125 * (arcs.real + 1.6j * arcs.imag).ravel()
        _wire(axes, start, *(middle + along * coil), end)
        return
    for tip, plate in ((start, middle - 0.09 * along), (end, middle + 0.09 * along)):
        _wire(axes, tip, plate)
        _wire(axes, plate - 0.3j * along, plate + 0.3j * along)


def _edge(axes: Axes, top: complex, word: str, anchor: str) -> None:
    """The input, the termination, or the place where a row goes on."""
    bottom = top - 1j * _HEIGHT
    if word == "short":
        _wire(axes, top, bottom)
    elif word != "...":
        _dots(axes, "w", top, bottom)
    _label(axes, word, (top + bottom) / 2 + (0.2 if anchor == "left" else -0.2), anchor, "center")


def _wire(axes: Axes, *points: complex) -> None:
    axes.plot(np.real(points), np.imag(points), "k", lw=1.1)


def _dots(axes: Axes, fill: str, *points: complex) -> None:
    size = 3 if fill == "k" else 5
    axes.plot(np.real(points), np.imag(points), "ko", ms=size, mfc=fill, zorder=3)


def _label(axes: Axes, text: str, place: complex, across: str, down: str) -> None:
    axes.text(place.real, place.imag, text, ha=across, va=down, fontsize=8)
