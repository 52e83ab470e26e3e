"""A notice is the difference between the briefing and what one recipient was last told."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from stylobate.core.language.phrases import ENGLISH, Language
from stylobate.core.model import Model
from stylobate.core.watch import notices
from stylobate.core.watch.addresses import Notice
from stylobate.core.watch.briefing import Briefing, Part
from stylobate.core.watch.evidence import are_twins
from stylobate.core.workspace.earthquakes import NO_VISIT, Event, Verdict

FREELY_SENT, QUIET_SPELL = 5, datetime.timedelta(hours=6)
"""After so many notices in that time, one that asks for nothing new is held for a digest."""

DIGEST_EVERY = datetime.timedelta(hours=3)
NEVER_HELD = 6.0
"""A new earthquake of this magnitude is told at once, whatever has gone before."""

_REMEMBERED = datetime.timedelta(hours=24)
_MINUTE = datetime.timedelta(minutes=1)
_DIGEST = "digest"


class Told(Model):
    """Of one earthquake or fault. ``levels`` has the place in ``PRIORITIES`` of each visit."""

    at: datetime.datetime
    levels: dict[str, int] = {}  # noqa: RUF012 - pydantic copies it.
    failed: bool = False
    in_digest: bool = False


@dataclass(frozen=True)
class Memory:
    """One recipient's. No earthquake from before ``since`` is owed, and ``sent`` are its latest notices."""

    key: str
    since: datetime.datetime
    told: Mapping[str, Told]
    sent: Sequence[datetime.datetime] = ()


@dataclass(frozen=True)
class News:
    """``told`` is what the recipient knows once it has the notice; None for a subject that is closed."""

    subject: str
    notice: Notice
    told: Mapping[str, Told | None]


def _worst(orders: Iterable[Mapping[str, int]]) -> dict[str, int]:
    worst: dict[str, int] = {}
    for order in orders:
        worst |= {key: level for key, level in order.items() if level < worst.get(key, NO_VISIT)}
    return worst


def _above(levels: Mapping[str, int], other: Mapping[str, int]) -> list[str]:
    return [key for key, level in levels.items() if level < other.get(key, NO_VISIT)]


def _lately(time: datetime.datetime, now: datetime.datetime, span: datetime.timedelta) -> bool:
    """A time that is yet to come means that the clock was set back, and proves nothing."""
    return now - span < time <= now


@dataclass(frozen=True, eq=False)
class _Standing:
    """One earthquake as it is, beside what was told of it. Both leave out the visits that are done."""

    event: Event
    verdict: Verdict
    levels: dict[str, int]
    told: list[Told]
    before: dict[str, int]

    @property
    def was_failed(self) -> bool:
        return any(each.failed for each in self.told)

    @property
    def is_changed(self) -> bool:
        if self.verdict.alone and not self.told:
            return True
        return self.levels != self.before or bool(self.verdict.failure) != self.was_failed

    @property
    def was_named(self) -> bool:
        """In a notice of its own, with its monuments. A digest has only their number."""
        return any(not each.in_digest for each in self.told)

    @property
    def upheld(self) -> dict[str, int]:
        """The visits that were told, as far as they still stand."""
        return {key: max(level, self.levels[key]) for key, level in self.before.items() if key in self.levels}

    @property
    def only_reassures(self) -> bool:
        return not _above(self.levels, self.before) and (self.was_failed or not self.verdict.failure)

    def as_told(self, now: datetime.datetime, in_digest: bool = False) -> dict[str, Told | None]:
        if in_digest and self.was_named and self.only_reassures:  # Its own notice holds for what is left.
            now, in_digest = max(each.at for each in self.told), False
        told = Told(
            at=now, levels=self.verdict.levels, failed=bool(self.verdict.failure), in_digest=in_digest
        )
        return {**dict.fromkeys(self.event.absorbed), self.event.id: told}


