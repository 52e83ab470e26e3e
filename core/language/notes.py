"""What a result has to say for itself. Code decides by a note's kind and weight, and never by its words."""

from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from typing import Any

from stylobate.core.language.phrases import (
    SEMICOLON,
    Language,
    Monuments,
    Phrase,
    Some,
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


class Note(Words):
    """An English sentence, made of a kind, a weight and its words."""

    @staticmethod
    def _spoken(language: Language, *parts: Any) -> str:
        return language.say(parts[2])

    @property
    def kind(self) -> str:
        return str(self.parts[0])

    @property
    def weight(self) -> Weight:
        return Weight(self.parts[1])

    @property
    def monuments(self) -> tuple[str, ...]:
        """The ids of all that it names, also of those that its words only count."""
        return tuple(dict.fromkeys(_monuments(self)))

    @property
    def values(self) -> Mapping[str, Any]:
        """Those of its words, and of any note that they hold."""
        own = self.parts[2].parts[3] if isinstance(self.parts[2], Phrase) else {}
        inner = own.get("note")
        return {**(inner.values if isinstance(inner, Note) else {}), **own}


def _monuments(words: Words) -> list[str]:
    if isinstance(words, Monuments):
        return list(words.parts[0])
    return [key for each in within(words.parts) for key in _monuments(each)]


def _note(kind: str, weight: Weight, words: str, values: Mapping[str, object]) -> Note:
    return Note(kind, weight.value, words if isinstance(words, Words) else phrase(words, **values))


def remark(kind: str, words: str, /, **values: object) -> Note:
    """``words`` are a literal template for the values, or are already made, as a plural is."""
    return _note(kind, Weight.REMARK, words, values)


def caution(kind: str, words: str, /, **values: object) -> Note:
    return _note(kind, Weight.CAUTION, words, values)


def question(kind: str, words: str, /, **values: object) -> Note:
    return _note(kind, Weight.QUESTION, words, values)


def as_note(note: str) -> Note:
    """A plain string, from a program or an earlier release, is a caution of no known kind."""
    return note if isinstance(note, Note) else Note("", Weight.CAUTION.value, note)


def monuments(ids: Iterable[object], shown: int = 8) -> Monuments:
    return Monuments(tuple(map(str, ids)), shown, ", ")


def about(subject: str, note: str) -> Note:
    """The same note, said of some :func:`monuments`, or of a file."""
    own = as_note(note)
    return Note(own.kind, own.weight.value, arranged("{subject}: {note}", subject=subject, note=own))


def named(words: str, name_of: Callable[[str], str]) -> str:
    """With the names of its monuments in place of their ids."""
    if isinstance(words, Monuments):
        ids, shown, _ = words.parts
        return Some((*map(name_of, ids[:shown]), *ids[shown:]), shown, SEMICOLON)  # A name may hold a comma.
    if not isinstance(words, Words):
        return words
    return type(words)(*mapped(words.parts, lambda each: named(each, name_of)))
