"""A queue of ready-made notices, which wait in the workspace until every recipient has had them.

A program may add to it, and a workspace of version 2 may bring some. The watch's own are in ``news``.
"""

import datetime
import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass

from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.watch.addresses import Address as Address
from stylobate.core.watch.addresses import Notice as Notice
from stylobate.core.watch.addresses import Recipient
from stylobate.core.watch.health import health_of
from stylobate.core.workspace.store import Store

FREELY_SENT, QUIET_SPELL = 5, datetime.timedelta(hours=6)
"""After so many notices in that time, one that asks for nothing new is held for a digest."""

DIGEST_EVERY = datetime.timedelta(hours=3)
_REMEMBERED = datetime.timedelta(hours=24)
_DIGEST_LINES = 10
_HELD, _WAITING, _SENT = "held", "waiting", "sent"


@dataclass(frozen=True)
class Queued:
    """``reached`` has the keys of the addresses and recipients that have had it."""

    id: int
    notice: Notice
    reached: frozenset[str]

    def has_reached(self, recipient: Recipient) -> bool:
        return bool(self.reached & {recipient.key, recipient.address})


def _raises_a_priority(
    db: sqlite3.Connection, portfolio: str, notice: Notice, now: datetime.datetime
) -> bool:
    """Above any that the officer has lately been given for that asset, since it was last visited."""
    visits = db.execute(
        "SELECT asset, max(time) FROM findings WHERE portfolio = ? GROUP BY asset", (portfolio,)
    )
    visited, unmet = dict(visits.fetchall()), dict(notice.priorities)
    query = "SELECT created, priorities FROM notices WHERE portfolio = ? AND state != ? AND created > ?"
    for created, priorities in db.execute(query, (portfolio, _HELD, (now - _REMEMBERED).isoformat())):
        for asset, told in json.loads(priorities).items():
            if (
                asset in unmet
                and created > visited.get(asset, "")
                and PRIORITIES.index(told) <= PRIORITIES.index(unmet[asset])
            ):
                del unmet[asset]
    return bool(unmet)


def _insert(
    db: sqlite3.Connection, portfolio: str, notice: Notice, now: datetime.datetime, state: str
) -> None:
    row = (
        portfolio,
        notice.earthquake,
        now.isoformat(),
        notice.title,
        notice.body,
        json.dumps(notice.priorities),
        state,
    )
    db.execute("INSERT INTO notices VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, '')", row)


def queue(
    db: sqlite3.Connection, portfolio: str, notice: Notice, now: datetime.datetime, may_hold: bool = False
) -> None:
    """Within the transaction that records what it tells of. It replaces any held for that earthquake."""
    db.execute("DELETE FROM notices WHERE state = ? AND earthquake = ?", (_HELD, notice.earthquake))
    query = (
        "SELECT count(*) FROM notices WHERE portfolio = ? AND state != ? AND created > ? AND earthquake != ''"
    )
    lately = db.execute(query, (portfolio, _HELD, (now - QUIET_SPELL).isoformat())).fetchone()[0]
    held = may_hold and lately >= FREELY_SENT and not _raises_a_priority(db, portfolio, notice, now)
    _insert(db, portfolio, notice, now, _HELD if held else _WAITING)


def release_digest(workspace: Store, portfolio: str, link: str, now: datetime.datetime) -> None:
    """Join the held notices into one, once the oldest has waited long enough; and forget old sent ones."""
    with workspace.writing() as db:
        db.execute(
            "DELETE FROM notices WHERE state = ? AND created < ?",
            (_SENT, (now - 7 * _REMEMBERED).isoformat()),
        )
        query = "SELECT created, title FROM notices WHERE portfolio = ? AND state = ? ORDER BY id"
        held = db.execute(query, (portfolio, _HELD)).fetchall()
        if held and held[0]["created"] <= (now - DIGEST_EVERY).isoformat():
            lines = [row["title"] for row in held[-_DIGEST_LINES:]]
            body = "\n".join(
                ["None raises a monument's priority above what you were told. The latest:", *lines, link]
            )
            db.execute("DELETE FROM notices WHERE portfolio = ? AND state = ?", (portfolio, _HELD))
            _insert(
                db,
                portfolio,
                Notice(f"{portfolio}: {len(held):,} more earthquakes or revisions", body),
                now,
                _WAITING,
            )


