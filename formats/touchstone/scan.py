"""The one pass over a Touchstone file's lines, which reads its header and its numbers.

scikit-rf's parser expects the options in one order, takes any falling frequency for noise data, and
reports a damaged file without saying where. The tests compare the two on public files.
"""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, groupby

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

MAX_PORTS = 1000
_PIECE = 2**13

_OPTIONS = {
    "unit": ("hz", "khz", "mhz", "ghz", "thz"),
    "parameter": ("s", "y", "z", "g", "h"),
    "format": ("ri", "ma", "db"),
}
_CHOICES = {
    "version": ("1.0", "1.1", "2", "2.0", "2.1"),
    "matrix format": ("full", "lower", "upper"),
    "two-port data order": ("12_21", "21_12"),
}
_COUNTS = ("number of ports", "number of frequencies", "number of noise frequencies")
_LISTS = ("reference", "mixed-mode order")
_IMPEDANCE = re.compile(r"\s*port impedances?\s*:?(.*)", re.IGNORECASE)
_WAVES = re.compile(r"(power|pseudo|traveling) definition", re.IGNORECASE)


@dataclass
class Scan:
    """What the lines of a file say."""

    ports: int | None
    options: dict[str, str] = field(default_factory=dict)
    resistances: list[complex] = field(default_factory=list)
    keywords: dict[str, str] = field(default_factory=dict)
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    """The number of each line of data."""
    lengths: "array[int]" = field(default_factory=lambda: array("q"))
    """And how many of the `numbers` it holds."""
    impedances: list[list[float]] = field(default_factory=list)
    waves: str | None = None
    """How a comment defines the waves at complex port impedances."""

    @property
    def normalized(self) -> bool:
        """Whether Y, Z, G and H are in multiples of the reference, as in version 1."""
        return self.keywords.get("version", "1").startswith("1")

    def add_plain(self, first: int, lines: list[str]) -> bool:
        """Take lines at once if they hold finite numbers and nothing else, as most do."""
        words = list(map(str.split, lines))
        try:
            values = list(map(float, chain.from_iterable(words)))
        except ValueError:
            return False
        if not (values and math.isfinite(sum(values))):
            return False
        self.numbers.fromlist(values)
        self.rows.extend(compress(range(first, first + len(lines)), words))
        self.lengths.extend(filter(None, map(len, words)))
        return True

    def records(self) -> tuple[Array, Array]:
        """Each frequency's first line, and a row of all its numbers. Noise is left out."""
        if not self.rows:
            raise InputError("it holds no data, only a header or comments")
        numbers, lines, lengths = map(np.asarray, (self.numbers, self.rows, self.lengths))
        ports = self.ports = self.ports or _ports_from_layout(lengths)
        _check_ports(ports)
        # Three rows of a one-port have as many numbers as one frequency of a two-port.
        if (
            ports > 1
            and len(lines) > 1
            and "number of ports" not in self.keywords
            and (lengths == 3).all()
        ):
            raise InputError(f"its name says {ports} ports, but its rows are a one-port's")
        full = self.keywords.get("matrix format", "full") == "full"
        size = 1 + (2 * ports**2 if full else ports * (ports + 1))
        ends = np.cumsum(lengths)
        starts = ends - lengths
        count = _before_noise(numbers, starts, lengths, size) if ports == 2 else len(lines)
        firsts = np.flatnonzero(starts[:count] % size == 0)
        # A frequency must end with a line.
        across = np.flatnonzero(starts[:count] // size != (ends[:count] - 1) // size)
        if len(across) or ends[count - 1] % size:
            k = across[0] if len(across) else count - 1
            first = firsts[firsts <= k][-1]
            found = (starts if len(across) and k > first else ends)[k] - starts[first]
            raise InputError(
                f"line {lines[first]}: a frequency of a {ports}-port takes {size} numbers, "
                f"not {found}"
            )
        stated = int(self.keywords.get("number of frequencies", len(firsts)))
        if stated != len(firsts):
            raise InputError(f"[Number of Frequencies] is {stated}, but it holds {len(firsts)}")
        return lines[firsts], numbers[: ends[count - 1]].reshape(-1, size)


def _before_noise(numbers: Array, starts: Array, lengths: Array, size: int) -> int:
    """The lines before a two-port's noise data, which has five numbers in each.

    Noise starts at a lower frequency. If it does not, one row of it may be a cut row.
    """
    last = np.flatnonzero(lengths != 5).max(initial=0)
    for k in last + 1 + np.flatnonzero(starts[last + 1 :] % size == 0)[:1]:
        if k + 1 < len(lengths) or numbers[starts[k]] <= numbers[starts[k] - size]:
            return int(k)
    return len(lengths)


def _ports_from_layout(lengths: Array) -> int:
    """Only a frequency's first line has an odd count of numbers."""
    count = int(lengths[: 1 + np.argmax(np.append(lengths[1:] % 2, 1))].sum())
    ports = math.isqrt(count // 2)
    if not ports or 2 * ports**2 + 1 != count:
        raise InputError("its number of ports is unknown: end its name in .s1p, .s2p, ...")
    return ports


def scan(text: str, name: str) -> Scan:
    """Read the header, and check that all else is numbers."""
    suffix = re.findall(r"\.[sygzh](\d{1,9})p\b", name, re.IGNORECASE)
    found = Scan(int(suffix[-1]) if suffix else None)
    section, block, in_data = "", None, False
    for first, lines, is_plain in _stretches(text):
        if in_data and is_plain and found.add_plain(first, lines):
            block = None
            continue
        for number, line in enumerate(lines, first):
            content, mark, comment = line.partition("!")
            content = content.strip()
            try:
                if mark and not content:
                    block = _comment(found, comment, block)
                elif content.startswith("["):
                    section, in_data = _keyword(found, content, section), False
                elif content.startswith("#"):
                    _option_line(found, content)
                elif content and section in _LISTS and _is_short(found, section):
                    found.keywords[section] += f" {content.lower()}"
                elif content and section not in ("noise data", "begin information", "end"):
                    _data_line(found, number, content)
                    block, in_data = _comment(found, comment, None) if mark else None, True
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
    return found


def _stretches(text: str) -> Iterator[tuple[int, list[str], bool]]:
    """Runs of lines, each with its first line's number and whether it is free of marks.

    They are short, so that a large file is not held twice.
    """
    start, number = 0, 1
    while start <= len(text):
        end = text.find("\n", start + _PIECE)
        piece = text[start : end if end >= 0 else None]
        lines = piece.split("\n")
        runs = [list(run) for _, run in groupby(lines, _is_plain)] if "!" in piece else [lines]
        for run in runs:
            yield number, run, "_" not in piece and _is_plain(run[0])
            number += len(run)
        start = len(text) + 1 if end < 0 else end + 1


def _is_plain(line: str) -> bool:
    return "!" not in line


def _data_line(found: Scan, number: int, content: str) -> None:
    if not found.options:
        raise InputError(
            f"{content[:30]!r} comes before any option line, such as '# GHz S RI R 50'"
        )
    if values := _numbers(content, found.options["format"] == "db"):
        found.numbers.fromlist(values)
        found.rows.append(number)
        found.lengths.append(len(values))


def _check_ports(ports: int) -> None:
    if ports > MAX_PORTS:
        raise InputError(f"it has {ports:,} ports, more than the limit of {MAX_PORTS:,}")


def opens_file(line: str, rest: str) -> bool:
    """Whether `line` is a keyword or an option line, and not a table's title or comment."""
    if not line.startswith("#"):
        return bool(re.match(r"(?i)\[(version|number of ports)\]", line))
    if not re.search("[a-zA-Z]", line):
        return line.strip() == "#" and bool(re.match(r"\s*[0-9.!]", rest))
    try:
        options_of(line)
    except InputError:
        return bool(re.search(r"(?i)\b(ri|ma|db)\s+r\s+[0-9]", line))
    return True


def _comment(found: Scan, comment: str, block: list[float] | None) -> list[float] | None:
    """Port impedances follow a frequency's data, and may run on over further comments."""
    if not found.rows and (waves := _WAVES.search(comment)):
        found.waves = waves[1].lower()
    opening = _IMPEDANCE.match(comment) if found.rows else None
    if not opening and block is None:
        return None
    try:
        numbers = _numbers((opening[1] if opening else comment).strip(" !\t"))
    except InputError:
        return None
    if opening:
        found.impedances.append([])
    found.impedances[-1] += numbers
    return found.impedances[-1]


def _keyword(found: Scan, content: str, section: str) -> str:
    name, _, argument = content[1:].lower().partition("]")
    name, argument = " ".join(name.replace("_", " ").split()), argument.strip()
    if section == "begin information" and name != "end information":
        return section
    if name in _CHOICES and argument not in _CHOICES[name]:
        raise InputError(f"[{name}] must be one of {', '.join(_CHOICES[name])}, not {argument!r}")
    if name in _COUNTS and not re.fullmatch(r"[0-9]{1,9}", argument):
        raise InputError(f"[{name}] must be a whole number, not {argument!r}")
    sections = ("network data", "noise data", "begin information", "end information", "end")
    if name not in (*_CHOICES, *_COUNTS, *_LISTS, *sections):
        raise InputError(f"the keyword [{name[:40]}] is not supported")
    if name == "number of ports":
        found.ports = int(argument)
        _check_ports(found.ports)
    found.keywords[name] = argument
    return name


def _is_short(found: Scan, section: str) -> bool:
    return len(found.keywords[section].split()) < min(found.ports or 0, MAX_PORTS)


def _option_line(found: Scan, content: str) -> None:
    """The options come in any order. Option lines after the first are ignored."""
    if found.options:
        if found.rows and options_of(content)[0] != found.options:
            raise InputError("a second option line changes the format in the middle of the data")
        return
    found.options, found.resistances = options_of(content)


def options_of(content: str) -> tuple[dict[str, str], list[complex]]:
    """The unit, the parameter and the format of an option line, and its resistances."""
    options: dict[str, str] = {}
    resistances = []
    for token in re.sub(r"\br=?(?=[\d.(])", "r ", content[1:].lower()).split():
        kind = next((kind for kind, words in _OPTIONS.items() if token in words), None)
        if kind and options.setdefault(kind, token) != token:
            raise InputError(f"the option line has both {options[kind]!r} and {token!r}")
        if not kind and token not in ("r", "ohm", "ohms"):
            try:
                resistances.append(complex(token.replace(",", ".")))
            except ValueError:
                raise InputError(f"the option line has the unknown word {token[:30]!r}") from None
    return {"unit": "ghz", "parameter": "s", "format": "ma", **options}, resistances


def _numbers(content: str, decibels: bool = False) -> list[float]:
    """The numbers of a line."""
    tokens = content.split()
    try:
        values = list(map(float, tokens))
        if math.isfinite(sum(values)) and "_" not in content:
            return values
    except ValueError:
        pass
    if "," in content or ";" in content:
        tokens = [token for token in re.split(r"[\s;]+", content) if token]
        decimal = len(tokens) > 1 and all(re.fullmatch(r"[^,.]+(,\d[^,.]*)?", x) for x in tokens)
        tokens = " ".join(tokens).replace(",", "." if decimal else " ").split()
    return [_number(token, decibels) for token in tokens]


def _number(token: str, decibels: bool) -> float:
    try:
        value = float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", token))  # Fortran's exponent
    except ValueError:
        value = math.nan
    if "_" in token or not (math.isfinite(value) or (decibels and value == -math.inf)):
        raise InputError(f"{token[:30]!r} is not a finite number")
    return value
