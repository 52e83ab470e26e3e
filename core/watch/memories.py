"""What each recipient was last told, in the workspace. No address is stored, only its key."""

import datetime
import json
import sqlite3
from collections.abc import Mapping

from stylobate.core.model import Model
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.watch import outbox
from stylobate.core.watch.addresses import Recipient
from stylobate.core.watch.briefing import Part
from stylobate.core.watch.health import health_of
from stylobate.core.watch.news import Told
from stylobate.core.workspace.earthquakes import recent_events
from stylobate.core.workspace.store import Store

_EVERYONE = _OWN = ""
"""The recipient that stands for those of an earlier release, and the subject of a recipient's own row."""


class Account(Model):
    """``refused`` counts the failures of each subject that is still owed."""

    since: datetime.datetime
    sent: tuple[datetime.datetime, ...] = ()
    refused: dict[str, int] = {}  # noqa: RUF012 - pydantic copies it.


def _rows(db: sqlite3.Connection, portfolio: str, recipient: str) -> dict[str, str]:
    query = "SELECT subject, document FROM told WHERE portfolio = ? AND recipient = ?"
    return dict(db.execute(query, (portfolio, recipient)).fetchall())


def save(
    db: sqlite3.Connection, portfolio: str, recipient: str, account: Account, told: Mapping[str, Told | None]
) -> None:
    changes: dict[str, Model | None] = {_OWN: account, **told}
    for subject, document in changes.items():
        row = portfolio, recipient, subject
        db.execute("DELETE FROM told WHERE portfolio = ? AND recipient = ? AND subject = ?", row)
        if document:
            db.execute("INSERT INTO told VALUES (?, ?, ?, ?)", (*row, document.model_dump_json()))


def migrate(workspace: Store, portfolio: str, now: datetime.datetime, since: datetime.datetime) -> None:
    """Version 2 of the workspace kept on each event what had been queued for all addresses.

    What it held for a digest from ``since`` was never told, and is judged anew.
    """
    with workspace.reading() as db:
        if _rows(db, portfolio, _EVERYONE):
            return
    events = recent_events(workspace, portfolio, now - datetime.timedelta(days=60))
    health = health_of(workspace, portfolio)
    with workspace.writing() as db:
        held = outbox.take_held(db, portfolio, since)
        queued = outbox.last_queued(db, portfolio)
        told = {Part.SIGHT.value: Told(at=now)} if health and health.told_blind else {}
        for event in (each for each in events if not each.verdict):
            priorities = queued.get(event.id, {}) if event.id in held else event.told
            if priorities or event.id in queued:
                levels = {key: PRIORITIES.index(each) for key, each in priorities.items()}
                told[event.id] = Told(at=event.last_heard, levels=levels)
        save(db, portfolio, _EVERYONE, Account(since=now, sent=outbox.latest_times(db, portfolio)), told)


def opened(workspace: Store, portfolio: str, since: datetime.datetime, is_heir: bool) -> Account:
    """A new recipient's, who is owed the earthquakes from ``since``."""
    with workspace.reading() as db:
        earlier = _rows(db, portfolio, _EVERYONE).get(_OWN) if is_heir else None
    return Account(since=since, sent=Account(**json.loads(earlier)).sent if earlier else ())


def _inherited(db: sqlite3.Connection, portfolio: str, recipient: Recipient) -> dict[str, str]:
    """All of it for an address that the queue knows. Another has only what still waits there for it."""
    rows = db.execute(
        "SELECT earthquake, state, reached FROM notices WHERE portfolio = ?", (portfolio,)
    ).fetchall()
    is_known = any(recipient.address in row["reached"].split() for row in rows)
    waiting = {row["earthquake"] or Part.SIGHT.value for row in rows if row["state"] != "sent"}
    earlier = _rows(db, portfolio, _EVERYONE)
    return {key: each for key, each in earlier.items() if key != _OWN and (is_known or key in waiting)}


def load(workspace: Store, portfolio: str, recipient: Recipient) -> tuple[Account | None, dict[str, Told]]:
    """A new recipient has no account, and nothing of it is stored yet."""
    with workspace.reading() as db:
        rows = _rows(db, portfolio, recipient.key) or _inherited(db, portfolio, recipient)
    own = rows.pop(_OWN, None)
    told = {subject: Told(**json.loads(document)) for subject, document in rows.items()}
    return Account(**json.loads(own)) if own else None, told
