"""A column from its scan: a point cloud, or a mesh in one piece."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats import meshes
from stylobate.core.formats.files import Location
from stylobate.core.formats.geometry import ply
from stylobate.core.formats.geometry.cells import area_vectors
from stylobate.core.formats.geometry.clouds import Cloud, sampled
from stylobate.core.formats.geometry.pieces import pieces_of
from stylobate.core.formats.geometry.surface import (
    UNITS,
    UP_AXES,
    as_taken,
    check_choices,
    likely_units,
    settled_units,
)
from stylobate.core.formats.geometry.text_clouds import read_text_cloud
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import recognise, require
from stylobate.core.language.notes import Note, in_english
from stylobate.core.quantities import Array
from stylobate.core.scans import remarks
from stylobate.core.scans.finding import NoColumn
from stylobate.core.scans.fit import Fit, fit_drums
from stylobate.core.scans.shaft import LEAST_GIRTH, Shaft, measure
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.column import Column
from stylobate.core.structures.condition import MOST_BASE_LOSS, lean_of

_WANTED = "a scan of one column, as LAS, LAZ, PLY, XYZ or CSV, or as a mesh"
_DENSE = 500_000
"""A mesh with so many vertices is no drawing, and they serve as its points."""
_LEAST_POINTS = 1000
_COARSEST = 0.008
"""The rounding that is borne, as a share of the scan's size."""


@dataclass(frozen=True, eq=False)
class ScanReading:
    """``questions`` are the ``notes`` that need an answer."""

    fit: Fit
    understood: str
    notes: tuple[Note, ...]
    questions: tuple[Note, ...]

    @property
    def column(self) -> Column:
        return self.fit.column

    @property
    def base_loss(self) -> float | None:
        """Of what was seen. None if too little of the foot was."""
        foot = self.column.drums[0]
        known = foot.chip_depth or self.fit.foot_seen >= LEAST_GIRTH
        return min(round(foot.chip_depth / foot.bottom_diameter, 3), MOST_BASE_LOSS) if known else None

    def summary(self) -> pd.DataFrame:
        row = {
            "height_m": round(self.column.height, 4),
            "base_diameter_m": self.column.base_diameter,
            "top_diameter_m": self.column.drums[-1].top_diameter,
            "lean_deg": round(lean_of(self.column), 3),
            "base_loss": self.base_loss,
        }
        return pd.DataFrame([row], dtype=float)

    def for_asset(self, asset: Asset) -> Asset:
        """The asset as it was scanned, with its own materials.

        Unless all of the foot was seen on its pavement, a loss on record stays, and so does an unknown one.
        """
        bare = asset.replace(blocks=None, lean_deg=None, base_loss=None, approximate=False)
        kept = {name: getattr(bare.column, name) for name in ("sides", "density", "joints")}
        scanned = bare.replace(lean_deg=0.0, base_loss=0.0).surveyed(self.column.replace(**kept))
        if self.fit.foot_seen >= remarks.ALL_ROUND and self.fit.paved:
            return scanned
        return scanned.replace(base_loss=max(scanned.base_loss or 0, asset.base_loss or 0) or asset.base_loss)


@dataclass(frozen=True, eq=False)
class Scan:
    """A column that was found and measured, and is yet to be divided into drums."""

    name: str
    shaft: Shaft
    count: int
    notes: tuple[Note, ...]
    questions: tuple[Note, ...]

    def fitted(self, drums: int | None = None, joints: Sequence[float] | None = None) -> ScanReading:
        """With so many ``drums``, or ``joints`` at these heights above the foot, or else as it shows."""
        try:
            fit = fit_drums(self.shaft, drums, joints)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        is_unaided = drums is None and joints is None
        asked = (*self.questions, *map(in_english, remarks.questions(self.shaft, fit, is_unaided)))
        notes = (*asked, *self.notes, *map(in_english, remarks.notes(self.shaft, fit, drums, joints)))
        return ScanReading(fit, remarks.understood(self.shaft, fit, self.count), notes, asked)


