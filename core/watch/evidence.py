"""Which of an earthquake's reports count, and which map goes with each."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

from stylobate.core.geography import distance_km
from stylobate.core.hazard.bulletin import AGREE_KM, AGREE_MAGNITUDE, Bulletin
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import arranged, joined, phrase
from stylobate.core.workspace.earthquakes import Details, Event, KeptMap

_ROUNDING = 1e-6
_FACTS = ("lon", "lat", "depth", "magnitude", "magnitude_type", "planes", "rake", "fault")


@dataclass(frozen=True)
class Reading:
    """One feed's standing report. ``folder`` names the files of a map that fits it."""

    feed: str
    bulletin: Bulletin
    folder: str = ""

    @property
    def magnitude(self) -> float:
        return self.bulletin.magnitude or 0.0

    @property
    def title(self) -> str:
        return arranged("{size} ({feed})", size=self.bulletin.size, feed=self.feed)

    @property
    def facts(self) -> str:
        return repr([self.folder, *(getattr(self.bulletin, name) for name in _FACTS)])


@dataclass(frozen=True)
class Evidence:
    """Each monument takes the worst of ``counted``, whose first names the event. None stands if withdrawn.

    ``standing`` has every feed's report, without a map.
    """

    standing: tuple[Reading, ...]
    counted: tuple[Reading, ...]
    notes: tuple[Note, ...]

    @property
    def key(self) -> str:
        """Differs whenever the order could."""
        facts = sorted({each.facts for each in (*self.standing, *self.counted)})
        return hashlib.sha256(repr([facts, self.notes]).encode()).hexdigest()[:16]


def _km_apart(one: Bulletin | KeptMap, other: Bulletin) -> float:
    if (one.lon, one.lat, one.depth) == (other.lon, other.lat, other.depth):
        return 0.0
    deeper = 0.0 if one.depth is None or other.depth is None else one.depth - other.depth
    return math.hypot(distance_km(one.lon, one.lat, other.lon, other.lat), deeper)


def _far_larger(one: float, other: float) -> bool:
    return one > other + AGREE_MAGNITUDE + _ROUNDING


def _same_size(one: float, other: float) -> bool:
    return not (_far_larger(one, other) or _far_larger(other, one))


def _agree(one: Reading, other: Reading) -> bool:
    return _same_size(one.magnitude, other.magnitude) and _km_apart(one.bulletin, other.bulletin) <= AGREE_KM


def _fits(kept: KeptMap, report: Reading) -> bool:
    return _same_size(kept.magnitude, report.magnitude) and _km_apart(kept, report.bulletin) <= AGREE_KM


def _details(event: Event) -> list[Details]:
    """Those of the feeds whose reports stand."""
    standing = (feed for feed, each in event.bulletins.items() if each.can_be_assessed)
    return [event.details[feed] for feed in standing if feed in event.details]


def _gives_way(report: Reading, better: Reading) -> bool:
    """To a moment magnitude at the same place, unless it is far larger than that or alone has a map."""
    return (
        better.bulletin.is_moment
        and not report.bulletin.is_moment
        and not _far_larger(report.magnitude, better.magnitude)
        and _km_apart(report.bulletin, better.bulletin) <= AGREE_KM
        and bool(better.folder or not report.folder)
    )


def _sharpened(report: Reading, standing: Sequence[Reading], event: Event) -> Reading:
    """With the newest map that fits it, and any mechanism from a report that agrees."""
    maps = [each.map for each in _details(event) if each.map and _fits(each.map, report)]
    newest = max(maps, key=lambda each: (each.has_grid, each.updated), default=None)
    sources = [each for each in standing if each.feed in event.details and _agree(each, report)]
    planes = next(filter(None, (event.details[each.feed].planes for each in sources)), ())
    bulletin = report.bulletin
    if planes and not bulletin.planes:
        bulletin = bulletin.model_copy(update={"planes": planes})
    return Reading(report.feed, bulletin, newest.folder if newest else "")


def _differences(standing: Sequence[Reading]) -> list[Note]:
    pairs = [(one, other) for one, other in combinations(standing, 2) if not _agree(one, other)]
    if not pairs:
        return []
    sizes = joined((each.title for each in standing), ", ")
    km = max(_km_apart(one.bulletin, other.bulletin) for one, other in pairs)
    differ = phrase("The agencies differ: {reports}.", reports=sizes)
    if km > AGREE_KM:
        differ = phrase("The agencies differ: {reports}, {km:.0f} km apart.", reports=sizes, km=km)
    return [
        caution("agencies_differ", joined([differ, phrase("The larger shaking counts at each monument.")]))
    ]


def _unused(event: Event, counted: Sequence[Reading]) -> list[Note]:
    used = {each.folder for each in counted}
    maps = [each.map for each in _details(event) if each.map]
    passed_over = [
        caution(
            "map_passed_over",
            "A ShakeMap of M {magnitude:.1f} at {lat:.2f}°, {lon:.2f}° was passed over, as it is of another "
            "magnitude, place or depth.",
            magnitude=each.magnitude,
            lat=each.lat,
            lon=each.lon,
        )
        for each in maps
        if each.folder not in used and not any(_fits(each, report) for report in counted)
    ]
    return [*passed_over, *(caution("map_unused", each.problem) for each in _details(event) if each.problem)]


def standing_reports(event: Event, feeds: Sequence[str]) -> list[Reading]:
    """A moment magnitude before any other, and then the feeds in the operator's order."""
    order = {feed: place for place, feed in enumerate(feeds)}
    living = [Reading(feed, each) for feed, each in event.bulletins.items() if each.can_be_assessed]
    return sorted(living, key=lambda r: (not r.bulletin.is_moment, order.get(r.feed, len(order)), r.feed))


def are_twins(one: Event, other: Event) -> bool:
    """Whether they are one earthquake to all appearances, though an agency lists both."""
    pairs = product(standing_reports(one, ()), standing_reports(other, ()))
    return any(a.bulletin.seconds_from(b.bulletin) < math.inf and _agree(a, b) for a, b in pairs)


def evidence_of(event: Event, feeds: Sequence[str]) -> Evidence:
    standing = standing_reports(event, feeds)
    readings = [_sharpened(each, standing, event) for each in standing]
    counted = [each for each in readings if not any(_gives_way(each, other) for other in readings)]
    largest = max((each.magnitude for each in counted), default=0.0)
    counted.sort(key=lambda each: _far_larger(largest, each.magnitude))
    facts = [each.facts for each in counted]
    counted = [each for place, each in enumerate(counted) if facts.index(each.facts) == place]
    notes = (*_differences(standing), *_unused(event, counted)) if standing else ()
    return Evidence(tuple(standing), tuple(counted), notes)
