"""A place in one cell, as WKT or as a pair, made into columns of longitude and latitude."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import shapely

from stylobate.core.errors import InputError
from stylobate.core.formats.numbers import CellError, tidy
from stylobate.core.formats.tables.cells import COMPASS, SIDES, in_row, is_blank, parse_cell
from stylobate.core.formats.tables.delimited import Grid, Row
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, Field, fold, recognised
from stylobate.core.geography import in_classical_world
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase, term

_LATITUDE_FIRST = re.compile(r"(repr|coordinates)?lat(itude)?(lon|long|lng|longitude)")
_LONGITUDE_FIRST = re.compile(r"(coordinates)?((lon|long|lng|longitude)lat(itude)?|xy)")
_EITHER_FIRST = re.compile(
    r"wkt(geom)?|(the)?geom(etry)?|coord(inate)?s?|gps|position|location|point|συντεταγμενεσ|koordinat(lar)?"
)
_WKT = re.compile(r"(?i)(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.DOTALL)
_PAIRS = (
    re.compile(rf"(?i)(.*?\d.*?(?!(?-i:[ds])\s*\d|(?-i:s)\s*{COMPASS}){COMPASS})[\s,;]*([-\d].*{COMPASS})"),
    re.compile(rf"({COMPASS}.*?\d.*?)[\s,;]*({COMPASS}.*\d.*)"),
    re.compile(r"([^;]+?)\s*;\s*([^;]+)"),
    re.compile(r"(\S+?),?\s+(\S+)"),
    re.compile(r"([^,]*\.[^,]*),\s*([^,]+)"),
)

Pair = tuple[object, object]


def _from_wkt(found: re.Match[str]) -> Pair:
    if found[1] not in (None, "4326"):
        raise CellError(
            term(
                "follows a cell",
                "is in the system SRID={code}; take that off, and give it as EPSG:{code}",
                code=found[1],
            )
        )
    shape = shapely.from_wkt(found[2], on_invalid="ignore")
    if shape is None or shape.is_empty:
        raise CellError(term("follows a cell", "is not readable as WKT"))
    return shape.centroid.x, shape.centroid.y


def _split(text: str) -> tuple[Pair, bool]:
    """The two parts, and whether the cell itself shows their order; then the longitude is first."""
    if wkt := _WKT.fullmatch(text):
        return _from_wkt(wkt), True
    bare = text.strip("()[] ")[:100]
    if not (found := next(filter(None, (pattern.fullmatch(bare) for pattern in _PAIRS)), None)):
        raise CellError(term("follows a cell", "is neither WKT nor a pair of coordinates"))
    first, second = found.groups()
    letters = [{part[0].upper(), part[-1].upper()} for part in (first, second)]
    north, east = (
        [bool(each & SIDES[kind].keys()) for each in letters] for kind in ("latitude", "longitude")
    )
    lat_first, lon_first = north[0] + east[1], east[0] + north[1]
    return ((second, first) if lat_first > lon_first else (first, second)), lat_first != lon_first


def _fits(pairs: Sequence[Pair]) -> bool:
    """Whether most of them lie in the classical world, with the longitude first."""
    inside = 0
    for lon, lat in pairs:
        with suppress(CellError):
            inside += bool(in_classical_world(parse_cell(lon, LONGITUDE), parse_cell(lat, LATITUDE)))
    return inside > len(pairs) / 2


def _latitude_is_first(pairs: Sequence[Pair], header: str, origin: str, notes: list[Note]) -> bool:
    if _LATITUDE_FIRST.fullmatch(fold(header)) or _LONGITUDE_FIRST.fullmatch(fold(header)):
        return bool(_LATITUDE_FIRST.fullmatch(fold(header)))
    as_written, swapped = _fits(pairs), _fits([(second, first) for first, second in pairs])
    if as_written == swapped:
        place = f"{pairs[0][0]}, {pairs[0][1]}"
        raise InputError(
            phrase(
                "{file}: '{place}' under '{header}' could have its latitude first or second. Head that "
                "column 'lat, lon' or 'lon, lat'.",
                file=origin,
                place=place,
                header=header,
            )
        )
    order = phrase("latitude, longitude") if swapped else phrase("longitude, latitude")
    notes.append(
        caution(
            "coordinate_order",
            "{file}: '{header}' was read as {order}, which puts its places round the Mediterranean.",
            file=origin,
            header=header,
            order=order,
        )
    )
    return swapped


def _place_column(grid: Grid) -> int | None:
    for column, header in enumerate(grid.header):
        is_place = any(
            p.fullmatch(fold(str(header))) for p in (_LATITUDE_FIRST, _LONGITUDE_FIRST, _EITHER_FIRST)
        )
        # A location may be a town's name.
        if is_place and any(
            re.search(r"\d[^\d.]+.*\d|POINT", str(cell)) for cell in grid.column(column)[:20]
        ):
            return column
    return None


def with_places(grid: Grid, fields: Sequence[Field]) -> Grid:
    """The grid with columns ``lon`` and ``lat``, if they are wanted and only one cell gives them."""
    if "lon" not in (each.name for each in fields) or {"lon", "lat"} & recognised(grid.header, fields).keys():
        return grid
    if (column := _place_column(grid)) is None:
        return grid
    header, notes, problems = str(grid.header[column]).strip(), list(grid.notes), []
    places: list[tuple[Pair, bool]] = []
    for (line, _), cell in zip(grid.rows, grid.column(column), strict=True):
        try:
            places.append(
                ((None, None), True) if is_blank(cell) or cell == header else _split(tidy(str(cell)))
            )
        except CellError as error:
            problems.append(in_row(line, error.of(header, cell)))
    if problems:
        raise InputError.listing(grid.origin, problems)
    if any(re.match(r"(?i).*(POLYGON|LINESTRING|MULTI)", str(cell)) for cell in grid.column(column)):
        notes.append(
            remark(
                "centres",
                "{file}: shapes that are not points were placed at their centres.",
                file=grid.origin,
            )
        )
    unordered = [pair for pair, ordered in places if not ordered]
    swap = bool(unordered) and _latitude_is_first(unordered, header, grid.origin, notes)
    rows: list[Row] = [
        (line, [*cells[:column], *(pair[::-1] if swap and not ordered else pair), *cells[column + 1 :]])
        for (line, cells), (pair, ordered) in zip(grid.rows, places, strict=True)
        if cells != grid.header
    ]
    return replace(
        grid, header=[*grid.header[:column], "lon", "lat", *grid.header[column + 1 :]], rows=rows, notes=notes
    )
