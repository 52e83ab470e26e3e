"""What a feed or an agency's file holds. One row that cannot be read spoils no other."""

import datetime
import math
from dataclasses import dataclass, field
from typing import Any

from stylobate.core.errors import InputError, one_line
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.language.phrases import arranged, joined

_NOT_NEEDED = ("depth", "updated", "planes", "rake", "ids", "place")


@dataclass(frozen=True)
class Skipped:
    """A row that could not be read, with what can be made out of it."""

    problem: str
    id: str
    magnitude: float | None
    lon: float | None
    lat: float | None


def cause_of(fault: object) -> object:
    """In our words, where the fault is Python's own."""
    if isinstance(fault, KeyError):
        return f"it lacks '{fault.args[0]}'"
    return (
        fault
        if isinstance(fault, InputError | str)
        else "a value in it is not of the kind that belongs there"
    )


def _number(cell: object) -> float | None:
    try:
        number = float(str(cell).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


@dataclass
class Reply:
    """``generated`` is when the agency made the list."""

    bulletins: list[Bulletin] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    generated: datetime.datetime | None = None

    def skip(
        self, place: str, cause: object, id: object, magnitude: object, lon: object, lat: object
    ) -> None:
        name, cause = one_line(str(id or ""))[:200], cause_of(cause)
        problem = arranged("{place}: {cause}", place=joined([place, name and f"({name[:40]})"]), cause=cause)
        self.skipped.append(Skipped(problem, name, _number(magnitude), _number(lon), _number(lat)))

    def whole(self) -> list[Bulletin]:
        """The bulletins, if no row was skipped."""
        if self.skipped:
            raise InputError(self.skipped[0].problem)
        return self.bulletins


def bulletin_of(**stated: Any) -> Bulletin:
    """A bad value that an estimate can do without, such as a depth of -99, is left out, and that is said."""
    known = {name: value for name, value in stated.items() if value is not None}
    bulletin = Bulletin(**{name: value for name, value in known.items() if name not in _NOT_NEEDED})
    try:
        return Bulletin(**known)
    except InputError:
        pass
    for name in (each for each in _NOT_NEEDED if each in known):
        try:
            bulletin = bulletin.replace(**{name: known[name]})
        except InputError as error:
            bulletin = bulletin.replace(faults=(*bulletin.faults, error.message))
    return bulletin
