"""The one error that bad input raises."""

import re
from collections.abc import Iterable

from stylobate.core.language.phrases import Some, Words, arranged, joined, message_of, plural

LISTED_PROBLEMS = 200


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and what would be accepted."""

    @classmethod
    def listing(cls, origin: str, problems: Iterable[str]) -> "InputError":
        """One error for all the problems of a file, so that they can be mended together."""
        found = list(problems)
        if len(found) == 1:
            return cls(arranged("{file}: {problem}", file=origin, problem=found[0]))
        count = plural("{file}: {count} problem", "{file}: {count} problems", len(found), file=origin)
        lines = [count, *found[:LISTED_PROBLEMS]]
        if len(found) > LISTED_PROBLEMS:
            lines.append(plural("and {count} more", "and {count} more", len(found) - LISTED_PROBLEMS))
        return cls(joined(lines, "\n  "))

    @property
    def message(self) -> str:
        """As ``str`` gives it, but a language can say it, if it is in the catalogues."""
        return message_of(self)


def some_of(names: Iterable[object], shown: int = 8) -> str:
    """The first few names, for a message."""
    return Words(Some(tuple(name if isinstance(name, str) else str(name) for name in names), shown, ", "))


def undirected(text: str) -> str:
    """Without the controls that would turn round the text which follows it."""
    return re.sub(r"[\u202a-\u202e\u2066-\u2069]", "", text)


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", undirected(text)).strip()
