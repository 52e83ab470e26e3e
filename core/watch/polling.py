"""Asking one feed in each round: its list, whether it is alive, and what became of events that left it."""

import datetime
import threading
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reply import Reply
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.language.phrases import clause, message_of, moment, phrase
from stylobate.core.watch.association import is_stale
from stylobate.core.watch.background import in_background
from stylobate.core.watch.client import FeedError
from stylobate.core.watch.feeds import Feed, Interest
from stylobate.core.watch.health import FeedHealth, Health
from stylobate.core.watch.products import fetch_details, wants_details
from stylobate.core.workspace.earthquakes import Details, Event

LONGEST_CATCH_UP = datetime.timedelta(days=30)
_HEARTBEAT = datetime.timedelta(minutes=15)
_FROZEN_AFTER = datetime.timedelta(minutes=30)
_LONGEST_BACKOFF_SECONDS = 600.0
_LOOK_UPS = 10
"""The most events that are asked after, or whose details are fetched, in one round."""

_EAGER_TRIES = 5
"""After so many, details that never come are asked for once a heartbeat."""

_NAMED_ROWS = 5


@dataclass(frozen=True)
class Heard:
    """A feed's standing reports. ``missing`` are followed ones that it lacks, and that may not be gone.

    The absence of the ``excused`` among them proves nothing. A round's final one also has the answers about
    the missing, and no reports at all if none was missing.
    """

    bulletins: Sequence[Bulletin]
    since: datetime.datetime
    missing: Sequence[Bulletin] = ()
    excused: Collection[str] = ()
    is_final: bool = False


@dataclass(frozen=True)
class Fetched:
    event: str
    details: Details
    report: Bulletin


def _may_still_stand(known: Bulletin, reply: Reply) -> bool:
    """Its row may be among those that were skipped, or the list may be older than it."""
    published = max(filter(None, [known.time, known.updated]))
    is_older = reply.generated is not None and reply.generated < published
    return is_older or any(each.id in ("", *known.names) for each in reply.skipped)


