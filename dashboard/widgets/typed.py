"""Numbers of years, as a visitor types them. A browser's own box would take 10.000 for 10."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.tables.cells import readings_of
from stylobate.core.language.phrases import Language, phrase


def read_years(typed: str, language: Language) -> float | None:
    """None if it is empty. A mark before three digits must be the language's own for thousands."""
    if not (bare := re.sub(r"[\s'’]", "", typed)):
        return None
    readings = readings_of(bare) if re.fullmatch(r"\d[\d.,]{0,24}", bare) else {}
    if not readings:
        raise InputError(phrase("'{typed}' is not a number of years.", typed=typed[:40]))
    if len(set(readings.values())) > 1 and language.thousands_mark not in bare:
        raise InputError(
            phrase("'{typed}' may have a decimal mark, or one for thousands. Leave the mark out.", typed=bare)
        )
    return max(readings.values())


def shown_years(years: float, language: Language) -> str:
    """What :func:`read_years` reads back."""
    digits = f"{years:.10g}"
    return (digits + "0" * bool(re.search(r"\.\d{3}$", digits))).replace(".", language.decimal_mark)
