"""Numbers as a visitor types them, in a form or a flag. A browser's own box would take 10.000 for 10."""

import re
from collections.abc import Collection
from dataclasses import replace

from stylobate.core.errors import InputError
from stylobate.core.formats.numbers import EITHER_MARK, CellError, check_range, parse_number
from stylobate.core.formats.tables.fields import ANGLE, SHARE, YEARS, Field
from stylobate.core.language.phrases import Language, arranged, numeral, phrase


def _read(
    typed: str, what: str, field: Field, factor: float = 1, marks: Collection[str] = EITHER_MARK
) -> float:
    try:
        return check_range(parse_number(typed, field, factor, marks), replace(field, high=float("inf")))
    except CellError as error:
        raise InputError(arranged("{fault}.", fault=error.of(what, typed))) from None


def _up_to(typed: str, what: str, field: Field, factor: float, limit: str) -> float | None:
    if not typed.strip():
        return None
    if (value := _read(typed, what, field, factor)) > field.high:
        raise InputError(
            phrase(
                "{what} is '{typed}'; it must be a number from 0 to {limit}.",
                what=what,
                typed=typed,
                limit=numeral(limit),
            )
        )
    return value


def read_degrees(typed: str, what: str, most: float) -> float | None:
    """Such as 2,5°. None if it is empty."""
    return _up_to(typed, what, Field("angle", units=ANGLE, low=0, high=most), 1, f"{most:g}°")


def read_share(typed: str, what: str, most: float) -> float | None:
    """The share that is typed as a percentage: 20, 20% or %20. A bare 0.2 could be either, and is refused."""
    return _up_to(typed, what, Field("share", units=SHARE, low=0, high=most), 0.01, f"{100 * most:g}%")


def read_numbers(typed: str | None, what: str) -> tuple[float, ...] | None:
    """Semicolons or spaces part them, and then either decimal mark serves; or else commas do."""
    text = (typed or "").strip()
    parts = re.split(r"\s*;\s*|,?\s+" if re.search(r"[\s;]", text) else ",", text)
    if re.search(r"\.\d+,|,\d+\.", text):  # Beside decimal points, no comma is decimal.
        parts = re.split(r"[\s;,]+", text)
    marks = {"," if any("," in part for part in parts) else "."}
    return tuple(_read(part, what, Field("number"), 1, marks) for part in parts if part) or None


def read_years(typed: str, language: Language) -> float | None:
    """None if it is empty. A mark before three digits must be the language's own for thousands."""
    marks = {language.decimal_mark} if language.thousands_mark in typed else EITHER_MARK
    return (
        _read(typed, phrase("the years"), Field("years", units=YEARS, low=0), 1, marks)
        if typed.strip()
        else None
    )


def shown_years(years: float, language: Language) -> str:
    """What :func:`read_years` reads back."""
    digits = f"{years:.10g}"
    return (digits + "0" * bool(re.search(r"\.\d{3}$", digits))).replace(".", language.decimal_mark)