@dataclass(frozen=True, eq=False)
class _Difference:
    briefing: Briefing
    memory: Memory
    server: str
    language: Language

    @property
    def now(self) -> datetime.datetime:
        return self.briefing.known.now

    @cached_property
    def standings(self) -> list[_Standing]:
        found, left = [], self.briefing.left
        since = min(self.memory.since, self.now - self.briefing.known.followed_for)
        for event in self.briefing.events:
            told = [self.memory.told[key] for key in (event.id, *event.absorbed) if key in self.memory.told]
            if event.verdict and (told or event.last_heard >= since):
                before = left(event, _worst(each.levels for each in told))
                found.append(_Standing(event, event.verdict, left(event, event.verdict.levels), told, before))
        return found

    @cached_property
    def _fresh_in_mind(self) -> list[_Standing]:
        """Those of which the recipient has lately had a notice of their own."""
        return [
            each
            for each in self.standings
            if any(_lately(told.at, self.now, _REMEMBERED) and not told.in_digest for told in each.told)
        ]

    @cached_property
    def _under_way(self) -> dict[str, int]:
        """The visits that have been asked for, and not made since."""
        visited, orders = self.briefing.known.visited, []
        for each in self._fresh_in_mind:
            asked = max(told.at for told in each.told)
            made = {key for key in each.before if key in visited and min(visited[key].time, self.now) > asked}
            orders.append({key: level for key, level in each.before.items() if key not in made})
        return _worst(orders)

    @cached_property
    def _named(self) -> dict[str, int]:
        return _worst(told.levels for each in self.standings for told in each.told if not told.in_digest)

    def _is_news(self, news: _Standing) -> bool:
        """A twin of what was told is not. What was left to a digest is, once no notice asks for as much."""
        if news.told:
            return news.is_changed or (not news.was_named and bool(_above(news.levels, self._named)))
        if not news.is_changed or not news.levels or news.verdict.failure:
            return news.is_changed
        return not any(
            each.was_named and not _above(news.levels, each.before) and are_twins(news.event, each.event)
            for each in self.standings
            if abs(each.event.time - news.event.time) < _MINUTE
        )

    def _may_wait(self, news: _Standing) -> bool:
        """In a flood of notices, if it changes nothing that the officer has to do."""
        if sum(_lately(time, self.now, QUIET_SPELL) for time in self.memory.sent) < FREELY_SENT:
            return False
        others = [each for each in self._fresh_in_mind if each is not news]
        size, failed = news.verdict.magnitude, bool(news.verdict.failure)
        peers = (each for each in others if (each.was_failed if failed else each.before))
        is_lesser = size < NEVER_HELD and any(each.verdict.magnitude >= size for each in peers)
        if not is_lesser and (failed or not news.told or _above(news.levels, news.before)):
            return False
        if _above(news.levels or self.briefing.left(news.event, news.verdict.alone), self._under_way):
            return False
        lowered = {key: news.before[key] for key in _above(news.before, news.levels)}
        return not (lowered and _above(lowered, _worst(each.upheld for each in others)))

    def _of_earthquake(self, news: _Standing) -> News:
        known = self.briefing.known
        order = notices.Order(
            news.event,
            known.portfolio,
            news.levels,
            news.before if news.was_named or (news.told and not news.levels) else None,
            self.briefing.owed,
            known.health.unheard(),
            self.briefing.danger,
        )
        return News(
            news.event.id,
            notices.earthquake_notice(order, self.server, self.language),
            news.as_told(self.now),
        )

    def _of_faults(self) -> Iterator[News]:
        for subject, check in self.briefing.checks.items():
            if (
                check.works == (subject in self.memory.told)
                and subject != f"{Part.RECIPIENT} {self.memory.key}"
            ):
                notice = notices.check_notice(
                    self.briefing.known.portfolio.name, check, self.now, self.server, self.language
                )
                yield News(subject, notice, {subject: None if check.works else Told(at=self.now)})

    def _digest(self, held: Sequence[_Standing]) -> Iterator[News]:
        times = [
            each.event.revisions[-1].time if each.event.revisions else each.event.last_heard for each in held
        ]
        if not all(_lately(time, self.now, DIGEST_EVERY) for time in times):
            lines = [(each.event, each.levels) for each in held]
            notice = notices.digest_notice(
                self.briefing.known.portfolio.name, lines, self.server, self.language
            )
            told = {key: value for each in held for key, value in each.as_told(self.now, True).items()}
            yield News(_DIGEST, notice, told)

    def __iter__(self) -> Iterator[News]:
        changed = [each for each in self.standings if self._is_news(each)]
        changed.sort(key=lambda each: (each.only_reassures, -each.verdict.magnitude, each.event.time))
        settled, held = self.briefing.known.settled, []
        for each in changed:
            if each.only_reassures and not settled:
                return
            if self._may_wait(each):
                held.append(each)
            else:
                yield self._of_earthquake(each)
        if settled:
            yield from self._of_faults()
            yield from self._digest(held)


def news_for(briefing: Briefing, memory: Memory, server: str, language: Language = ENGLISH) -> Iterator[News]:
    """The most urgent first. Once one is sent, ask again: it may change the rest.

    What only lowers a priority waits until the round's evidence is all in.
    """
    return iter(_Difference(briefing, memory, server, language))
