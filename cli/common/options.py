"""The options that several commands share."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

from poleproof.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)


def positive(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """The callback of an option that takes a positive number."""
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter(f"{value} is not a positive number")
    return value


def hertz(text: str) -> float:
    """The type of an option that takes a frequency. Its m is mega, unless it looks like milli."""
    from poleproof.formats.units import in_lower_case, quantity

    found = quantity(text.lower(), ["hz"], in_lower_case("k", "M", "G", "T"))
    if not found or not 0 <= found[0] < 1e100 or text.strip().endswith(("m", "mHz")):
        raise click.BadParameter(f"{text!r} is not a frequency such as 2.5e9 or 2.5GHz")
    return found[0]


def number_or_text(given: str | float) -> float | str:
    """A tolerance as the library takes it."""
    try:
        return float(given)
    except ValueError:
        return given


def level(given: str | float) -> float:
    """The type of an option that takes an error: a positive number, or a level such as -60dB."""
    from poleproof.fast.fitting.options import as_tolerance

    with suppress(InputError):
        value, is_relative = as_tolerance(number_or_text(given))
        if value and not is_relative:
            return value
    raise click.BadParameter(f"{given} is not a positive number, or a level such as -60dB")


def _any_tolerance(text: str) -> float | str:
    """A number, or one of the words that the library takes."""
    from poleproof.fast.fitting.options import as_tolerance

    try:
        as_tolerance(tol := number_or_text(text))
    except InputError:
        kinds = 'a positive number, "noise", or a level such as -60dB or 0.1dB'
        raise click.BadParameter(f"{text} is not {kinds}") from None
    return tol


def accuracy(command: Command) -> Command:
    """--tol and --weights, which every command that makes or judges a model has alike."""
    tol = click.option(
        "--tol",
        type=_any_tolerance,
        metavar="T",
        help="Allow this error, relative to the largest sample. -60dB is 1e-3, 0.1dB is that "
        "accuracy at every sample, and noise is the data's own level.  [default: 1e-3 of the "
        "largest sample, and 1% in each entry and in a network's Z, Y and loss]",
    )
    weights = click.option(
        "--weights",
        type=click.Choice(["uniform", "relative", "entry"]),
        help="Take the errors of --tol, or else of 1e-3, relative to the largest sample, to each "
        "sample, or to each entry's peak.",
    )
    return tol(weights(command))


def examples(*lines: str) -> str:
    """The end of a command's help. The mark \\b keeps click from joining the lines."""
    return "\b\nExamples:\n" + "\n".join(f"  poleproof {line}" for line in lines)


def tolerance(text: str, default: float | None = None) -> Callable[[Command], Command]:
    """--tol, with a command's own help."""
    return click.option("--tol", type=level, default=default, metavar="T", help=text)


def kind(text: str) -> Callable[[Command], Command]:
    """--parameter, with a command's own help."""
    choices = click.Choice(["s", "y", "z"], case_sensitive=False)
    return click.option("--parameter", type=choices, help=text)


json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
plot = click.option("--plot", type=PATH, metavar="FILE", help="Draw to a .png, .svg or .pdf.")
tol = tolerance("Allow this error, relative to the largest sample. -60dB is 1e-3.", 1e-3)
parameter = kind(
    "Model these parameters, and convert a file to them.  [default: s, or what a table holds]"
)
real = click.option(
    "--real/--complex",
    default=True,
    help="Keep the poles in conjugate pairs, as a circuit has them. Baseband data is complex.",
)
stable = click.option(
    "--stable/--allow-unstable", default=True, help="Keep fitted poles in the left half-plane."
)
save = click.option(
    "--save",
    "saves",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Write a model file (.json), a SPICE subcircuit (.cir), Touchstone (.s2p, .ts, ...) or a "
    "table (.csv). It may be repeated.",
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


def _hint_option(flag: str, text: str, *choices: str, **form: Any) -> Callable[[Command], Command]:
    form = form or {"type": click.Choice(choices, case_sensitive=False)}
    return click.option(flag, callback=_hint, expose_value=False, help=text, **form)


def table(command: Command) -> Command:
    """The flags that settle what a table leaves open. They arrive as one dictionary, `table`."""
    from poleproof.formats.keywords import spelled  # only commands that read files wait for it

    command = spelled(_as_flag)(command)
    options: list[Callable[[Command], Command]] = [
        _hint_option(
            "--run",
            "Choose one of a file's sweeps or sheets: by its number, its name, or a value such as "
            "R=10.",
            metavar="RUN",
        ),
        _hint_option(
            "--trace", "Read only these responses, such as V(out) or S11,S21.", metavar="NAMES"
        ),
        _hint_option(
            "--columns",
            "Say what each column of a table holds, such as GHz,re,im or f,-,db,deg, or choose "
            "columns by their headings.",
            metavar="NAMES",
        ),
        _hint_option(
            "--unit",
            "Give the unit of a table's frequencies.",
            *("Hz", "kHz", "MHz", "GHz", "THz", "rad/s"),
        ),
        _hint_option("--angle", "Give the unit of a table's phases.", "deg", "rad"),
        _hint_option("--decimal", "Give a table's decimal mark.", "point", "comma"),
        _hint_option("--holds", "Name the parameter in a file that does not.", "s", "y", "z"),
        _hint_option(
            "--conjugate", "The data is in the physicists' convention e^(-iwt).", is_flag=True
        ),
        _hint_option(
            "--reference",
            "Give the ports' impedance, where the file does not.  [default: 50]",
            type=float,
            metavar="OHMS",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


IMPLEMENTATIONS = (
    "fast, reference, scipy, baryrat, pymor, scikit-rf, pyvectorfit, control, or your own FILE.py"
)
fresh = click.option(
    "--fresh",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Take N new cases in place of the frozen corpus.",
)
seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="S",
    help="Draw the fresh cases from this seed.",
)
