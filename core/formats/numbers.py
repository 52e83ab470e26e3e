"""A number or an amount of money, read alike in a table's cell, a form and a flag.

Either decimal mark serves, and Babel checks the thousands. A lone mark before three digits, as in 12,500, is
settled by the marks that are known to be decimal and by the field's range. In money it parts the thousands.
"""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass

from stylobate.core.formats.tables.fields import SHARE, Field, fold
from stylobate.core.language.phrases import figure, joined, phrase, term

EITHER_MARK = frozenset(".,")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?:(?P<before>[^\d\s.,+-]+) ?)?"
    r"(?P<digits>[+-]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)[\d.,]*|\d[\d.,]*|[.,]\d+))"
    r"(?:[eEdD](?P<exponent>[+-]?\d+))?\s*(?P<after>\D.*)?"
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LOCALES = {".": "en", ",": "de"}
"""One that writes each decimal mark, with the other mark for thousands."""
CURRENCY_NAMES = dict.fromkeys(("€", "euro", "euros", "ευρώ", "ευρω", "avro"), "EUR")
CURRENCY_NAMES |= {"₺": "TRY", "tl": "TRY", "lira": "TRY", "£": "GBP", "us$": "USD"}


class CellError(Exception):
    """Why a cell cannot be read, in words that follow the cell's text."""

    def of(self, header: str, cell: object) -> str:
        return phrase("{header} '{cell}' {fault}", header=header, cell=str(cell).strip()[:50], fault=self)


@dataclass(frozen=True)
class Shown:
    """A workbook's number, with the unit and the decimals that its format shows."""

    number: float
    unit: str
    decimals: int = 0

    def __str__(self) -> str:
        return f"{self.number:.15g} {self.unit}".strip()


def tidy(cell: str) -> str:
    """Without odd spaces, typographic minus signs or the marks by which spreadsheets force text."""
    if cell.isascii() and not (cell := cell.strip()).startswith(("=", "'")):
        return cell
    text = re.sub(r"[\u00a0\u2007\u2009\u202f]", " ", cell.replace("\u200b", "")).strip()
    return re.sub(r'^="(.*)"$|^\'', r"\1", text).replace("−", "-").replace("–", "-")


def _parts(text: str) -> tuple[str, str, str]:
    """The digits, exponent and unit; empty if it is no number. A currency, or Turkish's %, may come first."""
    found = _NUMBER.fullmatch(re.sub(r"(?<=\d)[.,]-+(?=\D*$)|(?<=[€₺£])\.(?= )", "", text[:500]))
    sign, before, digits, exponent, after = found.groups("") if found else [""] * 5
    if (before and (after or not (before == "%" or currency_of(before)))) or (sign and digits[0] in "+-"):
        return "", "", ""
    return sign + re.sub("[ '’]", "", digits), exponent, before or after


def currency_of(word: str) -> str:
    """Its code; or its sign, if that has no one code; empty if it is no currency."""
    from babel.numbers import is_currency

    is_sign = len(word := word.strip(" .\xa0")) == 1 and unicodedata.category(word) == "Sc"
    named = CURRENCY_NAMES.get(word.lower(), word if is_sign else "")
    return named or (word.upper() if is_currency(word.upper()) else "")


def currency_in(cell: object) -> str:
    """That which an amount carries, if any."""
    unit = cell.unit if isinstance(cell, Shown) else _parts(tidy(str(cell)))[2]
    return unit and currency_of(unit)


