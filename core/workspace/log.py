"""A portfolio's log: all that is known of its monuments. Entries are only ever added.

A monument is known by a key, which is never used again, so its id is one more fact that can change.
"""

import datetime
import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from stylobate.core.errors import InputError, one_line
from stylobate.core.language.phrases import phrase
from stylobate.core.language.stored import unpacked
from stylobate.core.structures.asset import STONES, Asset
from stylobate.core.structures.found import DAMAGE, Found
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import bundled
from stylobate.core.workspace.database import transaction
from stylobate.core.workspace.store import new_id, stamp, utc_now

CONDITION = ("lean_deg", "base_loss")
_DEFAULTS = {name: field.default for name, field in Asset.model_fields.items()}


class Conflict(InputError):
    """Someone else has changed what was on the screen."""

    @classmethod
    def over(cls, name: str) -> "Conflict":
        return cls(phrase("'{id}' was changed elsewhere since you opened it. Look at it again.", id=name))


class Route(StrEnum):
    TABLE = "table"
    PAGE = "page"
    FINDING = "finding"
    SCAN = "scan"
    WORKBENCH = "workbench"


class Kind(StrEnum):
    ADDED = "added"
    LEARNT = "learnt"
    FOUND = "found"
    REVIEWED = "reviewed"
    REMOVED = "removed"
    WITHDRAWN = "withdrawn"


class Entry(NamedTuple):
    """``facts`` are fields of an asset, as JSON. They hold ``since`` a time, or without one always did.

    A finding has an ``earthquake``, an ``outcome`` and a ``note``. A review is ``about`` a finding. Any other
    entry undoes the one that it is about, for good. ``name`` is who entered it.
    """

    monument: str
    kind: str
    facts: str = "{}"
    since: str | None = None
    earthquake: str = ""
    outcome: str = ""
    note: str = ""
    about: str = ""
    route: str = ""
    name: str = ""
    entered: str = ""
    id: str = ""


COLUMNS = ", ".join(Entry._fields)
INSERT = f"INSERT OR IGNORE INTO log (portfolio, {COLUMNS}) VALUES (?{', ?' * len(Entry._fields)})"
_OWN = "portfolio = :name AND number <= :last"
_STANDS = f"id NOT IN (SELECT about FROM log WHERE {_OWN} AND about != '' AND kind != 'reviewed')"
_THEN = "coalesce(since, '') < :before"
_EVER = "9999"


def added(asset: Asset, key: str = "") -> Entry:
    return Entry(key or new_id(), Kind.ADDED, asset.model_dump_json(exclude_defaults=True))


def learnt(key: str, before: Asset, after: Asset) -> Iterator[Entry]:
    """A monument's condition and its survey count from now. The rest corrects what was always so."""
    stated = after.model_dump(mode="json", exclude_defaults=True)
    facts = {name: stated.get(name, _DEFAULTS[name]) for name, new in after if new != getattr(before, name)}
    dated = {*CONDITION, *(STONES if facts.keys() & {"survey", "blocks"} else ())}
    for since in (None, _EVER):
        if own := {name: value for name, value in facts.items() if (name in dated) == bool(since)}:
            yield Entry(key, Kind.LEARNT, json.dumps(own), since)


