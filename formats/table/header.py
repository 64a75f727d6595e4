"""What a table's column holds, from its heading or from the caller's word for it.

A heading counts only if all of it is understood. Its names, its unit and its known words are taken
out in turn. What is left is a doubt, unless it can be the name of a plain response.
"""

import re
import unicodedata
from dataclasses import dataclass

from ..units import FREQUENCY_UNITS, PREFIXES
from . import vocabulary
from .vocabulary import ANGLES, LETTERS, PARAMETERS, PARTS

_KNOWN = set(" ".join([*PARTS.values(), *PARAMETERS.values(), vocabulary.FILLERS]).split())
_TAGS, _STATISTICS = set(vocabulary.TAGS.split()), set(vocabulary.STATISTICS.split())
_MODIFIERS = {*vocabulary.MODIFIERS.split(), *(name for name in PREFIXES if len(name) > 1)}
# Ù is the Greek code page's Ω, read as the Western one.
_LOOKALIKES = str.maketrans({"º": "°", "Ù": "Ω", "\u2032": "'", "\u2033": "''", "\u2019": "'"})
_LOOKALIKES |= str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\u207b", "-"))
_LOOKALIKES |= str.maketrans({"²": "^2", "³": "^3"})

_SIGNAL = r"[vViI][xbcdegs]?[(\[](?![pnμumk][VA][)\]])[^()\s]{1,80}[)\]]|\w+#branch"
SIGNAL = re.compile(rf"(?<![^\W_])(?:{_SIGNAL})(?:[-+*/](?:{_SIGNAL}))*")
"""SPICE's names, such as V(out) or V(in)/I(V1)."""
_SPICE_PARTS = {"db": "db", "m": "mag", "p": "phase", "r": "re", "i": "im"}
_NAMES = re.compile(
    rf"{SIGNAL.pattern}|(?:- )?\$?\w+='[^']*'"  # a solver's variation
    r"|(?<=\b[SYZ])t?\((\w*[^\W\d]\w*(?::\d+)?),(\w*[^\W\d]\w*(?::\d+)?)\)"  # named ports
    r"|(?<=\b[SYZ])\[\d+\](?!\[)"
    rf"|(?i:(?<![^\W_])(?:{'|'.join(vocabulary.NUMBERED.split())})[ _]?\d+(?![^\W_]))"
)
_DECIBELS = re.compile(r"\bdb(?:[vma]|[uμ]v|fs|ohms?)\b|\b20 ?[*·]? ?log(?:10)?")
_ARGUMENT = re.compile(
    r"(?<=[^\W\d])\([ij]?(?:[fwω]|omega|freq)\)|(?<=\b[hzyg])\(s\)|(?<=')\([ab]\)"
    r"|\b[a-z]\w*\.(?=[syz][0-9]{2})"  # a solver's namespace
    r"|(?<= )[(\[] ?(?:1|-|a\.?u\.?|u|v/v|a/a|ratio) ?[)\]]"  # ways to say that there is no unit
)
_ENTRY = re.compile(
    r"(?<![a-z])([syzh]) ?"
    r"(?:[(\[{]?([1-9][0-9]{0,2}) ?[,_;] ?([1-9][0-9]{0,2})|\{?([1-9])([1-9]))(?![0-9])"
)
_GLUED = re.compile(
    r"\b(real|imag|re|im|mag|abs|db|ang|arg|phase)(?=(?:[syzh][0-9]*|v)\b)"
    r"|\b([syz])(?=(?:real|imag|re|im|mag|mod|abs|phase|phz)\b)"
    r"|\b(frequency|freq|f)(?=[kmgt]?hz\b)"
    r"|\b(magnitude|mag|gain|phase|angle)(?=(?:db|deg|rad)\b)"
)
_SPELLED = "(?i:pico|nano|micro|milli|kilo?|mega?|giga)"
_OHM = rf"(?<![^\W_])({_SPELLED}|[pnμumkKMG]?) ?(?:Ω|[oO]hms?|OHMS?|\?(?=[)\]]))"
_PER_OHM = re.compile(rf"{_OHM}\^?-1\b")
_OHMS = re.compile(rf"{_OHM}(?![^\W_])")
_SIEMENS = re.compile(rf"(?:[(\[/_]|\bin) ?({_SPELLED}|[pnμum]?)(?:S|[sS]ie(?:mens)?) ?[)\]]?$")
_OTHER_UNIT = re.compile(
    r"(?:[(\[] ?|[/_ ])([pnμumk]?)(?:([VA])(?:pp|pk?|rms)?|(?:m|m/s|m/s\^?2|g)/N|Pa|V/A|A/V)"
    r" ?[)\]]?$"
)
_LEVEL = re.compile(r"\bdb(?:[vma]|[uμ]v)\b")
_STRONG = set(" ".join(PARTS[part] for part in ("phase", "re", "im")).split())
_STRAY = re.compile(r"""[^\w\s()\[\]{},:;./|'"°-]|(?<![\w)])-(?! )|-\W*$""")
"""A symbol that is no punctuation, or a minus that joins no two words."""
_DASH = re.compile(r"(?<=\S) +- +(?=\S)(?!\$?\w+=')")


