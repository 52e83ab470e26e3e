"""One round of the watch: ask the feeds, assess what is new or revised, and tell the officer."""

import datetime
import hashlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias

import filelock

from stylobate.core.defaults import (
    WATCH_DAYS,
    WATCH_MAGNITUDE,
    WATCH_SECONDS,
    WATCH_SILENCE_HOURS,
    WATCH_TIMEOUT,
)
from stylobate.core.errors import InputError
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.risk.scenario import InspectionRule, ScenarioRisk, scenario_probabilities
from stylobate.core.structures.asset import Portfolio
from stylobate.core.watch import assessment, notices, outbox
from stylobate.core.watch.association import Ledger
from stylobate.core.watch.client import FeedError
from stylobate.core.watch.feeds import Feed, Interest, open_feeds
from stylobate.core.watch.health import FeedHealth, Health, health_of, save_health
from stylobate.core.workspace.earthquakes import Event, merge_events, recent_events, save_event, utc_now
from stylobate.core.workspace.models import fragilities_for
from stylobate.core.workspace.workspace import Workspace

_HEARTBEAT = datetime.timedelta(minutes=15)
_LONGEST_BACKOFF = datetime.timedelta(minutes=10)
_LONGEST_CATCH_UP = datetime.timedelta(days=30)
_LOOK_UPS = 10
"""The most events that are asked after, or whose details are fetched, for one feed in one round."""

_FOLLOWED_EVENTS = 3000


@dataclass(frozen=True)
class Orders:
    """What the operator sets. ``feeds`` are names or addresses; ``notify`` are apprise URLs, and secret.

    ``server`` is the dashboard's address, for links. An event is followed for ``days``.
    """

    feeds: Sequence[str]
    notify: Sequence[str] = field(default=(), repr=False)
    server: str = "http://localhost:8501"
    rule: InspectionRule | None = None
    least_magnitude: float = WATCH_MAGNITUDE
    days: float = WATCH_DAYS
    interval: float = WATCH_SECONDS
    timeout: float = WATCH_TIMEOUT
    silence_hours: float = WATCH_SILENCE_HOURS


@dataclass(frozen=True, eq=False)
class Update:
    """A new or revised event with its preferred bulletin. A withdrawn one has no ``risk``."""

    event: Event
    bulletin: Bulletin
    risk: ScenarioRisk | None


