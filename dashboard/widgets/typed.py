"""Numbers of years, as a visitor types them. A browser's own box would take 10.000 for 10."""

import re

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import Language, phrase


def read_years(typed: str, language: Language) -> float | None:
    """None if it is empty. A mark before three digits must be the language's own for thousands."""
    if not (bare := re.sub(r"[\s'’]", "", typed)):
        return None
    if re.fullmatch(rf"[1-9]\d{{0,2}}({re.escape(language.thousands_mark)}\d{{3}})+", bare):
        return float(bare.replace(language.thousands_mark, ""))
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", bare):
        raise InputError(
            phrase("'{typed}' may have a decimal mark, or one for thousands. Leave the mark out.", typed=bare)
        )
    if not re.fullmatch(r"\d{1,12}([.,]\d+)?", bare):
        raise InputError(phrase("'{typed}' is not a number of years.", typed=typed[:40]))
    return float(bare.replace(",", "."))


def shown_years(years: float, language: Language) -> str:
    """What :func:`read_years` reads back."""
    digits = f"{years:.10g}"
    return (digits + "0" * bool(re.search(r"\.\d{3}$", digits))).replace(".", language.decimal_mark)
