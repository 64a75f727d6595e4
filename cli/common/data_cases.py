"""The oracle's cases for a user's file of samples, or for a saved model."""

from pathlib import Path
from typing import Any

from poleproof import fast, oracle
from poleproof.errors import InputError
from poleproof.formats.keywords import named
from poleproof.formats.model_file import holds_model, model_in
from poleproof.formats.network_file import read_network
from poleproof.oracle import own_data
from poleproof.oracle.fast_adapter.shared import terms_of


def data_cases(
    path: Path, band: tuple[float, float] | None, table: dict[str, Any]
) -> list[oracle.Case]:
    """Unsolved cases."""
    if holds_model(path):
        model, about = model_in(path, own_data.MOST_POLES)
        with named(path):
            parameter = about.get("parameter") or table["holds"]
            return own_data.from_model(_as_input(model), model.poles, parameter)
    network = read_network(path, band=band, **table)
    with named(path):
        own_data.check_size(network.values)
        form: dict[str, Any] = {"real": True, "stable": True, "proper": True}
        witness = fast.fit(network.s, network.values, tol=own_data.TOL, **form).model
        return own_data.from_samples(network.s, network.values, _as_input(witness))


def _as_input(model: fast.Model) -> dict[str, Any]:
    if isinstance(model, fast.StateSpace):
        matrices = {name: getattr(model, name) for name in "ABCDE"}
        return {"form": "state_space"} | {k: x for k, x in matrices.items() if x is not None}
    if isinstance(model, fast.Delayed):
        raise InputError("the model has a delay, and the basic operations take rational models")
    terms = model.to_pole_residue()
    if terms.powers.max(initial=1) > 1:
        return _as_input(terms.to_state_space())  # the basic pole-residue form has simple poles
    return {"form": "pole_residue"} | terms_of(terms)
