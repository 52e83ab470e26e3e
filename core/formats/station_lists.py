"""ShakeMap's station lists, ``stationlist.json`` and ``stationlist.xml``, as stations with their channels."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stylobate.core.errors import InputError
from stylobate.core.formats.documents import read_json, read_xml
from stylobate.core.formats.station_sensors import Channel, Station
from stylobate.core.formats.tables.fields import SHAKEMAP_UNITS, fold
from stylobate.core.quantities import Measure

_MEASURES: dict[str, Measure] = {"pga": "PGA", "acc": "PGA", "pgv": "PGV", "vel": "PGV"}
_FELT_NETWORKS = {"dyfi", "ciim", "mmi", "intensity"}


def _number(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return math.nan


def _channel(name: object, amplitudes: Iterable[Mapping[str, Any]], place: str) -> Channel:
    peaks, flagged, sigma = {}, False, 0.0
    for amplitude in amplitudes:
        if not (measure := _MEASURES.get(str(amplitude["name"]).lower())):
            continue
        unit, value = fold(amplitude.get("units") or ""), _number(amplitude.get("value"))
        if unit.startswith("ln"):
            unit, value = unit[2:], math.exp(min(value, 50))
        if unit not in SHAKEMAP_UNITS[measure]:
            raise InputError(f"{place}, channel {name}: unknown unit '{amplitude['units']}' for {measure}.")
        if str(amplitude.get("flag") or "0").strip() not in ("0", ""):
            flagged = True
        elif 0 < value < math.inf:
            peaks[measure] = value * SHAKEMAP_UNITS[measure][unit]
            sigma = max(sigma, _number(amplitude.get("ln_sigma")))
    return Channel(str(name), peaks, flagged, sigma)


def stations_in_json(path: Path) -> list[Station]:
    document, stations = read_json(path), []
    try:
        for number, feature in enumerate(document["features"], start=1):
            about = feature["properties"]
            name = str(feature.get("id") or about.get("code") or f"feature {number}")
            felt = (
                about.get("station_type", "seismic") != "seismic" or about.get("instrumentType") == "OBSERVED"
            )
            channels = [
                _channel(each["name"], each["amplitudes"], f"{path.name}, station {name}")
                for each in ([] if felt else about.get("channels") or [])
            ]
            lon, lat = feature["geometry"]["coordinates"][:2] if channels else (None, None)
            stations.append(Station(name, lon, lat, about.get("vs30"), channels, felt))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        fault = f"feature {len(stations) + 1} lacks its properties, its channels' amplitudes or its place"
        raise InputError(f"{path.name}: not a ShakeMap station list, or {fault}.") from None
    return stations


def stations_in_xml(path: Path) -> list[Station]:
    stations = []
    for number, node in enumerate(read_xml(path).iter("station"), start=1):
        network, code = node.get("netid", ""), node.get("code") or f"station {number}"
        name = code if not network or code.startswith(f"{network}.") else f"{network}.{code}"
        felt = network.lower() in _FELT_NETWORKS or node.get("insttype", "").lower() == "observed"
        channels = [
            _channel(
                each.get("name", ""),
                ({**amplitude.attrib, "name": amplitude.tag} for amplitude in each),
                f"{path.name}, station {name}",
            )
            for each in ([] if felt else node.iter("comp"))
        ]
        stations.append(Station(name, node.get("lon"), node.get("lat"), node.get("vs30"), channels, felt))
    return stations
