"""The implementations that come with the oracle, by name, and a user's own Python file."""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from poleproof.errors import InputError

from .encoding import Data, as_lists
from .operations import OPERATIONS
from .operations.retired import RETIRED

OURS = ("fast", "reference")
PEERS = ("scipy", "baryrat", "pymor", "scikit-rf", "pyvectorfit", "control")
NAMES = OURS + PEERS


def implementation(name: str) -> object:
    """The built-in implementation called `name`, for `verify`.

    Returns
    -------
    object
        With a function for each operation that it offers.
    """
    check_name(name)
    if name == "reference":
        return SimpleNamespace(**{k: _on_arrays(op.reference) for k, op in OPERATIONS.items()})
    if name == "fast":
        return import_module("poleproof.oracle.fast_adapter")
    try:
        return import_module(f"poleproof.oracle.peers.{name.replace('-', '_')}_adapter")
    except ImportError as error:
        raise InputError(
            f"{name} is missing or too old: install poleproof[peers] ({error})"
        ) from None


def check_name(name: str) -> None:
    """Refuse a name that is not built in."""
    if name not in NAMES:
        raise InputError(f"there is no implementation {name!r}: choose from {', '.join(NAMES)}")


def from_file(path: Path) -> object:
    """Import a user's module. It may import its neighbours, as a script may."""
    spec = spec_from_file_location("poleproof_adapter", path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"there is no Python file {path}")
    module = sys.modules[spec.name] = module_from_spec(spec)
    sys.path.insert(0, str(path.absolute().parent))
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"importing {path} raised {type(error).__name__}: {error}") from None
    if not any(callable(getattr(module, name, None)) for name in (*OPERATIONS, *RETIRED)):
        raise InputError(f"{path} has no function named for an operation: {', '.join(OPERATIONS)}")
    return module


def _on_arrays(function: Callable[..., Data]) -> Callable[..., Data]:
    @wraps(function)
    def call(**inputs: Any) -> Data:
        return function(**as_lists(inputs))

    return call
