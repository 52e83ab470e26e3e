"""The one error that bad input raises."""

import re
from collections.abc import Iterable

LISTED_PROBLEMS = 200


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and what would be accepted."""

    @classmethod
    def listing(cls, origin: str, problems: Iterable[str]) -> "InputError":
        """One error for all the problems of a file, so that they can be mended together."""
        found = list(problems)
        if len(found) == 1:
            return cls(f"{origin}: {found[0]}")
        lines = [f"{origin}: {len(found)} problems", *(f"  {line}" for line in found[:LISTED_PROBLEMS])]
        if len(found) > LISTED_PROBLEMS:
            lines.append(f"  and {len(found) - LISTED_PROBLEMS} more")
        return cls("\n".join(lines))


def some_of(names: Iterable[object], shown: int = 8) -> str:
    """The first few names, for a message."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - shown:,} more" if len(listed) > shown else ""
    return ", ".join(listed[:shown]) + rest


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text).strip()
