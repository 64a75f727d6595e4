"""A network's parameters over frequency, as a Touchstone file or a table holds them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.network_parameters import convert
from poleproof.fast.models.port_references import References
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.numerics.samples import AGREEMENT

from .keywords import keyword


@dataclass(frozen=True, eq=False)
class Network:
    """Samples of a network.

    Attributes
    ----------
    frequencies : (points,) array
        Rising, in hertz.
    values : (points, ports, ports) array
        In ohms, siemens or ratios: never normalized. Plain responses need not be square.
    parameter : "s", "y", "z", "g", "h" or ""
        Empty for plain responses, which cannot be converted.
    impedances : (points, ports) array
        The ports' reference impedances, in ohms.
    waves : "power", "pseudo" or "traveling"
        How S is defined where the impedances are complex.
    modes : tuple of str
        For mixed-mode data, what each row and column is, such as "D2,3". Otherwise empty.
    names : tuple of str
        For a table's responses that form no whole matrix, what each row is, such as "S21".
    notes : tuple of str
        What the reader had to assume, or left out.
    """

    frequencies: Array
    values: Array
    parameter: str
    impedances: Array
    waves: str = "power"
    modes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def s(self) -> Array:
        """The points j 2π f, in rad/s."""
        return 2j * np.pi * self.frequencies

    @property
    def ports(self) -> int:
        """The number of ports, or of rows of plain responses."""
        return int(self.values.shape[1])

    @property
    def references(self) -> References:
        """The ports' impedances and waves, as `check_passivity` takes them."""
        return References(self.s.imag, self.impedances, self.waves)

    @property
    def kind(self) -> str:
        """Such as "2-port S parameters" or "7×1 responses"."""
        rows, cols = self.values.shape[1:]
        if self.parameter:
            return f"{rows}-port {self.parameter.upper()} parameters"
        if self.names and rows <= 4:
            return f"the response{'s' * (rows > 1)} {', '.join(self.names)}"
        return f"{rows}×{cols} responses" if rows * cols > 1 else "one response"

    def name(self, row: int, col: int) -> str:
        """What an entry, counted from 0, is called."""
        if self.names:
            return self.names[row]
        if not self.parameter and self.values[0].size == 1:
            return "H"
        return entry_name(self.parameter or "h", row + 1, col + 1)

    def to(self, parameter: str) -> Self:
        """The same network as S, Y or Z parameters."""
        if parameter not in ("s", "y", "z"):
            raise InputError(f"parameter must be 's', 'y' or 'z', not {parameter!r}")
        if not self.parameter:
            raise InputError(
                f"plain responses cannot be converted: say what they are with {keyword('holds')}"
            )
        values = convert(self.values, self.parameter, parameter, self.impedances, self.waves)
        return replace(self, values=values, parameter=parameter)

    def resampled(self, frequencies: Array, values: Array) -> Self:
        """This network's ports with other samples. Impedances that vary are interpolated."""
        columns = [np.interp(frequencies, self.frequencies, z) for z in self.impedances.T]
        return replace(
            self, frequencies=frequencies, values=values, impedances=np.stack(columns, 1)
        )


def with_resistive_ports(network: Network) -> Network:
    """S for references that are resistors: at each port, the median size of its impedance."""
    z = network.impedances
    if network.parameter != "s" or (z == z[0].real).all():
        return network
    ohms = [float(f"{x:.3g}") for x in np.median(np.abs(z), axis=0)]
    fixed = np.full(z.shape, ohms, complex)
    values = convert(network.values, "s", "s", z, network.waves, fixed)
    listed = ", ".join(f"{x:g}" for x in (ohms if len(set(ohms)) > 1 else ohms[:1]))
    note = f"the ports' impedances are complex or vary, so S is renormalized to {listed} ohms"
    notes = (*network.notes, note)
    return replace(network, values=values, impedances=fixed, waves="power", notes=notes)


def with_ports_of(network: Network, other: Network) -> Network:
    """S for the reference impedances of `other`."""
    z = other.resampled(network.frequencies, network.values).impedances
    if network.parameter != "s" or np.allclose(z, network.impedances, rtol=1e-9, atol=0):
        return network
    values = convert(network.values, "s", "s", network.impedances, network.waves, z)
    notes = (*network.notes, "the data is renormalized to the model's port impedances")
    return replace(network, values=values, impedances=z, notes=notes)


def entry_name(letter: str, row: int, col: int) -> str:
    """Such as "S21" or "Z10,3"."""
    return f"{letter.upper()}{row}{',' * (max(row, col) > 9)}{col}"


def paired(numbers: Array, form: str) -> Array:
    """Complex numbers from pairs along the last axis: "ri", or "ma" or "db" with degrees."""
    first, second = numbers[..., ::2], numbers[..., 1::2]
    if form == "ri":
        return np.asarray(first + 1j * second)
    sizes = 10 ** (first / 20) if form == "db" else first
    return np.asarray(sizes * np.exp(1j * np.radians(second)))


def usable_rows(frequencies: Array, values: Array, lines: Array, noun: str = "line") -> Array:
    """The index of each frequency once, rising. A row that cannot be used is named by its line."""
    faults = {
        "the frequency is negative or too large": ~((frequencies >= 0) & (frequencies < 1e300)),
        "a value is too large, or no number": ~(np.abs(values) < 1e300).all(axis=(1, 2)),
    }
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"{noun} {lines[np.argmax(where)]}: {fault}")
    _, kept, group = np.unique(frequencies, return_index=True, return_inverse=True)
    if len(kept) == len(frequencies):
        return kept
    gaps = np.abs(values - values[kept[group]]).max(axis=(1, 2))
    if gaps.max() > AGREEMENT * np.abs(values).max():
        k = int(np.argmax(gaps))
        raise InputError(
            f"{noun}s {lines[kept[group[k]]]} and {lines[k]} give different values for "
            f"{frequencies[k]:.12g} Hz: delete one of them"
        )
    return kept
