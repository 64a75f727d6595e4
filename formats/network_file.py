"""One way in for samples: a Touchstone file, a table or a saved model (docs/formats.md)."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import as_choice, as_positive

from .convention import conjugated
from .encodings import decoded, read_text
from .keywords import keyword, named
from .matrices.sampling import sampled_network
from .model_file import ModelFile, holds_model, stored_in
from .model_network import sampled_model, saved_band, saved_ports
from .network import Network
from .table import reading as table
from .touchstone.reading import is_touchstone, touchstone_network


def read_network(
    path: str | PathLike[str],
    parameter: str | None = None,
    *,
    band: tuple[float, float] | None = None,
    fallback: str | None = None,
    reactive: bool = False,
    conjugate: bool | None = False,
    **hints: Any,
) -> Network:
    """The samples in a Touchstone file or a table, or those of a model that `read_model` takes.

    Parameters
    ----------
    parameter : "s", "y" or "z", optional
        What to convert them to. A file that names no parameter is taken to hold this one.
    band : (float, float), optional
        The frequencies to keep, or to sample a model at, in hertz. A fitted model has its own.
    fallback : "s", "y" or "z", optional
        What to convert a Touchstone file to if `parameter` is None. Others stay as they are.
    reactive : bool
        Whether a table's only column of values, if nothing says otherwise, is a reactance.
    conjugate : bool
        Whether the file is in the convention e^(−iωt), so that its numbers are to be conjugated.
    columns, unit, angle, decimal, holds, reference : optional
        What a table leaves open: its columns, such as "GHz,re,im"; the unit of its frequencies,
        "Hz" to "THz" or "rad/s"; that of its phases, "deg" or "rad"; its decimal mark, "point" or
        "comma"; the parameter that it holds, "s", "y" or "z"; and the ports' impedance in ohms.
    """
    network = _as_written(Path(path), parameter, band, fallback, reactive, hints)
    return conjugated(network) if conjugate else network


def _as_written(
    path: Path,
    parameter: str | None,
    band: tuple[float, float] | None,
    fallback: str | None,
    reactive: bool,
    hints: dict[str, Any],
) -> Network:
    settled = table.Hints(**hints)
    parameter = parameter and as_choice(parameter, "parameter", ("s", "y", "z"))
    if band and not as_positive(band[0], "band", allow_zero=True) < as_positive(band[1], "band"):
        raise InputError(f"{keyword('band')} must rise")
    given = [name for name, value in hints.items() if value is not None]
    if holds_model(path):
        stored = stored_in(path)
        with named(path):
            _refuse(
                given,
                "a model" if isinstance(stored, ModelFile) else "a state-space file",
                allowed=("holds", "reference"),
            )
            if not isinstance(stored, ModelFile):
                network = sampled_network(
                    stored, band, settled.holds or "", settled.reference or 50
                )
                return _as_parameter(network, parameter, settled)
            ports = saved_ports(stored.model, stored.about, settled.holds, settled.reference)
            network = sampled_model(stored.model, ports, band or saved_band(stored.about))
            if network.parameter and stored.about.get("reference"):
                return network.to(parameter or network.parameter)
            return _as_parameter(network, parameter, settled)
    text = _text(path)
    with named(path):
        if is_touchstone(text, path.name):
            _refuse(given, "a Touchstone file", allowed=("reference",))
            network = _within(touchstone_network(text, path.name), band)
            if settled.reference and (network.impedances != settled.reference).any():
                network = replace(
                    network, notes=(f"its own impedances hold, not {keyword('reference')}",)
                )
            return network.to(wanted) if (wanted := parameter or fallback) else network
        if re.match(r'\s*\{\s*"', text):
            raise InputError("it is JSON, and neither Touchstone nor a table of samples")
        network = _within(table.table_network(text, settled, reactive), band)
        return _as_parameter(network, parameter, settled)


def _text(path: Path) -> str:
    """A table has a lower limit than Touchstone, which its first lines must show it to be."""
    try:
        if path.stat().st_size > table.MAX_BYTES:
            with path.open("rb") as stream:
                if not is_touchstone(decoded(stream.read(10**6)), path.name):
                    limit = table.MAX_BYTES // 10**6
                    raise InputError(f"{path} is larger than the limit of {limit} MB for a table")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return read_text(path)


def _refuse(given: list[str], kind: str, allowed: tuple[str, ...]) -> None:
    if unwanted := [name for name in given if name not in allowed]:
        raise InputError(f"{keyword(unwanted[0])} is for tables, and this is {kind}")


def _within(network: Network, band: tuple[float, float] | None) -> Network:
    if not band:
        return network
    f = network.frequencies
    # An edge given as 1.1GHz and a row of 1.1 in GHz may differ by rounding.
    kept = (band[0] * (1 - 1e-14) <= f) & (f <= band[1] * (1 + 1e-14))
    if not kept.any():
        raise InputError(
            f"none of its frequencies, {f[0]:g} to {f[-1]:g} Hz, is within {keyword('band')}"
        )
    values, impedances = network.values[kept], network.impedances[kept]
    return replace(network, frequencies=f[kept], values=values, impedances=impedances)


def _as_parameter(network: Network, wanted: str | None, hints: table.Hints) -> Network:
    """Convert what states its parameter. What does not is taken to hold the wanted one."""
    held, (rows, cols) = network.parameter, network.values.shape[1:]
    if not wanted or wanted == held:
        return network
    if not held and (network.names or rows != cols):
        if network.names and all(name.startswith(wanted.upper()) for name in network.names):
            return network
        raise InputError(
            f"it holds no whole matrix of a network, and so no {wanted.upper()} parameters: drop "
            f"{keyword('parameter')}, or name a table's entries with {keyword('columns')}, such "
            f"as f,re_S11,im_S11,-,-"
        )
    if not held:
        note = (
            f"it names no parameter and is read as {wanted.upper()}: {keyword('holds')} settles it"
        )
        return replace(network, parameter=wanted, notes=(*network.notes, note))
    if "s" in (held, wanted) and not hints.reference:
        note = f"the ports' impedance is taken as 50 ohms: {keyword('reference')} settles it"
        network = replace(network, notes=(*network.notes, note))
    return network.to(wanted)
