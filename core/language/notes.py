"""What a result has to say for itself. Code decides by a note's kind and weight, and never by its words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Protocol

from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import (
    SEMICOLON,
    Monuments,
    Phrase,
    Some,
    Worded,
    Words,
    arranged,
    mapped,
    phrase,
    within,
)


class Weight(StrEnum):
    REMARK = "remark"
    """It says how something was done."""
    CAUTION = "caution"
    """The result may be wrong."""
    QUESTION = "question"
    """The input may be wrong, and its owner should confirm it."""


class Titled(Protocol):
    def title_of(self, asset_id: str) -> str: ...


@dataclass(frozen=True, order=True)
class Note(Worded):
    kind: str
    weight: Weight
    words: str

    @property
    def monuments(self) -> tuple[str, ...]:
        """The ids of all that it names, also of those that its words only count."""
        return tuple(dict.fromkeys(_monuments(self.words)))

    @property
    def values(self) -> Mapping[str, Any]:
        """Those of its words, and of any note that they hold."""
        form = self.words.form if isinstance(self.words, Words) else None
        own = form.values if isinstance(form, Phrase) else {}
        return {**(inner.values if isinstance(inner := own.get("note"), Note) else {}), **own}

    def say(self, language: str | None = None, portfolio: Titled | None = None) -> str:
        """In the language of that code, and with the names that the portfolio gives its monuments."""
        return language_of(language).say(named(self, portfolio.title_of) if portfolio else self)


def _monuments(words: str | Worded) -> Iterator[str]:
    if isinstance(words, Worded):
        yield from _monuments(words.words)
    elif isinstance(words, Words) and isinstance(words.form, Monuments):
        yield from words.form.items
    elif isinstance(words, Words):
        for each in within(vars(words.form)):
            yield from _monuments(each)


def _note(kind: str, weight: Weight, words: str, values: Mapping[str, object]) -> Note:
    return Note(kind, weight, words if isinstance(words, Words) else phrase(words, **values))


def remark(kind: str, words: str, /, **values: object) -> Note:
    """``words`` are a literal template for the values, or are already made, as a plural is."""
    return _note(kind, Weight.REMARK, words, values)


def caution(kind: str, words: str, /, **values: object) -> Note:
    return _note(kind, Weight.CAUTION, words, values)


def question(kind: str, words: str, /, **values: object) -> Note:
    return _note(kind, Weight.QUESTION, words, values)


def in_english(text: str | Note) -> Note:
    """A caution of no kind, which no catalogue has: one for engineers, or one stored as bare text."""
    return text if isinstance(text, Note) else Note("", Weight.CAUTION, text)


def monuments(ids: Iterable[object], shown: int = 8) -> str:
    return Words(Monuments(tuple(map(str, ids)), shown, ", "))


def about(subject: str, note: Note) -> Note:
    """The same note, said of some :func:`monuments`, or of a file."""
    return replace(note, words=arranged("{subject}: {note}", subject=subject, note=note))


def named(words: str | Worded, name_of: Callable[[str], str]) -> str:
    """With the names of its monuments in place of their ids."""
    words = words.words if isinstance(words, Worded) else words
    if not isinstance(words, Words):
        return words
    if isinstance(form := words.form, Monuments):
        names = (*map(name_of, form.items[: form.shown]), *form.items[form.shown :])
        return Words(Some(names, form.shown, SEMICOLON))  # A name may hold a comma.
    return Words(type(form)(**mapped(vars(form), lambda each: named(each, name_of))))