_Outcome: TypeAlias = tuple[Event, Update | None, outbox.Notice | None]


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
        self.workspace, self.portfolio, self.orders, self._now = workspace, portfolio, orders, clock
        self.feeds = open_feeds(orders.feeds, orders.timeout)
        self.addresses = [outbox.Address(url, number) for number, url in enumerate(orders.notify, start=1)]
        self.problems: list[str] = []
        self._failing: list[outbox.Address] = []
        self._folder = workspace.folder / "watch" / hashlib.sha256(portfolio.name.encode()).hexdigest()[:16]
        self._failures: dict[str, tuple[int, datetime.datetime]] = {}
        self._asked_after: dict[tuple[str, str], datetime.datetime] = {}
        self._health = self._resumed_health()

    def _resumed_health(self) -> Health:
        earlier, now = health_of(self.workspace, self.portfolio.name), self._now()
        known = earlier.feeds if earlier else {}
        return Health(
            started=earlier.started if earlier else now,
            last_round=now,
            silence=datetime.timedelta(hours=self.orders.silence_hours),
            interval=datetime.timedelta(seconds=self.orders.interval),
            feeds={feed.name: known.get(feed.name, FeedHealth()) for feed in self.feeds},
            has_addresses=bool(self.addresses),
            told_blind=bool(earlier and earlier.told_blind),
        )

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

    def send_trial(self) -> list[outbox.Address]:
        """Returns the addresses that it did not reach."""
        notice = notices.trial_notice(self.portfolio.name, self.orders.server)
        return [address for address in self.addresses if not address.send(notice)]

    def _since(self, feed: Feed) -> datetime.datetime:
        """Far enough back to cover any time in which this feed was not heard."""
        now = self._now()
        heard = self._health.feeds[feed.name].last_data or self._health.started
        return max(min(heard, now) - datetime.timedelta(days=self.orders.days), now - _LONGEST_CATCH_UP)

    def _is_due(self, feed: Feed) -> bool:
        times = self._health.feeds[feed.name].not_before, self._failures.get(feed.name, (0, None))[1]
        return all(self._now() >= each for each in times if each)

    def _failed(self, feed: Feed, error: FeedError) -> None:
        count, now = self._failures.get(feed.name, (0, None))[0], self._now()
        pause = min(
            datetime.timedelta(seconds=self.orders.interval) * (2 ** min(count, 10) - 1), _LONGEST_BACKOFF
        )
        self._failures[feed.name] = count + 1, now + pause
        not_before = now + datetime.timedelta(seconds=error.wait) if error.wait else None
        self._health = self._health.with_feed(feed.name, error=str(error), not_before=not_before)
        self.problems.append(f"{feed.name}: {error}.")

    def _assess(self, event: Event) -> Update | None:
        """Stores the event, and with it any notice that is due."""
        choice = assessment.preferred(event, [feed.name for feed in self.feeds])
        event, update, notice = self._revised(event, *choice) if choice else self._withdrawn(event)
        with self.workspace.writing() as db:
            save_event(db, event, update.risk if update else None)
            if notice:
                outbox.queue(db, event.portfolio, notice, self._now(), may_hold=bool(update and update.risk))
        return update

    def _withdrawn(self, event: Event) -> _Outcome:
        if event.withdrawn:
            return event, None, None
        notice = notices.withdrawal_notice(event, self.orders.server) if event.told else None
        event = event.replace(withdrawn=True, told={}, assessed="").revised(
            "Withdrawn by its agencies", self._now()
        )
        return event, Update(event, next(iter(event.bulletins.values())), None), notice

    def _revised(self, event: Event, feed: str, bulletin: Bulletin) -> _Outcome:
        product = event.products and event.products.shakemap
        bulletin = bulletin.replace(
            planes=bulletin.planes or (event.products.planes if event.products else ())
        )
        facts = bulletin.model_dump_json(
            include={"lon", "lat", "depth", "magnitude", "magnitude_type", "planes"}
        )
        if (inputs := facts + (product.key if product else "")) == event.assessed:
            return event, None, None
        event = event.replace(title=bulletin.title, time=bulletin.time, withdrawn=False, assessed=inputs)
        try:
            risk = self._risk(bulletin, event)
        except InputError as error:  # One such event must neither stop the watch nor pass in silence.
            self.problems.append(f"{event.title} could not be assessed: {error}")
            return (
                event,
                None,
                notices.failure_notice(event, str(error), self.orders.server) if self.addresses else None,
            )
        event, notice = (
            event.revised(f"{risk.scenario.label} ({feed}, {bulletin.id})", self._now(), risk),
            None,
        )
        if self.addresses and (needed := notices.visits(risk)) != event.told:
            notice, event = notices.order_notice(event, risk, self.orders.server), event.replace(told=needed)
        return event, Update(event, bulletin, risk), notice

    def _risk(self, bulletin: Bulletin, event: Event) -> ScenarioRisk:
        workspace, portfolio = self.workspace, self.portfolio
        files = self._folder / event.id if event.products and event.products.shakemap else None
        scenario = assessment.scenario_of(portfolio, bulletin, files, workspace.usual_gmm(portfolio))
        rule = self.orders.rule or workspace.usual_rule(portfolio)
        return scenario_probabilities(portfolio, fragilities_for(workspace, portfolio), scenario, rule)

    def _deliver(self) -> None:
        """An address that has failed is not tried again in the same round, as each try may take seconds."""
        if not self._failing:
            self._failing = outbox.deliver(self.workspace, self.portfolio.name, self.addresses)

    def _ledger(self) -> Ledger:
        return Ledger(
            {
                e.id: e
                for e in recent_events(self.workspace, self.portfolio.name, most=_FOLLOWED_EVENTS)
                if e.bulletins
            }
        )

    def _take(self, ledger: Ledger, feed: Feed, bulletins: Sequence[Bulletin]) -> Iterator[Update]:
        ledger.take(feed.name, bulletins, Interest(self.portfolio, self.orders.least_magnitude))
        if ledger.merged:
            with self.workspace.writing() as db:
                for merged, kept in ledger.merged.items():
                    merge_events(db, kept, merged)
        changed = [ledger.events[key] for key in ledger.changed]
        for event in sorted(
            changed, key=lambda e: -max(each.magnitude or 0 for each in e.bulletins.values())
        ):
            if update := self._assess(event):
                self._deliver()
                yield update

    def _follow_up(
        self, feed: Feed, bulletins: Sequence[Bulletin], since: datetime.datetime
    ) -> Iterator[Update]:
        """Whether an empty reply means anything, what became of events that left it, and new products."""
        now, last_data = self._now(), self._health.feeds[feed.name].last_data
        missing = [b for b in self._ledger().missing(feed.name, bulletins) if b.time and b.time > since]
        self._asked_after = {key: time for key, time in self._asked_after.items() if now - time < _HEARTBEAT}
        missing = [each for each in missing if (feed.name, each.id) not in self._asked_after][:_LOOK_UPS]
        alive = bool(bulletins)
        if not alive and (missing or not last_data or now - last_data > _HEARTBEAT) and feed.has_any(now):
            alive, self._health = True, self._health.with_feed(feed.name, last_data=now)
        for known in missing:
            # A service that has stopped working also answers "no data", and must not call off a visit.
            found = feed.look_up(known) or ([known.replace(deleted=True)] if alive else [])
            self._asked_after[feed.name, known.id] = now
            yield from self._take(self._ledger(), feed, [*bulletins, *found])
        events = [event for event in self._ledger().events.values() if _has_new_products(event, feed.name)]
        for event in sorted(events, key=lambda each: -(each.bulletins[feed.name].magnitude or 0))[:_LOOK_UPS]:
            try:
                update = self._assess(self._with_products(feed, event))
            except FeedError as error:
                if error.wait:
                    raise
                self.problems.append(f"{feed.name}, details of {event.title}: {error}.")
                continue
            self._deliver()
            yield from filter(None, [update])

    def _with_products(self, feed: Feed, event: Event) -> Event:
        listed = event.bulletins[feed.name]
        details = (
            next(iter(feed.read(listed.detail)), listed) if listed.detail and not listed.shakemap else listed
        )
        had = event.products and event.products.shakemap
        if details.shakemap and (not had or had.key != details.shakemap.key):
            assessment.download(feed.client, details.shakemap, self._folder / event.id)
        return event.replace(products=details.replace(updated=listed.updated))

    def _mind_silence(self) -> None:
        now, name, health = self._now(), self.portfolio.name, self._health
        blind = health.is_blind(now)
        if blind:
            self.problems.append(
                "No feed has answered with data for too long: an earthquake would be missed."
            )
        self._health = health.replace(last_round=now, told_blind=blind and bool(self.addresses))
        with self.workspace.writing() as db:
            save_health(db, name, self._health)
            if self._health.told_blind != health.told_blind:
                hours = health.silent_for(now) / datetime.timedelta(hours=1)
                server = self.orders.server
                outbox.queue(
                    db,
                    name,
                    notices.silence_notice(name, hours, server)
                    if blind
                    else notices.recovery_notice(name, server),
                    now,
                )

    def round(self) -> Iterator[Update]:
        """Every feed is asked at once, and each reply acted on as it comes. Slower questions follow."""
        self.problems, self._failing = [], []
        if self.portfolio.stored:
            self.portfolio = self.workspace.portfolio(self.portfolio.name)
        self._deliver()
        interest, answered = Interest(self.portfolio, self.orders.least_magnitude), []
        since = {feed: self._since(feed) for feed in self.feeds if self._is_due(feed)}
        self.problems += [
            f"{feed.name}: it is being left alone for now." for feed in self.feeds if feed not in since
        ]
        with ThreadPoolExecutor(len(self.feeds)) as pool:
            asked = {pool.submit(feed.recent, interest, start): feed for feed, start in since.items()}
            for reply in as_completed(asked):
                feed = asked[reply]
                try:
                    answered.append((feed, bulletins := reply.result()))
                except FeedError as error:
                    self._failed(feed, error)
                    continue
                self._failures.pop(feed.name, None)
                yield from self._take(self._ledger(), feed, bulletins)
                heard = {"last_data": self._now()} if bulletins else {}
                self._health = self._health.with_feed(feed.name, error="", not_before=None, **heard)
        for feed, bulletins in answered:
            try:
                yield from self._follow_up(feed, bulletins, since[feed])
            except FeedError as error:
                self._failed(feed, error)
        self._mind_silence()
        outbox.release_digest(
            self.workspace,
            self.portfolio.name,
            notices.link_to(self.orders.server, self.portfolio.name),
            self._now(),
        )
        failed = outbox.deliver(self.workspace, self.portfolio.name, self.addresses)
        self.problems += [
            f"Notice address {each.number} was not reached. It will be tried again." for each in failed
        ]
        followed = recent_events(
            self.workspace, self.portfolio.name, self._now() - _LONGEST_CATCH_UP, _FOLLOWED_EVENTS
        )
        assessment.forget_files(self._folder, {event.id for event in followed})


def _has_new_products(event: Event, feed: str) -> bool:
    own = event.bulletins.get(feed)
    if own is None or not own.can_be_assessed or not (own.detail or own.shakemap):
        return False
    return event.products is None or event.products.updated != own.updated
