"""From all that is known to what the duty officer should now know. Nothing here fetches, stores or sends."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.watch.assessment import Assessor
from stylobate.core.watch.evidence import Evidence, evidence_of
from stylobate.core.watch.health import Health
from stylobate.core.watch.owed import Calls, Owed, is_owed, visits_owed
from stylobate.core.watch.verdicts import Update, reviewed
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import Visit

LISTED = 10
"""Visits, or earthquakes, in one notice."""

ROUNDS_BEFORE_UNREACHED = 2
"""One failure may be a passing one."""


class Part(StrEnum):
    """Of the watch, that may fail."""

    SIGHT = "sight"
    FEED = "feed"
    ROW = "row"
    ROUNDS = "rounds"
    RECIPIENT = "recipient"


@dataclass(frozen=True)
class Check:
    """Whether one part works. ``since`` is when it last did."""

    part: Part
    works: bool
    name: str = ""
    since: datetime.datetime | None = None
    cause: str = ""


@dataclass(frozen=True)
class Known:
    """``events`` hold each feed's bulletins, their maps, and the verdict that was last reached.

    ``visited`` has each monument's last inspection. ``assessor`` is None if it could not be loaded.
    ``settled`` says that no more evidence is awaited in this round. ``elsewhere`` are the calls of the
    earthquakes that are not followed: older ones, and those stated by hand.
    """

    portfolio: Portfolio
    assessor: Assessor | None
    events: Sequence[Event]
    health: Health
    visited: Mapping[str, Visit]
    now: datetime.datetime
    followed_for: datetime.timedelta
    settled: bool = True
    elsewhere: Sequence[tuple[Event, Calls]] = ()


@dataclass(frozen=True)
class Briefing:
    """Every earthquake with its verdict, and the ``checks`` of those parts whose state is known.

    ``reviewed`` are the events whose verdict is new, and ``updates`` their orders. ``has_new_evidence`` says
    that a feed, and not a change of the portfolio, was the cause of one.
    """

    known: Known
    events: Sequence[Event]
    checks: Mapping[str, Check] = field(default_factory=dict)
    reviewed: Sequence[Event] = ()
    updates: Sequence[Update] = ()
    has_new_evidence: bool = False

    def left(self, event: Event, levels: Mapping[str, int]) -> dict[str, int]:
        """Those of its visits that are still owed."""
        known = self.known
        return {
            key: level for key, level in levels.items() if is_owed(key, event, known.portfolio, known.visited)
        }

    @cached_property
    def owed(self) -> list[Owed]:
        known = self.known
        followed = (each for each in self.events if is_followed(each, known.now, known.followed_for))
        own = {each.id: (each, each.verdict.calls) for each in followed if each.verdict}
        merged = {key for each in self.events for key in each.absorbed}
        others = (pair for pair in known.elsewhere if pair[0].id not in own and pair[0].id not in merged)
        return visits_owed([*own.values(), *others], known.portfolio, known.visited)

    @cached_property
    def danger(self) -> str:
        """To those who make the visits that a notice lists."""
        assessor = self.known.assessor
        return assessor.danger(self.owed[:LISTED], self.known.now) if assessor and self.owed else ""


def is_followed(event: Event, now: datetime.datetime, followed_for: datetime.timedelta) -> bool:
    return event.last_heard >= now - followed_for


def _out_of_date(known: Known, assessor: Assessor) -> list[tuple[Event, Evidence]]:
    """New evidence before a changed portfolio, and then the larger first."""
    followed = (each for each in known.events if is_followed(each, known.now, known.followed_for))
    found = []
    for event in followed:
        evidence = evidence_of(event, list(known.health.feeds))
        if event.assessed != f"{evidence.key} {assessor.meeting(event, evidence).key}":
            size = max((each.magnitude for each in evidence.counted), default=0.0)
            found.append((event.assessed.startswith(evidence.key), -size, event.time, event, evidence))
    return [each[3:] for each in sorted(found, key=lambda each: each[:3])]


def _checks(health: Health, now: datetime.datetime) -> dict[str, Check]:
    checks = {Part.ROUNDS.value: Check(Part.ROUNDS, not health.failure, cause=health.failure)}
    for key, each in health.recipients.items():
        if not 0 < each.failed_rounds < ROUNDS_BEFORE_UNREACHED:
            check = Check(Part.RECIPIENT, not each.failed_rounds, each.name, each.failing_since)
            checks[f"{Part.RECIPIENT} {key}"] = check
    if health.failure:  # The feeds may not have been asked.
        return checks
    for name, feed in health.feeds.items():
        checks |= {
            f"{Part.ROW} {name} {key}": Check(Part.ROW, False, name, cause=why)
            for key, why in feed.unread.items()
        }
    is_blind = health.is_blind(now)
    checks[Part.SIGHT.value] = Check(Part.SIGHT, not is_blind, since=now - health.silent_for(now))
    for name, feed in () if is_blind else health.feeds.items():
        since = health.heard_from(name)
        checks[f"{Part.FEED} {name}"] = Check(
            Part.FEED, now - since <= health.silence, name, since, feed.error
        )
    return checks


def brief(known: Known, most: int | None = None) -> Briefing:
    """What the officer should know. With ``most``, only so many verdicts are worked out anew.

    That lets the first be told before the rest are known; they keep their last until it is called again.
    """
    waiting, outcomes = [], []
    if known.assessor and most != 0:
        waiting = _out_of_date(known, known.assessor)[:most]
        outcomes = [
            reviewed(*each, known.assessor, known.now, known.health.has_addresses) for each in waiting
        ]
    fresh = {event.id: event for event, _ in outcomes}
    events = [fresh.get(event.id, event) for event in known.events]
    return Briefing(
        known,
        [event for event in events if event.verdict],
        _checks(known.health, known.now) if known.settled else {},
        list(fresh.values()),
        [update for _, update in outcomes if update],
        any(not event.assessed.startswith(evidence.key) for event, evidence in waiting),
    )
