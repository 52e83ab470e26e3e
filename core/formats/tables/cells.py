"""One cell to one value: decimal commas, thousands, units, and degrees with minutes and seconds."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress

from stylobate.core.formats.tables.fields import SHARE, Field, fold
from stylobate.core.language.phrases import figure, joined, phrase, term

_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "1", "ναι", "evet", "si", "vero", "αληθεσ", "dogru"), True
) | dict.fromkeys(("false", "no", "n", "0", "οχι", "hayir", "falso", "ψευδεσ", "yanlis"), False)
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+))([eEdD][+-]?\d+)?\s*(\D.*)?")
_SPACED_THOUSANDS = re.compile(r"^([+-]?\d{1,3})((?:[ '’]\d{3})+)(?!\d)")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LOCALES = {".": "en", ",": "de"}
"""One that writes each decimal mark, with the other mark for thousands."""
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?)({_PART})\s*(?:[°º˚d:]|deg)?\s*(?:(?<![\d.,])({_PART})\s*['′’´m:]?\s*"
    rf"(?:(?<![\d.,])({_PART})\s*(?:\"|″|”|''|′′|’’)?)?)?\s*([NSEW]?)",
    re.IGNORECASE,
)
_COMPASS = {"Β": "N", "Α": "E", "Δ": "W", "K": "N", "D": "E"}
"""Greek and Turkish. Not Greek's south, which looks like N, nor O: west in Italian, and east in German."""
_COMPASS_LETTER = re.compile(r"(?<![^\W\dº])[ΒΑΔK](?![^\W\d])|(?<![^\Wº])D(?![^\s,;])")
"""Straight after a digit, D stands for degrees."""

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


class CellError(Exception):
    """Why a cell cannot be read, in words that follow the cell's text."""

    def of(self, header: str, cell: object) -> str:
        return phrase("{header} '{cell}' {fault}", header=header, cell=str(cell).strip()[:50], fault=self)


def in_row(line: int, problem: str) -> str:
    return phrase("row {row}: {problem}", row=line, problem=problem)


def tidy(cell: str) -> str:
    """Without odd spaces, typographic minus signs or the marks by which spreadsheets force text."""
    if cell.isascii() and not (cell := cell.strip()).startswith(("=", "'")):
        return cell
    text = re.sub(r"[\u00a0\u2007\u2009\u202f]", " ", cell.replace("\u200b", "")).strip()
    return re.sub(r'^="(.*)"$|^\'', r"\1", text).replace("−", "-").replace("–", "-")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and tidy(cell).lower() in _BLANKS) or cell != cell


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The marks that these cells show to be decimal. "1,234" shows nothing; "1,23" and "0,123" do."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _NUMBER.fullmatch(tidy(cell))):
            used = re.findall("[.,]", found[1])
            if used and used.count(used[-1]) == 1 and (found[2] or not _EITHER_WAY.fullmatch(found[1])):
                marks.add(used[-1])
    return marks


def ungrouped(text: str) -> str:
    """Without the spaces or apostrophes that part a number's thousands."""
    return _SPACED_THOUSANDS.sub(lambda found: found[1] + re.sub(r"\D", "", found[2]), text)


def readings_of(digits: str) -> dict[str, float]:
    """Its value under each decimal mark that it can have: "1,250" has two, and "1,25" one."""
    from babel.numbers import parse_decimal

    readings = {}
    for mark, locale in _LOCALES.items():
        with suppress(ValueError, ArithmeticError):
            readings[mark] = float(parse_decimal(digits.removeprefix("+"), locale, strict=True))
    return readings


def either_way(less: float, more: float) -> CellError:
    return CellError(
        term(
            "follows a cell",
            "could be {less:g} or {more:g}; write it without a thousands mark",
            less=less,
            more=more,
        )
    )


def _within(value: float, field: Field) -> bool:
    return field.low <= value <= field.high and not (field.positive and value <= 0)


def _factor(unit: str, field: Field) -> float:
    if fold(unit) not in field.units:
        if not field.units:
            raise CellError(term("follows a cell", "is not a number"))
        raise CellError(
            term(
                "follows a cell",
                "is not a number with a known unit; use one of {some_units}",
                some_units=field.some_units,
            )
        )
    return field.units[fold(unit)]


def _scaled(value: float, factor: float) -> float:
    # Rounding makes 529 cm exactly the 5.29 m that would have been typed.
    return value if factor == 1 else float(f"{value * factor:.15g}")


