"""From the channels of stations to one reading each: one sensor, and the mean of its two horizontals."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from stylobate.core.errors import some_of
from stylobate.core.formats.accelerograms.parts import is_vertical
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import arranged, phrase
from stylobate.core.quantities import COLUMNS, Measure

_SEED_CODE = re.compile(r"(?:(.*)[._])?([A-Z])([NGLHP])([ENZUV123RT])")
_ACCELEROMETER, _UNKNOWN, _SEISMOMETER = range(3)
_WIDELY = 2.0
_SAME_PLACE = 4
"""Decimals of a degree: about 10 m."""
_FLAGGED = remark("channels_left_out", "Channels left out as flagged")
_VERTICAL = remark("channels_left_out", "Channels left out as vertical")
_BETTERED = remark("channels_left_out", "Sensors left out for a better one at the same place")
_DISAGREE = caution(
    "sensors_disagree", "Sensors at one place disagree widely, so one may be clipped or faulty"
)
_ONE_CHANNEL = caution("one_channel", "With one horizontal channel only, taken as the geometric mean")
_MANY_CHANNELS = caution(
    "many_channels", "With more than two channels that may be horizontal, of which the largest two were taken"
)
_CLIPPED = caution("may_be_clipped", "With a seismometer only, which strong shaking may have clipped")


@dataclass(frozen=True)
class Channel:
    """``peaks`` are those that can be used, in g and cm/s. ``flagged`` if some other was marked as bad."""

    name: str
    peaks: dict[Measure, float]
    flagged: bool = False
    sigma: float = 0.0


@dataclass
class Station:
    """``felt`` marks a report by people, and no instrument."""

    id: str
    lon: object
    lat: object
    vs30: object = None
    channels: list[Channel] = field(default_factory=list)
    felt: bool = False


@dataclass(frozen=True)
class _Sensor:
    name: str
    kind: int
    peaks: dict[Measure, list[float]]
    sigma: float

    def reading(self, measure: Measure) -> float | None:
        """Of three channels that name no direction, the two largest are taken for the horizontals."""
        largest = sorted(self.peaks[measure])[-2:]
        return float(np.exp(np.log(largest).mean())) if largest else None


def _sensors(station: Station, left_out: dict[Note, list[str]]) -> list[_Sensor]:
    """The best first: an accelerometer, which does not clip; one with both horizontals; the larger."""
    grouped: dict[tuple[str, int], list[Channel]] = defaultdict(list)
    for channel in station.channels:
        # Some lists put the station's own name here, and its last letter then means nothing.
        is_own_name = channel.name == station.id.rpartition(".")[2]
        spelt = unicodedata.normalize("NFKC", channel.name).replace(" ", "").rstrip(".").upper()
        code = None if is_own_name else _SEED_CODE.fullmatch(spelt)
        if channel.flagged:
            left_out[_FLAGGED].append(f"{station.id} {channel.name}")
        if code[4] in "ZUV" if code else is_vertical(channel.name.rpartition(".")[2]) and not is_own_name:
            left_out[_VERTICAL].append(f"{station.id} {channel.name}")
        elif channel.peaks:
            kind = _UNKNOWN if not code else _ACCELEROMETER if code[3] in "NGL" else _SEISMOMETER
            grouped[spelt[:-1] if code else "unnamed", kind].append(channel)
    sensors = [
        _Sensor(
            name,
            kind,
            {measure: [c.peaks[measure] for c in channels if measure in c.peaks] for measure in COLUMNS},
            max(channel.sigma for channel in channels),
        )
        for (name, kind), channels in grouped.items()
    ]
    return sorted(sensors, key=lambda s: (s.kind, -min(len(s.peaks["PGA"]), 2), -(s.reading("PGA") or 0)))


def _place(station: Station) -> object:
    try:
        return tuple(round(float(str(each)), _SAME_PLACE) for each in (station.lon, station.lat))
    except ValueError:
        return station.id


def _merged(stations: Iterable[Station]) -> list[Station]:
    """A list may give each sensor, or each channel, of one station an entry of its own."""
    merged: dict[tuple[str, object], Station] = {}
    for station in stations:
        if (first := merged.setdefault((station.id, _place(station)), station)) is not station:
            first.channels += station.channels
    return list(merged.values())


def _listing(what: Note, names: list[str]) -> Note:
    listed = arranged("{note} ({number:,}): {names}.", note=what, number=len(names), names=some_of(names, 4))
    return Note(what.kind, what.weight, listed)


def readings_of(stations: Iterable[Station]) -> tuple[list[dict[str, object]], list[Note]]:
    """A record for each station that has a reading; and notes, which count and name all that is left out."""
    said: dict[Note, list[str]] = defaultdict(list)
    stations = _merged(stations)
    sensors = [[] if station.felt else _sensors(station, said) for station in stations]
    accelerometers = {
        _place(station): own[0]
        for station, own in zip(stations, sensors, strict=True)
        if own and own[0].kind == _ACCELEROMETER
    }
    records: list[dict[str, object]] = []
    for station, own in zip(stations, sensors, strict=True):
        if not own:
            felt = remark("stations_left_out", "Stations left out as felt reports")
            unsound = remark("stations_left_out", "Stations left out for want of a sound horizontal reading")
            said[felt if station.felt else unsound].append(station.id)
            continue
        best = accelerometers.get(_place(station), own[0]) if own[0].kind == _SEISMOMETER else own[0]
        for other in (each for each in own if each is not best):
            said[_BETTERED].append(f"{station.id} {other.name}")
            used, unused = best.reading("PGA"), other.reading("PGA")
            if used and unused and max(used / unused, unused / used) > _WIDELY:
                said[_DISAGREE].append(
                    phrase(
                        "{station} ({best} {used:.2g} g, used; {other} {unused:.2g} g)",
                        station=station.id,
                        best=best.name,
                        used=used,
                        other=other.name,
                        unused=unused,
                    )
                )
        if best is not own[0]:
            continue
        if len(best.peaks["PGA"]) == 1:
            said[_ONE_CHANNEL].append(station.id)
        if len(best.peaks["PGA"]) > 2:
            said[_MANY_CHANNELS].append(station.id)
        if best.kind == _SEISMOMETER:
            said[_CLIPPED].append(station.id)
        place = {"station_id": station.id, "lon": station.lon, "lat": station.lat, "vs30": station.vs30}
        records.append({**place, "ln_sigma": best.sigma, **{c: best.reading(m) for m, c in COLUMNS.items()}})
    return records, [_listing(what, names) for what, names in said.items()]