def take_held(db: sqlite3.Connection, portfolio: str, since: datetime.datetime) -> set[str]:
    """Remove those held from then on, and give their earthquakes."""
    rows = "FROM notices WHERE portfolio = ? AND state = ? AND created >= ?"
    values = portfolio, _HELD, since.isoformat()
    earthquakes = {row[0] for row in db.execute(f"SELECT earthquake {rows}", values)}
    db.execute(f"DELETE {rows}", values)
    return earthquakes


def last_queued(db: sqlite3.Connection, portfolio: str) -> dict[str, dict[str, str]]:
    """The priorities in each earthquake's last notice."""
    rows = db.execute(
        "SELECT earthquake, priorities FROM notices WHERE portfolio = ? ORDER BY id", (portfolio,)
    )
    return {earthquake: json.loads(priorities) for earthquake, priorities in rows}


def latest_times(db: sqlite3.Connection, portfolio: str) -> tuple[datetime.datetime, ...]:
    query = "SELECT created FROM notices WHERE portfolio = ? AND earthquake != '' ORDER BY id DESC LIMIT ?"
    rows = db.execute(query, (portfolio, FREELY_SENT)).fetchall()
    return tuple(datetime.datetime.fromisoformat(row[0]) for row in reversed(rows))


def has_any(workspace: Store, portfolio: str) -> bool:
    with workspace.reading() as db:
        return bool(db.execute("SELECT 1 FROM notices WHERE portfolio = ?", (portfolio,)).fetchone())


def _waiting(db: sqlite3.Connection, portfolio: str) -> list[Queued]:
    query = "SELECT * FROM notices WHERE portfolio = ? AND state = ? ORDER BY id"
    return [
        Queued(
            row["id"], Notice(row["title"], row["body"], row["earthquake"]), frozenset(row["reached"].split())
        )
        for row in db.execute(query, (portfolio, _WAITING))
    ]


def waiting(workspace: Store, portfolio: str) -> list[Queued]:
    with workspace.reading() as db:
        return _waiting(db, portfolio)


def mark_reached(db: sqlite3.Connection, ids: Sequence[int], recipient: Recipient) -> None:
    rows = [(recipient.key, each) for each in ids]
    db.executemany("UPDATE notices SET reached = reached || ' ' || ? WHERE id = ?", rows)


def mark_sent(db: sqlite3.Connection, portfolio: str, recipients: Sequence[Recipient]) -> None:
    """Those that all have had."""
    done = [each for each in _waiting(db, portfolio) if recipients and all(map(each.has_reached, recipients))]
    db.executemany("UPDATE notices SET state = ? WHERE id = ?", [(_SENT, each.id) for each in done])


def deliver(workspace: Store, portfolio: str, addresses: Sequence[Address]) -> list[Address]:
    """Send what is waiting, in order. Returns the addresses that failed, which get it at the next try."""
    recipients, failed = [each for address in addresses for each in address.recipients], set()
    for queued in waiting(workspace, portfolio):
        for recipient in (each for each in recipients if each not in failed and not queued.has_reached(each)):
            if recipient.send(queued.notice):
                with workspace.writing() as db:
                    mark_reached(db, [queued.id], recipient)
            else:
                failed.add(recipient)
    with workspace.writing() as db:
        mark_sent(db, portfolio, recipients)
    return [address for address in addresses if failed.intersection(address.recipients)]


def undelivered(workspace: Store, portfolio: str) -> int:
    """The watch's own notices too."""
    health = health_of(workspace, portfolio)
    return len(waiting(workspace, portfolio)) + (health.unsent if health else 0)
