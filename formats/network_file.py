"""One way in for samples, whatever the format of their file (docs/formats.md)."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import as_choice, as_positive
from poleproof.files import MAX_BYTES, decode_text

from .convention import conjugated
from .encodings import HEAD, normalized, plain_name, read_unpacked, text_of
from .hints import Hints
from .keywords import keyword, named
from .matrices.responses import arrays_network
from .matrices.sampling import sampled_network
from .matrices.system import holds_matrices, read_variables
from .model_file import ModelFile, holds_model, is_model, load_model, stored_among
from .model_network import sampled_model, saved_band, saved_ports
from .network import Network
from .runs import Run, chosen_run
from .simulators.citi import citi_runs, is_citi
from .simulators.mdif import is_mdif, mdif_runs
from .simulators.raw import is_raw, raw_runs
from .table import reading as table
from .table.workbook import is_workbook, workbook_runs
from .touchstone.reading import is_touchstone, touchstone_network
from .traces import with_traces

_OF_TABLES = ("columns", "unit", "angle", "decimal")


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
    """The samples in a file, or those of a model that `read_model` takes.

    The file is Touchstone, a table (text or .xlsx), a raw file of SPICE, CITI, MDIF, or arrays in a
    .mat or .npz file. It may be compressed with gzip.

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
    run : int or str, optional
        Of a file with several sweeps: a number from 1, a sheet's name, or values such as "R=10".
    trace : str, optional
        The responses to keep, such as "V(out)" or "S11,S21".

    Returns
    -------
    Network
        With `.frequencies` in hertz, and `.values` of shape (points, rows, columns). Its `.notes`
        say what was assumed or left out.
    """
    options: dict[str, Any] = {
        "band": band,
        "fallback": fallback,
        "reactive": reactive,
        "conjugate": conjugate,
    }
    runs = read_runs(Path(path), parameter, **options, **hints)
    with named(Path(path)):
        run = chosen_run(runs, hints.get("run"))
    return run.network()


def read_runs(
    path: Path,
    parameter: str | None = None,
    *,
    band: tuple[float, float] | None = None,
    fallback: str | None = None,
    reactive: bool = False,
    conjugate: bool | None = False,
    **hints: Any,
) -> list[Run]:
    """Every sweep in a file. The arguments are those of `read_network`."""
    parameter = parameter and as_choice(parameter, "parameter", ("s", "y", "z"))
    if band and not as_positive(band[0], "band", allow_zero=True) < as_positive(band[1], "band"):
        raise InputError(f"{keyword('band')} must rise")
    request = _Request(path, parameter, band, fallback, reactive, Hints(**hints))

    def finished(run: Run) -> Network:
        with named(path):
            network = run.network()
        return conjugated(network) if conjugate else network

    return [replace(run, network=partial(finished, run)) for run in request.runs()]


@dataclass(frozen=True)
class _Request:
    """A file, and how the caller wants its samples."""

    path: Path
    parameter: str | None
    band: tuple[float, float] | None
    fallback: str | None
    reactive: bool
    hints: Hints

    def runs(self) -> list[Run]:
        path, hints = self.path, self.hints
        if holds_matrices(path):
            variables = read_variables(path)
            if is_model(variables):
                return [Run(partial(self._sampled, stored_among(variables, path)))]
            return self._as_wanted(
                lambda: [Run(partial(arrays_network, variables, hints, self.reactive))]
            )
        if holds_model(path):
            return [Run(partial(self._sampled, load_model(path)))]
        content = self._content()
        if is_raw(content):
            return self._as_wanted(
                partial(raw_runs, content, plain_name(path), hints), "a raw file"
            )
        if is_workbook(content):
            return self._as_wanted(partial(workbook_runs, content, hints, self.reactive))
        text = text_of(content, path)
        del content
        if is_citi(text):
            return self._as_wanted(partial(citi_runs, text, hints), "a CITIfile")
        if is_mdif(text):
            return self._as_wanted(partial(mdif_runs, text, hints), "an MDIF file")
        if is_touchstone(text, plain_name(path).name):
            return [Run(partial(self._touchstone, text))]
        if re.match(r'\s*\{\s*"', text):
            raise InputError(f"{path}: it is JSON, and neither Touchstone nor a table of samples")
        return self._as_wanted(partial(table.table_runs, text, hints, self.reactive))

    def _content(self) -> bytes:
        """A table has a lower limit than other files, whose first bytes must show their kind."""
        try:
            if self.path.stat().st_size > table.MAX_BYTES:
                with self.path.open("rb") as stream:
                    if self._limit(stream.read(HEAD)) == table.MAX_BYTES:
                        most = f"the limit of {table.MAX_BYTES // 10**6} MB for a table"
                        raise InputError(f"{self.path} is larger than {most}")
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        return read_unpacked(self.path, self._limit)

    def _limit(self, head: bytes) -> int:
        text = normalized(decode_text(head))
        is_large = is_raw(head) or is_touchstone(text, plain_name(self.path).name)
        return MAX_BYTES if is_large else table.MAX_BYTES

    def _as_wanted(self, find: Callable[[], list[Run]], kind: str = "") -> list[Run]:
        """A file of a stated `kind` has its own units, and takes `columns` only as names."""

        def network(run: Run) -> Network:
            return _as_parameter(_within(run.network(), self.band), self.parameter, self.hints)

        with named(self.path):
            self._refuse(_OF_TABLES[1:] if kind else (), kind)
            return [replace(run, network=partial(network, run)) for run in find()]

    def _touchstone(self, text: str) -> Network:
        self._refuse((*_OF_TABLES, "holds"), "a Touchstone file")
        network = _within(touchstone_network(text, plain_name(self.path).name), self.band)
        if self.hints.reference and (network.impedances != self.hints.reference).any():
            network = replace(
                network, notes=(f"its own impedances hold, not {keyword('reference')}",)
            )
        wanted = self.parameter or self.fallback
        return with_traces(network.to(wanted) if wanted else network, self.hints.trace)

    def _sampled(self, stored: ModelFile | dict[str, Any]) -> Network:
        holds, reference = self.hints.holds, self.hints.reference
        if isinstance(stored, ModelFile):
            self._refuse(_OF_TABLES, "a model")
            ports = saved_ports(stored.model, stored.about, holds, reference)
            network = sampled_model(stored.model, ports, self.band or saved_band(stored.about))
            if network.parameter and stored.about.get("reference"):
                network = network.to(self.parameter or network.parameter)
        else:
            self._refuse(_OF_TABLES, "a state-space file")
            network = sampled_network(stored, self.band, holds or "", reference or 50)
        return with_traces(_as_parameter(network, self.parameter, self.hints), self.hints.trace)

    def _refuse(self, names: tuple[str, ...], kind: str) -> None:
        if given := [name for name in names if getattr(self.hints, name) is not None]:
            raise InputError(f"{keyword(given[0])} is for tables, and this is {kind}")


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


def _as_parameter(network: Network, wanted: str | None, hints: Hints) -> Network:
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
    if "s" in (held, wanted) and not hints.reference and (network.impedances == 50).all():
        note = f"the ports' impedance is taken as 50 ohms: {keyword('reference')} settles it"
        network = replace(network, notes=(*network.notes, note))
    return network.to(wanted)
