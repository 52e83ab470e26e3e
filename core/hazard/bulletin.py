"""What an agency has published about one earthquake."""

import datetime
import re
from typing import Annotated, TypeAlias

from pydantic import Field, field_validator

from stylobate.core.errors import one_line
from stylobate.core.geography import distance_km
from stylobate.core.language.phrases import arranged, joined, moment, phrase
from stylobate.core.model import Model, Noted, Text

_Bounded: TypeAlias = Annotated[float, Field(ge=-1e6, le=1e6)]
Corner: TypeAlias = tuple[_Bounded, _Bounded, _Bounded]
"""Longitude, latitude, and depth in km."""

_SAME_SECONDS, _SAME_KM = 16.0, 100.0
"""Origins this near are of one earthquake, by the rule of the USGS."""

AGREE_MAGNITUDE, AGREE_KM = 0.3, 25.0
"""Two reports of an earthquake that are further apart than either of these differ widely."""

_NO_EARTHQUAKE = re.compile(
    r"(?!.*(suspect|possible|probable|earthquake))(not existing|k[hmnx]|ls|quarry|road cut|thunder|meteorite"
    r"|ice ?quake|acoustic noise|(atmospheric|hydroacoustic) event|sonic boom"
    r"|.*(explosion|blast|crash|collapse|avalanche|slide).*)"
)
"""The types of QuakeML, the USGS and ISF that are known to be something else."""


class ShakeMapProduct(Model):
    """``files`` gives the address of each file by its name. ``updated`` is in milliseconds.

    ``magnitude``, ``epicentre`` and ``depth`` are those that it was made for.
    """

    source: str
    code: str
    version: str
    updated: int
    files: dict[str, str]
    magnitude: float | None = None
    epicentre: tuple[float, float] | None = None
    depth: float | None = None

    @property
    def key(self) -> str:
        """Versions repeat, so they tell nothing."""
        return f"{self.source} {self.code} {self.updated}"


class Bulletin(Model):
    """Whatever the agency has not given is None or empty. Times are UTC, and the depth is in km.

    ``ids`` are all that the agency has used for it. ``planes`` are nodal planes (strike, dip, rake), and
    ``fault`` the four corners of each part of a finite rupture. ``detail`` is the address of its products.
    ``rake`` is of a mechanism that comes without planes. ``faults`` are values that were left out as bad, and
    ``notes`` what else the reader has to say.
    """

    id: str = Field(max_length=300)
    ids: tuple[str, ...] = ()
    time: datetime.datetime | None = None
    updated: datetime.datetime | None = None
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    depth: float | None = Field(default=None, ge=-20, le=1000)
    magnitude: float | None = Field(default=None, ge=-5, le=10)
    magnitude_type: str = ""
    place: str = ""
    kind: str = ""
    deleted: bool = False
    planes: tuple[tuple[float, float, float], ...] = ()
    fault: tuple[tuple[Corner, Corner, Corner, Corner], ...] = Field(default=(), max_length=2000)
    detail: str = ""
    shakemap: ShakeMapProduct | None = None
    rake: float | None = Field(default=None, ge=-360, le=360)
    faults: tuple[Text, ...] = ()
    notes: tuple[Noted, ...] = ()
    is_map_deleted: bool = False

    @field_validator("id", "magnitude_type", "place", "kind")
    @classmethod
    def _one_line(cls, text: str) -> str:
        return one_line(text)[:200]

    @field_validator("time", "updated")
    @classmethod
    def _utc(cls, time: datetime.datetime | None) -> datetime.datetime | None:
        return time and (time if time.tzinfo else time.replace(tzinfo=datetime.UTC)).astimezone(datetime.UTC)

    @property
    def names(self) -> set[str]:
        return {self.id, *self.ids} - {""}

    @property
    def is_earthquake(self) -> bool:
        """Unless it is known to be none, such as a blast, or an event that did not exist."""
        return not _NO_EARTHQUAKE.fullmatch(self.kind.lower().replace("_", " "))

    @property
    def can_be_assessed(self) -> bool:
        return (
            self.time is not None and self.magnitude is not None and self.is_earthquake and not self.deleted
        )

    @property
    def is_moment(self) -> bool:
        return self.magnitude_type.lower().startswith("mw")

    @property
    def size(self) -> str:
        if self.magnitude is None:
            return phrase("Unknown magnitude")
        return arranged("{scale} {magnitude:.1f}", scale=self.magnitude_type or "M", magnitude=self.magnitude)

    @property
    def title(self) -> str:
        place = self.place or arranged("{lat:.2f}°, {lon:.2f}°", lat=self.lat, lon=self.lon)
        return joined([self.size, place, moment(self.time) if self.time else ""], ", ")

    def seconds_from(self, other: "Bulletin") -> float:
        """Infinite unless the two may be of one earthquake."""
        if self.time is None or other.time is None:
            return float("inf")
        seconds = abs((self.time - other.time).total_seconds())
        near = seconds <= _SAME_SECONDS and distance_km(self.lon, self.lat, other.lon, other.lat) <= _SAME_KM
        return seconds if near else float("inf")
