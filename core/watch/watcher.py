"""A round of the watch: fetch, brief, store and send. It decides nothing: see ``briefing`` and ``news``."""

import datetime
import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import filelock

from stylobate.core.aftershocks.rule import CordonRule
from stylobate.core.defaults import (
    WATCH_DAYS,
    WATCH_MAGNITUDE,
    WATCH_SECONDS,
    WATCH_SILENCE_HOURS,
    WATCH_TIMEOUT,
)
from stylobate.core.errors import InputError, cause_of
from stylobate.core.language.catalogues import language_of
from stylobate.core.risk.scenario import InspectionRule
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.study.study import Study
from stylobate.core.watch import notices
from stylobate.core.watch.addresses import Address, Sent
from stylobate.core.watch.assessment import Assessor
from stylobate.core.watch.background import in_background
from stylobate.core.watch.briefing import Briefing, Known, brief, is_followed
from stylobate.core.watch.feeds import Interest, open_feeds
from stylobate.core.watch.health import FeedHealth, Health, RecipientHealth, health_of, save_health
from stylobate.core.watch.logbook import Logbook
from stylobate.core.watch.owed import Calls, recent_calls
from stylobate.core.watch.polling import LONGEST_CATCH_UP, Fetched, Heard, Poller
from stylobate.core.watch.post import Post
from stylobate.core.watch.verdicts import Update
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import Visit, last_visits
from stylobate.core.workspace.store import utc_now
from stylobate.core.workspace.workspace import Workspace

_LEAST_PATIENCE_SECONDS = 5.0


@dataclass(frozen=True)
class Orders:
    """What the operator sets. ``feeds`` are names or addresses; ``notify`` are apprise URLs, and secret.

    ``server`` is the dashboard's address, for links. An event is followed for ``days``. Notices are in
    ``language``, but for a URL that has its own before it, as in ``el=mailto://…``.
    """

    feeds: Sequence[str]
    notify: Sequence[str] = field(default=(), repr=False)
    server: str = "http://localhost:8501"
    rule: InspectionRule = field(default_factory=InspectionRule)
    least_magnitude: float = WATCH_MAGNITUDE
    days: float = WATCH_DAYS
    interval: float = WATCH_SECONDS
    timeout: float = WATCH_TIMEOUT
    silence_hours: float = WATCH_SILENCE_HOURS
    language: str = "en"
    cordon: CordonRule = field(default_factory=CordonRule)


