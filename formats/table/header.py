"""What a table's column holds, from its heading or from the caller's word for it."""

import re
import unicodedata
from dataclasses import dataclass

from .cells import FREQUENCY_UNITS

_PARTS = {
    "db": "db decibel decibels logmag",
    "phase": "phase ph pha phs phz phi ang angle cang arg theta φ θ deg degree degrees grad ° "
    "rad radian radians winkel fase",
    "re": "re real realteil reelle resistance conductance",
    "im": "im imag imaginary imaginarteil imaginaerteil imaginaire reactance reaktanz susceptance",
    "mag": "mag magnitude linmag abs amp ampl amplitude mod modulus gain betrag",
    "frequency": "f freq frequency frequencies frequenz frequence frecuencia frequenza stimulus "
    "omega w ω",
}
_LETTERS = {"r": "re", "rs": "re", "x": "im", "xs": "im", "g": "re", "b": "im"}
_PARAMETERS = {
    "z": "z zin impedance impedanz resistance reactance reaktanz r rs x xs ohm ohms",
    "y": "y yin admittance conductance susceptance g b siemens",
    "s": "s reflection reflectance gamma γ",
}
_ANGLES = {"deg": "deg degree degrees grad °", "rad": "rad radian radians"}
_PREFIXES = {
    name: size
    for size, names in {
        1e-12: "p pico",
        1e-9: "n nano",
        1e-6: "μ u micro",
        1e-3: "m milli",
        1e3: "k K kilo kil",
        1e6: "M mega meg",
        1e9: "G giga",
    }.items()
    for name in names.split()
}
_FILLERS = "h part of in the angular sweep value lin linear log"
# Ù is the Greek code page's Ω, read as the Western one.
_LOOKALIKES = str.maketrans({"º": "°", "Ù": "Ω", "\u2032": "'", "\u2033": "''", "\u2019": "'"})
_LOOKALIKES |= str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\u207b", "-"))

_DECIBELS = re.compile(r"\bdb(?:[vmaω]|[uμ]v|fs|ohms?)\b|\b20 ?[*·]? ?log(?:10)?")
_OTHER_QUANTITY = re.compile(
    r"\b(?:loss|attenuation|err|error|std|sigma|uncertainty|delay|pi|π|mrad|cycles|turns)\b"
    r"|^\W*[ri]l\W+db\W*$"  # return and insertion loss
)
_OTHER_SCALE = re.compile(r"\b(?:log[0-9]*|ln|lg|squared|power|np)\b|%|\| ?(?:\^|\*\*)?2")
_ARGUMENT = re.compile(r"(?<=[^\W\d])\([ij]?(?:[fwω]|omega|freq)\)|(?<=\b[hzyg])\(s\)")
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


@dataclass(frozen=True)
class Column:
    """A column's meaning.

    Attributes
    ----------
    heading : str
    part : "frequency", "re", "im", "mag", "db", "phase", "complex", or "" if unknown
    unit : str
        Of a frequency or a phase: "" if none is stated, "?" if it is not understood.
    parameter : "s", "y", "z" or ""
    entry : (row, column), from 1, or None
    label : str
        The other words, which tell one response from the next.
    factor : float
        From a sign, as in "-Im(Z)", or a prefix, as in "kΩ".
    """

    heading: str
    part: str = ""
    unit: str = ""
    parameter: str = ""
    entry: tuple[int, int] | None = None
    label: str = ""
    factor: float = 1.0


