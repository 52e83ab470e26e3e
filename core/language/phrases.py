"""Messages as data: a record for each form of words, and the English string that carries one.

Joining or formatting one as a string gives plain English. So a message takes others as named values.
"""

import datetime
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

from stylobate.core.language.names import translated_names

PLACEHOLDER = re.compile(r"\{([a-z_]+)(?::(,?(?:\.\d)?[efg%]?))?\}")
"""A name, and perhaps one of Python's formats for a number."""

_LONGEST_CLAUSE = 300


class Language:
    """English, in which the messages are written. :mod:`catalogues` has the others."""

    code = "en"
    name = "English"
    decimal_mark = "."
    thousands_mark = ","

    def say(self, words: object) -> str:
        """Anything but :class:`Words`, such as a user's text, stays as it is."""
        words = words.words if isinstance(words, Worded) else words
        return words.form.said(self) if isinstance(words, Words) and self is not ENGLISH else str(words)

    def all(self, data: Any) -> Any:
        """Lists and dictionaries, with all the words in their values said."""
        if isinstance(data, dict):
            return {key: self.all(value) for key, value in data.items()}
        if isinstance(data, list | tuple):
            return [self.all(each) for each in data]
        return self.say(data) if isinstance(data, Words | Worded) else data

    def template(self, context: str, singular: str, plural: str, count: float) -> str:
        return plural if plural and count != 1 else singular

    def number(self, english: str) -> str:
        """From one such as "1,250.5" or "25%"."""
        return english

    def moment(self, time: datetime.datetime, with_year: bool) -> str:
        return f"{time:%d %b %Y %H:%M} UTC" if with_year else f"{time:%d %b %H:%M} UTC"

    def capital(self, letter: str) -> str:
        return letter.upper()

    def small(self, letter: str) -> str:
        return letter.lower()


ENGLISH = Language()


class Form(Protocol):
    def said(self, language: Language) -> str: ...


class Words(str):
    """The English of a ``form``. It is a string, as labels also serve in tables, as keys and in errors."""

    form: Form

    def __new__(cls, form: Form) -> Self:
        made = super().__new__(cls, form.said(ENGLISH))
        made.form = form
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Words, (self.form,)


class Worded:
    """A record that is shown by its words."""

    words: str

    def __str__(self) -> str:
        return str(self.words)


@dataclass(frozen=True)
class Phrase:
    """A message of the catalogues."""

    context: str
    singular: str
    plural: str
    values: Mapping[str, Any]

    def said(self, language: Language) -> str:
        template = language.template(self.context, self.singular, self.plural, self.values.get("count", 1))
        if not self.values:
            return template
        formats = dict(PLACEHOLDER.findall(self.singular + self.plural))  # Ours, whatever a translation has.

        def filled(found: re.Match[str]) -> str:
            value = self.values[found[1]]
            if isinstance(value, str | Worded):
                return language.say(value)
            return language.number(format(value, formats[found[1]]))

        return PLACEHOLDER.sub(filled, template)


@dataclass(frozen=True)
class Figure:
    english: str

    def said(self, language: Language) -> str:
        return language.number(self.english)


@dataclass(frozen=True)
class Moment:
    iso_time: str
    with_year: bool

    def said(self, language: Language) -> str:
        return language.moment(datetime.datetime.fromisoformat(self.iso_time), self.with_year)


@dataclass(frozen=True)
class Name:
    """A monument's. The ``local`` one is used in the language of that ``code``; a bundled one has more."""

    name: str
    local: str
    code: str

    def said(self, language: Language) -> str:
        if language.code == self.code:
            return self.local
        return translated_names().get(self.name, {}).get(language.code, self.name)


@dataclass(frozen=True)
class Joined:
    """Whole sentences, or the items of a list."""

    items: tuple[str | Worded, ...]
    between: str

    def said(self, language: Language) -> str:
        return language.say(self.between).join(map(language.say, self.items))


