"""The languages: a gettext catalogue each, with Babel's numbers and dates.

A catalogue is read from its .po file when it is first used, so a corrected one needs no compiling.
"""

import datetime
import gettext
import io
import logging
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import ENGLISH, PLACEHOLDER, Language

if TYPE_CHECKING:
    from babel.messages import Catalog, Message

BUNDLED = Path(__file__).parent
CORRECTIONS = "STYLOBATE_TRANSLATIONS"
"""The variable that names a folder of catalogues, whose messages go before the bundled ones."""

_NAMES = {"en": "English", "el": "Ελληνικά", "it": "Italiano", "tr": "Türkçe"}
"""So that the switch need not load every language."""


def _folders() -> tuple[Path, ...]:
    return (BUNDLED, Path(own)) if (own := os.environ.get(CORRECTIONS)) else (BUNDLED,)


def languages() -> dict[str, str]:
    """Each one's code, and its name for itself."""
    found = sorted({path.stem for folder in _folders() for path in folder.glob("[a-z][a-z].po")})
    return _NAMES | {code: language_of(code).name for code in found if code not in _NAMES}


def _forms(text: str | Iterable[str] | None) -> list[str]:
    return [text] if isinstance(text, str) else list(text or [""])


def fault_of(message: "Message") -> str:
    """Why a translation cannot be used; empty if it can."""
    forms = _forms(message.string)
    if not all(forms) or message.fuzzy:
        return "it is not translated"
    wanted = [set(PLACEHOLDER.findall(each)) for each in _forms(message.id)]
    for form in forms:
        if set(PLACEHOLDER.findall(form)) not in wanted or re.search("[{}]", PLACEHOLDER.sub("", form)):
            return "its placeholders differ from the English"
    return ""


def read_catalogue(path: Path) -> "Catalog":
    from babel import UnknownLocaleError
    from babel.messages.pofile import PoFileError, read_po

    try:
        text = path.read_text("utf-8-sig")
        catalogue = read_po(io.StringIO(text), path.stem, ignore_obsolete=True, abort_invalid=True)
    except (PoFileError, UnknownLocaleError, ValueError) as error:
        line = f", line {error.lineno + 1}" if isinstance(error, PoFileError) else ""
        raise InputError(f"{path}{line}: not a gettext catalogue in UTF-8, named for its language.") from None
    if catalogue.locale is None:
        raise InputError(f"{path}: its name must be the code of a language, such as fr.po.")
    return catalogue


def _translations(path: Path) -> gettext.GNUTranslations:
    """A faulty message is left out, so that the bundled one or the English serves."""
    from babel.messages.mofile import write_mo

    catalogue, compiled = read_catalogue(path), io.BytesIO()
    for message in list(catalogue):
        if message.id and (fault := fault_of(message)):
            if any(_forms(message.string)):
                logging.getLogger(__name__).warning("%s, line %s: not used: %s.", path, message.lineno, fault)
            catalogue.delete(message.id, message.context)
    catalogue.fuzzy, catalogue.charset = False, "utf-8"
    write_mo(compiled, catalogue)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


class _Translated(Language):
    def __init__(self, code: str, paths: list[Path]) -> None:
        from babel import Locale, numbers

        self._messages = gettext.NullTranslations()
        for path in reversed(paths):
            self._messages.add_fallback(_translations(path))
        self._locale = Locale.parse(code)
        self.code = code
        self.name = (self._locale.get_language_name() or code).capitalize()
        self.decimal_mark = numbers.get_decimal_symbol(self._locale)
        self.thousands_mark = numbers.get_group_symbol(self._locale)
        self._marks = str.maketrans({".": self.decimal_mark, ",": self.thousands_mark})
        self._percent = self._locale.percent_formats[None]

    def template(self, context: str, singular: str, plural: str, count: float) -> str:
        if plural:
            return self._messages.ngettext(singular, plural, int(count) if count % 1 == 0 else 2)
        return self._messages.pgettext(context, singular) if context else self._messages.gettext(singular)

    def number(self, english: str) -> str:
        digits = english.removesuffix("%").translate(self._marks)
        return self._percent.prefix[0] + digits + self._percent.suffix[0] if "%" in english else digits

    def moment(self, time: datetime.datetime, with_year: bool) -> str:
        from babel.dates import format_skeleton

        day = format_skeleton("yMMMd" if with_year else "MMMd", time, locale=self._locale)
        return f"{day} {time:%H:%M} UTC"

    def capital(self, letter: str) -> str:
        return (letter.replace("i", "İ") if self.code == "tr" else letter).upper()

    def small(self, letter: str) -> str:
        return (letter.replace("I", "ı").replace("İ", "i") if self.code == "tr" else letter).lower()


@cache
def _loaded(code: str, folders: tuple[Path, ...]) -> Language:
    paths = [path for folder in folders if (path := folder / f"{code}.po").is_file()]
    if not (re.fullmatch("[a-z]{2}", code) and paths):
        raise InputError(f"unknown language '{code[:40]}'. Choose from {', '.join(languages())}.")
    return _Translated(code, paths)


def language_of(language: str | Language | None) -> Language:
    """By its code; English for None."""
    if isinstance(language, Language):
        return language
    return ENGLISH if language in (None, ENGLISH.code) else _loaded(language, _folders())


def preferred(accepted: str) -> str:
    """The code of the best that we have of those in an Accept-Language header, or else English's."""
    offers = re.findall(r"(?:^|,)\s*([a-z]+)[\w-]*\s*(?:;\s*q=([01](?:\.\d*)?))?", accepted[:500].lower())
    ours = languages()
    weights = [(code, float(weight or 1)) for code, weight in offers if code in ours]
    wanted = [each for each in weights if each[1] > 0]
    return max(wanted, key=lambda each: each[1])[0] if wanted else ENGLISH.code