def parse_number(text: str, field: Field, factor: float, marks: set[str]) -> float:
    """``factor`` converts the column's unit, unless the cell states its own.

    ``marks`` are the file's decimal marks.
    """
    text = f"{text[1:].strip()}%" if text.startswith("%") else text  # As Turkish writes it.
    if not (found := _NUMBER.fullmatch(ungrouped(text))):
        raise CellError(term("follows a cell", "is not a number"))
    digits, exponent, unit = found.groups("")
    factor = _factor(unit, field) if unit else factor
    used = re.findall("[.,]", digits)
    is_decimal = exponent or not _EITHER_WAY.fullmatch(digits) or (marks or {"."}) == set(used)
    if len(used) < 2 and is_decimal:
        return _scaled(float(f"{digits.replace(',', '.')}e{exponent[1:] or 0}"), factor)
    readings = {mark: _scaled(value, factor) for mark, value in readings_of(digits).items()}
    if exponent or not readings:
        raise CellError(term("follows a cell", "is not a number"))
    if len(readings) == 1:
        return next(iter(readings.values()))
    possible = [
        value
        for value in readings.values()
        if _within(value, field) and (not field.is_whole or value % 1 == 0)
    ]
    if len(possible) == 1:
        return possible[0]
    if len(marks) == 1:
        return readings[next(iter(marks))]
    raise either_way(*sorted(readings.values()))


def with_english_compass(text: str) -> str:
    return _COMPASS_LETTER.sub(lambda letter: _COMPASS[letter[0]], text)


def _parse_angle(text: str, field: Field, marks: set[str]) -> float:
    found = _ANGLE.fullmatch(with_english_compass(text))
    if not found or not (found[1] or found[4] or found[6]):
        return parse_number(text.rstrip("°º˚ "), field, 1, marks)
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    side = (before + after).upper()
    if side not in (("", "E", "W") if field.kind == "longitude" else ("", "N", "S")):
        raise CellError(
            term("follows a cell", "is not a longitude; are longitude and latitude swapped?")
            if field.kind == "longitude"
            else term("follows a cell", "is not a latitude; are longitude and latitude swapped?")
        )
    if minutes >= 60 or seconds >= 60 or (minutes and degrees % 1) or (seconds and minutes % 1):
        raise CellError(term("follows a cell", "is not degrees, minutes and seconds"))
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side in ("W", "S") else 1)


def _parse_year(text: str, field: Field, marks: set[str]) -> float:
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


def _out_of_range(field: Field) -> str:
    high = joined([figure(field.high), field.unit_name() if field.units and field.units is not SHARE else ""])
    span = term("follows a cell", "must be from {low:g} to {high}", low=field.low, high=high)
    if field.low == -math.inf:
        span = term("follows a cell", "must be at most {high}", high=high)
    if field.kind in ("longitude", "latitude"):
        return joined(
            [span, phrase("For a projected grid, state the coordinate system (such as EPSG:2100)")], ". "
        )
    if len(set(field.units.values())) > 1:
        return joined([span, phrase("If it is in another unit, name that in the header")], ". ")
    return span


def check_range(value: float, field: Field) -> None:
    if not math.isfinite(value):
        raise CellError(term("follows a cell", "is not a finite number"))
    if field.is_whole and value % 1:
        raise CellError(term("follows a cell", "must be a whole number"))
    if field.positive and value <= 0:
        raise CellError(
            term("follows a cell", "is negative, and must be greater than 0")
            if value
            else term("follows a cell", "must be greater than 0")
        )
    if field.low == 0 and value < 0:
        raise CellError(term("follows a cell", "is negative, and must be 0 or more"))
    if not _within(value, field):
        raise CellError(_out_of_range(field))


def parse_cell(cell: object, field: Field, factor: float, marks: set[str]) -> float | bool:
    """A non-blank cell of any field but text."""
    if field.kind == "flag":
        if (key := fold(str(cell).removesuffix(".0"))) not in _FLAGS:
            raise CellError(term("follows a cell", "is neither yes nor no"))
        return _FLAGS[key]
    if field.kind == "year" and isinstance(cell, str | datetime.date):
        value = _parse_year(tidy(cell), field, marks) if isinstance(cell, str) else cell.year
    elif isinstance(cell, str):
        is_angle = field.kind in ("longitude", "latitude")
        value = (
            _parse_angle(tidy(cell), field, marks)
            if is_angle
            else parse_number(tidy(cell), field, factor, marks)
        )
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = _scaled(cell, factor)
    else:
        raise CellError(
            term("follows a cell", "is not a number; the spreadsheet may have turned it into a date")
        )
    check_range(value, field)
    return value