@dataclass(frozen=True)
class Log:
    """One portfolio's, up to the entry of number ``last``, so that what is read from it never changes.

    ``last_id`` tells it from a namesake's. ``notes`` are the portfolio's, and None for a bundled one, whose
    monuments come from its file.
    """

    folder: Path
    name: str
    notes: str | None
    last: int = 0
    last_id: str = ""

    def to_date(self, db: sqlite3.Connection) -> "Log":
        query = "SELECT number, id FROM log WHERE number = (SELECT max(number) FROM log WHERE portfolio = ?)"
        return Log(self.folder, self.name, self.notes, *db.execute(query, (self.name,)).fetchone() or ())

    def _select(self, db: sqlite3.Connection, what: str, where: str, **values: str) -> sqlite3.Cursor:
        rows = db.execute(f"SELECT {what} FROM log WHERE {_OWN} AND {where}", vars(self) | values)
        rows.row_factory = None
        return rows

    def entries(
        self, db: sqlite3.Connection, monument: str | None = None, kind: Kind | None = None, all: bool = False
    ) -> list[Entry]:
        """In the order in which they were entered. Those that have been undone only if ``all``."""
        where = ["true" if all else _STANDS, monument and "monument = :monument", kind and "kind = :kind"]
        query = " AND ".join(filter(None, where)) + " ORDER BY entered, number"
        return [
            Entry(*row) for row in self._select(db, COLUMNS, query, monument=monument or "", kind=kind or "")
        ]

    def shipped(self) -> dict[str, dict[str, Any]]:
        return (
            {each.id: dict(each) for each in bundled.portfolio(self.name).assets}
            if self.notes is None
            else {}
        )

    def facts(self, db: sqlite3.Connection, before: str = _EVER) -> dict[str, dict[str, Any]]:
        """By key, of all that it has ever held, in the order in which they came."""
        where = f"facts != '{{}}' AND {_STANDS} AND {_THEN} ORDER BY coalesce(since, entered), number"
        known, later = self.shipped(), defaultdict(list)
        for key, is_first, facts in self._select(db, "monument, kind = 'added', facts", where, before=before):
            if is_first:
                known[key] = json.loads(facts)
            else:
                later[key].append(facts[1:-1])
        for key in later.keys() & known.keys():  # One object, in which the last of a repeated name counts.
            known[key] |= json.loads(f"{{{','.join(later[key])}}}")
        return known

    def read(self, db: sqlite3.Connection) -> Portfolio:
        """Raises :class:`InputError` if its entries make no portfolio."""
        removed = {row[0] for row in self._select(db, "monument", f"kind = 'removed' AND {_STANDS}")}
        assets = {key: Asset(**facts) for key, facts in self.facts(db).items() if key not in removed}
        notes = (
            unpacked(json.loads(self.notes))["notes"] if self.notes else bundled.portfolio(self.name).notes
        )
        keys = {asset.id: key for key, asset in assets.items()}
        return Portfolio(self.name, tuple(assets.values()), tuple(notes), self.folder, keys)

    def append(self, db: sqlite3.Connection, entries: Iterable[Entry], route: str, by: str) -> Portfolio:
        """Within the caller's transaction. Returns the portfolio that follows, or refuses them.

        Each is entered after the last, whatever the clock says, and holds from no later than that.
        """
        ((last,),) = self._select(db, "max(entered)", "true")
        step = datetime.timedelta(microseconds=1)
        now = stamp(max(utc_now(), datetime.datetime.fromisoformat(last) + step) if last else utc_now())
        signed = {"route": route, "name": one_line(by)[:200], "entered": now}
        rows = (
            each._replace(since=each.since and min(each.since, now), id=each.id or new_id(), **signed)
            for each in entries
        )
        db.executemany(INSERT, ((self.name, *row) for row in rows))
        return self.to_date(db).read(db)

    @lru_cache(maxsize=64)  # noqa: B019 - it is frozen, and small.
    def _shaping(self) -> "Log":
        """Without its last entries, as far as they change no monument."""
        where = "(facts != '{}' OR kind = 'removed' OR about != '') ORDER BY number DESC LIMIT 1"
        with transaction(self.folder, writing=False) as db:
            return Log(
                self.folder, self.name, self.notes, *self._select(db, "number, id", where).fetchone() or ()
            )

    @property
    def portfolio(self) -> Portfolio:
        """The same object for as long as no monument changes, so that what follows from it can be kept."""
        return _portfolio(self._shaping())

    def as_they_were(self, time: datetime.datetime) -> Mapping[str, Asset]:
        """By key, the monuments that have changed since. One whose past makes no monument is left out."""
        return _changed_since(self._shaping(), stamp(time))

    @lru_cache(maxsize=4096)  # noqa: B019
    def has_learnt(self, after: datetime.datetime, of_before: datetime.datetime) -> bool:
        """Whether anything that held before the second time was entered, or undone, after the first."""
        earlier = f"SELECT id FROM log WHERE {_OWN} AND since < :before"
        where = f"entered > :after AND (since < :before OR kind != 'reviewed' AND about IN ({earlier}))"
        with transaction(self.folder, writing=False) as db:
            return bool(self._select(db, "1", where, after=stamp(after), before=stamp(of_before)).fetchone())

    def histories(self, monuments: Collection[str], all: bool = False) -> dict[str, list[Entry]]:
        """Their entries, by key and in the order in which they count. The undone ones only if ``all``."""
        where = f"monument IN (SELECT value FROM json_each(:keys)) AND {'true' if all else _STANDS}"
        order = "ORDER BY kind != 'added', coalesce(since, entered), number"
        found = defaultdict(list)
        with transaction(self.folder, writing=False) as db:
            for row in self._select(db, COLUMNS, f"{where} {order}", keys=json.dumps(list(monuments))):
                found[row[0]].append(Entry(*row))
        return found

    def has_lean_since(self, monument: str, time: datetime.datetime) -> bool:
        """Whether its lean was measured, or it was surveyed, then or later."""
        measured = "coalesce(json_extract(facts, '$.lean_deg'), json_extract(facts, '$.survey')) IS NOT NULL"
        where = f"monument = :monument AND since >= :time AND {measured} AND {_STANDS}"
        with transaction(self.folder, writing=False) as db:
            return bool(self._select(db, "1", where, monument=monument, time=stamp(time)).fetchone())

    @lru_cache(maxsize=4096)  # noqa: B019
    def found(self, time: datetime.datetime | None = None) -> tuple[tuple[str, Found], ...]:
        """By key, the worst damage that had been found before that time, and not reviewed."""
        reviewed = f"SELECT about FROM log WHERE {_OWN} AND kind = 'reviewed' AND {_THEN}"
        where = f"kind = 'found' AND outcome IN {DAMAGE} AND {_STANDS} AND {_THEN} AND id NOT IN ({reviewed})"
        with transaction(self.folder, writing=False) as db:
            found = self._select(db, "monument, outcome, since", where, before=stamp(time) if time else _EVER)
            rows = sorted(found, key=lambda row: (DAMAGE.index(row[1]), row[2]))
        return tuple(
            {key: Found(what, datetime.datetime.fromisoformat(at)) for key, what, at in rows}.items()
        )


@lru_cache(maxsize=8)
def _portfolio(log: Log) -> Portfolio:
    with transaction(log.folder, writing=False) as db:
        return log.read(db)


@lru_cache(maxsize=4096)
def _changed_since(log: Log, time: str) -> dict[str, Asset]:
    with transaction(log.folder, writing=False) as db:
        changed = list(log._select(db, "DISTINCT monument", "facts != '{}' AND since >= :time", time=time))
        facts, assets = log.facts(db, time) if changed else {}, {}
    for (key,) in changed:
        with suppress(InputError, KeyError):
            assets[key] = Asset(**facts[key])
    return assets
