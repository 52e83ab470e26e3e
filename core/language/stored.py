"""Words and notes stand in stored documents as English, and an entry beside them keeps their parts."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from stylobate.core.language import phrases
from stylobate.core.language.notes import Note, Weight, in_english
from stylobate.core.language.phrases import Worded, Words, mapped, within

KEY = "messages"
_FORMS = (
    "Phrase",
    "Figure",
    "Moment",
    "Name",
    "Joined",
    "Some",
    "Monuments",
    "Sentence",
    "Continued",
    "Clause",
)
_OF_NOTES = ("notes", "cautions")
"""The keys under which a document has notes, with or without their parts."""


def _encoded(part: Any) -> Any:
    """A name with a capital is a record's, which that of a value never has."""
    if isinstance(part, Words | Note):
        record = part.form if isinstance(part, Words) else part
        return {type(record).__name__: list(map(_encoded, vars(record).values()))}
    if isinstance(part, dict):
        return {name: _encoded(value) for name, value in part.items()}
    return list(map(_encoded, part)) if isinstance(part, tuple) else part


def _decoded(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(_decoded, data))
    if not isinstance(data, dict):
        return data
    parts = {name: _decoded(value) for name, value in data.items()}
    if not parts.keys() & {"Note", *_FORMS}:
        return parts
    ((name, fields),) = parts.items()
    if name == "Note":
        return Note(fields[0], Weight(fields[1]), fields[2])
    return Words(getattr(phrases, name)(*fields))


def entry_for(words: Iterable[Words | Worded]) -> dict[str, Any]:
    """What a document that holds these words adds for them: nothing, if there are none."""
    parts = [_encoded(each) for each in dict.fromkeys(words)]
    return {KEY: parts} if parts else {}


def packed(document: Mapping[str, Any]) -> dict[str, Any]:
    return {**mapped(dict(document), str), **entry_for(within(document))}


def _restored(data: Any, known: Mapping[str, Words | Note], key: str = "") -> Any:
    if key in _OF_NOTES and isinstance(data, list | dict):
        return mapped(data, lambda text: in_english(known.get(text, text)))
    if isinstance(data, list):
        return [_restored(each, known) for each in data]
    if isinstance(data, dict):
        return {name: _restored(value, known, name) for name, value in data.items()}
    found = known.get(data, data) if isinstance(data, str) else data
    return found.words if isinstance(found, Note) else found


def unpacked(document: dict[str, Any]) -> dict[str, Any]:
    """Parts count only where they give the very English that is stored. Any other text stays plain."""
    entry, known = document.get(KEY), {}
    for each in entry if isinstance(entry, list) else ():
        with suppress(LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
            if isinstance(words := _decoded(each), Words | Note):
                known[str(words)] = words
    restored: dict[str, Any] = _restored(
        {name: value for name, value in document.items() if name != KEY}, known
    )
    return restored
