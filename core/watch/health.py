"""When each feed last answered with data, so that silence is never taken for safety."""

import datetime
import json
import sqlite3

from stylobate.core.model import Model
from stylobate.core.workspace.store import Store

_STOPPED_AFTER = datetime.timedelta(minutes=10)


class FeedHealth(Model):
    """``not_before`` is when the service allows the next question."""

    last_data: datetime.datetime | None = None
    error: str = ""
    not_before: datetime.datetime | None = None


class Health(Model):
    """Of one portfolio's watch. ``told_blind`` is whether the officer knows of the present silence."""

    started: datetime.datetime
    last_round: datetime.datetime
    silence: datetime.timedelta
    interval: datetime.timedelta
    feeds: dict[str, FeedHealth]
    has_addresses: bool = False
    told_blind: bool = False

    def silent_for(self, now: datetime.datetime) -> datetime.timedelta:
        return now - max(
            (each.last_data for each in self.feeds.values() if each.last_data), default=self.started
        )

    def is_blind(self, now: datetime.datetime) -> bool:
        return self.silent_for(now) > self.silence

    def has_stopped(self, now: datetime.datetime) -> bool:
        return now - self.last_round > _STOPPED_AFTER + 2 * self.interval

    def with_feed(self, name: str, **changes: object) -> "Health":
        return self.replace(feeds={**self.feeds, name: self.feeds[name].replace(**changes)})


def health_of(workspace: Store, portfolio: str) -> Health | None:
    """None if it has never been watched."""
    with workspace.reading() as db:
        row = db.execute("SELECT document FROM watches WHERE portfolio = ?", (portfolio,)).fetchone()
    return Health(**json.loads(row[0])) if row else None


def save_health(db: sqlite3.Connection, portfolio: str, health: Health) -> None:
    db.execute("REPLACE INTO watches VALUES (?, ?)", (portfolio, health.model_dump_json()))
