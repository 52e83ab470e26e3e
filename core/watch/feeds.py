"""The agencies' services, and the questions that each is asked."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import httpx
import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.formats.files import Scratch
from stylobate.core.geography import KM_PER_DEGREE, distance_km
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.structures.asset import Portfolio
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
REACH_KM = 300.0
_GEOJSON, _TEXT = {"format": "geojson", "includedeleted": "true"}, {"format": "text"}


@dataclass(frozen=True, eq=False)
class Interest:
    """Earthquakes of ``least_magnitude`` or more, within :data:`REACH_KM` of an asset."""

    portfolio: Portfolio
    least_magnitude: float

    def holds(self, bulletin: Bulletin) -> bool:
        if not bulletin.can_be_assessed or (bulletin.magnitude or 0) < self.least_magnitude:
            return False
        return bool(
            distance_km(self.portfolio.lon, self.portfolio.lat, bulletin.lon, bulletin.lat).min() <= REACH_KM
        )

    def query(self) -> dict[str, str]:
        lon, lat, margin = self.portfolio.lon, self.portfolio.lat, REACH_KM / KM_PER_DEGREE
        across = margin / np.cos(np.radians(min(np.abs(lat).max() + margin, 85)))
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


class Feed:
    """``name`` is the agency's, or the host's: the rest of an address may hold a secret."""

    def __init__(self, name: str, address: str, seconds: float) -> None:
        self.name, self.client, self._address = name, Client(address, seconds), address
        url = httpx.URL(address)
        self.is_summary = url.path.endswith(".geojson")
        stated = url.params.get("format")
        # Only GeoJSON names ShakeMaps and deletions, and a service that lacks it says so.
        self._forms = [_GEOJSON, _TEXT] if stated is None else [_GEOJSON if stated == "geojson" else {}]

    def read(self, address: str, query: Mapping[str, str] | None = None) -> list[Bulletin]:
        scratch = Scratch()
        try:
            path = scratch.path / "reply"
            return read_bulletins(path) if self.client.fetch(address, path, query) else []
        except InputError as error:
            raise FeedError(f"its {error}".rstrip(".")) from None

    def _ask(self, query: Mapping[str, str]) -> list[Bulletin]:
        try:
            return self.read(self._address, {**self._forms[0], **query})
        except FeedError as error:
            if (
                error.status == httpx.codes.NOT_FOUND
                and httpx.URL(self._address).params.get("nodata") == "404"
            ):
                return []
            if error.status != httpx.codes.BAD_REQUEST or len(self._forms) == 1:
                raise
        self._forms.pop(0)
        return self._ask(query)

    def recent(self, interest: Interest, since: datetime.datetime) -> list[Bulletin]:
        """All of them each time: not every service can tell what was updated or dropped."""
        return (
            self.read(self._address)
            if self.is_summary
            else self._ask({**interest.query(), "starttime": _stamp(since)})
        )

    def has_any(self, now: datetime.datetime) -> bool:
        """Whether it lists an earthquake of the last day, of any size and anywhere."""
        return not self.is_summary and bool(
            self._ask({"starttime": _stamp(now - datetime.timedelta(days=1)), "limit": "1"})
        )

    def look_up(self, known: Bulletin) -> list[Bulletin]:
        """What it now says of an event that has left its list; nothing if it does not know the id."""
        try:
            found = self.read(known.detail) if known.detail else self._ask({"eventid": known.id})
        except FeedError as error:
            if error.status == httpx.codes.CONFLICT:
                return [known.replace(deleted=True)]
            if error.status != httpx.codes.NOT_FOUND:
                raise
            return []
        same = [
            each
            for each in found
            if each.names & known.names or (len(found) == 1 and each.seconds_from(known) < np.inf)
        ]
        return [each.replace(detail=each.detail or known.detail, planes=(), shakemap=None) for each in same]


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
