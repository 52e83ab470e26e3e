"""Messages as data. Each is an English string, and keeps the parts from which another language says it.

Joining or formatting one as a string gives plain English. So a message takes others as named values.
"""

import datetime
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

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
        return words.said(self) if isinstance(words, Words) and self is not ENGLISH else str(words)

    def all(self, data: Any) -> Any:
        """Lists and dictionaries, with all the words in their values said."""
        if isinstance(data, dict):
            return {key: self.all(value) for key, value in data.items()}
        if isinstance(data, list | tuple):
            return [self.all(each) for each in data]
        return self.say(data) if isinstance(data, Words) else data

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


class Words(str):
    """``parts`` are the arguments that it was made from."""

    parts: tuple[Any, ...]

    def __new__(cls, *parts: Any) -> Self:
        made = super().__new__(cls, cls._spoken(ENGLISH, *parts))
        made.parts = parts
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        raise NotImplementedError

    def said(self, language: Language) -> str:
        return self._spoken(language, *self.parts)


class Phrase(Words):
    """A message of the catalogues: its context, its template, any plural of that, and its values."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        context, singular, plural, values = parts
        template = language.template(context, singular, plural, values.get("count", 1))
        if not values:
            return template
        formats = dict(PLACEHOLDER.findall(singular + plural))  # Ours, whatever a translation has.

        def filled(found: re.Match[str]) -> str:
            value = values[found[1]]
            if isinstance(value, str):
                return language.say(value)
            return language.number(format(value, formats[found[1]]))

        return PLACEHOLDER.sub(filled, template)


class Figure(Words):
    """A number as English writes it."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        return language.number(parts[0])


class Moment(Words):
    """A time in ISO 8601, and whether its year is shown."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        return language.moment(datetime.datetime.fromisoformat(parts[0]), parts[1])


class Name(Words):
    """A monument's name, its local name, and the code of the language in which that one is used."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        name, local, code = parts
        return str(local if language.code == code else name)


class Joined(Words):
    """Whole sentences, or the items of a list, and what stands between them."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        items, between = parts
        return language.say(between).join(map(language.say, items))


class Some(Words):
    """Items, how many of them are shown, and what stands between those."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        items, shown, between = parts
        first = Joined(items[:shown], between)
        if len(items) <= shown:
            return language.say(first)
        more = len(items) - shown
        return language.say(
            plural("{names} and {count:,} more", "{names} and {count:,} more", more, names=first)
        )


class Monuments(Some):
    """Of assets' ids. :func:`notes.named` puts their names in place of those."""


class Sentence(Words):
    """Its words, with a capital first letter."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        text = language.say(parts[0])
        return language.capital(text[:1]) + text[1:]


class Continued(Words):
    """Its words, with a small first letter."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        text = language.say(parts[0])
        return language.small(text[:1]) + text[1:]


class Clause(Words):
    """Its words without a full stop, and shortened if they are long, to stand inside another sentence."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        return textwrap.shorten(language.say(parts[0]), _LONGEST_CLAUSE).rstrip(".")


def _value(value: object) -> object:
    if isinstance(value, Words):
        return value
    if isinstance(value, datetime.datetime):
        return moment(value)
    if isinstance(value, Exception):
        return message_of(value)
    plain = value.item() if hasattr(value, "item") else value  # One of numpy's.
    return plain if isinstance(plain, int | float) else str(plain)


def _phrase(context: str, singular: str, plural: str, values: Mapping[str, object]) -> str:
    return Phrase(context, singular, plural, {name: _value(each) for name, each in values.items()})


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
    return Figure(format(number, shown))


def moment(time: datetime.datetime, with_year: bool = True) -> str:
    return Moment(time.isoformat(), with_year)


def joined(items: Iterable[str], between: str = " ") -> str:
    """Without those that are empty."""
    return Joined(tuple(filter(None, items)), between)


SEMICOLON = term("between the items of a list", "; ")
"""Greek has another mark, as this one is its question mark."""

AND = term("between the items of a list", " and ")


def message_of(error: Exception) -> str:
    """As ``str``, but words stay words."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Words) else str(error)


def within(data: object) -> Iterator[Words]:
    """The outermost words among lists and dictionaries."""
    if isinstance(data, Words):
        yield data
    elif isinstance(data, Mapping):
        yield from within([*data, *data.values()])
    elif isinstance(data, Sequence) and not isinstance(data, str | bytes):
        for each in data:
            if not isinstance(each, int | float):
                yield from within(each)


def mapped(data: Any, change: Callable[[str], str]) -> Any:
    """Lists and dictionaries, with each of their strings changed."""
    if isinstance(data, str):
        return change(data)
    if isinstance(data, dict):
        return {mapped(key, change): mapped(value, change) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return type(data)(mapped(each, change) for each in data)
    return data