def is_mesh(path: Path) -> bool:
    if recognise(path) == Kind.PLY:
        counts = ply.header_of(path)[1]
        is_small = counts["vertex"] < _DENSE and path.stat().st_size <= limits.MESH_BYTES
        return bool(counts.get("face")) and is_small
    return path.suffix.lower().lstrip(".") in meshes.SUFFIXES


def read_cloud(path: Path) -> Cloud:
    if is_mesh(path):
        return sampled(path.name, meshes.read_surface(path))
    kind = require(path, {Kind.LAS, Kind.PLY, Kind.TABLE, Kind.PROSE}, _WANTED)
    if kind == Kind.LAS:
        from stylobate.core.formats.geometry.las import read_las  # Slow to import.

        return read_las(path)
    return ply.read_ply(path) if kind == Kind.PLY else read_text_cloud(path)


def is_drawing(location: Location) -> bool:
    """Whether a file is a mesh of blocks, and not points or a column in one piece."""
    if not is_mesh(path := Path(location)):
        return False
    surface = meshes.read_surface(path)
    if not len(surface.faces) or meshes.is_one_piece(surface):
        return False
    if not (pieces := pieces_of(path.name, surface)):
        return True
    areas = np.array([np.linalg.norm(area_vectors(each.triangles), axis=1).sum() for each in pieces])
    largest = max(pieces, key=lambda each: len(each.triangles))
    other_solids = areas[[each.volume is not None and each is not largest for each in pieces]].sum()
    return len(largest.triangles) < meshes.SCANNED_FACES or bool(other_solids > 0.1 * areas.sum())


def _likely_units(height: float) -> str:
    return next((unit for unit in ("m", "mm", "cm") if 2 <= height * UNITS[unit] <= 20), likely_units(height))


def _check_rounding(name: str, axes: Array, size: float, least_steps: int) -> None:
    steps = [np.diff(np.unique(each)) for each in axes]
    step = max((each.min() for each in steps if len(each) >= least_steps), default=0)
    if step > _COARSEST * size:
        raise NoColumn(f"{name}: its coordinates were rounded to {step:.2g}. Export it with more decimals.")


def open_scan(location: Location, units: str | None = None, up: str | None = None) -> Scan:
    """What is not given is taken from the file, or else guessed and questioned."""
    check_choices(units, up)
    cloud = read_cloud(path := Path(location))
    if len(cloud.points) < _LEAST_POINTS:
        raise InputError(f"{path.name}: {len(cloud.points):,} points are too few for a scan of a column.")
    some = cloud.points[:: 1 + len(cloud.points) // 50_000]
    low, middle, high = np.quantile(some, [0.02, 0.5, 0.98], axis=0)
    if (high - low)[:2].max() < 1e-3 * (high - low)[2] and np.abs(middle[:2]).max() <= 360:
        raise InputError(f"{path.name}: its x and y seem to be degrees. Export it in a grid, or in metres.")
    size = float((high - low).max())
    _check_rounding(path.name, some.T[np.abs(middle) > 1000 * size], size, 1)
    notes, failures = list(cloud.notes), []
    settled = settled_units(path.name, units, cloud.stated_units, notes)
    for axis in [up] if up else sorted(UP_AXES, reverse=not path.suffix.lower().startswith(".gl")):
        unit = settled or _likely_units((high - low)["xyz".index(axis)])
        try:
            shaft = measure((cloud.points - middle) @ (UP_AXES[axis].T * UNITS[unit]))
        except NoColumn as error:
            failures.append(error)
            continue
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        asked = [as_taken(path.name, unit, axis, shaft.height)] if not settled or axis != (up or "z") else []
        return Scan(path.name, shaft, cloud.count, tuple(notes), tuple(map(in_english, asked)))
    _check_rounding(path.name, some.T, size, 10)
    raise NoColumn(f"{path.name}: {failures[0]}")


def inspect_scan(
    location: Location,
    drums: int | None = None,
    joints: Sequence[float] | None = None,
    units: str | None = None,
    up: str | None = None,
) -> ScanReading:
    """The drums that fit a scan of one column, how well they fit, and what was assumed."""
    return open_scan(location, units, up).fitted(drums, joints)
