"""One cell to one value: a number, yes or no, a year, or degrees with minutes and seconds."""

import datetime
import re
from collections.abc import Collection, Iterable, Mapping

from stylobate.core.formats.numbers import CellError, Shown, check_range, parse_number, tidy
from stylobate.core.formats.tables.fields import Field, fold
from stylobate.core.language.phrases import phrase, term

_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
FLAGS = dict.fromkeys(
    ("true", "yes", "y", "1", "ναι", "evet", "si", "vero", "αληθεσ", "dogru"), True
) | dict.fromkeys(("false", "no", "n", "0", "οχι", "hayir", "falso", "ψευδεσ", "yanlis"), False)
_PART = r"\d+(?:[.,]\d+)?"
SIDES = {
    "latitude": dict.fromkeys("NBΒK", 1) | dict.fromkeys("SG", -1) | {"Ν": 0},
    "longitude": dict.fromkeys("EΕAΑD", 1) | dict.fromkeys("WΔB", -1) | {"O": 0},
}
"""The sign of each compass letter in English, Greek, Italian and Turkish; 0 where it may be either.

Greek Ν is south, or an N from a Greek keyboard. O is west in Italian, and east in German.
"""
COMPASS = f"[{''.join(SIDES['latitude'] | SIDES['longitude'])}]"
_ANGLE = re.compile(
    rf"({COMPASS}?)\s*([+-]?)({_PART})\s*(?:[°º˚:]|deg|d(?=\s*\d))?\s*(?:(?<![\d.,])({_PART})\s*(?:['′’´:]|(m))?"
    rf"\s*(?:(?<![\d.,])({_PART})\s*(?:\"|″|”|''|′′|’’|(?(5)(?-i:s)))?)?)?\s*({COMPASS}?)",
    re.IGNORECASE,
)

_ERAS = {
    **dict.fromkeys(map(fold, ("BC", "BCE", "π.Χ.", "a.C.", "MÖ", "İÖ", "v. Chr.", "av. J.-C.")), -1),
    **dict.fromkeys(map(fold, ("AD", "CE", "μ.Χ.", "d.C.", "MS", "İS", "n. Chr.", "ap. J.-C.")), 1),
}
_ABOUT = re.compile(r"(?:circa|about|ca\.?|c\.|c(?= ?\d)|~|περ(?:ίπου|\.)|yaklaşık)\s*", re.IGNORECASE)
_DATE = re.compile(
    r"(\d{4})([-/.])\d\d?\2\d\d?(?:[T ]\d\d?:[\d:.+Z]+)?|\d\d?([-/.])\d\d?\3(\d{4})(?: \d\d?:[\d:]+)?"
)
_NAMED_MONTH = re.compile(r"(?:\d\d?\.? [^\W\d]{3,}\.?|[^\W\d]{3,}\.? \d\d?,) ([12]\d{3})")
_WITH_ERA = re.compile(r"(\D*?)(\d{1,4})(?:\s*[-/]\s*(\d{1,4}))?(\D*)")


def in_row(line: int | str, problem: str) -> str:
    return phrase("row {row}: {problem}", row=line, problem=problem)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and tidy(cell).lower() in _BLANKS) or cell != cell


def settled_sides(header: str, places: Iterable[object]) -> dict[str, int]:
    """Greek Ν and O, where the longitude's ``header`` or the table's other letters show what they mean.

    Ν is never taken as south: even beside Α, it is as likely a slip for Β.
    """
    letters = set(re.findall(r"(?<![^\W\dº])[^\W\d](?![^\W\d])", " ".join(map(str, places)).upper()))
    is_italian = "longitudine" in fold(header) or ("E" in letters and "W" not in letters)
    return {"Ν": int(bool(letters & {*"EΕW"}) and not letters & {*"ΑΔΒ"}), "O": -is_italian}


def _parse_angle(text: str, field: Field, marks: Collection[str], sides: Mapping[str, int]) -> float:
    found = _ANGLE.fullmatch(text[:100])
    if not found or not (found[1] or found[4] or found[7]):
        return parse_number(text.rstrip("°º˚ "), field, 1, marks)
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(3, 4, 6))
    if (letter := (found[1] + found[7]).upper()) and letter not in SIDES[field.kind]:
        raise CellError(
            term("follows a cell", "is not a longitude; are longitude and latitude swapped?")
            if field.kind == "longitude"
            else term("follows a cell", "is not a latitude; are longitude and latitude swapped?")
        )
    if not (side := SIDES[field.kind].get(letter, 1) or sides.get(letter)):
        raise CellError(
            term(
                "follows a cell",
                "has a letter that means opposite sides in two languages; write N, S, E or W",
            )
        )
    if minutes >= 60 or seconds >= 60 or (minutes and degrees % 1) or (seconds and minutes % 1):
        raise CellError(term("follows a cell", "is not degrees, minutes and seconds"))
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if found[2] == "-" else side)


def _parse_year(text: str, field: Field, marks: Collection[str]) -> float:
    """Negative for BC. Of a span of years, such as those of building, the last."""
    text = _ABOUT.sub("", text, count=1) if _ABOUT.match(text) else text
    if date := _DATE.fullmatch(text):
        return float(date[1] or date[4])
    if date := _NAMED_MONTH.fullmatch(text):
        return float(date[1])
    found = _WITH_ERA.fullmatch(text)
    named = fold(_ABOUT.sub("", found[1]) + found[4]) if found else ""
    if found and (era := _ERAS.get(named) or int(bool(found[3]) and not found[1] and not named)):
        first, last = era * int(found[2]), era * int(found[3] or found[2])
        if first <= last < first + 300:
            return last
    try:
        return parse_number(text, field, 1, marks)
    except CellError:
        raise CellError(
            term("follows a cell", "is not one year; write it as 1905, AD 120 or 444 BC")
        ) from None


def parse_cell(
    cell: object, field: Field, factor: float = 1, marks: Collection[str] = (), sides: Mapping[str, int] = {}
) -> float | bool:
    """A non-blank cell of any field but text."""
    if field.kind == "flag":
        if (key := fold(str(cell).removesuffix(".0"))) not in FLAGS:
            raise CellError(term("follows a cell", "is neither yes nor no"))
        return FLAGS[key]
    if field.kind == "year" and isinstance(cell, datetime.date):
        return check_range(cell.year, field)
    if isinstance(cell, bool) or not isinstance(cell, str | int | float | Shown):
        raise CellError(
            term("follows a cell", "is not a number; the spreadsheet may have turned it into a date")
        )
    is_worded = isinstance(cell, str) or (isinstance(cell, Shown) and cell.unit)
    if field.kind == "year" and is_worded:
        return check_range(_parse_year(tidy(str(cell)), field, marks), field)
    if field.kind in SIDES and is_worded:
        return check_range(_parse_angle(tidy(str(cell)), field, marks, sides), field)
    return check_range(parse_number(cell, field, factor, marks), field)
