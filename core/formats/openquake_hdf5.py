"""OpenQuake's HDF5 export of ground-motion fields. It states the time, but no logic-tree weights."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.field_rows import positions, refuse_repeats
from stylobate.core.hazard.event_set import FieldRows
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import MEASURES, Array, Measure

_CHUNK = 1_000_000


@dataclass(frozen=True, eq=False)
class Hdf5Export:
    path: Path
    sites: Sites
    site_numbers: pd.Index
    datasets: dict[Measure, str]
    effective_time: float | None
    event_count: int | None
    realizations: int | None
    """How many the file shows itself to hold, if it shows that."""

    def event_ids(self) -> Array:
        with _opened(self.path) as file:
            ids = _member(file, "gmf_data/eid")
            return np.unique(
                np.concatenate([np.unique(ids[at : at + _CHUNK]) for at in range(0, len(ids) + 1, _CHUNK)])
            )

    def rows(self, events: pd.Index) -> Iterator[FieldRows]:
        name = self.path.name
        with _opened(self.path) as file:
            event, site = _member(file, "gmf_data/eid"), _member(file, "gmf_data/sid")
            for start in range(0, len(event), _CHUNK):
                part = slice(start, start + _CHUNK)
                values = {measure: _member(file, path)[part] for measure, path in self.datasets.items()}
                if not all((np.isfinite(each) & (each >= 0)).all() for each in values.values()):
                    raise InputError(f"{name}: some intensities are negative or not numbers.")
                rows = FieldRows(
                    positions(event[part].astype(np.int64), events, "event", name),
                    positions(site[part].astype(np.int64), self.site_numbers, "site", name),
                    values,
                )
                refuse_repeats(rows, events, self.site_numbers, name)
                yield rows


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            yield file
    except (OSError, KeyError, TypeError):
        raise InputError(f"{path.name}: not OpenQuake's gmf-data export, or a damaged one.") from None


def _member(file: Any, path: str) -> Any:
    """A group or dataset that lies in this file: HDF5 can also link to other files."""
    import h5py

    node = file
    for name in path.split("/"):
        if name not in node.keys():  # noqa: SIM118 - `in node` would follow a link.
            raise KeyError(f"no {path}")
        inside = isinstance(node.get(name, getlink=True), h5py.HardLink)
        node = node[name] if inside else None
        if not inside or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
            raise InputError(
                f"{Path(file.filename).name}: {path} points at another file, which is not followed."
            )
    if isinstance(node, h5py.Dataset):
        limit = limits.TABLE_ROWS * 10 if path.startswith("sitecol") else limits.UNPACKED_BYTES
        limits.check(Path(file.filename).name, node.size, limit, f"rows of {path}")
    return node


def open_hdf5(path: Path) -> Hdf5Export:
    with _opened(path) as file:
        fields, collection = _member(file, "gmf_data"), _member(file, "sitecol")
        listed = str(fields.attrs.get("imts", "")).split()
        names = {
            m: m if m in list(fields) else f"gmv_{listed.index(m)}"
            for m in MEASURES
            if m in (*listed, *fields)
        }
        if not names:
            raise InputError(f"{path.name}: it has {', '.join(listed)}, and neither PGA nor PGV.")
        column = {
            name: _member(file, f"sitecol/{name}")[:]
            for name in ("sids", "lon", "lat", "vs30", "custom_site_id")
            if name in list(collection)
        }
        ids = [
            each.decode() if isinstance(each, bytes) else str(each)
            for each in column.get("custom_site_id", column["sids"])
        ]
        realizations = None
        if "sigma_epsilon" in list(fields):
            residuals = _member(file, "gmf_data/sigma_epsilon")
            residuals = residuals[:: 1 + len(residuals) // _CHUNK]
            if "rlz_id" in residuals.dtype.names and len(residuals):
                realizations = int(residuals["rlz_id"].max()) + 1
        return Hdf5Export(
            path,
            Sites.of(ids, column["lon"], column["lat"], column.get("vs30")),
            pd.Index(column["sids"].astype(np.int64)),
            {measure: f"gmf_data/{name}" for measure, name in names.items()},
            float(fields.attrs.get("effective_time", 0)) or None,
            int(fields.attrs.get("num_events", 0)) or None,
            realizations,
        )
