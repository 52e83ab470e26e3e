"""An OpenQuake export of ground-motion fields as an event set.

An event's rate is its realization's weight over ``investigation_time`` × ``ses_per_logic_tree_path``, for
enumerated and for sampled logic trees alike.
"""

import math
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
    check_years,
    event_keys,
    measures_in,
    stream_rows,
)
from stylobate.core.formats.openquake_files import Export
from stylobate.core.formats.openquake_hdf5 import Hdf5Export, open_hdf5
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, Field, fold
from stylobate.core.formats.tables.reader import choose_columns, read_table, table_from_grid
from stylobate.core.formats.tables.stream import head_of, stream_table
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import Array

SITE_FIELDS = (
    Field("custom_site_id", "text"),
    Field("site_id", "text", "sids|sid|id"),
    LONGITUDE,
    LATITUDE,
    Field("vs30"),
)
_RUPTURE = Field("rup_id", "integer", "rupid")
_REALIZATION = Field("rlz_id", "integer", "rlzi|ordinal|rlz", low=0)
_EVENT_FIELDS = (replace(EVENT, spellings="eid|id"), _RUPTURE, _REALIZATION)
_RUPTURE_FIELDS = (
    _RUPTURE,
    Field("magnitude", spellings="mag"),
    *(Field(name, spellings=f"centroid_{name}") for name in ("lon", "lat", "depth")),
    *(Field(name) for name in ("strike", "dip", "rake")),
)
_WEIGHT_FIELDS = (_REALIZATION, Field("weight", required=True, low=0, high=1))


def _frame(export: Export, fields: Sequence[Field]) -> pd.DataFrame:
    blocks, rows = [], 0
    for block in stream_table(export.path, fields):
        blocks.append(pd.DataFrame(block))
        limits.check(export.path.name, rows := rows + len(blocks[-1]), limits.STORED_EVENTS, "or more rows")
    return pd.concat(blocks, ignore_index=True)


def _sites(exports: dict[str, Export], custom_ids: bool, origin: str) -> Sites:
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


def _weights(
    exports: dict[str, Export], events: pd.DataFrame, shown: int | None, origin: str
) -> tuple[Array, int]:
    """The weight of each event's realization, and the number of realizations (0 if nothing tells)."""
    if "realizations" not in exports:
        count = int(events["rlz_id"].max()) + 1 if "rlz_id" in events else shown or 0
        if count > 1:
            needed = "realizations file" if "rlz_id" in events else "realizations and events files"
            raise InputError(
                f"{origin}: the run has {count} logic-tree realizations, and their weights are missing. Add "
                f"its {needed}."
            )
        return np.ones(len(events)), count
    table = read_table(exports["realizations"].path, _WEIGHT_FIELDS).checked()
    weights = pd.Series(table.numbers("weight"), table.columns.get("rlz_id"))
    if abs(weights.sum() - 1) > 1e-3 or not weights.index.is_unique:
        raise InputError(
            f"{table.origin}: the weights sum to {weights.sum():g}, not 1. Is a row missing or repeated?"
        )
    if "rlz_id" not in events:
        if np.ptp(weights) > 1e-9:
            raise InputError(
                f"{origin}: the realizations differ in weight, and nothing says which each event belongs "
                "to. Add the events file."
            )
        return np.full(len(events), 1 / len(weights)), len(weights)
    found = weights.reindex(events["rlz_id"])
    if found.isna().any():
        raise InputError(
            f"{table.origin}: no realization {found.index[found.isna()][0]}. The files may come from "
            "different runs."
        )
    return found.to_numpy() / weights.sum(), len(weights)


def _stated_years(
    exports: dict[str, Export], hdf5: Hdf5Export | None, realizations: int, given: float | None, origin: str
) -> float | None:
    """The total effective time, over all realizations."""
    years = hdf5.effective_time if hdf5 else None
    for export in exports.values():
        span, sets = export.number("investigation_time"), export.number("ses_per_logic_tree_path")
        if span and sets:
            if years and realizations and not math.isclose(years, span * sets * realizations, rel_tol=1e-6):
                raise InputError(
                    f"{origin}: the HDF5 file and {export.path.name} state different times, so they come "
                    "from different runs."
                )
            years = years or span * sets * realizations
    if years is not None and not realizations and not given:
        raise InputError(
            f"{origin}: nothing says how many logic-tree realizations share the time. Add the run's "
            "realizations file."
        )
    return years or None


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
        sites = _sites(exports, fold(str(head.header[columns["site"][0]])) == "customsiteid", origin)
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

    weights, realizations = _weights(exports, events, hdf5.realizations if hdf5 else None, origin)
    one_rupture = "rup_id" in events and events["rup_id"].nunique() == 1
    years, notes = _total_years(years, _stated_years(exports, hdf5, realizations, years, origin), origin), []
    if one_rupture and not any("investigation_time" in export.stated for export in exports.values()):
        years = None
    if not realizations and years:
        notes.append(
            f"{origin} has no realizations file: all its events were given the same rate, which is wrong if "
            "its logic-tree branches differ in weight."
        )
    if years is None:  # Each realization's fields share its weight.
        rates = (
            weights / events.groupby("rlz_id")["event_id"].transform("size")
            if "rlz_id" in events
            else weights
        )
        rates = np.asarray(rates / rates.sum())
    else:
        rates = weights * max(realizations, 1) / years
    without_rates = (
        "is a scenario export: equally likely fields of one rupture, with no annual rates. It serves "
        "`scenario`; "
        "long-term risk needs an event-based run"
        if one_rupture
        else (
            "does not state the time that it covers. Add the run's ruptures file, or give the total "
            "effective time with --years"
        )
    )
    return EventSet(
        label=f"OpenQuake fields in {origin}",
        sites=sites,
        measures=measures,
        notes=tuple(notes),
        events=_with_ruptures(events.assign(rate=rates), exports),
        chunks=lambda: rows(events=keys),
        years=years,
        resolution=float(rates.max()),
        without_rates=without_rates,
        one_earthquake=one_rupture or "rup_id" not in events,
    )


def _total_years(given: float | None, stated: float | None, origin: str) -> float | None:
    if given is not None and check_years(given) and stated and not math.isclose(given, stated, rel_tol=1e-6):
        raise InputError(
            f"{origin} states an effective time of {stated:,.0f} years, not {given:,.0f}. Leave out --years."
        )
    return stated or given
