"""An OpenQuake export of ground-motion fields as an event set."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.field_rows import (
    EVENT,
    OPENQUAKE_FIELDS,
    event_keys,
    measures_in,
    not_shown_to_be_one,
    stream_rows,
)
from stylobate.core.formats.openquake_files import Export
from stylobate.core.formats.openquake_hdf5 import open_hdf5
from stylobate.core.formats.openquake_rates import REALIZATION, event_rates, is_one_rupture
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, Field, fold
from stylobate.core.formats.tables.reader import choose_columns, read_table, table_from_grid
from stylobate.core.formats.tables.stream import head_of, stream_table
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.sites import Sites
from stylobate.core.language.phrases import phrase

SITE_FIELDS = (
    Field("custom_site_id", "text"),
    Field("site_id", "text", "sids|sid|id"),
    LONGITUDE,
    LATITUDE,
    Field("vs30"),
)
_RUPTURE = Field("rup_id", "integer", "rupid")
_EVENT_FIELDS = (replace(EVENT, spellings="eid|id"), _RUPTURE, REALIZATION)
_RUPTURE_FIELDS = (
    _RUPTURE,
    Field("magnitude", spellings="mag"),
    *(Field(name, spellings=f"centroid_{name}") for name in ("lon", "lat", "depth")),
    *(Field(name) for name in ("strike", "dip", "rake")),
)
_A_SCENARIO = (
    "is a scenario export: equally likely fields of one rupture, with no annual rates. It serves `scenario`; "
    "long-term risk needs an event-based run"
)
_NO_TIME = (
    "does not state the time that it covers. Add the run's ruptures file, or give the total effective time "
    "with --years"
)


def _frame(export: Export, fields: Sequence[Field]) -> pd.DataFrame:
    blocks, rows = [], 0
    for block in stream_table(export.path, fields):
        blocks.append(pd.DataFrame(block))
        limits.check(export.path.name, rows := rows + len(blocks[-1]), limits.STORED_EVENTS, "or more rows")
    return pd.concat(blocks, ignore_index=True)


def read_sites(exports: dict[str, Export], custom_ids: bool, origin: str) -> Sites:
    """By ``custom_site_id``, or else by ``site_id`` or row."""
    tables = [
        read_table(exports[kind].path, SITE_FIELDS).checked()
        for kind in ("sitemesh", "site_model")
        if kind in exports
    ]
    if not tables:
        raise InputError(f"{origin}: the fields hold no coordinates. Add the run's sitemesh (or sites) file.")
    wanted = "custom_site_id" if custom_ids else "site_id"
    table = next((each for each in tables if wanted in each), tables[0])
    if wanted not in table and (custom_ids or "custom_site_id" in table):
        raise InputError(
            f"{table.origin}: no {wanted} column, by which the fields name their sites. Add the site_model "
            "file."
        )
    table.columns.setdefault(wanted, [str(row) for row in range(len(table))])
    table.require_distinct(wanted)
    ids = table.checked().columns[wanted]
    ground = {
        key: vs30
        for t in tables
        if wanted in t and "vs30" in t
        for key, vs30 in zip(t.columns[wanted], t.columns["vs30"], strict=True)
    }
    return Sites.of(
        ids, table.numbers("lon"), table.numbers("lat"), np.array([ground.get(key) for key in ids], float)
    )


def _with_ruptures(events: pd.DataFrame, exports: dict[str, Export]) -> pd.DataFrame:
    if "ruptures" in exports and "rup_id" in events:
        ruptures = _frame(exports["ruptures"], _RUPTURE_FIELDS)
        if {"rup_id", "magnitude", "lon", "lat"} <= set(ruptures):
            joined = events.merge(ruptures.drop_duplicates("rup_id"), on="rup_id", how="left")
            events = joined if joined["magnitude"].notna().all() else events
    return events.drop(columns=["rup_id", "rlz_id"], errors="ignore")


def _events_in_fields(export: Export, listed: pd.DataFrame | None) -> tuple[pd.DataFrame, pd.Index]:
    keys = None
    for block in stream_table(export.path, OPENQUAKE_FIELDS):
        found = event_keys(block).unique()
        keys = found if keys is None else keys.union(found)
    assert keys is not None
    events = pd.DataFrame(
        {
            name: keys.get_level_values(level)
            for level, name in zip(range(keys.nlevels), ("event_id", "rlz_id"), strict=False)
        }
    )
    if listed is not None and "rup_id" in listed:
        events = events.merge(
            listed[["event_id", "rup_id"]].drop_duplicates("event_id"), on="event_id", how="left"
        )
    return events, keys


def read_openquake_fields(exports: dict[str, Export], origin: str, years: float | None) -> EventSet:
    """``years`` is the total effective time, for files that state none."""
    hdf5 = open_hdf5(exports["hdf5"].path) if "hdf5" in exports else None
    events = _frame(exports["events"], _EVENT_FIELDS) if "events" in exports else None
    if hdf5 and events is not None and hdf5.event_count not in (None, len(events)):
        raise InputError(
            f"{origin}: the HDF5 file has {hdf5.event_count:,} events and the events file {len(events):,}, "
            "so they come from different runs."
        )
    keys = None
    if "gmf-data" in exports:
        source = exports["gmf-data"]
        head = head_of(source.path, OPENQUAKE_FIELDS)
        columns = choose_columns(head, OPENQUAKE_FIELDS)
        measures = measures_in(table_from_grid(head, OPENQUAKE_FIELDS).columns, source.path.name)
        sites = read_sites(exports, fold(str(head.header[columns["site"][0]])) == "customsiteid", origin)
        if events is None or "rlz_id" in columns:
            events, keys = _events_in_fields(source, events)
        rows = partial(stream_rows, source.path, OPENQUAKE_FIELDS, sites=pd.Index(sites.ids))
    else:
        assert hdf5
        measures, sites, rows = tuple(hdf5.datasets), hdf5.sites, partial(hdf5.rows)
        events = pd.DataFrame({"event_id": hdf5.event_ids().astype(np.int64)}) if events is None else events
    keys = pd.Index(events["event_id"]) if keys is None else keys
    if not keys.is_unique:
        raise InputError(f"{origin}: event {keys[keys.duplicated()][0]} is listed twice in the events file.")

    found, one_rupture = event_rates(exports, hdf5, events, years, origin), is_one_rupture(events)
    unproven = found.years is None and "rup_id" not in events
    return EventSet(
        label=phrase("OpenQuake fields in {file}", file=origin),
        sites=sites,
        measures=measures,
        notes=(*found.notes, *(not_shown_to_be_one(origin, len(events)) if unproven else ())),
        events=_with_ruptures(events.assign(rate=found.rates), exports),
        chunks=lambda: rows(events=keys),
        years=found.years,
        resolution=float(found.rates.max()),
        without_rates=_A_SCENARIO if one_rupture else _NO_TIME,
        one_earthquake=one_rupture or "rup_id" not in events,
    )
