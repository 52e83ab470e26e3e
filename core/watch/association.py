"""Which known earthquake a bulletin is about, through revisions, changes of id, merges and deletions."""

import datetime
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from stylobate.core.hazard.bulletin import AGREE_MAGNITUDE, Bulletin
from stylobate.core.watch.feeds import Interest
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.store import new_id

_TWO_EARTHQUAKES = 2.0
"""Reports whose magnitudes are further apart than this are not joined."""

_NEVER = datetime.datetime.min.replace(tzinfo=datetime.UTC)


def _size(bulletin: Bulletin) -> float:
    return bulletin.magnitude or 0.0


def _weight(bulletin: Bulletin) -> tuple[bool, float]:
    return bulletin.can_be_assessed, _size(bulletin)


def _once_each(bulletins: Sequence[Bulletin]) -> list[Bulletin]:
    """Of rows with one id, the newest and then the largest. Larger earthquakes come first, deletions last."""
    kept: dict[object, Bulletin] = {}
    for place, each in enumerate(sorted(bulletins, key=lambda b: (b.updated or _NEVER, _weight(b)))):
        twin = kept.get(each.id)
        lacking = tuple(sorted(twin.names - each.names)) if twin else ()
        kept[each.id or place] = each.replace(ids=(*each.ids, *lacking)) if lacking else each
    return sorted(kept.values(), key=lambda each: (each.deleted, -_size(each)))


def is_stale(bulletin: Bulletin, known: Bulletin | None) -> bool:
    """An earlier version, out of a cache. A larger one is taken all the same."""
    if known is None or known.id != bulletin.id or not (known.updated and bulletin.updated):
        return False
    return bulletin.updated < known.updated and _weight(bulletin) <= _weight(known)


def _seconds_from(bulletin: Bulletin, event: Event) -> float:
    """Infinite unless it may be of that earthquake."""
    alike = (
        each
        for each in event.bulletins.values()
        if bulletin.deleted or abs(_size(each) - _size(bulletin)) <= _TWO_EARTHQUAKES
    )
    return min((bulletin.seconds_from(each) for each in alike), default=math.inf)


def _stands(event: Event) -> bool:
    return any(each.can_be_assessed for each in event.bulletins.values())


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
            reports = sorted([*other.bulletins.items(), *kept.bulletins.items()], key=lambda p: _weight(p[1]))
            kept = kept.replace(
                bulletins=dict(reports),
                details=other.details | kept.details,
                told=other.told | kept.told,
                absorbed=(*kept.absorbed, other.id, *other.absorbed),
                assessed="",
            )
            self.merged = {key: kept.id if into == other.id else into for key, into in self.merged.items()}
            self.merged[other.id] = kept.id
            self.changed.discard(self.events.pop(other.id).id)
        self.events[kept.id] = kept
        self.changed |= {kept.id} if others else set()
        return kept

    def _nearest(self, bulletin: Bulletin, feed: str, listed: Collection[str]) -> Event | None:
        """One that this agency still lists under another id is another earthquake, and is passed over."""
        best, least = None, math.inf
        for event in self.events.values():
            own = event.bulletins.get(feed)
            if not (own and own.id in listed) and (seconds := _seconds_from(bulletin, event)) < least:
                best, least = event, seconds
        return best

    def take(
        self,
        feed: str,
        bulletins: Sequence[Bulletin],
        interest: Interest,
        since: datetime.datetime = _NEVER,
        unsure: Collection[str] = (),
        may_wait: bool = False,
    ) -> None:
        """Larger earthquakes are taken first, so that they and not their aftershocks claim a match.

        No new event is from before ``since``. ``unsure`` are ids that the reply lacks, but that may not be
        gone: nothing takes their place. What might, and is not larger, is left for later if it ``may_wait``.
        """
        bulletins = _once_each(bulletins)
        listed = {each.id for each in bulletins if each.time and not each.deleted}
        by_id = {
            event.bulletins[feed].id: event.id for event in self.events.values() if feed in event.bulletins
        }
        kept = {*listed, *unsure}
        for bulletin in bulletins:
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
                is_whole = bulletin.time and bulletin.magnitude is not None  # Else it only tells of a merge.
                if is_whole and not is_stale(bulletin, event.bulletins.get(feed)):
                    self._put(event, feed, bulletin)
            elif bulletin.can_be_assessed and not (
                may_wait and unsure and self._may_succeed(feed, bulletin, unsure)
            ):
                self._add(feed, bulletin, interest, since, kept)
        self._join_twins()

    def _may_succeed(self, feed: str, bulletin: Bulletin, unsure: Collection[str]) -> bool:
        own = (event.bulletins[feed] for event in self.events.values() if feed in event.bulletins)
        return any(
            each.id in unsure and bulletin.seconds_from(each) < math.inf
            for each in own
            if _size(bulletin) <= _size(each) + AGREE_MAGNITUDE
        )

    def _add(
        self,
        feed: str,
        bulletin: Bulletin,
        interest: Interest,
        since: datetime.datetime,
        kept: Collection[str],
    ) -> None:
        assert bulletin.time
        if bulletin.time < since:
            return
        if near := self._nearest(bulletin, feed, kept):
            self._put(near, feed, bulletin)
        elif interest.holds(bulletin):
            self._put(
                Event(id=new_id(), portfolio=interest.portfolio.name, time=bulletin.time), feed, bulletin
            )

    def _join_twins(self) -> None:
        """An earthquake is not withdrawn while it stands under another id."""
        for key in sorted(self.changed):
            if key not in self.events or _stands(gone := self.events[key]):
                continue
            reports = [each.replace(deleted=False) for each in gone.bulletins.values()]
            apart = {
                event.id: min(_seconds_from(each, event) for each in reports)
                for event in self.events.values()
                if _stands(event)
            }
            if apart and apart[nearest := min(apart, key=apart.__getitem__)] < math.inf:
                self._merge([gone, self.events[nearest]])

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
