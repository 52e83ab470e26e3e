"""What the teams found after an earthquake. A finding is an entry of the log, with what it measured."""

import datetime
import json
import sqlite3
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from pydantic import Field, field_validator

from stylobate.core.errors import InputError, some_of, undirected
from stylobate.core.language.phrases import phrase
from stylobate.core.model import Model
from stylobate.core.structures.found import NOT_REACHED, OUTCOMES
from stylobate.core.structures.updating import ANSWERED, answered
from stylobate.core.workspace.earthquakes import find_event
from stylobate.core.workspace.log import Conflict, Entry, Kind, Log, Route
from stylobate.core.workspace.portfolios import Portfolios
from stylobate.core.workspace.store import in_utc, new_id, stamp, utc_now

CLOCKS_DIFFER = datetime.timedelta(minutes=10)


class Finding(Model):
    """``time`` is that of the visit, and UTC without a zone. ``name`` is the inspector's.

    ``measured`` has any of ground, lean_deg and base_loss. None takes back one that it had measured before.
    """

    asset: str
    outcome: str
    time: datetime.datetime
    name: str = Field(min_length=1, max_length=200)
    note: str = Field(default="", max_length=5000)
    measured: Mapping[str, Any] = {}

    @field_validator("outcome")
    @classmethod
    def _known(cls, outcome: str) -> str:
        if outcome not in OUTCOMES:
            raise ValueError(
                phrase("'{outcome}' is not one of {names}", outcome=outcome, names=some_of(OUTCOMES))
            )
        return outcome


def _standing(
    db: sqlite3.Connection, log: Log, key: str | None = None, kind: Kind = Kind.FOUND
) -> list[Entry]:
    """Each under the earthquake that its own has been merged into."""
    kept = dict(db.execute("SELECT id, merged_into FROM earthquakes WHERE merged_into != ''").fetchall())
    found = log.entries(db, key, kind)
    return [
        each._replace(earthquake=kept[each.earthquake]) if each.earthquake in kept else each for each in found
    ]


def _withdrawals(db: sqlite3.Connection, log: Log, found: Sequence[Entry]) -> list[Entry]:
    """With any measurements that have entries of their own, as those of a migrated workspace do."""
    pairs = {(each.monument, each.earthquake) for each in found}
    apart = (e for key, quake in pairs for e in _standing(db, log, key, Kind.LEARNT) if e.earthquake == quake)
    return [Entry(each.monument, Kind.WITHDRAWN, about=each.id) for each in (*found, *apart)]


def record_finding(
    workspace: Portfolios,
    event_id: str,
    finding: Finding,
    key: str = "",
    shown: Collection[str] | None = None,
) -> None:
    """It corrects the monument's earlier finding for that earthquake, whose measurements it keeps.

    A ``key`` goes before the finding's id of the monument. It is refused if there is an earlier one whose id
    was not ``shown``.
    """
    if (event := find_event(workspace, event_id)) is None:
        raise InputError(phrase("there is no earthquake '{event_id}' in the workspace.", event_id=event_id))
    if not event.time - CLOCKS_DIFFER <= (time := in_utc(finding.time)) <= utc_now() + CLOCKS_DIFFER:
        raise InputError(
            phrase("the visit must lie between the earthquake, at {time}, and now.", time=event.time)
        )
    if finding.outcome == NOT_REACHED and any(v is not None for v in finding.measured.values()):
        raise InputError(phrase("a monument that was not reached cannot have been measured."))
    with workspace.logging(event.portfolio) as (db, log):
        now = log.read(db)
        key = key or now.key_of(now.asset(finding.asset).id)
        earlier = [each for each in _standing(db, log, key) if each.earthquake == event.id]
        if key not in now.ids_by_key or (shown is not None and any(each.id not in shown for each in earlier)):
            raise Conflict.over(finding.asset)
        answered(now.asset(now.ids_by_key[key]), {k: v for k, v in finding.measured.items() if v is not None})
        kept = {name: value for each in earlier for name, value in json.loads(each.facts).items()}
        facts = {k: v for k, v in {**kept, **finding.measured}.items() if v is not None}
        since, note = stamp(max(time, event.time)), undirected(finding.note)
        entry = Entry(key, Kind.FOUND, json.dumps(facts), since, event.id, finding.outcome, note, id=new_id())
        undone = [Entry(key, Kind.WITHDRAWN, about=each.id) for each in earlier]
        if finding.outcome == NOT_REACHED:
            entry, undone = entry._replace(facts="{}"), _withdrawals(db, log, earlier)
        entry = entry._replace(about=undone.pop(0).about) if undone else entry
        alike = {each.id for each in earlier if each.outcome == finding.outcome}
        reviews = [
            r._replace(about=entry.id, id="") for r in log.entries(db, key, Kind.REVIEWED) if r.about in alike
        ]
        log.append(db, [*undone, entry, *reviews], Route.FINDING, finding.name)


def _still_standing(db: sqlite3.Connection, log: Log, ids: Collection[str]) -> list[Entry]:
    if len(found := [each for each in _standing(db, log) if each.id in ids]) < len(set(ids)):
        raise Conflict(phrase("that finding has been corrected or withdrawn since. Look at it again."))
    return found


def withdraw_findings(workspace: Portfolios, portfolio: str, ids: Collection[str], by: str = "") -> None:
    """They no longer count, and nor does what they measured."""
    with workspace.logging(portfolio) as (db, log):
        log.append(db, _withdrawals(db, log, _still_standing(db, log, ids)), Route.PAGE, by)


def mark_reviewed(workspace: Portfolios, portfolio: str, ids: Collection[str], by: str = "") -> None:
    """From now on, the monument's description stands for the damage that these found."""
    with workspace.logging(portfolio) as (db, log):
        found, now = _still_standing(db, log, ids), stamp(utc_now())
        log.append(
            db, [Entry(e.monument, Kind.REVIEWED, since=now, about=e.id) for e in found], Route.PAGE, by
        )


def findings_of(workspace: Portfolios, portfolio: str, event_id: str | None = None) -> pd.DataFrame:
    """Those that stand, by time: ``earthquake``, ``asset_id``, ``finding``, ``time``, ``inspector``,
    ``note``, what was measured, and each one's ``id``.
    """
    ids = (log := workspace.log(portfolio)).portfolio.ids_by_key
    with workspace.reading() as db:
        found = [e for e in _standing(db, log) if e.monument in ids and event_id in (None, e.earthquake)]
    rows = [
        (
            e.earthquake,
            ids[e.monument],
            e.outcome,
            e.since,
            e.name,
            e.note,
            *map(json.loads(e.facts).get, ANSWERED),
            e.id,
        )
        for e in sorted(found, key=lambda each: each.since or "")
    ]
    columns = ["earthquake", "asset_id", "finding", "time", "inspector", "note", *ANSWERED, "id"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


class Visit(NamedTuple):
    """When an asset was last inspected, and the time of the latest earthquake that it was inspected for."""

    time: datetime.datetime
    after: datetime.datetime


def last_visits(workspace: Portfolios, log: Log) -> dict[str, Visit]:
    """By key."""
    visits: dict[str, Visit] = {}
    with workspace.reading() as db:
        struck = dict(
            db.execute("SELECT id, time FROM earthquakes WHERE portfolio = ?", (log.name,)).fetchall()
        )
        for each in _standing(db, log):
            if each.outcome != NOT_REACHED and each.earthquake in struck:
                times = Visit(
                    *map(datetime.datetime.fromisoformat, (each.since or "", struck[each.earthquake]))
                )
                visits[each.monument] = Visit(*map(max, times, visits.get(each.monument, times)))
    return visits
