"""LAS and LAZ, through laspy. Its ``parse_crs`` passes over the GeoTIFF keys that give the units."""

import re
from pathlib import Path
from typing import Any

import laspy
import numpy as np
import pyproj

from stylobate.core.errors import InputError
from stylobate.core.formats.geometry.clouds import BLOCK, Cloud, check_whole, gathered, unflagged
from stylobate.core.formats.geometry.surface import UNITS
from stylobate.core.quantities import Array

_MODEL, _GEODETIC, _PROJECTED, _PLAN_UNIT, _PLAN_UNIT_SIZE = 1024, 2048, 3072, 3076, 3077
_VERTICAL, _HEIGHT_UNIT = 4096, 4099


def _system(stated: str | int | None) -> Any:
    try:
        return pyproj.CRS(stated)
    except pyproj.exceptions.CRSError:
        return None


def _scales(name: str, header: Any) -> tuple[float | None, float | None]:
    """Metres in a unit across and in a unit up, if stated: by its WKT, a key, or the system of a key."""
    records = {type(each).__name__: each for each in (*header.vlrs, *(header.evlrs or ()))}
    keys = {each.id: each.value_offset for each in getattr(records.get("GeoKeyDirectoryVlr"), "geo_keys", ())}
    sizes = {int(u.code): u.conv_factor for u in pyproj.get_units_map("EPSG", "linear").values()}
    across, up = sizes.get(keys.get(_PLAN_UNIT, 0)), sizes.get(keys.get(_HEIGHT_UNIT, 0))
    if _PLAN_UNIT_SIZE in keys and not across:
        across = records["GeoDoubleParamsVlr"].doubles[keys[_PLAN_UNIT_SIZE]].value
    # A projection of the file's own has a geodetic system too, which is not that of the points.
    is_plane = _PROJECTED in keys or keys.get(_MODEL) == 1
    plan = _system(keys.get(_PROJECTED if is_plane else _GEODETIC))
    wkt = _system(text := getattr(records.get("WktCoordinateSystemVlr"), "string", ""))
    if nested := re.search(r'VERT_?CS\[.*?UNIT\["[^"]*",\s*([\d.]+)', text):  # pyproj drops ESRI's.
        up = float(nested[1])
    for system in filter(None, (plan, _system(keys.get(_VERTICAL)), wkt)):
        for axis in system.axis_info:
            size, overrides = axis.unit_conversion_factor, system is wkt
            if axis.direction in ("up", "down"):
                up = (size if overrides or not up else abs(up)) * (1 if axis.direction == "up" else -1)
            elif overrides or not across:
                across = size
    if system := wkt or plan:
        _check_lengths(name, system, max(header.mins, header.maxs, key=np.linalg.norm) * (across or 1))
    return across, up


def _check_lengths(name: str, system: Any, metres: Array) -> None:
    plan, stretch = system.sub_crs_list[0] if system.is_compound else system, 1.0
    if plan.is_projected:
        projection, (east, north, _) = pyproj.Proj(plan), metres / plan.axis_info[0].unit_conversion_factor
        place = projection(east, north, inverse=True)
        stretch = projection.get_factors(*place).meridional_scale
    if plan.is_geographic or plan.is_geocentric or 0.01 < abs(stretch - 1) < np.inf:
        raise InputError(
            f"{name}: its coordinates, in {system.name}, are not true lengths east, north and up. Export it "
            "in a national grid, UTM or local coordinates."
        )


def _points(block: Any, scales: list[float]) -> Array:
    flags = {"withheld": np.array(block.withheld) | ((block.X | block.Y | block.Z) == 0)}
    points = np.column_stack([block.x, block.y, block.z]) * scales
    return unflagged(points, flags | {"classification": np.array(block.classification)})


def read_las(path: Path) -> Cloud:
    try:
        with laspy.open(path) as reader, np.errstate(all="ignore"):
            header = reader.header
            stated, (across, up) = header.point_count, _scales(path.name, header)
            units, scales = None, [1.0, 1.0, np.sign(up or 1)]
            if across:
                units = next((unit for unit, size in UNITS.items() if abs(across / size - 1) < 1e-4), "m")
                scales = [each / UNITS[units] for each in (across, across, up or across)]
            blocks = (_points(block, scales) for block in reader.chunk_iterator(BLOCK))
            cloud = gathered(path.name, blocks, stated, units)
    except InputError:
        raise
    except Exception:  # laspy and its decompressor fail in many ways.
        raise InputError(f"{path.name}: the LAS is damaged or cut short. Copy or export it again.") from None
    check_whole(path.name, stated, cloud.count)
    end = header.start_of_first_evlr or header.start_of_waveform_data_packet_record or path.stat().st_size
    if (
        not header.are_points_compressed
        and (end - header.offset_to_point_data) / header.point_format.size > 1.01 * stated + 100
    ):
        raise InputError(
            f"{path.name}: it has more points than the {stated:,} that it states. Export it again."
        )
    return cloud
