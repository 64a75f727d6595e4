"""The numbers in a table's cells, as spreadsheets and instruments write them."""

import cmath
import math
import re
from collections.abc import Iterable

from poleproof.errors import InputError

from ..keywords import keyword

_LONGEST_CELL = 100
_EXPONENT = r"(?:[ed][-+]?[0-9]+)?"
_DIGITS = rf"[.,]?[0-9](?:[0-9.]|,(?=[0-9ed])|[ '\u2019](?=[0-9]{{3}}))*{_EXPONENT}"
_REAL = re.compile(rf"([-+]?{_DIGITS}) ?([kmgt]?hz|°|deg|db|ω|ohms?)?")
_CARTESIAN = re.compile(rf"\(?(?:([-+]?{_DIGITS}) ?(?=[-+]))?([-+]? ?{_DIGITS})(?:im|i|j)\)?")
_POLAR = re.compile(rf"\(([-+]?{_DIGITS})db,([-+]?{_DIGITS})\W?\)")
_PAIR = re.compile(r"([-+]?[0-9]\.[0-9]+e[-+][0-9]+),([-+]?[0-9]\.[0-9]+e[-+][0-9]+)")
_NOT_FINITE = re.compile(r"[-+]?(?:inf|infinity|nan|∞)")
_SPELLINGS = {
    name: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '\u2019][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?{_EXPONENT}"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark."""
    return bool(_parts(cell) or _NOT_FINITE.fullmatch(cell.lower()))


def is_complex(cell: str) -> bool:
    """Whether a cell holds a whole complex number: 1+2j, (-3dB,45°) or 1.0e+00,2.0e+00."""
    return _parts(cell) is not None and not _REAL.fullmatch(cell.lower())


def unit_of(cell: str) -> str:
    """The unit that follows a number, as it is written, or ""."""
    match = _REAL.fullmatch(cell.lower()) if len(cell) <= _LONGEST_CELL else None
    return cell[match.start(2) :] if match and match[2] else ""


def decimal_mark(cells: Iterable[tuple[int, str]]) -> str:
    """ "point" or "comma", from the first of the (line, cell) pairs that allows only one."""
    doubtful = None
    for line, cell in cells:
        for part in _parts(cell) or ():
            fitting = [name for name, spelling in _SPELLINGS.items() if spelling.fullmatch(part)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting and "," in part:
                doubtful = doubtful or f"line {line}: the comma in {cell!r}"
    if doubtful:
        raise InputError(
            f"{doubtful} may mark decimals or thousands: add {keyword('decimal', 'comma')} or "
            f"{keyword('decimal', 'point')}"
        )
    return "point"


def number(cell: str, decimal: str) -> complex:
    """A cell's value, without its unit. It may be infinite or NaN."""
    if "_" not in cell and (decimal == "point" or "." not in cell):
        try:
            return float(cell if decimal == "point" else cell.replace(",", "."))
        except ValueError:
            pass
    parts = _parts(cell)
    if not parts:
        raise InputError(f"{cell[:30]!r} is not a number" if cell else "the cell is empty")
    if not all(_SPELLINGS[decimal].fullmatch(part) for part in parts):
        raise InputError(
            f"{cell!r} is not a number with a decimal {decimal} (see {keyword('decimal')})"
        )
    marks = {",": "." if decimal == "comma" else "", ".": "." if decimal == "point" else ""}
    plain = str.maketrans(marks | {" ": "", "'": "", "\u2019": "", "d": "e"})
    values = [float(part.translate(plain)) for part in parts]
    if not _POLAR.fullmatch(cell.lower()):
        return complex(*values)
    if values[0] > 6000 or math.isinf(values[1]):
        return math.inf
    return cmath.rect(10 ** (values[0] / 20), math.radians(values[1]))


def _parts(cell: str) -> tuple[str, ...] | None:
    if len(cell) > _LONGEST_CELL:
        return None
    text = cell.lower()
    if match := _REAL.fullmatch(text):
        return (match[1],)
    if match := (
        _POLAR.fullmatch(text)
        or _PAIR.fullmatch(text)
        or _CARTESIAN.fullmatch(text.replace("+-", "-"))
    ):
        return match[1] or "0", match[2].replace(" ", "")
    return None
