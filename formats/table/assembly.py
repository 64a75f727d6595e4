"""From columns of numbers to a network. All files of samples but Touchstone end here."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.network_parameters import convert
from poleproof.fast.numerics.arrays import Array

from ..hints import Hints
from ..keywords import keyword, listed
from ..network import Network, usable_rows
from ..traces import positions
from .columns import trace
from .responses import Numbers, Response, arranged

_RECIPROCAL = 1e-2
"""Z and Y are the same data if their product is so near to 1, which allows for three digits."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """Responses at each row, in the order of the file and not yet checked."""

    frequencies: Array
    responses: list[Response]
    values: Array
    """A column for each response."""
    lines: Array
    notes: list[str]
    noun: str = "line"
    """What `lines` counts."""

    def rows(self, chosen: Array) -> "Sheet":
        """Some of the rows."""
        parts = {name: getattr(self, name)[chosen] for name in ("frequencies", "values", "lines")}
        return replace(self, **parts)

    def network(self, hints: Hints, impedances: Array | None = None) -> Network:
        """`impedances` are the file's own: one, one for each port, or those at each row."""
        responses, matrix = self.responses, arranged(self.responses)
        places = [[responses.index(x) for x in row] for row in matrix or [[x] for x in responses]]
        values = self.values[:, np.array(places)].astype(complex)
        kept = usable_rows(self.frequencies, values, self.lines, self.noun)
        held = _held(responses, hints.holds)
        if hints.holds and not (matrix and len(matrix) == len(matrix[0])):
            raise InputError(
                f"its {len(responses)} responses are no whole matrix: drop {keyword('holds')}, or "
                f"choose with {keyword('trace')}, or name the entries with {keyword('columns')}, "
                "such as f,re_S11,im_S11,-,-"
            )
        z = np.full(values.shape[:2], complex(hints.reference or 50))
        if impedances is not None and held and matrix:
            z[:] = _of_ports(impedances, [(row[0].entry or (1, 1))[0] - 1 for row in matrix])
        return Network(
            self.frequencies[kept],
            values[kept],
            held if matrix else "",
            z[kept],
            names=() if matrix else tuple(_names(responses)),
            notes=tuple(dict.fromkeys(self.notes)),
        )


def sheet_of(
    frequencies: Array,
    responses: list[Response],
    numbers: Numbers,
    lines: Array,
    hints: Hints,
    notes: list[str],
) -> Sheet:
    """The responses that the caller chose, or else a network's entries, or else all."""
    if hints.trace is not None:
        responses = [responses[k] for k in positions(hints.trace, _names(responses))]
    responses = [x for x in responses if x.entry or hints.trace] or responses
    values = np.column_stack([x.values(numbers, hints.angle, notes) for x in responses])
    kinds = [x.parameter for x in responses]
    if sorted(kinds) == ["y", "z"] and np.allclose(values.prod(1), 1, rtol=0, atol=_RECIPROCAL):
        k = kinds.index("y" if hints.holds == "y" else "z")
        responses, values = [responses[k]], values[:, [k]]
    if len(responses) > 1 and not arranged(responses) and hints.trace is None:
        notes.append(f"its {len(responses)} responses are all read: {keyword('trace')} chooses")
    if len(responses) == 1 and (words := next(iter(responses[0].columns.values())).unknown):
        notes.append(f"{words[:40]!r} is read as the name of the response")
    return Sheet(frequencies, responses, values, lines, notes)


def traces_network(
    frequencies: Array,
    traces: Mapping[str, Array],
    hints: Hints,
    impedances: Array | None = None,
    notes: Sequence[str] = (),
) -> Network:
    """A simulator's complex traces. Of S, Z and Y, which it derives from each other, the first."""
    if not traces or not len(frequencies):
        raise InputError("it holds no complex values over frequency")
    responses = [Response({k: trace(name)}) for k, name in enumerate(traces)]
    if hints.columns is not None:
        hints = replace(hints, trace=",".join(filter(None, (hints.trace, hints.columns))))
    stated = {x.parameter for x in responses if x.entry}
    kind = next((x for x in (hints.holds, "s", "z", "y") if x in stated), None)
    columns, lines = list(traces.values()), np.arange(1, len(frequencies) + 1)
    if impedances is None and "s" in stated:
        impedances = _implied_references(responses, columns)
    if kind and hints.trace is None:
        if others := [x.name for x in responses if x.parameter != kind or not x.entry]:
            notes = [*notes, f"traces that are not read: {listed(others)}"]
        responses = [x for x in responses if x.parameter == kind]
    sheet = sheet_of(frequencies, responses, columns.__getitem__, lines, hints, list(notes))
    return replace(sheet, noun="point").network(hints, impedances)


def _implied_references(responses: list[Response], columns: list[Array]) -> Array | None:
    """ngspice states no reference beside its S, but it does give Z and Y.

    With 1 Ω as the reference, S converts to R^(−1/2) Z R^(−1/2), whose diagonal gives R.
    """
    matrices = {}
    for kind in "szy":
        own = [x for x in responses if x.parameter == kind and x.entry]
        if own and (rows := arranged(own)):
            matrices[kind] = np.array([[columns[min(x.columns)] for x in row] for row in rows]).T
    for kind, power in (("z", 1), ("y", -1)):
        if "s" in matrices and kind in matrices and matrices[kind].shape == matrices["s"].shape:
            with suppress(InputError):  # a series or a shunt element has only one of the two
                unit = convert(matrices["s"], "s", kind, np.ones(matrices["s"].shape[:2]), "power")
                ohms = np.diagonal(matrices[kind] / unit, 0, 1, 2) ** power
                if np.allclose(ohms, np.abs(ohms[0]), rtol=1e-6, atol=0) and ohms[0].all():
                    return np.array([float(f"{x:.9g}") for x in np.abs(ohms[0])])
    return None


def _names(responses: list[Response]) -> list[str]:
    """An entry that comes twice, as in a solver's variations, gets its other names too."""
    names = [x.name or x.parameter.upper() or f"response {k}" for k, x in enumerate(responses, 1)]
    if len(set(names)) == len(names):
        return names
    return [
        f"{name} {x.label * bool(x.entry)}".strip()
        for name, x in zip(names, responses, strict=True)
    ]


def _of_ports(impedances: Array, ports: list[int]) -> Array:
    count = impedances.shape[-1]
    if 1 < count <= max(ports):
        raise InputError(f"it gives {count} reference impedances for {max(ports) + 1} ports")
    if not (np.isfinite(impedances).all() and (impedances.real > 0).all()):
        raise InputError("a reference impedance is not a positive number")
    return impedances[..., ports] if count > 1 else impedances


def _held(responses: list[Response], holds: str | None) -> str:
    stated = {holds} if holds else {x.parameter for x in responses} - {""}
    if len(stated) > 1:
        kinds = " and ".join(sorted(map(str.upper, stated)))
        raise InputError(
            f"it holds both {kinds}: choose with {keyword('trace')}, or with "
            f"{keyword('columns')}, where - skips a column"
        )
    return next(iter(stated), "")