@dataclass(frozen=True)
class Column:
    """A column's meaning.

    Attributes
    ----------
    heading : str
    part : "frequency", "re", "im", "mag", "db", "phase", "complex", or "" if unknown
    unit : str
        Of a frequency or a phase: "" if none is stated, "?" if it is not understood. "level" for
        volts, amperes and dBm, which may be those of the drive.
    parameter : "s", "y", "z" or ""
    entry : (row, column), from 1, or None
    label : str
        The names that tell one response from the next.
    factor : float
        From a sign, as in "-Im(Z)", or a prefix, as in "kΩ".
    unknown : str
        Words in the `label` that may be a name. They are one if the other column has them too.
    doubt : str
        What is not understood, and may change the numbers. Such a column is not read.
    has_unit : bool
        Whether it states a unit of its size, with a prefix or without.
    has_dash : bool
        As in "Ch1 - Im". Unless the other column has one too, it may be a sign.
    """

    heading: str
    part: str = ""
    unit: str = ""
    parameter: str = ""
    entry: tuple[int, int] | None = None
    label: str = ""
    factor: float = 1.0
    unknown: str = ""
    doubt: str = ""
    has_unit: bool = False
    has_dash: bool = False


def column(heading: str) -> Column:
    """Read a heading such as "Freq [GHz]", "dB(S(2,1))" or "-Im Z / kΩ"."""
    text = unicodedata.normalize("NFKD", heading[:200].translate(_LOOKALIKES))
    text = "".join(c for c in text if not unicodedata.combining(c)).strip()
    text = re.sub(
        r"(?i)\b(v)(db|[mpri])\(", lambda x: f"{_SPICE_PARTS[x[2].lower()]} {x[1]}(", text
    )
    text, dashes = _DASH.subn(" ", text)
    names, nameless = list(_NAMES.finditer(text)), _NAMES.sub(" ", text).strip()
    text, factor, kind, unit = _without_unit(nameless)
    negative = re.match(r"-[\s(]*(?=\w|$)", text)
    unit = "level" if _LEVEL.search(text.lower()) else unit
    lower, entry, letter = _without_entry(_spelled_out(text[1:] if negative else text))
    words = re.findall(r"[kmg]?rad/s|°|[^\W_]+", lower)

    part = _first(PARTS, words) or _marked_part(lower, words)
    units = [word for word in words if word in FREQUENCY_UNITS]
    if part == "frequency" or (units and not part and not entry):
        is_odd = negative or _STRAY.search(lower)
        return Column(heading, "frequency", "?" if is_odd else _frequency_unit(text, words, units))
    if _STATISTICS & set(words):
        return Column(heading, label=" ".join(words))
    others = [word for word in words if word not in _KNOWN]
    unknown = [word for word in others if word not in _TAGS]
    # A letter beside other words, as in "Re E x", is no name of a parameter.
    is_subscript = bool(unknown) and len(unknown[0]) == 1 and unknown[0].isalpha()
    telling = [word for word in words if len(word) > 2 or not is_subscript]
    if part not in ("re", "im") or _first(PARTS, words) in ("re", "im"):
        telling = [word for word in telling if word not in LETTERS]
    parameter = letter or kind or _first(PARAMETERS, telling)
    if any(x[1] != x[2] for x in names):  # between two named ports, it is no one-port
        parameter = ""
    if len(unknown) == 1 and re.search(rf"\w {unknown[0]}(?<= [1-9])(?: *[(\[]|[ )\]]*$)", lower):
        unknown = []  # a running number
    label = others + [word for word in words if is_subscript and word in ("x", "y", "z")]
    return Column(
        heading,
        part,
        _first(ANGLES, words) if part == "phase" else unit,
        parameter,
        entry,
        " ".join([*(x[0].removeprefix("- ") for x in names), *label]),
        -factor if negative else factor,
        " ".join(unknown),
        _doubt_of_unit(nameless, text, parameter) or _doubt(lower, words, unknown, parameter),
        has_unit=text != nameless,
        has_dash=bool(dashes),
    )


def is_frequency_unit(heading: str) -> bool:
    """Whether a heading is a unit alone, such as "(GHz)"."""
    return heading.strip("()[] ").lower() in FREQUENCY_UNITS