def column(heading: str) -> Column:
    """Read a heading such as "Freq [GHz]", "dB(S(2,1))" or "-Im Z / kΩ"."""
    text = unicodedata.normalize("NFKD", heading[:200].translate(_LOOKALIKES))
    text = "".join(c for c in text if not unicodedata.combining(c)).strip()
    text, factor, kind = _without_value_unit(text)
    lower = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    lower = _DECIBELS.sub(" db ", _ARGUMENT.sub(" ", lower).replace("_", " "))
    lower = re.sub(r"(?<=[0-9])\]\[(?=[0-9])", ",", lower)  # S[2][1]
    lower = _GLUED.sub(r"\g<0> ", lower)
    entry = None
    if match := _ENTRY.search(re.sub(r"(?<=[0-9]) (?=[0-9])", "_", lower)):
        row, col = (int(x) for x in match.groups()[1:] if x)
        lower = f"{lower[: match.start()]} {match[1]} {lower[match.end() :]}"
        kind, entry = match[1].replace("h", kind), (row, col)
    lower = re.sub(r"rad(?:ians?)?(?: ?/ ?| per | )s(?:ec(?:ond)?)?\b(?:\^?-1)?", "rad/s", lower)
    words = re.findall(r"[kmg]?rad/s|°|[^\W_]+", lower.replace("hertz", "hz"))

    part = _first(_PARTS, words) or _marked_part(lower, words)
    units = [word for word in words if word in FREQUENCY_UNITS]
    if part == "frequency" or (units and not part and not entry):
        return Column(heading, "frequency", _frequency_unit(text, words, units))
    if _OTHER_QUANTITY.search(lower) or (part == "mag" and _OTHER_SCALE.search(lower)):
        return Column(heading, label=" ".join(words))
    known = " ".join([*_PARTS.values(), *_PARAMETERS.values(), _FILLERS]).split()
    label = " ".join(word for word in words if word not in known)
    # A letter beside other words, as in "Re E x", is no name of a parameter.
    telling = [word for word in words if len(word) > 2 or not label]
    if part not in ("re", "im") or _first(_PARTS, words) in ("re", "im"):
        telling = [word for word in telling if word not in _LETTERS]
    return Column(
        heading,
        part,
        _first(_ANGLES, words) if part == "phase" else "",
        kind or _first(_PARAMETERS, telling),
        entry,
        label,
        -factor if re.match(r"-[\s(]*\w", lower) else factor,
    )


def is_frequency_unit(heading: str) -> bool:
    """Whether a heading is a unit alone, such as "(GHz)"."""
    return heading.strip("()[] ").lower() in FREQUENCY_UNITS


def _without_value_unit(text: str) -> tuple[str, float, str]:
    """Prefixes are read before the case is lost: mΩ is not MΩ, and Ω is not ω.

    A code page without Ω saves it as a question mark.
    """
    for pattern, kind, power in ((_PER_OHM, "y", -1), (_OHMS, "z", 1), (_SIEMENS, "y", 1)):
        match = pattern.search(text)
        # A bare S may be the scattering parameter.
        if match and (
            pattern is not _SIEMENS or match[1] or re.search(r"(?i)y|\b[gb]\b|tance|sie", text[:-2])
        ):
            size = _PREFIXES.get(match[1].lower() if match[1][1:] else match[1], 1.0)
            return f"{text[: match.start()]} {text[match.end() :]}", size**power, kind
    return text, 1.0, ""


def _first(vocabulary: dict[str, str], words: list[str]) -> str:
    """The first meaning that one of the words has. "Re H(f)" is a real part, not a frequency."""
    return next((key for key, names in vocabulary.items() if set(names.split()) & set(words)), "")


def _marked_part(text: str, words: list[str]) -> str:
    if text.count("|") == 2:
        return "mag"
    if primes := re.search(r"\b[zy] ?(''|\"|')", text):
        return "re" if primes[1] == "'" else "im"
    return _LETTERS.get(words[0], "") if words else ""


def _frequency_unit(text: str, words: list[str], units: list[str]) -> str:
    others = set(words) - set(units) - set(f"{_PARTS['frequency']} {_FILLERS}".split())
    scaled = "log" in words or any(re.search(r"[0-9]", word) for word in others)
    if len(set(units)) > 1 or scaled or re.search(r"mHz|mrad", text) or (others and not units):
        return "?"
    if units:
        return units[0]
    return "rad/s" if {"omega", "w", "ω", "angular"} & set(words) else ""
