"""The followed events during one round: what the feeds say of them, and storing it."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.watch import products
from stylobate.core.watch.association import Ledger
from stylobate.core.watch.briefing import Briefing
from stylobate.core.watch.evidence import evidence_of
from stylobate.core.watch.feeds import Interest
from stylobate.core.watch.polling import Fetched, Heard
from stylobate.core.workspace.earthquakes import Event, merge_events, recent_events, save_event
from stylobate.core.workspace.store import Store

_FOLLOWED_EVENTS = 3000


class Logbook:
    """``maps`` is the folder of the maps' files."""

    def __init__(self, workspace: Store, portfolio: str, maps: Path, feeds: Sequence[str]) -> None:
        self._workspace, self._portfolio, self._maps, self._feeds = workspace, portfolio, maps, feeds
        self.events: dict[str, Event] = {}
        self._unsaved: set[str] = set()

    def load(self, since: datetime.datetime) -> None:
        stored = recent_events(self._workspace, self._portfolio, since, _FOLLOWED_EVENTS)
        self.events, self._unsaved = {}, set()
        for event in (each for each in stored if each.bulletins):
            if (migrated := products.with_earlier_products(event, self._maps)) is not event:
                self._unsaved.add(event.id)
            has_failed = event.verdict and event.verdict.failure
            self.events[event.id] = migrated.replace(assessed="") if has_failed else migrated

    def standing(self, feed: str) -> list[Bulletin]:
        return Ledger(self.events).missing(feed, ())

    def _put(self, event: Event, now: datetime.datetime) -> None:
        """An event is followed from its last new evidence."""
        earlier = self.events.get(event.id)
        if not earlier or evidence_of(earlier, self._feeds).key != evidence_of(event, self._feeds).key:
            event = event.replace(heard=now)
        self.events[event.id] = event
        self._unsaved.add(event.id)

    def hear(self, feed: str, heard: Heard, interest: Interest, now: datetime.datetime) -> None:
        ledger = Ledger(dict(self.events))
        unsure = {each.id for each in heard.missing}
        ledger.take(feed, heard.bulletins, interest, heard.since, unsure, may_wait=not heard.is_final)
        for key in ledger.changed:
            self._put(ledger.events[key], now)
        if not ledger.merged:
            return
        with self._workspace.writing() as db:
            for merged, kept in ledger.merged.items():
                merge_events(db, kept, merged)
                self.events.pop(merged, None)
                self._unsaved.discard(merged)
            for kept in set(ledger.merged.values()) & self.events.keys():
                save_event(db, self.events[kept])

    def add_details(self, feed: str, fetched: Fetched, now: datetime.datetime) -> None:
        if event := self.events.get(fetched.event):
            details = {**event.details, feed: fetched.details}
            self._put(event.replace(details=details, products=fetched.report), now)

    def record(self, briefing: Briefing) -> None:
        """Its new verdicts, before anyone is sent a link to them."""
        risks = {each.event.id: each.risk for each in briefing.updates}
        for event in briefing.reviewed:
            with self._workspace.writing() as db:
                save_event(db, event, risks.get(event.id))
            self.events[event.id] = event
            self._unsaved.discard(event.id)

    def close(self, forget_files: bool) -> None:
        if self._unsaved:
            with self._workspace.writing() as db:
                for key in self._unsaved:
                    save_event(db, self.events[key])
        if forget_files:
            kept = {each.map.folder for e in self.events.values() for each in e.details.values() if each.map}
            products.forget_files(self._maps, kept)
