"""Notices that wait in the workspace until every address has had them. No address is ever stored."""

import datetime
import hashlib
import json
import logging
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from stylobate.core.errors import InputError
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.workspace.store import Store

FREELY_SENT, QUIET_SPELL = 5, datetime.timedelta(hours=6)
"""After so many notices in that time, one that asks for nothing new is held for a digest."""

DIGEST_EVERY = datetime.timedelta(hours=3)
_REMEMBERED = datetime.timedelta(hours=24)
_DIGEST_LINES = 10
_HELD, _WAITING, _SENT = "held", "waiting", "sent"


@dataclass(frozen=True)
class Notice:
    """Plain text. ``priorities`` has those of the assets that it sends a team to."""

    title: str
    body: str
    earthquake: str = ""
    priorities: Mapping[str, str] = field(default_factory=dict)


class Address:
    """An apprise URL. Only its ``number`` is ever shown, and only its ``key`` stored."""

    def __init__(self, url: str, number: int) -> None:
        import apprise

        logging.getLogger("apprise").disabled = True  # Its messages quote addresses.
        self.number, self.key = (
            number,
            hashlib.pbkdf2_hmac("sha256", url.encode(), b"notices", 50_000).hex()[:16],
        )
        self._sender = apprise.Apprise(
            asset=apprise.AppriseAsset(app_id="Stylobate", app_desc="Stylobate", async_mode=False)
        )
        if not self._sender.add(url):
            raise InputError(
                f"notice address {number} is not one that apprise knows, such as mailto://, slack:// or "
                f"json://."
            )

    def send(self, notice: Notice) -> bool:
        """As text, which apprise escapes for a service that reads HTML or Markdown."""
        return bool(self._sender.notify(notice.body, notice.title, body_format="text"))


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


def deliver(workspace: Store, portfolio: str, addresses: Sequence[Address]) -> list[Address]:
    """Send what is waiting, in order. Returns the addresses that failed, which get it at the next try."""
    query = "SELECT * FROM notices WHERE portfolio = ? AND state = ? ORDER BY id"
    with workspace.reading() as db:
        waiting = db.execute(query, (portfolio, _WAITING)).fetchall() if addresses else []
    failed: list[Address] = []
    for row in waiting:
        reached = set(row["reached"].split())
        for address in addresses:
            if address.key not in reached and address not in failed:
                if address.send(Notice(row["title"], row["body"])):
                    reached.add(address.key)
                else:
                    failed.append(address)
            state = _SENT if reached >= {each.key for each in addresses} else _WAITING
            with workspace.writing() as db:
                db.execute(
                    "UPDATE notices SET state = ?, reached = ? WHERE id = ?",
                    (state, " ".join(reached), row["id"]),
                )
    return failed


def undelivered(workspace: Store, portfolio: str) -> int:
    with workspace.reading() as db:
        query = "SELECT count(*) FROM notices WHERE portfolio = ? AND state = ?"
        return int(db.execute(query, (portfolio, _WAITING)).fetchone()[0])
