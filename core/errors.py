"""The one error that bad input raises."""

import errno
import re
from collections.abc import Iterable

from stylobate.core.language.phrases import Some, Words, arranged, joined, message_of, phrase, plural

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


def cause_of(error: Exception) -> str:
    """In our own words. Another's may mean nothing to a user, or quote a secret address."""
    if isinstance(error, InputError) or (type(error) is OSError and error.errno is None):
        return message_of(error)
    if not isinstance(error, OSError):
        return phrase("a fault in Stylobate itself; please report it")
    cause = {
        errno.ENOENT: phrase("there is no such file or folder"),
        errno.EISDIR: phrase("it is a folder, where a file is needed"),
        **dict.fromkeys((errno.ENOTDIR, errno.EEXIST), phrase("a file is in the way of that folder")),
        **dict.fromkeys(
            (errno.EACCES, errno.EPERM, errno.EROFS), phrase("it is protected, or open in another program")
        ),
        **dict.fromkeys(
            (errno.ENOSPC, errno.EDQUOT, errno.EFBIG), phrase("the disk is full; make room, and try again")
        ),
    }.get(error.errno or 0) or phrase(
        "the system refused it, with the code {code}", code=errno.errorcode.get(error.errno or 0, "?")
    )
    return arranged("{file}: {problem}", file=error.filename, problem=cause) if error.filename else cause


def some_of(names: Iterable[object], shown: int = 8) -> str:
    """The first few names, for a message."""
    return Words(Some(tuple(name if isinstance(name, str) else str(name) for name in names), shown, ", "))


def undirected(text: str) -> str:
    """Without the controls that would turn round the text which follows it."""
    return re.sub(r"[\u202a-\u202e\u2066-\u2069]", "", text)


def one_line(text: str) -> str:
    if text.isprintable():
        return text.strip()
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", undirected(text)).strip()
