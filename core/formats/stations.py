"""Station readings: ShakeMap's ``stationlist.json``, GEM's station CSV, or any table like it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.documents import read_json
from stylobate.core.formats.files import Location
from stylobate.core.formats.intensities import RECORDED_PGA
from stylobate.core.formats.tables.fields import (
    ACCELERATION,
    LATITUDE,
    LONGITUDE,
    PGV,
    VELOCITY,
    VS30,
    Field,
    fold,
)
from stylobate.core.formats.tables.grid import grid_from_records
from stylobate.core.formats.tables.reader import Table, read_table, table_from_grid
from stylobate.core.formats.text import first_text
from stylobate.core.hazard.stations import Stations
from stylobate.core.quantities import COLUMNS
from stylobate.core.structures.asset import ROCK_VS30

FIELDS = (
    Field("station_id", "text", "id|code|station code|station|σταθμός|istasyon"),
    LONGITUDE,
    LATITUDE,
    replace(RECORDED_PGA, positive=True),
    replace(PGV, positive=True),
    VS30,
    Field("ln_sigma", spellings="pga ln sigma", low=0, high=3),
    Field("station_type", "text"),
)


def _stations(table: Table) -> Stations:
    limits.check(table.origin, len(table), 20 * limits.STATIONS, "rows")
    readings = {measure: table.numbers(name) for measure, name in COLUMNS.items() if name in table.checked()}
    kinds = table.columns.get("station_type", [None] * len(table))
    usable = np.isfinite([*readings.values(), np.full(len(table), np.nan)]).any(axis=0)
    usable &= np.array([fold(kind or "") != "macroseismic" for kind in kinds])
    if not usable.any():
        raise InputError(f"{table.origin}: no instrument with a reading. Give lon, lat and pga_g.")
    limits.check(table.origin, usable.sum(), limits.STATIONS, "stations")
    ids = [
        name or f"row {line}"
        for name, line in zip(table.columns.get("station_id", [None] * len(table)), table.lines, strict=True)
    ]
    vs30, notes = table.numbers("vs30"), table.notes
    if not usable.all():
        notes.append(
            f"{table.origin}: left out as felt reports, or for want of a reading: "
            f"{some_of(np.array(ids)[~usable])}."
        )
    if (unknown := np.isnan(vs30) & usable).any():
        notes.append(
            f"Stations without a Vs30 were taken to stand on rock: {some_of(np.array(ids)[unknown])}."
        )
    sigma = np.nan_to_num(table.numbers("ln_sigma"))
    stations = Stations(
        ids,
        table.numbers("lon"),
        table.numbers("lat"),
        np.nan_to_num(vs30, nan=ROCK_VS30),
        sigma,
        readings,
        tuple(notes),
    )
    return stations.take(np.flatnonzero(usable))


def _horizontal_peaks(properties: dict[str, Any], name: str) -> list[float]:
    units, peaks = ACCELERATION if name == "pga" else VELOCITY, []
    for channel in properties.get("channels") or []:
        if str(channel["name"]).upper().endswith(("Z", "UP", "UD", "U-D", "V")):
            continue
        for amplitude in channel["amplitudes"]:
            value, sound = amplitude["value"], str(amplitude.get("flag") or "0") == "0"
            if amplitude["name"].lower() == name and sound and isinstance(value, int | float) and value > 0:
                peaks.append(value * units[fold(amplitude["units"])])
    return peaks


def _from_station_list(path: Path) -> Stations:
    document, records, single = read_json(path), [], []
    try:
        for feature in document["features"]:
            properties = feature["properties"]
            felt = (
                properties.get("station_type", "seismic") != "seismic"
                or properties.get("instrumentType") == "OBSERVED"
            )
            peaks = {
                column: _horizontal_peaks(properties, measure.lower()) for measure, column in COLUMNS.items()
            }
            if felt or not any(peaks.values()):
                continue
            lon, lat = feature["geometry"]["coordinates"][:2]
            means = {
                column: float(np.exp(np.log(values).mean())) if values else None
                for column, values in peaks.items()
            }
            name = feature.get("id") or properties.get("code")
            records.append(
                {"station_id": name, "lon": lon, "lat": lat, "vs30": properties.get("vs30"), **means}
            )
            single += [name] if len(peaks["pga_g"]) == 1 else []
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path.name}: not a ShakeMap station list (at {error}).") from None
    if not records:
        raise InputError(f"{path.name}: no instrument with a horizontal reading; felt reports are not used.")
    table = table_from_grid(grid_from_records(path.name, records), FIELDS)
    if single:
        table.notes.append(
            f"With one horizontal channel only, taken as the geometric mean: {some_of(single)}."
        )
    return _stations(table)


def read_stations(location: Location) -> Stations:
    """A table's readings are taken as geometric means; a station list's two horizontals are averaged."""
    path = Path(location)
    if path.is_file() and first_text(path).lstrip().startswith("{"):
        return _from_station_list(path)
    table = read_table(path, FIELDS)
    table.notes.append(
        f"The readings in {path.name} were taken as geometric means of the two horizontal components."
    )
    return _stations(table)


def stations_from_frame(frame: pd.DataFrame) -> Stations:
    """Readings that were typed into a page."""
    return _stations(table_from_grid(grid_from_records("station table", frame.to_dict("records")), FIELDS))
