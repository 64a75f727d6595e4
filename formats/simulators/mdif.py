"""MDIF files, of ADS and Microwave Office.

Lines "VAR name = value" give the parameters of the block that follows, from BEGIN to END. Its
lines with % name the columns: either F n11x n11y ..., with an option line as in Touchstone, or in
the generalized form freq(real) S[1,1](complex) .... scikit-rf's reader fails on Y parameters, and
takes no other traces.
"""

import re
from functools import partial

from poleproof.errors import InputError

from ..hints import Hints
from ..network import Network, paired
from ..runs import Run, check_runs, steps_in
from ..touchstone.scan import options_of
from ..units import FREQUENCY_UNITS
from .numbers import floats, with_port_traces

_TYPED = re.compile(r"(?i)(.*?)(?:\((int|integer|real|complex|string|[0-3])\))?")


def is_mdif(text: str) -> bool:
    """Whether a block begins with named columns, after nothing but comments and variables."""
    comments = r"(?:\s*(?:!|rem\b|var\s).*\n)*+"
    pattern = rf"(?i){comments}\s*begin\s.*\n(?:\s*[!#].*\n)*+\s*%"
    return bool(re.match(pattern, text[:1_000_000]))


def mdif_runs(text: str, hints: Hints) -> list[Run]:
    """A run for each block over frequency, but for noise data."""
    runs: list[Run] = []
    steps: dict[str, float] = {}
    words: dict[str, str] = {}
    block: list[str] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        content = line.partition("!")[0].strip()
        first = content.lower().split()[:2] or ["rem"]
        if first[0] == "var":
            name, _, value = (x.strip() for x in content[3:].partition("="))
            name = name.partition("(")[0]
            own = steps_in(f"value={value}")
            steps, words = (
                (steps | {name: own["value"]}, words) if own else (steps, words | {name: value})
            )
        elif first[0] == "begin" and block is None:
            block, start, is_noise = [], number, first[1:] == ["ndata"]
        elif first[0] == "end" and block is not None:
            columns = " ".join(x[1:] for x in block if x.startswith("%")).lower().split()
            if not is_noise and columns and re.match(r"f(?:req|$|\()", columns[0]):
                title = " ".join(x.strip('"') for x in words.values())
                runs.append(Run(partial(_network, block, start, hints), steps, title))
                check_runs(len(runs))
            block = None
        elif block is not None and first[0] != "rem":
            block.append(content)
    if block is not None or not runs:
        raise InputError(
            f"this MDIF file {'has no block over frequency' if block is None else 'is cut short'}"
        )
    return runs


def _network(block: list[str], start: int, hints: Hints) -> Network:
    where = f"the block at line {start}"
    stated = [re.sub(r"(?i)\bac\b|[()]|\bfc\s[^)]*", " ", x) for x in block if x.startswith("#")]
    options, ohms = options_of(stated[0] if stated else "# Hz S RI")
    # A long list of columns goes on without its mark.
    is_named = [
        x.startswith("%") or bool(re.match(r"(?i)n\d+_?\d+[xy]|\S+\(\w+\)", x)) for x in block
    ]
    lines = list(zip(block, is_named, strict=True))
    words = " ".join(x.lstrip("%") for x, named in lines if named).split()
    numbers = floats(" ".join(x for x, named in lines if not named and x[:1] != "#"), where)
    places, width = {}, 0
    for name, kind in (match.groups() for match in map(_TYPED.fullmatch, words) if match):
        is_pair = (kind or "").lower() in ("complex", "3")
        if entry := re.fullmatch(r"(?i)n(?:(\d)(\d)|(\d+)_(\d+))x", name):
            name = "{}[{},{}]".format(options["parameter"], *filter(None, entry.groups()))
        if is_pair or entry:
            places[name] = width
        width += 1 + is_pair
    if len(numbers) % width or max(places.values(), default=0) + 1 >= width:
        raise InputError(f"{where}: its numbers do not fill its {width} columns")
    reference = ohms[0].real if ohms else None
    if options["parameter"] in "gh" or (options["parameter"] != "s" and reference not in (None, 1)):
        raise InputError(
            f"{where}: its {options['parameter'].upper()} parameters may be normalized or not: "
            "export S parameters"
        )
    table = numbers.reshape(-1, width)
    traces = {
        name: paired(table[:, k : k + 2].ravel(), options["format"]) for name, k in places.items()
    }
    frequencies = table[:, 0] * FREQUENCY_UNITS[options["unit"]]
    return with_port_traces(
        frequencies, traces, hints, reference if options["parameter"] == "s" else None
    )
