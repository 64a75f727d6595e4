"""Files of one network at several parameter values, each as a model (docs/parametric.md)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.fitting.options import Aim
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.fitted_family import aim_keywords
from poleproof.fast.parametric.terms import MAX_POLES

from .keywords import keyword, named
from .model_file import holds_model, model_in
from .model_network import sampled_model, saved_band, saved_ports
from .network import Network
from .network_file import read_network, read_runs
from .runs import Run

MOST_POINTS = 3000


@dataclass(frozen=True, eq=False)
class Source:
    """One file's model, and the samples that it stands for."""

    path: Path
    model: fast.Model
    network: Network
    banded: bool
    """Whether the model was fitted to the network's band, and holds only there."""
    fit: fast.Fit | None = None
    run: str = ""
    """Which of the file's sweeps it is, if there are several."""

    @property
    def name(self) -> str:
        """For a table of the sources."""
        return f"{self.path.name} {self.run}".strip()


def read_source(
    path: Path, parameter: str | None, band: Any, table: dict[str, Any], aim: Aim, stable: bool
) -> Source:
    """A model file as it is, or a fit to a file of samples."""
    if holds_model(path):
        if table.get("conjugate"):
            raise InputError(f"{keyword('conjugate')} is for samples, and {path} is a model")
        model, about = model_in(path, MAX_POLES)
        with named(path):
            ports, own = (
                saved_ports(model, about, table["holds"], table["reference"]),
                saved_band(about),
            )
            network = replace(sampled_model(model, ports, band or own), notes=())
        if parameter and network.parameter not in ("", parameter):
            raise InputError(f"{path} is a model of {network.kind}, and a model is not converted")
        return Source(path, model, network, own is not None)
    network = read_network(path, parameter, band=band, fallback="s", **table)
    return _fitted(path, Run(lambda: network), aim, stable)


def stepped_sources(
    path: Path, parameter: str | None, band: Any, table: dict[str, Any], stable: bool
) -> tuple[list[Callable[..., Source]], list[list[float]]]:
    """For each run of a file, its fit as a function of `aim`, and the values that are stepped."""
    if table.get("run") is not None:
        raise InputError(f"{keyword('run')} leaves one sweep, and a family needs several")
    runs = read_runs(path, parameter, band=band, fallback="s", **table)
    names = [x for x in runs[0].steps if len({run.steps.get(x) for run in runs}) > 1]
    points = [
        [run.steps[x] for x in names] if run.steps.keys() >= set(names) else [] for run in runs
    ]
    runs = [
        replace(run, title=run.title or f"run {k}" * (not run.steps))
        for k, run in enumerate(runs, 1)
    ]
    return [partial(_fitted, path, run, stable=stable) for run in runs], points


def _fitted(path: Path, run: Run, aim: Aim, stable: bool) -> Source:
    network = run.network()
    found = fast.fit(
        network.s,
        network.values,
        **aim_keywords(aim),
        parameter=network.parameter or None,
        real=True,
        stable=stable,
    )
    return Source(path, found.model, network, True, found, run.name)


def common_network(sources: list[Source]) -> Network:
    """The first sampled file's ports and frequencies, within the band that all cover."""
    stated = [x for x in sources if x.network.parameter] or sources
    first = min(stated, key=lambda x: (x.fit is None, not x.banded))
    own = first.network
    for other in sources:
        path, theirs = other.path, other.network
        if theirs.values.shape[1:] != own.values.shape[1:] or theirs.parameter not in (
            "",
            own.parameter,
        ):
            raise InputError(f"{path} holds {theirs.kind}, and {first.path} {own.kind}")
        if theirs.parameter and theirs.modes != own.modes:
            raise InputError(f"{path} and {first.path} have different mixed-mode ports")
        ports = theirs.resampled(own.frequencies, own.values).impedances
        if theirs.parameter == "s" and not np.allclose(ports, own.impedances, rtol=1e-3):
            raise InputError(
                f"{path} and {first.path} have different port impedances: use "
                f"{keyword('parameter', 'y')} or {keyword('parameter', 'z')}"
            )
    kept = np.ones(len(own.frequencies), bool)
    for low, high in (x.network.frequencies[[0, -1]] for x in sources if x.banded):
        kept &= (low * (1 - 1e-12) <= own.frequencies) & (own.frequencies <= high * (1 + 1e-12))
    if kept.sum() < 2:
        raise InputError("the files have no band of frequencies in common")
    return own.resampled(own.frequencies[kept], own.values[kept])


def on_common_grid(
    sources: list[Source], network: Network, *, without_outliers: bool = False
) -> tuple[Array, Array | None]:
    """Points s, and each source's values there. Models that hold everywhere have none.

    A file that was sampled at other frequencies than the `network` is read off its fit, and so are
    the outliers of each file, if they are not wanted.
    """
    hertz = network.frequencies
    if not any(x.fit for x in sources):  # each model's own grid resolves its resonances
        every = np.unique(np.concatenate([x.network.frequencies for x in sources]))
        every = every[(hertz[0] <= every) & (every <= hertz[-1])]
        hertz = np.union1d(every[:: 1 + len(every) // MOST_POINTS], hertz[[0, -1]])
    s, shape = 2j * np.pi * hertz, network.values.shape[1:]
    if not any(x.banded for x in sources):
        return s, None

    def values(source: Source) -> Array:
        if not np.isin(hertz, source.network.frequencies).all():
            return source.model(s).reshape(-1, *shape)
        samples = source.network.values.copy()
        if without_outliers and source.fit:
            aside = source.fit.outliers
            samples[aside] = source.model(source.network.s[aside]).reshape(-1, *shape)
        return np.asarray(samples[source.network.frequencies.searchsorted(hertz)])

    return s, np.array([values(x) for x in sources])
