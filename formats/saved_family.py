"""The family file: what `fit_family` chose, as versioned JSON (docs/formats.md)."""

import json
import operator
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import jsonschema
import numpy as np

from poleproof.errors import InputError
from poleproof.fast import Family
from poleproof.fast.estimation import Form, Unresolved
from poleproof.fast.fitting.options import Aim, as_parameter, as_weights
from poleproof.fast.numerics.arrays import as_complex, as_vector
from poleproof.fast.parametric.error_estimate import Estimate
from poleproof.fast.parametric.joint import JointFunction
from poleproof.fast.parametric.predictors import Joint, Matched, Predictor, Responses
from poleproof.fast.parametric.space import as_space
from poleproof.fast.parametric.sweeps import Sweeps
from poleproof.files import write_atomically

from .model_file import from_terms, pairs, stored_json, terms

FORMAT, VERSIONS = "poleproof-family", (1, 2)
"""Version 2 adds `accuracy`, without which a reader of version 1 would give other models."""
SCHEMA = Path(__file__).with_name("family.schema.json")


@dataclass(frozen=True, eq=False)
class FamilyFile:
    """A family, and what was saved `about` it: for the command, its files and its ports."""

    family: Family
    about: Mapping[str, Any]


def save_family(
    path: str | PathLike[str], family: Family, about: Mapping[str, Any] | None = None
) -> None:
    """Write what `fit_family` returned. It reads back with its choice and its estimate."""
    if not isinstance(family, Family):
        raise InputError('only what fit_family returns is saved: its method="poles" matches poles')
    predictor, estimate = family._predictor, family._estimate
    sweeps, form = predictor.sweeps, predictor.sweeps.form
    kind = {"real": form.real, "stable": form.stable, "proper": form.proper}
    accuracy = _accuracy(sweeps, estimate)
    content = {
        "format": FORMAT,
        "version": VERSIONS[-1] if accuracy else VERSIONS[0],
        "about": dict(about or {}),
        "parameters": family.parameters.tolist(),
        "log": sweeps.space.log.tolist(),
        "omega": sweeps.s.imag.tolist(),
        "models": [terms(model.to_pole_residue()) for model in sweeps.models],
        "fits": kind | {"banded": sweeps.banded, "tol": sweeps.aim.level},
        "method": {"name": predictor.name} | _record(predictor),
        "estimate": {
            "error": _finite(estimate.error),
            "next_place": estimate.next_place.tolist(),
            "by_method": {k: _finite(x) for k, x in estimate.by_method.items()},
            "left_out": {str(k): _finite(x) for k, x in estimate.left_out.items()},
        },
    }
    try:
        text = json.dumps(content | accuracy, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot save {path}: {error}") from None
    write_atomically(Path(path), text + "\n")


def load_family(path: str | PathLike[str], *, extrapolate: bool = False) -> FamilyFile:
    """Read a family file. With `extrapolate`, the family takes values beyond its samples.

    Returns
    -------
    FamilyFile
        Its `.family` takes parameter values in the units that were saved.
    """
    with stored_json(Path(path), "family", FORMAT, VERSIONS) as content:
        jsonschema.validate(content, json.loads(SCHEMA.read_bytes()))
        models, fits = tuple(map(from_terms, content["models"])), content["fits"]
        space, first = as_space(
            content["parameters"], len(models), content["log"], extrapolate, operator.eq
        )
        if (
            first.tolist() != list(range(len(models)))
            or len({x.shape or (1, 1) for x in models}) > 1
        ):
            raise ValueError("its parameters do not rise, or its models differ in shape")
        form, s = (
            Form(fits["real"], fits["stable"], fits["proper"]),
            as_vector(content["omega"], "omega"),
        )
        sweeps = Sweeps(
            space, 1j * s.real, models, form, Aim(fits["tol"], None, False), fits["banded"]
        )
        saved = content["estimate"]
        estimate = Estimate(
            _infinite(saved["error"]),
            np.reshape(saved["next_place"], space.log.shape),
            {k: _infinite(x) for k, x in saved["by_method"].items()},
            {int(k): _infinite(x) for k, x in saved["left_out"].items()},
        )
        if "accuracy" in content:
            sweeps, estimate = _with_accuracy(sweeps, estimate, content["accuracy"])
        predictor = _predictor(sweeps, content["method"])
        return FamilyFile(Family(predictor, estimate), content.get("about", {}))


def _accuracy(sweeps: Sweeps, estimate: Estimate) -> dict[str, Any]:
    """The key `accuracy`, or nothing for a plain tolerance."""
    if sweeps.aim.weights is not None:
        return {"accuracy": {"weights": np.asarray(sweeps.aim.weights).tolist()}}
    if sweeps.own_errors is None or estimate.excess is None:
        return {}
    record = {
        "parameter": sweeps.parameter,
        "own_errors": sweeps.own_errors.ravel().tolist(),
        "excess": _finite(estimate.excess),
        "unresolved": [asdict(x) | {"error": _finite(x.error)} for x in estimate.unresolved],
        "fits_converged": estimate.fits_converged,
    }
    return {"accuracy": record}


def _with_accuracy(
    sweeps: Sweeps, estimate: Estimate, record: dict[str, Any]
) -> tuple[Sweeps, Estimate]:
    if "weights" in record:
        as_weights(record["weights"], sweeps.samples(sweeps.values[0]), len(sweeps.s))
        return replace(sweeps, aim=replace(sweeps.aim, weights=record["weights"])), estimate
    errors = as_vector(record["own_errors"], "own_errors").real.reshape(sweeps.values.shape)
    parameter = as_parameter(record["parameter"], None, sweeps.samples(sweeps.values[0]))[0]
    aim = replace(sweeps.aim, is_default=True)
    unresolved = tuple(
        Unresolved(x["quantity"], (x["band"][0], x["band"][1]), _infinite(x["error"]))
        for x in record["unresolved"]
    )
    estimate = estimate._replace(
        excess=_infinite(record["excess"]),
        unresolved=unresolved,
        fits_converged=record["fits_converged"],
    )
    return replace(sweeps, aim=aim, parameter=parameter, own_errors=errors), estimate


def _record(predictor: Predictor) -> dict[str, Any]:
    if isinstance(predictor, Joint):
        function = predictor.function
        arrays = {
            name: getattr(function, name).tolist() for name in ("exponents", "below", "above")
        }
        return arrays | {"poles": pairs(function.poles)}
    if isinstance(predictor, Matched):
        return {"curve": predictor.method, "reach": predictor.reach}
    assert isinstance(predictor, Responses)
    exponents = {} if predictor.exponents is None else {"exponents": predictor.exponents.tolist()}
    return {"curve": predictor.method} | exponents


def _predictor(sweeps: Sweeps, record: dict[str, Any]) -> Predictor:
    if record["name"] == "poles":
        return Matched(sweeps, record["curve"], record["reach"])
    exponents = None
    if "exponents" in record:
        exponents = np.reshape(
            record["exponents"], (len(record["exponents"]), len(sweeps.space.log))
        ).astype(int)
    if record["name"] == "responses":
        return Responses(sweeps, record["curve"], exponents)
    assert exponents is not None
    poles = as_complex(record["poles"], "poles").reshape(-1, 2) @ [1, 1j]
    width = (
        len(poles) + np.count_nonzero(poles.imag) + 1 if sweeps.form.real else 2 * len(poles) + 2
    )
    below = as_complex(record["below"], "below").real.reshape(len(exponents), width)
    above = as_complex(record["above"], "above").real.reshape(*below.shape, sweeps.values.shape[2])
    return Joint(sweeps, JointFunction(sweeps.form.real, poles, exponents, below, above))


def _finite(error: float) -> float | None:
    return float(error) if np.isfinite(error) else None


def _infinite(error: float | None) -> float:
    return np.inf if error is None else float(error)
