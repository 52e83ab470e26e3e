"""Rows of ground-motion fields from a table: OpenQuake's ``gmf-data``, or a plain one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, PGA, PGV, Field
from stylobate.core.formats.tables.stream import Block, stream_table
from stylobate.core.hazard.event_set import EventSet, FieldRows
from stylobate.core.hazard.sites import Sites
from stylobate.core.language.notes import Note, caution
from stylobate.core.quantities import COLUMNS, Array, Measure

SITE = Field("site", "text", "custom_site_id|site_id|sid|asset_id|asset|id", True)
EVENT = Field("event_id", "integer", "eid|event", True, low=0)
OPENQUAKE_FIELDS = (EVENT, SITE, PGA, PGV, Field("rlz_id", "integer", "rlzi"))
PLAIN_FIELDS = (
    replace(EVENT, kind="text"),
    SITE,
    PGA,
    PGV,
    replace(LONGITUDE, required=False, kind="number"),
    replace(LATITUDE, required=False, kind="number"),
)


def measures_in(block: Block, origin: str) -> tuple[Measure, ...]:
    measures = tuple(measure for measure, name in COLUMNS.items() if name in block)
    if not measures:
        raise InputError(
            f"{origin}: no column for PGA or PGV. Spectral accelerations cannot stand in for them."
        )
    return measures


def positions(values: Any, known: pd.Index, what: str, origin: str) -> Array:
    """Where each id stands in ``known``."""
    is_text = isinstance(values, pa.DictionaryArray)
    distinct = values.dictionary.to_pandas() if is_text else values
    found = known.get_indexer(distinct)
    if (found < 0).any():
        raise InputError(
            f"{origin}: {what} {np.asarray(distinct)[found < 0][0]} is not in the {what}s file. "
            "The files may come from different runs."
        )
    return found[values.indices.to_numpy()] if is_text else found


def refuse_repeats(rows: FieldRows, events: pd.Index, sites: pd.Index, origin: str) -> None:
    """A repeated row would count twice. Large files are checked within each block."""
    keys = rows.event.astype(np.int64) * len(sites) + rows.site
    if (keys[1:] > keys[:-1]).all():
        return
    keys.sort()
    if len(repeated := keys[1:][keys[1:] == keys[:-1]]):
        event, site = divmod(repeated[0], len(sites))
        raise InputError(f"{origin}: event {events[event]} has more than one row for site {sites[site]}.")


def event_keys(block: Block) -> Any:
    """Old exports name the realization in each row, and reuse an event's id in every realization."""
    if "rlz_id" in block:
        return pd.MultiIndex.from_arrays([block["event_id"], block["rlz_id"]])
    ids = block["event_id"]
    return ids if isinstance(ids, pa.DictionaryArray) else pd.Index(ids, copy=False)


def stream_rows(
    path: Path, fields: Sequence[Field], events: pd.Index, sites: pd.Index
) -> Iterator[FieldRows]:
    for block in stream_table(path, fields):
        rows = FieldRows(
            positions(event_keys(block), events, "event", path.name),
            positions(block["site"], sites, "site", path.name),
            {measure: block[COLUMNS[measure]] for measure in measures_in(block, path.name)},
        )
        refuse_repeats(rows, events, sites, path.name)
        yield rows


def not_shown_to_be_one(origin: str, events: int) -> tuple[Note, ...]:
    """The warning for fields that have neither a time nor a rupture, and so may be pooled as one scenario."""
    note = caution(
        "perhaps_many_earthquakes",
        "Nothing in {file} shows that its {events:,} events are fields of one earthquake. If they are "
        "different earthquakes, pooling them means nothing: name one with --event, or add the run's events "
        "file.",
        file=origin,
        events=events,
    )
    return (note,) if events > 1 else ()


def check_years(years: float) -> float:
    if not 0 < years < np.inf:
        raise InputError(f"--years is {years:g}; it must be a positive number.")
    return years


def read_plain_fields(path: Path, years: float | None) -> EventSet:
    """A table of event, site or asset, and PGA. Sites are matched by ``lon`` and ``lat`` if given, else by
    id.

    Without ``years`` the events are equally likely fields of one scenario.
    """
    events: dict[str, None] = {}
    places: dict[str, tuple[float, float]] = {}
    for block in stream_table(path, PLAIN_FIELDS):
        measures = measures_in(block, path.name)
        events.update(dict.fromkeys(block["event_id"].dictionary.to_pylist()))
        limits.check(path.name, len(events), limits.STORED_EVENTS, "events")
        located = pd.DataFrame(
            {"site": block["site"].to_pandas(), "lon": block.get("lon"), "lat": block.get("lat")}
        )
        for site, *place in located.drop_duplicates().itertuples(index=False):
            if places.setdefault(site, (place[0], place[1])) != tuple(place):
                raise InputError(f"{path.name}: site {site} is given at two places.")
    lon, lat = np.array(list(places.values()), float).T
    rate = 1 / (len(events) if years is None else check_years(years))
    return EventSet(
        label=path.name,
        sites=Sites.of(list(places), lon, lat),
        measures=measures,
        notes=not_shown_to_be_one(path.name, len(events)) if years is None else (),
        events=pd.DataFrame({"event_id": list(events), "rate": rate}),
        chunks=lambda: stream_rows(path, PLAIN_FIELDS, pd.Index(list(events)), pd.Index(list(places))),
        years=years,
        resolution=rate,
        without_rates=(
            "is a plain table, which states no time. Give the total years that its events stand for, with "
            "--years"
        ),
    )
