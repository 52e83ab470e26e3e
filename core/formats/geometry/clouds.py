"""Point clouds in LAS, LAZ and PLY, read a block at a time and thinned as they are read.

trimesh would hold all of a PLY at once, and would round a text file's coordinates to single precision.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.geometry.surface import UNITS, Surface, check_single_precision, units_stated_in
from stylobate.core.formats.geometry.text_clouds import BLOCK, TextCloud
from stylobate.core.language.notes import Note, in_english
from stylobate.core.quantities import Array

KEPT = 4_000_000
_SAMPLED = 400_000
_PLY_TYPES = {
    name: code
    for code, names in {
        "i1": "char int8", "u1": "uchar uint8", "i2": "short int16", "u2": "ushort uint16", "i4": "int int32",
        "u4": "uint uint32", "f4": "float float32", "f8": "double float64",
    }.items()
    for name in names.split()
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Cloud:
    """Some or all of the ``count`` points that were read, in the file's coordinates."""

    points: Array
    count: int
    stated_units: str | None = None
    notes: tuple[Note, ...] = ()


def gathered(name: str, blocks: Iterable[Array], expected: float, units: str | None = None) -> Cloud:
    """A seeded sample, so that memory does not grow with the file."""
    limits.check(name, expected, limits.SCAN_POINTS, "points")
    random = np.random.default_rng(518_203_947)  # An uncommon seed, which cannot have made the points too.
    kept, count, empty = [np.zeros((0, 3))], 0, 0
    for block in blocks:
        sound = (np.abs(block) < 1e12).all(axis=1)
        count, empty = count + len(block), empty + int((~sound).sum())
        kept.append(block[sound & (random.random(len(block)) < KEPT / max(expected, 1))])
    notes = (in_english(f"Points without coordinates were passed over: {empty:,}."),) if empty else ()
    return Cloud(np.vstack(kept, dtype=float), count, units, notes)


def _grid_units(name: str, header: Any) -> tuple[str | None, float]:
    """Those of its coordinate system, and what takes its heights to the same."""
    import pyproj

    try:
        system = header.parse_crs()
    except pyproj.exceptions.CRSError:
        return None, 1.0
    if system is None or (system.is_vertical and not system.is_compound):
        return None, 1.0
    plan = system.sub_crs_list[0] if system.is_compound else system
    stretch = 1.0
    if plan.is_projected:
        projection = pyproj.Proj(plan)
        place = projection(header.mins[0], header.mins[1], inverse=True)
        stretch = projection.get_factors(*place).meridional_scale
    if plan.is_geographic or plan.is_geocentric or 0.01 < abs(stretch - 1) < np.inf:
        raise InputError(
            f"{name}: its coordinates, in {system.name}, are not true lengths east, north and up. Export it "
            "in a national grid, UTM or local coordinates."
        )
    across, up = system.axis_info[0], system.axis_info[-1]
    known = (unit for unit, size in UNITS.items() if abs(across.unit_conversion_factor / size - 1) < 1e-4)
    return next(known, across.unit_name), up.unit_conversion_factor / across.unit_conversion_factor


def read_las(path: Path) -> Cloud:
    import laspy

    try:
        with laspy.open(path) as reader:
            stated, (units, lift) = reader.header.point_count, _grid_units(path.name, reader.header)
            blocks = (
                np.column_stack([b.x, b.y, np.asarray(b.z) * lift]) for b in reader.chunk_iterator(BLOCK)
            )
            cloud = gathered(path.name, blocks, stated, units)
    except InputError:
        raise
    except Exception as error:  # laspy and its decompressor fail in many ways.
        raise InputError(f"{path.name}: damaged or cut short, as LAS ({str(error)[:100]}).") from None
    return _whole(path.name, cloud, stated)


def _whole(name: str, cloud: Cloud, stated: int) -> Cloud:
    if cloud.count < stated:
        raise InputError(f"{name}: it is cut short. It states {stated:,} points, and has {cloud.count:,}.")
    return cloud


@dataclass(frozen=True)
class PlyHeader:
    """``order`` is numpy's mark for the bytes, or None for text. ``fields`` are a vertex's, with types."""

    text: str
    order: str | None
    vertices: int
    faces: int
    fields: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, path: Path) -> "PlyHeader":
        with path.open("rb") as file:
            head = re.match(r"(?s).*?end_header *(\r\n|\n|\r)", file.read(65_536).decode("latin-1"))
        text = head[0] if head else ""
        form = re.search(r"format +(ascii|binary_little_endian|binary_big_endian)", text)
        _, *elements = re.split(r"[\r\n]\s*element +", text)
        first = re.match(r"vertex +(\d+)", elements[0]) if elements else None
        fields = re.findall(r"property +(\w+) +(\S+)", elements[0]) if first else []
        names = [name for _, name in fields]
        is_sound = all(kind in _PLY_TYPES for kind, _ in fields) and len(set(names)) == len(names)
        if not (form and first and is_sound and {"x", "y", "z"} <= set(names)):
            raise InputError(f"{path.name}: its PLY header is damaged, or does not begin with x, y and z.")
        faces = re.search(r"element +face +(\d+)", text)
        order = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}[form[1]]
        typed = tuple((name, _PLY_TYPES[kind]) for kind, name in fields)
        return cls(text, order, int(first[1]), int(faces[1]) if faces else 0, typed)


def _binary_blocks(path: Path, header: PlyHeader) -> Iterator[Array]:
    record = np.dtype([(name, f"{header.order}{kind}") for name, kind in header.fields])
    with path.open("rb") as file:
        file.seek(len(header.text))
        for start in range(0, header.vertices, BLOCK):
            block = np.fromfile(file, record, min(BLOCK, header.vertices - start))
            yield np.column_stack([block[axis] for axis in "xyz"]).astype(float)


def read_ply(path: Path, header: PlyHeader) -> Cloud:
    """Its vertices alone."""
    if header.order:
        blocks = _binary_blocks(path, header)
    else:
        x, y, z = ([name for name, _ in header.fields].index(axis) for axis in "xyz")
        blocks = TextCloud(path, len(header.text.splitlines()), (x, y, z)).blocks(header.vertices)
    cloud = gathered(path.name, blocks, header.vertices, units_stated_in(header.text))
    if header.order and dict(header.fields)["x"] == "f4":
        check_single_precision(path.name, cloud.points, "this PLY, with seven digits,")
    return _whole(path.name, cloud, header.vertices)


def read_text_cloud(path: Path) -> Cloud:
    layout = TextCloud.of(path)
    return gathered(path.name, layout.blocks(), layout.rows, layout.units)


def sampled(surface: Surface) -> Cloud:
    """Points spread evenly over its faces; or its vertices, if it has none."""
    import trimesh

    points = surface.vertices
    if len(surface.faces):
        mesh = trimesh.Trimesh(surface.vertices, surface.faces, process=False)
        points = trimesh.sample.sample_surface(mesh, _SAMPLED, seed=0)[0] if mesh.area else points
    return Cloud(np.asarray(points), len(surface.vertices), surface.stated_units)
