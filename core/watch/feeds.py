"""The agencies' services, and the questions that each is asked."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import httpx
import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_reply
from stylobate.core.formats.feeds.reply import Reply, Skipped
from stylobate.core.formats.files import Scratch
from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.reach import LEAST_REACH_KM, reach_km, within_reach
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.watch.client import Client, FeedError

_QUERY = "https://{}/fdsnws/event/1/query?format=text"
SERVICES = {
    "emsc": _QUERY.format("www.seismicportal.eu"),
    # The USGS asks those who poll to take its summaries.
    "usgs": "https://earthquake.usgs.gov/earthquakes/feed/v1.0/summary/2.5_week.geojson",
    "ingv": _QUERY.format("webservices.ingv.it"),
    "noa": _QUERY.format("eida.gein.noa.gr"),
    "geofon": _QUERY.format("geofon.gfz.de"),
}
REACH_KM = LEAST_REACH_KM
"""Of the smallest earthquakes. It grows with magnitude."""

_LARGEST_MAGNITUDE = 9.5
_MAY_HARM = 5.0
_ALIVE_WITHIN = datetime.timedelta(days=1)
_BUSY = {SERVICES["emsc"]: datetime.timedelta(hours=2)}
"""Services that list an earthquake somewhere far more often than once a day."""
_GEOJSON, _TEXT = {"format": "geojson", "includedeleted": "true"}, {"format": "text"}


@dataclass(frozen=True, eq=False)
class Interest:
    """Earthquakes of ``least_magnitude`` or more, that have an asset within their reach."""

    portfolio: Portfolio
    least_magnitude: float

    def holds(self, bulletin: Bulletin) -> bool:
        if not bulletin.can_be_assessed or (bulletin.magnitude or 0) < self.least_magnitude:
            return False
        assets, epicentre = self.portfolio, (bulletin.lon, bulletin.lat)
        return bool(within_reach(bulletin.magnitude or 0, epicentre, assets.lon, assets.lat).any())

    def may_hold(self, row: Skipped) -> bool:
        """Whether what can be made out of a bad row points to an earthquake that could call for a visit."""
        if row.magnitude is not None and row.magnitude < max(self.least_magnitude, _MAY_HARM):
            return False
        if row.lon is None or row.lat is None or abs(row.lat) > 90:
            return row.magnitude is not None
        magnitude, assets = min(row.magnitude or 0, _LARGEST_MAGNITUDE), self.portfolio
        return bool(within_reach(magnitude, (row.lon, row.lat), assets.lon, assets.lat).any())

    def query(self) -> dict[str, str]:
        """A box for the largest earthquake; all round the world where it would cross 180°."""
        lon, lat = self.portfolio.lon, self.portfolio.lat
        margin = reach_km(_LARGEST_MAGNITUDE) / KM_PER_DEGREE
        across = margin / np.cos(np.radians(min(np.abs(lat).max() + margin, 89)))
        across = 360 if np.abs(lon).max() + across > 180 else across
        limits = {
            "minlatitude": max(lat.min() - margin, -90),
            "maxlatitude": min(lat.max() + margin, 90),
            "minlongitude": max(lon.min() - across, -180),
            "maxlongitude": min(lon.max() + across, 180),
            "minmagnitude": self.least_magnitude,
        }
        return {name: f"{value:.2f}" for name, value in limits.items()}


def _stamp(time: datetime.datetime) -> str:
    """Whole hours, so that a service's cache can answer."""
    return f"{time:%Y-%m-%dT%H}:00:00"


def _named(bulletin: Bulletin) -> Bulletin:
    """A report without an id is known by its time, so that it is the same in every round."""
    is_nameless = not bulletin.id and bulletin.time and not bulletin.deleted
    return bulletin.replace(id=f"{bulletin.time:%Y%m%dT%H%M%S}") if is_nameless else bulletin


def _usable(reply: Reply) -> list[Bulletin]:
    """For a question about one thing, a row that cannot be read must not pass for no row."""
    if reply.skipped and not reply.bulletins:
        raise FeedError(f"its {reply.skipped[0].problem}".rstrip("."))
    return reply.bulletins