@dataclass(frozen=True)
class Some:
    """The first few, and how many more there are."""

    items: tuple[str, ...]
    shown: int
    between: str

    def said(self, language: Language) -> str:
        first, more = Words(Joined(self.items[: self.shown], self.between)), len(self.items) - self.shown
        if more <= 0:
            return language.say(first)
        return language.say(
            plural("{names} and {count:,} more", "{names} and {count:,} more", more, names=first)
        )


class Monuments(Some):
    """Of assets' ids. :func:`notes.named` puts their names in place of those."""


@dataclass(frozen=True)
class Sentence:
    words: str

    def said(self, language: Language) -> str:
        text = language.say(self.words)
        return language.capital(text[:1]) + text[1:]


@dataclass(frozen=True)
class Continued:
    words: str

    def said(self, language: Language) -> str:
        text = language.say(self.words)
        return language.small(text[:1]) + text[1:]


@dataclass(frozen=True)
class Clause:
    words: str

    def said(self, language: Language) -> str:
        return textwrap.shorten(language.say(self.words), _LONGEST_CLAUSE).rstrip(".")


def sentence(words: str) -> str:
    """With a capital first letter."""
    return Words(Sentence(words))


def continued(words: str) -> str:
    """With a small first letter."""
    return Words(Continued(words))


def clause(words: str) -> str:
    """Without a full stop, and shortened if they are long, to stand inside another sentence."""
    return Words(Clause(words))


def numeral(english: str) -> str:
    """A number as English writes it."""
    return Words(Figure(english))


def _value(value: object) -> object:
    if isinstance(value, Words | Worded):
        return value
    if isinstance(value, datetime.datetime):
        return moment(value)
    if isinstance(value, Exception):
        return message_of(value)
    plain = value.item() if hasattr(value, "item") else value  # One of numpy's.
    return plain if isinstance(plain, int | float) else str(plain)


def _phrase(context: str, singular: str, plural: str, values: Mapping[str, object]) -> str:
    return Words(Phrase(context, singular, plural, {name: _value(each) for name, each in values.items()}))


def phrase(template: str, /, **values: object) -> str:
    """``template`` must be a literal, so that it can be extracted."""
    return _phrase("", template, "", values)


def plural(one: str, other: str, count: float, /, **values: object) -> str:
    """Its forms may use ``{count}``."""
    return _phrase("", one, other, {"count": count, **values})


def term(context: str, template: str, /, **values: object) -> str:
    """For words that a translator needs the ``context`` of, or that differ with it."""
    return _phrase(context, template, "", values)


def arranged(layout: str, /, **values: object) -> str:
    """Values among punctuation and symbols, which need no translator."""
    return _phrase("", layout, "", values)


def figure(number: float, shown: str = "g") -> str:
    return numeral(format(number, shown))


def moment(time: datetime.datetime, with_year: bool = True) -> str:
    return Words(Moment(time.isoformat(), with_year))


def joined(items: Iterable[str | Worded], between: str = " ") -> str:
    """Without those that are empty."""
    return Words(Joined(tuple(filter(None, items)), between))


SEMICOLON = term("between the items of a list", "; ")
"""Greek has another mark, as this one is its question mark."""

AND = term("between the items of a list", " and ")


def message_of(error: Exception) -> str:
    """As ``str``, but words stay words."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Words) else str(error)


def within(data: object) -> Iterator[Words | Worded]:
    """The outermost words and notes among lists and dictionaries."""
    if isinstance(data, Words | Worded):
        yield data
    elif isinstance(data, Mapping):
        yield from within([*data, *data.values()])
    elif isinstance(data, Sequence) and not isinstance(data, str | bytes):
        for each in data:
            if not isinstance(each, int | float):
                yield from within(each)


def mapped(data: Any, change: Callable[[Any], Any]) -> Any:
    """Lists and dictionaries, with each of their strings and notes changed."""
    if isinstance(data, str | Worded):
        return change(data)
    if isinstance(data, dict):
        return {mapped(key, change): mapped(value, change) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return type(data)(mapped(each, change) for each in data)
    return data
