"""Words in stored documents. They stand there as English, and an entry beside them keeps their parts."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from stylobate.core.language.notes import Note, Weight
from stylobate.core.language.phrases import Monuments, Words, mapped, within

KEY = "messages"
_CLASSES = {each.__name__: each for each in Words.__subclasses__()} | {"Monuments": Monuments}


def _encoded(part: Any) -> Any:
    """A name with a capital is a class's, which that of a value never has."""
    if isinstance(part, Words):
        return {type(part).__name__: _encoded(part.parts)}
    if isinstance(part, dict):
        return {name: _encoded(value) for name, value in part.items()}
    return list(map(_encoded, part)) if isinstance(part, tuple) else part


def _decoded(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(_decoded, data))
    if not isinstance(data, dict):
        return data
    parts = {name: _decoded(value) for name, value in data.items()}
    if not parts.keys() & _CLASSES.keys():
        return parts
    ((name, arguments),) = parts.items()
    if _CLASSES[name] is Note:
        Weight(arguments[1])
    return _CLASSES[name](*arguments)


def entry_for(words: Iterable[Words]) -> dict[str, Any]:
    """What a document that holds these words adds for them: nothing, if there are none."""
    parts = [_encoded(each) for each in dict.fromkeys(words)]
    return {KEY: parts} if parts else {}


def packed(document: Mapping[str, Any]) -> dict[str, Any]:
    return {**document, **entry_for(within(document))}


def unpacked(document: dict[str, Any]) -> dict[str, Any]:
    """Parts count only where they give the very English that is stored. Any other text stays plain."""
    entry, known = document.get(KEY), {}
    for each in entry if isinstance(entry, list) else ():
        with suppress(LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
            if isinstance(words := _decoded(each), Words):
                known[str(words)] = words
    rest = {name: value for name, value in document.items() if name != KEY}
    return mapped(rest, lambda text: known.get(text, text)) if known else rest