def marks_of(currency: str) -> frozenset[str]:
    """Either mark may be decimal before three digits, if the currency has thousandths."""
    from babel.numbers import get_currency_precision

    return EITHER_MARK if get_currency_precision(currency) > 2 else frozenset()


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The marks that these cells show to be decimal. "1,234" shows nothing; "1,23" and "0,123" do."""
    marks = set()
    for digits, exponent, _ in (_parts(tidy(cell)) for cell in cells if isinstance(cell, str)):
        used = re.findall("[.,]", digits)
        if used and used.count(used[-1]) == 1 and (exponent or not _EITHER_WAY.fullmatch(digits)):
            marks.add(used[-1])
    return marks


def _readings(digits: str) -> dict[str, float]:
    """Its value under each decimal mark that it can have: "1,250" has two, and "1,25" one."""
    from babel.numbers import parse_decimal

    readings = {}
    for mark, locale in _LOCALES.items():
        with suppress(ValueError, ArithmeticError):
            readings[mark] = float(parse_decimal(digits.removeprefix("+"), locale, strict=True))
    return readings


def _either_way(less: float, more: float) -> CellError:
    could_be = term(
        "follows a cell",
        "could be {less:g} or {more:g}; write it without a thousands mark",
        less=less,
        more=more,
    )
    return CellError(could_be)


def _factor(unit: str, field: Field, of_column: float) -> float:
    """A unit in the cell goes before that of its column."""
    if not unit or (field.kind == "money" and currency_of(unit)):
        return of_column
    if unit == "%" and (of_column == 0.01 == field.units.get("pctg") or not (field.units or field.is_whole)):
        return 0.01
    if field.kind == "money" or not (field.units and fold(unit)):
        raise CellError(term("follows a cell", "is not a number"))
    if fold(unit) not in field.units:
        units = field.some_units
        raise CellError(
            term(
                "follows a cell",
                "is not a number with a known unit; use one of {some_units}",
                some_units=units,
            )
        )
    return field.units[fold(unit)]


def _within(value: float, field: Field) -> bool:
    return field.low <= value <= field.high and not (field.positive and value <= 0)


def _written(text: str, field: Field, factor: float, marks: Collection[str]) -> Shown:
    digits, exponent, unit = _parts(text)
    used, factor = re.findall("[.,]", digits), _factor(unit, field, factor)
    is_clear = exponent or not _EITHER_WAY.fullmatch(digits)
    if digits and len(used) < 2 and (is_clear or (field.kind != "money" and {*(marks or ".")} == {*used})):
        return Shown(float(f"{digits.replace(',', '.')}e{exponent or 0}"), unit)
    if exponent or not (readings := _readings(digits)):
        raise CellError(term("follows a cell", "is not a number"))
    possible = list(readings.values())
    if not is_clear and field.kind == "money":
        possible = [] if used[0] in marks else [max(possible, key=abs)]
    elif not is_clear:
        possible = [v for v in possible if _within(v * factor, field) and not (field.is_whole and v % 1)]
        possible = [readings[mark] for mark in marks] if len(possible) != 1 else possible
    if len(possible) != 1:
        raise _either_way(*sorted(value * factor for value in readings.values()))
    return Shown(possible[0], unit)


def parse_number(cell: str | float | Shown, field: Field, factor: float, marks: Collection[str]) -> float:
    """``factor`` converts the column's unit. ``marks`` are those known to be decimal."""
    shown = _written(tidy(cell), field, factor, marks) if isinstance(cell, str) else cell
    number, unit, decimals = vars(shown).values() if isinstance(shown, Shown) else (shown, "", 0)
    is_price = field.kind == "money" and not isinstance(cell, str) and marks != EITHER_MARK
    if is_price and 1 <= number < 1000 and (decimals == 3 or round(number, 2) != number == round(number, 3)):
        raise _either_way(number, number * 1000)  # As 12.500 becomes, when it is typed in another locale.
    factor = _factor(unit, field, factor)
    if field.units is SHARE and factor != 1 and not unit and 0 < number <= field.high:
        either = term(
            "follows a cell",
            "may be a share or a percentage; write {whole:g}%, or {percent:g}% if it is so little",
            whole=100 * number,
            percent=number,
        )
        raise CellError(either)
    # Rounding makes 529 cm exactly the 5.29 m that would have been typed.
    return number if factor == 1 else float(f"{number * factor:.15g}")


def _out_of_range(field: Field) -> str:
    has_unit = field.units and field.units is not SHARE and field.kind != "money"
    high = joined([figure(field.high), field.unit_name() if has_unit else ""])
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


def check_range(value: float, field: Field) -> float:
    if not math.isfinite(value):
        raise CellError(term("follows a cell", "is not a finite number"))
    if field.is_whole and value % 1:
        raise CellError(term("follows a cell", "must be a whole number"))
    if field.positive and value < 0:
        raise CellError(term("follows a cell", "is negative, and must be greater than 0"))
    if field.positive and value == 0:
        raise CellError(term("follows a cell", "must be greater than 0"))
    if field.low == 0 and value < 0:
        raise CellError(term("follows a cell", "is negative, and must be 0 or more"))
    if not _within(value, field):
        raise CellError(_out_of_range(field))
    return value
