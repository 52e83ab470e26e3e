"""When each feed last answered with data, so that silence is never taken for safety."""

import datetime
import sqlite3

from pydantic import Field

from stylobate.core.model import Model, Text
from stylobate.core.workspace.store import Store

_STOPPED_AFTER = datetime.timedelta(minutes=10)


class FeedHealth(Model):
    """``not_before`` is when the service allows the next question.

    ``generated`` is the time that its list last stated, and ``generated_at`` the same by our own clock.
    ``unread`` says, by their ids, what is wrong with the rows that may be of an earthquake that matters.
    """

    last_data: datetime.datetime | None = None
    error: Text = ""
    not_before: datetime.datetime | None = None
    first_asked: datetime.datetime | None = None
    generated: datetime.datetime | None = None
    generated_at: datetime.datetime | None = None
    is_failing: bool = False
    unread: dict[str, Text] = Field(default_factory=dict)


class RecipientHealth(Model):
    name: Text = ""
    failing_since: datetime.datetime | None = None
    failed_rounds: int = 0


def _moved(model: Model, step: datetime.timedelta, *names: str) -> dict[str, datetime.datetime]:
    return {name: time + step for name in names if (time := getattr(model, name))}


class Health(Model):
    """Of one portfolio's watch.

    ``failure`` is why the last round failed, and ``unsent`` counts the notices that a recipient has refused.
    """

    started: datetime.datetime
    last_round: datetime.datetime
    silence: datetime.timedelta
    interval: datetime.timedelta
    feeds: dict[str, FeedHealth]
    has_addresses: bool = False
    failure: Text = ""
    recipients: dict[str, RecipientHealth] = Field(default_factory=dict)
    unsent: int = 0

    def at(self, now: datetime.datetime) -> "Health":
        """For a round at that time. If the clock has been set back, every span keeps its length."""
        if (step := now - self.last_round) >= datetime.timedelta(0):
            return self.replace(last_round=now)
        times = "last_data", "not_before", "first_asked", "generated_at"
        feeds = {name: each.replace(**_moved(each, step, *times)) for name, each in self.feeds.items()}
        return self.replace(feeds=feeds, **_moved(self, step, "started", "last_round"))

    def heard_from(self, feed: str) -> datetime.datetime:
        """When it last had data, or else when it was first asked."""
        return self.feeds[feed].last_data or self.feeds[feed].first_asked or self.started

    def unheard(self) -> dict[str, datetime.datetime]:
        """The feeds that are failing, each with the time of its last data."""
        return {name: self.heard_from(name) for name, each in self.feeds.items() if each.is_failing}

    def silent_for(self, now: datetime.datetime) -> datetime.timedelta:
        return now - max(
            (each.last_data for each in self.feeds.values() if each.last_data), default=self.started
        )

    def is_blind(self, now: datetime.datetime) -> bool:
        return self.silent_for(now) > self.silence

    def has_stopped(self, now: datetime.datetime) -> bool:
        return now - self.last_round > _STOPPED_AFTER + 2 * self.interval


def health_of(workspace: Store, portfolio: str) -> Health | None:
    """None if it has never been watched."""
    with workspace.reading() as db:
        row = db.execute("SELECT document FROM watches WHERE portfolio = ?", (portfolio,)).fetchone()
    return Health.from_document(row[0]) if row else None


def save_health(db: sqlite3.Connection, portfolio: str, health: Health) -> None:
    db.execute("REPLACE INTO watches VALUES (?, ?)", (portfolio, health.to_document()))
