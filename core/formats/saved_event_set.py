"""Stylobate's own form of an event set: a folder with a manifest and three Parquet files."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.hazard.event_set import EventSet, FieldRows
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import COLUMNS
from stylobate.core.storage import MANIFEST, atomically, is_litter, read_stamped, stamped, write_json

KIND, VERSION = "event-set", 1
_PARTS = ("events.parquet", "sites.parquet", "fields.parquet")
_STATED = ("label", "demonstration", "years", "resolution", "without_rates", "one_earthquake")
_CHUNK = 1_000_000


def check_replaceable(folder: Path, parts: tuple[str, ...] = _PARTS, what: str = "event set") -> None:
    """Only an earlier result of the same kind, with nothing beside it, may be written over."""
    if folder.exists():
        names = {path.name for path in folder.iterdir()} if folder.is_dir() else {folder.name}
        names = {name for name in names if not is_litter(name)}
        if names and names != {MANIFEST, *parts}:
            raise InputError(f"{folder}: it exists and is not a saved {what}. Choose another place.")


def write_event_set(event_set: EventSet, location: Location) -> None:
    folder, sites = Path(location), event_set.sites
    check_replaceable(folder)
    intensities = [(COLUMNS[measure], pa.float32()) for measure in event_set.measures]
    schema = pa.schema([("event", pa.int32()), ("site", pa.int32()), *intensities])
    encodings = {"event": "DELTA_BINARY_PACKED", "site": "DELTA_BINARY_PACKED"} | {
        n: "BYTE_STREAM_SPLIT" for n, _ in intensities
    }
    with atomically(folder) as scratch:
        scratch.mkdir()
        with pq.ParquetWriter(
            scratch / "fields.parquet",
            schema,
            compression="zstd",
            use_dictionary=False,
            column_encoding=encodings,
            write_page_checksum=True,
        ) as writer:
            for rows in event_set.chunks():
                columns = [rows.event.astype(np.int32), rows.site.astype(np.int32)]
                columns += [rows.intensities[measure].astype(np.float32) for measure in event_set.measures]
                writer.write_table(pa.table(columns, schema=schema), row_group_size=_CHUNK)
        event_set.events.to_parquet(scratch / "events.parquet", index=False, compression="zstd")
        places = {"site_id": sites.ids, "lon": sites.lon, "lat": sites.lat, "vs30": sites.vs30}
        pd.DataFrame(places).to_parquet(scratch / "sites.parquet", index=False)
        stated = {name: getattr(event_set, name) for name in (*_STATED, "measures", "notes")}
        write_json(scratch / MANIFEST, stamped(KIND, VERSION, stated))


def _small_table(path: Path) -> pd.DataFrame:
    limits.check(path.name, pq.read_metadata(path).num_rows, limits.STORED_EVENTS, "rows")
    return pq.read_table(path).to_pandas(ignore_metadata=True)


def read_event_set(files: Mapping[str, Path], origin: str) -> EventSet:
    """``files`` are the folder's files, by name."""
    manifest = read_stamped(files[MANIFEST].read_bytes(), origin, KIND, VERSION)
    if missing := [name for name in _PARTS if name not in files]:
        raise InputError(f"{origin}: the saved event set lacks {', '.join(missing)}.")
    damaged = InputError(f"{origin}: the saved event set is damaged.")
    try:
        events, places = _small_table(files["events.parquet"]), _small_table(files["sites.parquet"])
        sites = Sites.of(list(places["site_id"]), places["lon"], places["lat"], places["vs30"])
        measures, notes = tuple(manifest["measures"]), tuple(manifest["notes"])
        stated = {name: manifest[name] for name in _STATED}
        if not (events["rate"] >= 0).all() or not set(measures) <= set(COLUMNS):
            raise damaged
    except (KeyError, TypeError, OSError, pa.ArrowException):
        raise damaged from None

    def chunks() -> Iterator[FieldRows]:
        try:
            with pq.ParquetFile(
                files["fields.parquet"], pre_buffer=False, page_checksum_verification=True
            ) as file:
                groups = (file.iter_batches(_CHUNK, [group]) for group in range(file.num_row_groups))
                for batch in (batch for group in groups for batch in group if len(batch)):
                    event, site = batch["event"].to_numpy(), batch["site"].to_numpy()
                    if (
                        min(event.min(), site.min()) < 0
                        or event.max() >= len(events)
                        or site.max() >= len(sites)
                    ):
                        raise damaged
                    yield FieldRows(event, site, {m: batch[COLUMNS[m]].to_numpy() for m in measures})
        except (KeyError, OSError, pa.ArrowException):
            raise damaged from None

    return EventSet(sites=sites, measures=measures, notes=notes, events=events, chunks=chunks, **stated)
