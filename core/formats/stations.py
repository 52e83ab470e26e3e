"""Station readings: ShakeMap's station lists, GEM's station CSV, or any table like it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.intensities import RECORDED_PGA, check_velocities
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.station_lists import stations_in_json, stations_in_xml
from stylobate.core.formats.station_sensors import Channel, Station, readings_of
from stylobate.core.formats.tables.fields import (
    LATITUDE,
    LONGITUDE,
    PGV,
    VS30,
    Field,
    fold,
)
from stylobate.core.formats.tables.grid import grid_from_records
from stylobate.core.formats.tables.reader import Table, read_table, table_from_grid
from stylobate.core.hazard.shaking_grid import LARGER_OVER_MEAN
from stylobate.core.hazard.stations import Stations
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import joined, phrase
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

_CHANNEL = Field("channel", "text", "component|comp|stream|chan|direction|orientation")


def _stations(table: Table) -> Stations:
    limits.check(table.origin, len(table), 20 * limits.STATIONS, "rows")
    readings = {measure: table.numbers(name) for measure, name in COLUMNS.items() if name in table.checked()}
    kinds = table.columns.get("station_type", [None] * len(table))
    usable = np.isfinite([*readings.values(), np.full(len(table), np.nan)]).any(axis=0)
    usable &= np.array([fold(kind or "") != "macroseismic" for kind in kinds])
    if not usable.any():
        raise InputError(
            phrase("{file}: no instrument with a reading. Give lon, lat and pga_g.", file=table.origin)
        )
    limits.check(table.origin, usable.sum(), limits.STATIONS, "stations")
    ids = [
        name or f"row {line}"
        for name, line in zip(table.columns.get("station_id", [None] * len(table)), table.lines, strict=True)
    ]
    vs30, notes = table.numbers("vs30"), table.notes
    if not usable.all():
        notes.append(
            remark(
                "stations_left_out",
                "Stations left out as felt reports, or for want of a reading ({number:,}): {names}.",
                number=len(usable) - usable.sum(),
                names=some_of(np.array(ids)[~usable]),
            )
        )
    if (unknown := np.isnan(vs30) & usable).any():
        notes.append(
            caution(
                "stations_on_rock",
                "Stations without a Vs30 were taken to stand on rock: {names}.",
                names=some_of(np.array(ids)[unknown]),
            )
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


def _from_channels(stations: list[Station], origin: str, notes: Sequence[Note] = ()) -> Stations:
    records, said = readings_of(stations)
    if not records:
        raise InputError(
            joined([phrase("{file}: no instrument with a horizontal reading.", file=origin), *said])
        )
    table = table_from_grid(grid_from_records(origin, records), FIELDS)
    table.notes += [*notes, *said]
    return _stations(table)


def _row_per_channel(table: Table) -> list[Station]:
    stations = []
    for _, cells in table.checked().sound_rows():
        peaks = {measure: cells[name] for measure, name in COLUMNS.items() if name in cells}
        channel = Channel(cells.get("channel", ""), peaks, sigma=cells.get("ln_sigma", 0.0))
        name = cells.get("station_id") or f"{cells['lon']:g} {cells['lat']:g}"
        felt = fold(cells.get("station_type", "")) == "macroseismic"
        stations.append(Station(name, cells["lon"], cells["lat"], cells.get("vs30"), [channel], felt))
    return stations


def _from_table(path: Path) -> Stations:
    table = read_table(path, (*FIELDS, _CHANNEL))
    check_velocities(table)
    if "channel" in table:
        return _from_channels(_row_per_channel(table), path.name, table.notes)
    # GEM's tables are made from the peak that ShakeMap lists for each station: its larger horizontal.
    larger = [m for m, name in COLUMNS.items() if fold(table.headers.get(name, "")) == fold(f"{m}_value")]
    for measure in larger:
        table.columns[COLUMNS[measure]] = (
            table.numbers(COLUMNS[measure]) / LARGER_OVER_MEAN[measure]
        ).tolist()
        table.notes.append(
            caution(
                "station_component",
                "{file} is laid out as GEM's tables are, which hold the larger horizontal component: "
                "{measure} was divided by {larger_over_mean:.2f}. If it is the geometric mean, head it "
                "{columns}.",
                file=path.name,
                measure=measure,
                larger_over_mean=LARGER_OVER_MEAN[measure],
                columns=COLUMNS[measure],
            )
        )
    if not larger:
        table.notes.append(
            remark(
                "station_component",
                "The readings in {file} were taken as geometric means of the two horizontal components.",
                file=path.name,
            )
        )
    return _stations(table)


def read_stations(location: Location) -> Stations:
    """A geometric mean for each station, from one of its sensors. The notes name all that is left out."""
    path = Path(location)
    lists = {Kind.STATIONS_JSON: stations_in_json, Kind.STATIONS_XML: stations_in_xml}
    kind = require(
        path, {*TABLES, *lists}, phrase("ShakeMap's stationlist.json or .xml, or a table lon,lat,pga_g")
    )
    return _from_channels(lists[kind](path), path.name) if kind in lists else _from_table(path)


def stations_from_frame(frame: pd.DataFrame) -> Stations:
    """Readings that were typed into a page."""
    check_velocities(
        table := table_from_grid(grid_from_records(phrase("station table"), frame.to_dict("records")), FIELDS)
    )
    return _stations(table)
