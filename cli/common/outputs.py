"""Where a command's results go: checked before the work starts, and written whole."""

import io
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from poleproof.errors import InputError
from poleproof.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that is an input, another output, or cannot be written."""
    taken = {_identity(path): f"the input {path}" for path in inputs}
    for path in filter(None, outputs):
        if (key := _identity(path)) in taken:
            raise InputError(f"writing {path} would overwrite {taken[key]}")
        taken[key] = f"the output {path}"
        folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))  # noqa: PTH110
        if os.path.isdir(path) or not folder.is_dir() or not os.access(folder, os.W_OK):  # noqa: PTH112
            raise InputError(f"cannot write {path}: it is a folder, or its folder is not writable")


def filled(path: Path | None, text: str, count: int, several: str) -> Path | None:
    """The name of an output for one of `count` results, with `text` in place of {}."""
    if path is not None and count > 1 and "{}" not in path.name:
        raise InputError(
            f"with several {several}, the name {path.name} needs {{}} for each of them"
        )
    if path is None or "{}" not in path.name:
        return path
    return path.with_name(path.name.replace("{}", text.strip().replace("/", "_")))


def check_picture(path: Path | None) -> None:
    """Refuse a picture whose format is unknown."""
    if path and path.suffix.lower() not in PICTURES:
        raise InputError(f"the name of a plot must end in {', '.join(PICTURES)}, not {path.name}")


def picture(figure: "Figure", suffix: str) -> bytes:
    """A figure as the content of a file."""
    stream = io.BytesIO()
    figure.savefig(stream, format=suffix.lower()[1:], dpi=130)
    return stream.getvalue()


def save_picture(figure: "Figure", path: Path) -> None:
    """Write a figure in the format that the suffix names."""
    write_atomically(path, picture(figure, path.suffix))


def json_text(content: Any) -> str:
    """Strict JSON, in which a number that is not finite becomes "inf", "-inf" or "nan"."""
    return json.dumps(_finite(content), allow_nan=False)


def show(content: Any, text: str, as_json: bool) -> None:
    """Print a result for a program or for a person."""
    click.echo(json_text(content) if as_json else text)


def _identity(path: Path) -> object:
    target = Path(os.path.realpath(path))
    try:
        status = target.stat()
    except OSError:
        return target
    return status.st_dev, status.st_ino


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_finite(value) for value in item]
    return str(float(item)) if isinstance(item, float) and not math.isfinite(item) else item