class Poller:
    """``steady`` gives seconds that never run back: pauses are timed by it, and not by the wall clock."""

    def __init__(self, feed: Feed, health: Health, steady: Callable[[], float]) -> None:
        self.feed, self.health, self._steady = feed, health.feeds[feed.name], steady
        self._problems: list[str] = []
        self._interval = health.interval.total_seconds()
        self._heartbeat = min(_HEARTBEAT, health.silence / 2)
        self._frozen_after = min(_FROZEN_AFTER, max(health.silence, _HEARTBEAT))
        asked_for = (self.health.not_before or health.last_round) - health.last_round
        self._asked_to_wait = self._resting = self._extras_wait = steady() + asked_for.total_seconds()
        self._failures = 0
        self._is_alive = self._is_proven = self._is_frozen = False
        self._unanswered: Counter[str] = Counter()
        self._looked_up: dict[str, float] = {}
        self._tries: dict[tuple[str, str], tuple[int, float]] = {}
        self._downloads = threading.Semaphore(2)

    @property
    def is_due(self) -> bool:
        return self._steady() >= max(self._resting, self._asked_to_wait)

    @property
    def _takes_extras(self) -> bool:
        """A wait that comes with a map or a look-up is for those alone, and never stops the list."""
        return self.is_due and self._steady() >= self._extras_wait

    def health_at(self, now: datetime.datetime) -> FeedHealth:
        left = self._asked_to_wait - self._steady()
        not_before = now + datetime.timedelta(seconds=left) if left > 0 else None
        return self.health.model_copy(update={"not_before": not_before})

    def take_problems(self) -> list[str]:
        """Those since it was last asked."""
        problems, self._problems = self._problems, []
        return problems

    def _complain(self, error: Exception, about: str = "") -> str:
        is_worded = isinstance(error, FeedError | InputError | OSError)
        cause = message_of(error) if is_worded else phrase("its reply could not be read")
        if isinstance(error, FeedError) and error.wait:
            self._extras_wait = self._steady() + error.wait
        self._problems.append(f"{self.feed.name}{about}: {cause}.")
        return cause

    def _has_frozen(self, reply: Reply, now: datetime.datetime) -> bool:
        """A list that says when it was made is as old as that, and as old as it was when it last changed."""
        if reply.generated is None:
            return False
        if reply.generated != self.health.generated:
            self.health = self.health.replace(
                generated=reply.generated, generated_at=min(reply.generated, now)
            )
        return now - (self.health.generated_at or now) > self._frozen_after

    def listing(
        self,
        interest: Interest,
        since: datetime.datetime,
        standing: Sequence[Bulletin],
        now: datetime.datetime,
    ) -> Heard | None:
        """None if it failed. ``standing`` are its reports of the followed events."""
        try:
            reply = self.feed.listing(interest, since)
        except Exception as error:
            pause = self._interval * (2 ** min(self._failures, 10) - 1)
            self._resting = self._steady() + min(pause, _LONGEST_BACKOFF_SECONDS)
            self._failures += 1
            self._asked_to_wait = self._steady() + (error.wait if isinstance(error, FeedError) else 0)
            self.health = self.health.replace(error=self._complain(error), is_failing=True)
            return None
        self._failures = 0
        self._judge(reply, now)
        unread = [each for each in reply.skipped if interest.may_hold(each)]
        largest = sorted(unread, key=lambda each: -(each.magnitude or 0))[:_NAMED_ROWS]
        self.health = self.health.replace(unread={each.id: each.problem for each in largest})
        known = {each.id: each for each in standing}
        bulletins = [
            each for each in reply.bulletins if not (each.deleted and is_stale(each, known.get(each.id)))
        ]
        listed = {each.id for each in bulletins}
        missing = [each for each in standing if each.id not in listed and each.time and each.time > since]
        return Heard(
            bulletins, since, missing, {each.id for each in missing if _may_still_stand(each, reply)}
        )

    def _judge(self, reply: Reply, now: datetime.datetime) -> None:
        faults = [
            f"{each.id}: {fault}, and was left out" for each in reply.bulletins for fault in each.faults
        ]
        faults = [
            *(phrase("a row was skipped: {problem}", problem=clause(each.problem)) for each in reply.skipped),
            *faults,
        ]
        self._problems += [f"{self.feed.name}: {each}." for each in faults[:_NAMED_ROWS]]
        self.health = self.health.replace(error=faults[0] if reply.skipped else "", is_failing=False)
        self._is_frozen = self._has_frozen(reply, now)
        is_dated = self.feed.is_summary and reply.generated and (reply.bulletins or not reply.skipped)
        self._is_alive = not self._is_frozen and bool(is_dated or self.feed.has_news(reply.bulletins, now))
        if self._is_frozen:
            error = FeedError(
                phrase(
                    "its list has not changed since {generated}",
                    generated=moment(reply.generated or now, with_year=False),
                )
            )
            self.health = self.health.replace(
                last_data=self.health.generated_at, error=self._complain(error), is_failing=True
            )
        elif self._is_alive:
            self._is_proven = True
            self.health = self.health.replace(last_data=self.health.generated_at if is_dated else now)

    def _sound(self, heard: Heard, now: datetime.datetime) -> None:
        """A list without a recent earthquake may be of a quiet region, or of a service that has stopped."""
        last = self.health.last_data
        is_vouched_for = self._is_proven and last and now - last < self._heartbeat and not heard.missing
        if self._is_alive or self._is_frozen or is_vouched_for:
            return
        self._is_proven = False
        try:
            if not self.feed.has_any(now):
                raise FeedError(phrase("it lists no recent earthquake anywhere, so it may have stopped"))
        except Exception as error:
            self.health = self.health.replace(error=self._complain(error), is_failing=True)
            return
        self._is_alive = self._is_proven = True
        self.health = self.health.replace(last_data=now)

    def follow_up(self, heard: Heard, now: datetime.datetime) -> Heard:
        self._sound(heard, now)
        started, found = self._steady(), []
        recent = started - _HEARTBEAT.total_seconds()
        self._looked_up = {key: time for key, time in self._looked_up.items() if time > recent}
        waiting = [each for each in heard.missing if each.id not in self._looked_up]
        waiting.sort(key=lambda each: (self._unanswered[each.id], -(each.magnitude or 0)))
        for known in waiting[:_LOOK_UPS]:
            if not self._takes_extras or self._steady() - started > max(self._interval, 10):
                break
            try:
                answer = self.feed.look_up(known)
            except Exception as error:
                self._unanswered[known.id] += 1
                self._complain(error, f", asked after {known.title}")
                continue
            # A service that has stopped working also answers "no data", and must not call off a visit.
            is_gone = self._is_alive and known.id not in heard.excused
            answer = [known if each.deleted and is_stale(each, known) else each for each in answer]
            found += answer or ([known.replace(deleted=True)] if is_gone else [])
            if not all(each.deleted for each in answer):
                self._looked_up[known.id] = started
        self._unanswered = Counter({each.id: self._unanswered[each.id] for each in heard.missing})
        answered = {name for each in found for name in each.names}
        missing = [each for each in heard.missing if each.id not in answered]
        bulletins = [*heard.bulletins, *found] if heard.missing else []
        return replace(heard, bulletins=bulletins, missing=missing, is_final=True)

    def _details(self, event: Event, maps: Path) -> Fetched | None:
        name = self.feed.name
        with self._downloads:
            if not self._takes_extras:
                return None
            try:
                return Fetched(
                    event.id, *fetch_details(self.feed, event.bulletins[name], event.details.get(name), maps)
                )
            except Exception as error:
                self._complain(error, f", details of {event.title or event.bulletins[name].title}")
                return None

    def fetch(self, events: Sequence[Event], maps: Path) -> dict[Future[Fetched | None], str]:
        """The details that these events lack, the least tried and the largest first; with each one's id."""
        name, now = self.feed.name, self._steady()
        wanting = {(e.id, str(e.bulletins[name].updated)): e for e in events if wants_details(e, name, maps)}
        self._tries = tries = {key: self._tries.get(key, (0, now)) for key in wanting}
        due = [
            key
            for key, (count, last) in tries.items()
            if count < _EAGER_TRIES or now - last > _HEARTBEAT.total_seconds()
        ]
        due.sort(key=lambda key: (tries[key][0], -(wanting[key].bulletins[name].magnitude or 0)))
        started = {}
        for key in due[:_LOOK_UPS]:
            tries[key] = tries[key][0] + 1, now
            started[in_background(partial(self._details, wanting[key], maps))] = key[0]
        return started
