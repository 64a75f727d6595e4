"""The options that several commands share."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)


def positive(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """The callback of an option that takes a positive number."""
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter(f"{value} is not a positive number")
    return value


def hertz(text: str) -> float:
    """The type of an option that takes a frequency."""
    number, prefix = re.findall(r"(?is)^(.*?) *(?:([kmgt]?)hz)?$", text.strip())[0]
    try:
        value = float(number) * 1000.0 ** " kmgt".index(prefix.lower())
    except ValueError:
        value = math.nan
    if not 0 <= value < 1e100 or text.strip().endswith("mHz"):
        raise click.BadParameter(f"{text!r} is not a frequency such as 2.5e9 or 2.5GHz")
    return value


json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
plot = click.option("--plot", type=PATH, metavar="FILE", help="Draw to a .png, .svg or .pdf.")
tol = click.option(
    "--tol",
    type=float,
    default=1e-3,
    callback=positive,
    help="The largest error, relative to the largest sample.",
)
parameter = click.option(
    "--parameter",
    type=click.Choice(["s", "y", "z"], case_sensitive=False),
    help="What to model. A file's data is converted.  [default: s, or what a table holds]",
)
save = click.option(
    "--save",
    "saves",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Write a model file (.json), a SPICE subcircuit (.cir), Touchstone (.s2p, .ts, ...) or a "
    "table (.csv). Repeatable.",
)
band = click.option(
    "--band",
    nargs=2,
    type=hertz,
    metavar="LOW HIGH",
    help="Use only these frequencies, such as 100MHz 20GHz.",
)
points = click.option(
    "--points",
    type=click.IntRange(min=2),
    metavar="N",
    help="Save values at N even steps over the band, not at the given frequencies.",
)


def _hint(context: click.Context, parameter: click.Parameter, value: Any) -> None:
    if parameter.name == "reference":
        positive(context, parameter, value)
    context.params.setdefault("table", {})[parameter.name] = value


def _as_flag(name: str, value: str | None) -> str:
    """Each keyword of the readers is a flag of the same name."""
    return f"--{name}" if value is None else f"--{name} {value}"


def _hint_option(flag: str, text: str, *choices: str, **kind: Any) -> Callable[[Command], Command]:
    kind = kind or {"type": click.Choice(choices, case_sensitive=False)}
    return click.option(flag, callback=_hint, expose_value=False, help=text, **kind)


def table(command: Command) -> Command:
    """The flags that settle what a table leaves open. They arrive as one dictionary, `table`."""
    from poleproof.formats.keywords import spelled  # only commands that read files wait for it

    command = spelled(_as_flag)(command)
    options: list[Callable[[Command], Command]] = [
        _hint_option(
            "--columns", "A table's columns, such as GHz,re,im or f,-,db,deg.", metavar="NAMES"
        ),
        _hint_option(
            "--unit", "Of a table's frequencies.", "Hz", "kHz", "MHz", "GHz", "THz", "rad/s"
        ),
        _hint_option("--angle", "The unit of a table's phases.", "deg", "rad"),
        _hint_option("--decimal", "A table's decimal mark.", "point", "comma"),
        _hint_option("--holds", "The parameter in a file that does not name it.", "s", "y", "z"),
        _hint_option(
            "--conjugate", "The data is in the physicists' convention e^(-iwt).", is_flag=True
        ),
        _hint_option(
            "--reference",
            "The ports' impedance, where no Touchstone file gives it.  [default: 50]",
            type=float,
            metavar="OHMS",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


IMPLEMENTATIONS = "fast, reference, scipy, baryrat, pymor, scikit-rf, control, or your own FILE.py"
fresh = click.option(
    "--fresh",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Take N new cases in place of the frozen corpus.",
)
seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="S", help="For --fresh."
)
edition = click.option(
    "--edition",
    type=click.IntRange(min=1),
    metavar="N",
    help="The cases and the rules of an earlier release.  [default: the latest]",
)
