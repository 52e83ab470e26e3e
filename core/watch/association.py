"""Which known earthquake a bulletin is about, through revisions, changes of id, merges and deletions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.watch.feeds import Interest
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.store import new_id


@dataclass
class Ledger:
    """The known events by id, and what one reply has done to them. ``merged`` maps ids to those kept."""

    events: dict[str, Event]
    changed: set[str] = field(default_factory=set)
    merged: dict[str, str] = field(default_factory=dict)

    def _put(self, event: Event, feed: str, bulletin: Bulletin) -> None:
        if event.bulletins.get(feed) != bulletin:
            self.events[event.id] = event.replace(bulletins={**event.bulletins, feed: bulletin})
            self.changed.add(event.id)

    def _merge(self, events: Sequence[Event]) -> Event:
        """Into the one that was known first, whose link the officer has."""
        kept, *others = sorted(
            events, key=lambda each: (not each.told, each.revisions[0].time if each.revisions else each.time)
        )
        for other in others:
            kept = kept.replace(bulletins=other.bulletins | kept.bulletins, told=other.told | kept.told)
            self.merged[other.id] = kept.id
            self.changed.discard(self.events.pop(other.id).id)
        self.events[kept.id] = kept
        self.changed |= {kept.id} if others else set()
        return kept

    def _nearest(self, bulletin: Bulletin, feed: str, listed: set[str]) -> Event | None:
        """One that this agency still lists under another id is another earthquake, and is passed over."""
        best, least = None, math.inf
        for event in self.events.values():
            own = event.bulletins.get(feed)
            if not (own and own.id in listed):
                seconds = min(
                    (bulletin.seconds_from(each) for each in event.bulletins.values()), default=math.inf
                )
                best, least = (event, seconds) if seconds < least else (best, least)
        return best

    def take(self, feed: str, bulletins: Sequence[Bulletin], interest: Interest) -> None:
        """Larger earthquakes are taken first, so that they and not their aftershocks claim a match."""
        listed = {each.id for each in bulletins if each.time and not each.deleted}
        by_id = {
            event.bulletins[feed].id: event.id for event in self.events.values() if feed in event.bulletins
        }
        for bulletin in sorted(bulletins, key=lambda each: (each.deleted, -(each.magnitude or 0))):
            # An id that the agency lists in its own right has been split off, whatever others say of it.
            names = {
                name
                for name in bulletin.names
                if name == bulletin.id or name not in listed or not bulletin.time
            }
            keys = {self.merged.get(by_id[name], by_id[name]) for name in names if name in by_id}
            same = [self.events[key] for key in sorted(keys)]
            if bulletin.deleted:
                self._delete(feed, bulletin, same, listed)
            elif same:
                event = self._merge(same)
                if bulletin.time and bulletin.magnitude is not None:  # Else it only tells of a merge.
                    self._put(event, feed, bulletin)
            elif bulletin.can_be_assessed and (near := self._nearest(bulletin, feed, listed)):
                self._put(near, feed, bulletin)
            elif interest.holds(bulletin):
                assert bulletin.time
                self._put(
                    Event(id=new_id(), portfolio=interest.portfolio.name, time=bulletin.time), feed, bulletin
                )

    def _delete(self, feed: str, bulletin: Bulletin, same: Sequence[Event], listed: set[str]) -> None:
        """A deletion may come without any id. It never touches an event that the reply lists as alive."""
        nearest = None if bulletin.names else self._nearest(bulletin, feed, listed)
        for event in [nearest] if nearest else same:
            own = event.bulletins.get(feed)
            if own and own.id not in listed:
                self._put(event, feed, own.replace(deleted=True))

    def missing(self, feed: str, bulletins: Sequence[Bulletin]) -> list[Bulletin]:
        """This feed's living events that are not in its reply."""
        listed = {each.id for each in bulletins}
        own = (event.bulletins.get(feed) for event in self.events.values())
        return [each for each in own if each and not each.deleted and each.id not in listed]