class Watcher:
    """``problems`` are those of the last round, in words that hold no secret."""

    def __init__(
        self,
        workspace: Workspace,
        portfolio: Portfolio,
        orders: Orders,
        clock: Callable[[], datetime.datetime] = utc_now,
    ) -> None:
        workspace.require_writable()
        language_of(orders.language)
        self.workspace, self.portfolio, self.orders, self._now = workspace, portfolio, orders, clock
        self.feeds = open_feeds(orders.feeds, orders.timeout)
        self.addresses = [
            Address(url, n, orders.language) for n, url in enumerate(dict.fromkeys(orders.notify), start=1)
        ]
        self.problems: list[str] = []
        self._days = datetime.timedelta(days=orders.days)
        self._folder = workspace.folder / "watch" / hashlib.sha256(portfolio.name.encode()).hexdigest()[:16]
        self._post = Post(workspace, portfolio.name, self.addresses, orders.server)
        self._logbook = Logbook(workspace, portfolio.name, self._folder, [feed.name for feed in self.feeds])
        self._health = self._resumed_health()
        self._last_seen, self._skipped = self._health.last_round, 0.0
        self._pollers = [Poller(feed, self._health, self._steady) for feed in self.feeds]
        self._downloads: dict[Future[Any], tuple[Poller, str]] = {}
        self._assessor: Assessor | None = None
        self._visited: dict[str, Visit] = {}
        self._elsewhere: list[tuple[Event, Calls]] = []

    def _resumed_health(self) -> Health:
        now, recipients = self._now(), self._post.recipients
        timing: dict[str, Any] = {
            "silence": datetime.timedelta(hours=self.orders.silence_hours),
            "interval": datetime.timedelta(seconds=self.orders.interval),
        }
        earlier = health_of(self.workspace, self.portfolio.name)
        health = earlier.at(now) if earlier else Health(started=now, last_round=now, feeds={}, **timing)
        return health.replace(
            feeds={
                each.name: health.feeds.get(each.name, FeedHealth(first_asked=now)) for each in self.feeds
            },
            recipients={
                each.key: health.recipients.get(each.key, RecipientHealth()).replace(name=each.name)
                for each in recipients
            },
            has_addresses=bool(recipients),
            **timing,
        )

    def _steady(self) -> float:
        return time.monotonic() + self._skipped

    def _keep_time(self) -> datetime.datetime:
        """A clock that a program has given passes time by its steps forward. The wall clock never does."""
        now = self._now()
        if self._now is not utc_now:
            self._skipped += max((now - self._last_seen).total_seconds(), 0)
        self._last_seen = now
        return now

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Two watches of one portfolio would send every notice twice."""
        self._folder.mkdir(parents=True, exist_ok=True)
        try:
            held = filelock.FileLock(self._folder / ".lock", timeout=2, thread_local=False).acquire()
        except filelock.Timeout:
            raise InputError(f"{self.portfolio.name} is already being watched by another process.") from None
        with held:
            yield

    def send_trial(self) -> list[Address]:
        """Returns the addresses that it did not wholly reach. ``problems`` says more."""
        trial = partial(notices.trial_notice, self.portfolio.name, self.orders.server)
        outcomes = {each: each.send(trial(each.language)) for each in self._post.recipients}
        self.problems = [
            f"Notice address {each.name} {'takes only shortened notices' if sent else 'was not reached'}."
            for each, sent in outcomes.items()
            if sent is not Sent.WHOLE
        ]
        return [each for each in self.addresses if not all(outcomes[own] for own in each.recipients)]

    def _brief(self, most: int = 0, settled: bool = False) -> Briefing:
        now = self._now()
        health = self._health.model_copy(
            update={"feeds": {p.feed.name: p.health_at(now) for p in self._pollers}}
        )
        events = list(self._logbook.events.values())
        portfolio = self._assessor.study.portfolio if self._assessor else self.portfolio
        rest = self._visited, now, self._days, settled, self._elsewhere
        return brief(Known(portfolio, self._assessor, events, health, *rest), most)

    def _load(self, now: datetime.datetime) -> None:
        self._post.begin(now - self._days)
        if self.portfolio.stored:
            self.portfolio = self.workspace.portfolio(self.portfolio.name)
        assumed = Assumptions(inspection=self.orders.rule, cordon=self.orders.cordon)
        study = Study(self.portfolio, assumed, self.workspace)
        self._assessor = Assessor.of(study, self._folder)
        study.fragilities  # noqa: B018 - worked out in a quiet round, so that a first notice need not wait.
        self._visited = last_visits(self.workspace, study.saved.log) if study.saved.log else {}
        self._logbook.load(now - LONGEST_CATCH_UP - self._days)
        followed = {key for key, each in self._logbook.events.items() if is_followed(each, now, self._days)}
        self._elsewhere = recent_calls(study, now, but=followed)

    def _ask(self, poller: Poller, now: datetime.datetime) -> Future[Heard | None]:
        """Far enough back to cover any time in which this feed was not heard."""
        heard = min(self._health.heard_from(poller.feed.name), now)
        since = max(heard - self._days, now - LONGEST_CATCH_UP)
        interest = Interest(self.portfolio, self.orders.least_magnitude)
        return in_background(
            partial(poller.listing, interest, since, self._logbook.standing(poller.feed.name), now)
        )

    def _hear(self, poller: Poller, heard: Heard, asked: dict[Future[Any], Poller]) -> None:
        now = self._now()
        self._logbook.hear(
            poller.feed.name, heard, Interest(self.portfolio, self.orders.least_magnitude), now
        )
        if not heard.is_final:
            asked[in_background(partial(poller.follow_up, heard, now))] = poller
            return
        busy = {key for owner, key in self._downloads.values() if owner is poller}
        events = self._logbook.events.values()
        free = [each for each in events if each.id not in busy and each.time > heard.since]
        self._downloads |= {job: (poller, key) for job, key in poller.fetch(free, self._folder).items()}

    def _absorb(self, asked: dict[Future[Any], Poller]) -> bool:
        """Whether any answer had come."""
        done = [job for job in (*asked, *self._downloads) if job.done()]
        for job in done:
            poller = asked.pop(job) if job in asked else self._downloads.pop(job)[0]
            answer: Heard | Fetched | None = job.result()
            if isinstance(answer, Heard):
                self._hear(poller, answer, asked)
            elif answer:
                self._logbook.add_details(poller.feed.name, answer, self._now())
        return bool(done)

    def _follow(self, now: datetime.datetime, deadline: float | None) -> Iterator[Update]:
        """Each answer is acted on as it comes, and each order sent before the next is worked out."""
        self._post.offer(self._brief())
        asked: dict[Future[Any], Poller] = {
            self._ask(each, now): each for each in self._pollers if each.is_due
        }
        while True:
            self._absorb(asked)
            briefing = self._brief(most=1)
            self._logbook.record(briefing)
            if briefing.reviewed:
                self._post.offer(briefing)
                yield from briefing.updates
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left < 0 and not asked and not briefing.has_new_evidence:
                return
            if not briefing.reviewed:
                if not (asked or self._downloads):
                    return
                wait([*asked, *self._downloads], None if asked else left, FIRST_COMPLETED)

    def _close(self, failure: str, deadline: float | None) -> None:
        """The evidence is all in: what lowers a priority may go, and the watch's own faults."""
        self._health = self._health.replace(failure=failure)
        now, before = self._now(), self._health.recipients
        for _ in range(1 + len(before)):  # Word of one who is not reached may fail to reach the next.
            briefing = self._brief(settled=True)
            self._post.finish(briefing, deadline)
            if (recipients := self._post.health(before, now)) == self._health.recipients:
                break
            self._health = self._health.replace(recipients=recipients)
        health = briefing.known.health
        blind = health.is_blind(now)
        self._health = health.replace(
            recipients=recipients,
            last_round=now,
            unsent=self._post.unsent,
        )
        self.problems += [
            *(problem for each in self._pollers for problem in each.take_problems()),
            *(
                f"{each.title} could not be assessed: {each.verdict.failure}"
                for each in briefing.events
                if each.verdict and each.verdict.failure and is_followed(each, now, self._days)
            ),
            *(
                ["No feed has answered with data for too long: an earthquake would be missed."]
                if blind
                else []
            ),
            *self._post.take_problems(),
        ]
        self._save_health()

    def _save_health(self) -> None:
        with self.workspace.writing() as db:
            save_health(db, self.portfolio.name, self._health)

    def round(self, patience: float | None = None) -> Iterator[Update]:
        """Ask every feed, assess what is new or revised, and tell each recipient what they lack.

        After ``patience`` seconds, slow maps and recipients are left to run on into the next round.
        If it fails, the recipients are told before the error is raised.
        """
        now = self._keep_time()
        deadline = None if patience is None else time.monotonic() + max(patience, _LEAST_PATIENCE_SECONDS)
        self._health = self._health.at(now)
        self.problems = []
        for poller in self._pollers:
            poller.health = self._health.feeds[poller.feed.name]
            if not poller.is_due:
                self.problems.append(f"{poller.feed.name}: it is being left alone for now.")
        try:
            self._load(now)
            yield from self._follow(now, deadline)
            self._logbook.close(forget_files=not self._downloads)
            self._save_health()  # A workspace that cannot be written is found before an earthquake needs it.
        except Exception as error:
            with suppress(OSError, InputError):
                self._close(cause_of(error), deadline)
            raise
        self._close("", deadline)