class Feed:
    """``name`` is the agency's, or the host's: the rest of an address may hold a secret."""

    def __init__(self, name: str, address: str, seconds: float) -> None:
        self.name, self.client, self._address = name, Client(address, seconds), address
        url = httpx.URL(address)
        self.is_summary = url.path.endswith(".geojson")
        self._alive_within = _BUSY.get(address, _ALIVE_WITHIN)
        stated = url.params.get("format")
        # Only GeoJSON names ShakeMaps and deletions, and a service that lacks it says so.
        self._forms = [_GEOJSON, _TEXT] if stated is None else [_GEOJSON if stated == "geojson" else {}]

    def _reply(self, address: str, query: Mapping[str, str] | None = None) -> Reply:
        scratch = Scratch()
        try:
            path = scratch.path / "reply"
            reply = read_reply(path) if self.client.fetch(address, path, query) else Reply()
        except InputError as error:
            raise FeedError(f"its {error}".rstrip(".")) from None
        return replace(reply, bulletins=[_named(each) for each in reply.bulletins])

    def read(self, address: str, query: Mapping[str, str] | None = None) -> list[Bulletin]:
        return _usable(self._reply(address, query))

    def _ask(self, query: Mapping[str, str], form: int = 0) -> Reply:
        """A form is given up only once the next has worked."""
        forms = self._forms
        try:
            reply = self._reply(self._address, {**forms[form], **query})
        except FeedError as error:
            if error.status == httpx.codes.BAD_REQUEST and form + 1 < len(forms):
                return self._ask(query, form + 1)
            if (
                error.status != httpx.codes.NOT_FOUND
                or httpx.URL(self._address).params.get("nodata") != "404"
            ):
                raise
            reply = Reply()
        self._forms = forms[form:]
        return reply

    def listing(self, interest: Interest, since: datetime.datetime) -> Reply:
        """All of them each time: not every service can tell what was updated or dropped."""
        if self.is_summary:
            return self._reply(self._address)
        return self._ask({**interest.query(), "starttime": _stamp(since)})

    def recent(self, interest: Interest, since: datetime.datetime) -> list[Bulletin]:
        return _usable(self.listing(interest, since))

    def has_news(self, bulletins: Sequence[Bulletin], now: datetime.datetime) -> bool:
        """Whether one is recent, for this service. A list that has none may be frozen."""
        within = self._alive_within + datetime.timedelta(hours=1)
        return any(each.time and abs(now - each.time) <= within for each in bulletins)

    def has_any(self, now: datetime.datetime) -> bool:
        """Whether it lists a recent earthquake, of any size and anywhere."""
        query = {"starttime": _stamp(now - self._alive_within), "limit": "5"}
        return not self.is_summary and self.has_news(_usable(self._ask(query)), now)

    def look_up(self, known: Bulletin) -> list[Bulletin]:
        """What it now says of an event that has left its list; nothing if it does not know the id."""
        try:
            reply = self._reply(known.detail) if known.detail else self._ask({"eventid": known.id})
        except FeedError as error:
            if error.status == httpx.codes.CONFLICT:
                return [known.replace(deleted=True)]
            if error.status != httpx.codes.NOT_FOUND:
                raise
            return []
        found = reply.bulletins
        is_single = len(found) == 1 and not self.is_summary
        same = [
            each
            for each in found
            if each.names & known.names or (is_single and each.seconds_from(known) < np.inf)
        ]
        _usable(replace(reply, bulletins=same))
        return [
            each.replace(
                ids=each.ids if known.id in each.names else (*each.ids, known.id),
                detail=each.detail or known.detail,
                planes=(),
                shakemap=None,
            )
            for each in same
        ]


def open_feeds(wanted: Sequence[str], seconds: float) -> list[Feed]:
    """From names in :data:`SERVICES`, and addresses of FDSN ``query`` services or of USGS summaries."""
    feeds: dict[str, Feed] = {}
    for number, each in enumerate(dict.fromkeys(wanted), start=1):
        try:
            url = httpx.URL(SERVICES.get(each.lower(), each))
        except httpx.InvalidURL:
            url = httpx.URL("")
        if url.scheme not in ("http", "https") or not url.host:
            raise InputError(
                f"feed {number} is neither an http or https address nor one of {', '.join(SERVICES)}."
            )
        name = each.upper() if each.lower() in SERVICES else url.netloc.decode()
        name = f"{name} ({number})" if name in feeds else name
        feeds[name] = Feed(name, str(url), seconds)
    return list(feeds.values())
