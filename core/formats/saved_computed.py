"""Computed hazard curves on disk: a manifest, the sites, and their tables in blocks.

Each table is rounded to whole steps and stored as differences from site to site, which are small between
neighbours. A block is read only when one of its sites is asked for.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.formats.saved_event_set import check_replaceable
from stylobate.core.hazard.computed import (
    CAUSE_RATES,
    CAUSE_SHAPE,
    CURVE_LEVELS,
    FRACTILES,
    NEVER,
    ComputedCurves,
    Tables,
)
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import MEASURES, Array
from stylobate.core.storage import MANIFEST, atomically, read_stamped, stamped, write_json
from stylobate.core.threads import on_all_cores

KIND, VERSION = "computed-hazard", 1
PARTS = ("sites.parquet", "tables.parquet")
BLOCK = 1024
_CURVE = len(MEASURES), len(CURVE_LEVELS["PGA"])
_SHAPES = {
    "mean": _CURVE,
    "fractiles": (len(FRACTILES), *_CURVE),
    "causes": (len(MEASURES), len(CAUSE_RATES), *CAUSE_SHAPE),
    "ground": (-1, len(MEASURES), len(CAUSE_RATES)),
}
_SMOOTH = ("mean", "fractiles")
"""These are stored as differences from level to level too."""


@dataclass(frozen=True)
class Steps:
    """Of ln(mean), of ln(fractile / mean), of the square root of a share, and of a shift in ln(intensity)."""

    mean: float = 0.002
    fractiles: float = 0.002
    causes: float = 0.004
    ground: float = 0.005
    least_rate: float = NEVER


def _packed(whole: Array, smooth: bool) -> bytes:
    """Sites last, and the low bytes of all the differences before the high ones."""
    values = np.diff(whole, axis=-1, prepend=0) if smooth else whole
    values = np.diff(values.reshape(len(values), -1).T, axis=1, prepend=0).astype(np.int16)
    folded = np.ascontiguousarray((values << 1) ^ (values >> 15)).view(np.uint8).reshape(-1, 2)
    return folded.T.tobytes()


def _unpacked(content: pa.Buffer, sites: int, name: str) -> Array:
    """With the sites first. A smooth table is still in differences from level to level."""
    low, high = np.frombuffer(content, np.uint8).reshape(2, -1, sites)
    values = high.astype(np.uint16)
    values <<= 7
    values |= low >> 1
    values = values.view(np.int16)
    values ^= -(low & 1).view(np.int8)
    return values.cumsum(axis=1, dtype=np.int16, out=values).T.reshape(sites, *_SHAPES[name])


def packed_block(tables: Mapping[str, Array], steps: Steps) -> dict[str, bytes]:
    """``tables`` has the mean, fractiles, causes and perhaps ground of up to :data:`BLOCK` sites."""
    floor = np.log(steps.least_rate)
    mean = np.round((np.log(np.maximum(tables["mean"], steps.least_rate)) - floor) / steps.mean)
    fractiles = np.log(np.maximum(tables["fractiles"], steps.least_rate)) - floor - steps.mean * mean[:, None]
    whole = {
        "mean": mean,
        "fractiles": np.round(fractiles / steps.fractiles),
        "causes": np.round(np.sqrt(tables["causes"]) / steps.causes),
        **({"ground": np.round(tables["ground"] / steps.ground)} if "ground" in tables else {}),
    }
    return {name: _packed(values.astype(np.int64), name in _SMOOTH) for name, values in whole.items()}


def write_blocks(
    folder: Path, sites: pd.DataFrame, blocks: list[dict[str, bytes]], steps: Steps, about: Mapping[str, Any]
) -> None:
    check_replaceable(folder, PARTS, "set of computed curves")
    with atomically(folder) as scratch:
        scratch.mkdir()
        sites.to_parquet(scratch / PARTS[0], index=False, compression="zstd")
        options = {"compression": "zstd", "compression_level": 19 if len(blocks) > 5 else 3}
        pq.write_table(
            pa.Table.from_pylist(blocks),
            scratch / PARTS[1],
            row_group_size=1,
            use_dictionary=False,
            write_statistics=False,
            write_page_checksum=True,
            **options,
        )
        write_json(scratch / MANIFEST, stamped(KIND, VERSION, {**about, "steps": vars(steps)}))


def write_computed(hazard: ComputedCurves, location: Location) -> None:
    """As a folder, which then serves as ``--curves``. Rates are kept to 0.1%."""
    sites, tables, blocks = hazard.sites, hazard.tables, []
    for rows in np.split(np.arange(len(sites)), range(BLOCK, len(sites), BLOCK)):
        causes = np.array([tables.causes(site) for site in rows])
        parts = {"mean": tables.mean[rows], "fractiles": tables.fractiles[rows], "causes": causes}
        blocks.append(packed_block(parts, Steps()))
    places = pd.DataFrame({"site_id": sites.ids, "lon": sites.lon, "lat": sites.lat, "vs30": sites.vs30})
    about = {
        **{name: getattr(hazard, name) for name in ("label", "demonstration", "notes")},
        "cautions": {text: np.flatnonzero(applies).tolist() for text, applies in hazard.cautions.items()},
    }
    write_blocks(Path(location), places, blocks, Steps(), about)


class StoredTables:
    """``files`` are a folder's files, by name."""

    def __init__(self, files: Mapping[str, Path], origin: str) -> None:
        self.manifest = read_stamped(files[MANIFEST].read_bytes(), origin, KIND, VERSION)
        self._files, self._origin = files, origin
        self._block: Callable[[str, int], Array] = lru_cache(maxsize=8)(self._read_block)
        try:
            self._steps = Steps(**self.manifest["steps"])
            limits.check(origin, pq.read_metadata(files[PARTS[0]]).num_rows, limits.TABLE_ROWS, "sites")
            with pq.ParquetFile(files[PARTS[0]]) as file:
                self.sites = file.read().to_pandas(ignore_metadata=True)
        except (KeyError, TypeError, OSError, pa.ArrowException):
            raise self.damaged() from None

    def damaged(self) -> InputError:
        return InputError(f"{self._origin}: the computed hazard is damaged, or lacks a file.")

    def _read_block(self, name: str, number: int) -> Array:
        try:
            with pq.ParquetFile(self._files[PARTS[1]], page_checksum_verification=True) as file:
                content = file.read_row_group(number, [name])[0][0].as_buffer()
            return _unpacked(content, min(BLOCK, len(self.sites) - number * BLOCK), name)
        except (KeyError, IndexError, ValueError, TypeError, OSError, pa.ArrowException):
            raise self.damaged() from None

    def _values(self, name: str, rows: Array) -> Array:
        """For rising site numbers."""
        blocks, within = np.divmod(rows, BLOCK)
        numbers = np.unique(blocks).tolist()

        def part(number: int) -> Array:
            return self._block(name, number)[within[blocks == number]]

        values = np.concatenate(on_all_cores(part, numbers, few=1))
        if name in _SMOOTH:
            values = values.cumsum(axis=-1, dtype=np.int16)
        return values * np.float32(getattr(self._steps, name))

    def log_rates(self, rows: Array) -> tuple[Array, Array]:
        """The logarithms of the mean and of the fractiles; that of the least rate stands for none."""
        mean = self._values("mean", rows) + np.float32(np.log(self._steps.least_rate))
        return mean, mean[:, None] + self._values("fractiles", rows)

    def rates(self, logs: Array) -> Array:
        found = np.where(logs > np.log(self._steps.least_rate) + self._steps.fractiles, np.exp(logs), 0)
        return np.minimum.accumulate(found, axis=-1)

    def causes(self, row: int) -> Array:
        shares = self._values("causes", np.array([row]))[0] ** 2
        return shares / np.maximum(shares.sum(axis=(2, 3, 4), keepdims=True), NEVER)

    def magnitudes(self, rows: Array) -> Array:
        """PGV's shares by magnitude and distance: shape (sites, rates, magnitudes, distances)."""
        distinct, repeat = np.unique(rows, return_inverse=True)
        parts = np.array_split(distinct, 1 + len(distinct) // BLOCK)
        shares = np.concatenate(
            [(self._values("causes", part)[:, MEASURES.index("PGV")] ** 2).sum(axis=2) for part in parts]
        )
        return (shares / np.maximum(shares.sum(axis=(2, 3), keepdims=True), NEVER))[repeat]

    def ground(self, rows: Array) -> Array:
        """Shape (sites, other values of Vs30, measures, rates): ln(intensity / that on rock)."""
        return self._values("ground", rows)


def read_computed(files: Mapping[str, Path], origin: str, keeps: tuple[object, ...] = ()) -> ComputedCurves:
    """``keeps`` are temporary folders that hold the files."""
    stored = StoredTables(files, origin)
    places, manifest, rows = stored.sites, stored.manifest, np.arange(len(stored.sites))
    try:
        sites = Sites.of(list(places["site_id"]), places["lon"], places["lat"], places["vs30"])
        about = {
            "label": str(manifest["label"]),
            "demonstration": bool(manifest["demonstration"]),
            "notes": tuple(manifest["notes"]),
            "cautions": {text: np.isin(rows, listed) for text, listed in manifest["cautions"].items()},
        }
    except (KeyError, TypeError, ValueError, AttributeError):
        raise stored.damaged() from None
    mean, fractiles = map(stored.rates, stored.log_rates(rows))
    return ComputedCurves.of(
        Tables(mean.astype(float), fractiles, stored.causes, stored.magnitudes),
        sites=sites,
        keeps=keeps,
        **about,
    )