def _without_unit(text: str) -> tuple[str, float, str, str]:
    """The rest, the unit's size, the parameter that it implies, and "level" for V or A.

    Prefixes are read before the case is lost: mΩ is not MΩ, and Ω is not ω. A code page without Ω
    saves it as a question mark.
    """
    for pattern, kind, power in (
        (_PER_OHM, "y", -1),
        (_OHMS, "z", 1),
        (_SIEMENS, "y", 1),
        (_OTHER_UNIT, "", 1),
    ):
        match = pattern.search(text)
        # A bare S may be the scattering parameter.
        if match and (
            pattern is not _SIEMENS or match[1] or re.search(r"(?i)y|\b[gb]\b|tance|sie", text[:-2])
        ):
            prefix = match[1].lower() if match[1][1:] else match[1]
            size = 10.0 ** PREFIXES.get(prefix, 0)
            rest = f"{text[: match.start()].rstrip('/ ')} {text[match.end() :]}"
            return rest, size**power, kind, "level" * bool(not kind and match[2])
    return text, 1.0, "", ""


def _spelled_out(text: str) -> str:
    """In lower case, with each word apart and in one spelling."""
    text = text.replace("Ω", "ohm")  # in lower case it would name a frequency
    lower = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    lower = _DECIBELS.sub(" db ", _ARGUMENT.sub(" ", lower).replace("_", " "))
    lower = re.sub(r"(?<=[0-9])\]\[(?=[0-9])", ",", lower)  # S[2][1]
    lower = re.sub(r"\blog ?mag(?:nitude)?\b", "logmag", _GLUED.sub(r"\g<0> ", lower))
    lower = re.sub(r"rad(?:ians?)?(?: ?/ ?| per | )s(?:ec(?:ond)?)?\b(?:\^?-1)?", "rad/s", lower)
    if set(re.findall(r"[^\W_]+|°", lower)) & _STRONG:
        lower = re.sub(r"\bgain\b", " ", lower)  # the phase of the gain
    return lower.replace("hertz", "hz")


def _without_entry(lower: str) -> tuple[str, tuple[int, int] | None, str]:
    """The rest, the row and the column, and their parameter."""
    if not (match := _ENTRY.search(re.sub(r"(?<=[0-9]) (?=[0-9])", "_", lower))):
        return lower, None, ""
    row, col = (int(x) for x in match.groups()[1:] if x)
    rest = f"{lower[: match.start()]} {match[1]} {lower[match.end() :]}"
    return rest, (row, col), match[1].replace("h", "")


def _doubt_of_unit(text: str, rest: str, parameter: str) -> str:
    """In capitals, milli and mega look alike. An impedance of the unit 1 is normalized."""
    match = re.search(r"\bM ?OHMS?\b", text)
    if not match and parameter in ("z", "y"):
        match = re.search(r"(?<= )[(\[] ?[1-] ?[)\]]", rest)
    return match[0] if match else ""


def _doubt(lower: str, words: list[str], unknown: list[str], parameter: str) -> str:
    """The first thing in a heading that may change its numbers, and is not understood."""
    if stray := _STRAY.search(lower):
        return stray[0]
    parts = {key for key, names in PARTS.items() if set(names.split()) & set(words)}
    parts |= {"mag"} if lower.count("|") == 2 else set()
    if len(parts - {"db" if "mag" in parts and len(parts) == 2 else ""}) > 1:
        return " and ".join(word for word in words if _first(PARTS, [word])) or "|"
    if "log" in words and "db" not in parts:
        return "log"
    divisor = re.search(r"/ ?([^\W_]+)", lower)
    if parameter and divisor and not _first(PARTS, [divisor[1]]):
        return divisor[0]
    for word in unknown:
        # In square brackets, or in round ones after a space, it is a unit.
        is_unit = re.search(rf"(?:\[|[\s)]\()[^()\[\]]*\b{word}\b[^()\[\]]*[)\]]\s*$", lower)
        is_scale = re.fullmatch(r"x?[0-9]+e[0-9]*|e[0-9]{2,}|x?10+|x[0-9]{2,}", word)
        is_leading = word.isdigit() and word == unknown[0]
        if parameter or word in _MODIFIERS or is_unit or is_scale or is_leading:
            return word
    return ""


def _first(meanings: dict[str, str], words: list[str]) -> str:
    """The first meaning that one of the words has. "Re H(f)" is a real part, not a frequency."""
    return next((key for key, names in meanings.items() if set(names.split()) & set(words)), "")


def _marked_part(text: str, words: list[str]) -> str:
    if text.count("|") == 2:
        return "mag"
    if primes := re.search(r"\b[zy] ?(''|\"|')", text):
        return "re" if primes[1] == "'" else "im"
    return LETTERS.get(next((word for word in words if word not in _TAGS), ""), "")


def _frequency_unit(text: str, words: list[str], units: list[str]) -> str:
    harmless = {*units, *f"{PARTS['frequency']} {vocabulary.FILLERS} x".split(), *_TAGS} - {"log"}
    if len(set(units)) > 1 or set(words) - harmless or re.search(r"mHz|mrad", text):
        return "?"
    if units:
        return units[0]
    return "rad/s" if {"omega", "w", "ω", "angular"} & set(words) else ""
