"""An amount of money, read alike in a table's cell, a form and a flag.

Either decimal mark serves. A lone mark before three digits, as in 12,500 or 12.500, parts the thousands,
since no price has three decimals.
"""

import re
import unicodedata
from collections.abc import Collection

from stylobate.core.formats.tables.cells import CellError, either_way, readings_of, tidy, ungrouped
from stylobate.core.language.phrases import term

_SIGNS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "ευρώ": "EUR", "₺": "TRY", "tl": "TRY", "£": "GBP"}
_CODES = "EUR USD GBP CHF TRY BGN ALL MKD RSD RON EGP ILS JOD LBP LYD TND DZD MAD SYP".split()  # noqa: SIM905
CURRENCY_WORDS = (*_CODES, *_SIGNS)
_MONEY = re.compile(r"([-+]?)\s*([^\d\s.,+-]*)\s*([-+]?[\d.,][\d\s.,'’]*(?:[eE][-+]?\d+)?)\s*([^\d\s.,+-]*)")


def currency_of(word: str) -> str:
    """Its code; or its sign, if that has no one code; empty if it is no currency."""
    if word.upper() in _CODES:
        return word.upper()
    is_sign = len(word) == 1 and unicodedata.category(word) == "Sc"
    return _SIGNS.get(word.lower(), word if is_sign else "")


def split_currency(text: str) -> tuple[str, str]:
    """The number, and any currency that stands before or after it."""
    found = _MONEY.fullmatch(text := tidy(text))
    if found and (currency := currency_of(found[2] + found[4])):
        return ungrouped(found[1] + found[3].strip()), currency
    return ungrouped(text), ""


def amount_of(number: str, currency: str, decimal_marks: Collection[str] = ()) -> float:
    """12.500 is refused if the currency has thousandths, or its mark is among those known to be decimal."""
    from babel.numbers import get_currency_precision

    if not (readings := readings_of(number)):
        raise CellError(term("follows a cell", "is not a number"))
    less, more = min(readings.values()), max(readings.values())
    if less < more and (get_currency_precision(currency) > 2 or set(number) & set(decimal_marks)):
        raise either_way(less, more)
    return max(less, more, key=abs)
