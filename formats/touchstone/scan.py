"""The check of a Touchstone file, line by line, before scikit-rf's parser sees it.

That parser expects the options in one order, takes any falling frequency for noise data, and
reports a damaged file without saying where. So it gets a clean text, written here.
"""

import math
import re
from dataclasses import dataclass, field

from poleproof.errors import InputError

MAX_PORTS = 1000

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
    rows: list[tuple[int, str, int]] = field(default_factory=list)
    """The number, the clean text and the count of numbers of each line of data."""
    impedances: list[list[float]] = field(default_factory=list)
    waves: str | None = None
    """How a comment defines the waves at complex port impedances."""

    @property
    def normalized(self) -> bool:
        """Whether Y, Z, G and H are in multiples of the reference, as in version 1."""
        return self.keywords.get("version", "1").startswith("1")

    def records(self) -> list[tuple[int, str]]:
        """The first line's number and all the numbers of each frequency. Noise is left out."""
        if not self.rows:
            raise InputError("it holds no data, only a header or comments")
        ports = self.ports = self.ports or self._ports_from_layout()
        _check_ports(ports)
        if ports > 1 and len(self.rows) > 1 and "number of ports" not in self.keywords:
            self._check_name()
        full = self.keywords.get("matrix format", "full") == "full"
        size = 1 + (2 * ports**2 if full else ports * (ports + 1))
        records: list[tuple[int, str]] = []
        parts, start, count = [], 0, 0
        for k, (number, text, length) in enumerate(self.rows):
            if not count and records and ports == 2 and self._is_noise(k, records[-1][1]):
                break
            start, count = start if count else number, count + length
            parts.append(text)
            if count > size or (count < size and k + 1 == len(self.rows)):
                found = length if len(parts) == 1 or count < size else count - length
                raise InputError(
                    f"line {start}: a frequency of a {ports}-port takes {size} numbers, "
                    f"not {count if count < size else found}"
                )
            if count == size:
                records.append((start, " ".join(parts)))
                parts, count = [], 0
        stated = int(self.keywords.get("number of frequencies", len(records)))
        if stated != len(records):
            raise InputError(f"[Number of Frequencies] is {stated}, but it holds {len(records)}")
        return records

    def _is_noise(self, k: int, last_record: str) -> bool:
        """Noise starts at a lower frequency. If it does not, one row of it may be a cut row."""
        if self.rows[k][2] != 5 or any(self.rows[j][2] != 5 for j in range(k, len(self.rows))):
            return False
        falls = float(self.rows[k][1].split()[0]) <= float(last_record.split()[0])
        return falls or k + 1 < len(self.rows)

    def _check_name(self) -> None:
        """Three rows of a one-port have as many numbers as one frequency of a two-port."""
        if all(length == 3 for _, _, length in self.rows):
            raise InputError(f"its name says {self.ports} ports, but its rows are a one-port's")

    def _ports_from_layout(self) -> int:
        """Only a frequency's first line has an odd count of numbers."""
        count = self.rows[0][2]
        for _, _, length in self.rows[1:]:
            if length % 2:
                break
            count += length
        ports = math.isqrt(count // 2)
        if not ports or 2 * ports**2 + 1 != count:
            raise InputError("its number of ports is unknown: end its name in .s1p, .s2p, ...")
        return ports


def scan(text: str, name: str) -> Scan:
    """Read the header, and check that all else is numbers."""
    suffix = re.findall(r"\.[sygzh](\d{1,9})p\b", name, re.IGNORECASE)
    found = Scan(int(suffix[-1]) if suffix else None)
    section, block = "", None
    for number, line in enumerate(text.split("\n"), 1):
        content, mark, comment = line.partition("!")
        content = content.strip()
        try:
            if mark and not content:
                block = _comment(found, comment, block)
            elif content.startswith("["):
                section = _keyword(found, content, section)
            elif content.startswith("#"):
                _option_line(found, content)
            elif content and section in _LISTS and _is_short(found, section):
                found.keywords[section] += f" {content.lower()}"
            elif content and section not in ("noise data", "begin information", "end"):
                if not found.options:
                    raise InputError(
                        f"{content[:30]!r} comes before any option line, such as '# GHz S RI R 50'"
                    )
                _check_ports(found.ports or 0)
                tokens = _numbers(content, found.options["format"] == "db")
                found.rows.append((number, " ".join(tokens), len(tokens)))
                block = _comment(found, comment, None) if mark else None
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return found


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
        _options(line)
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
        numbers = [float(x) for x in _numbers((opening[1] if opening else comment).strip(" !\t"))]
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
        if found.rows and _options(content)[0] != found.options:
            raise InputError("a second option line changes the format in the middle of the data")
        return
    found.options, found.resistances = _options(content)


def _options(content: str) -> tuple[dict[str, str], list[complex]]:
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


def _numbers(content: str, decibels: bool = False) -> list[str]:
    """The numbers of a line, as Python writes them."""
    tokens = content.split()
    if "," in content or ";" in content:
        tokens = [token for token in re.split(r"[\s;]+", content) if token]
        decimal = len(tokens) > 1 and all(re.fullmatch(r"[^,.]+(,\d[^,.]*)?", x) for x in tokens)
        tokens = " ".join(tokens).replace(",", "." if decimal else " ").split()
    for k, token in enumerate(tokens):
        try:
            value = float(token)
        except ValueError:
            tokens[k] = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", token)  # Fortran's exponent
            exponential = re.fullmatch(r"[-+]?(\d+(\.\d*)?|\.\d+)e[-+]?\d+", tokens[k])
            value = float(tokens[k]) if exponential else math.nan
        if "_" in token or not (math.isfinite(value) or (decibels and value == -math.inf)):
            raise InputError(f"{token[:30]!r} is not a finite number")
    return tokens
