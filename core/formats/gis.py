"""GIS layers in and out: GeoJSON, GeoPackage, KML and zipped shapefiles, in any coordinate system.

GDAL picks a driver by content, and some drivers follow paths and URLs. So GeoJSON and KML are parsed by us,
and the other two reach GDAL only after their first bytes have been checked.
"""

import re
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.documents import read_json
from stylobate.core.formats.files import Bundle, Scratch, is_zip
from stylobate.core.formats.kml import read_placemarks
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import recognise
from stylobate.core.formats.text import decode, read_bytes
from stylobate.core.language.notes import Note, remark
from stylobate.core.language.phrases import AND, joined, phrase, term
from stylobate.core.quantities import Array

WGS84 = "EPSG:4326"
LAYERS = frozenset({Kind.GEOJSON, Kind.GEOPACKAGE, Kind.SHAPEFILE, Kind.KML, Kind.KMZ})
Records = list[dict[str, Any]]


def coordinate_system(name: str, origin: str) -> Any:
    """Only an EPSG code is taken: a PROJ string could name grid files."""
    import pyproj

    code = (
        "4326"
        if name.upper().endswith("CRS84")
        else "".join(re.findall(r"(?i)^(?:.*EPSG.*\D|EPSG)?(\d{4,6})$", name.strip()))
    )
    with suppress(ValueError, pyproj.exceptions.CRSError):
        if (system := pyproj.CRS.from_epsg(int(code))).is_geographic or system.is_projected:
            return system
    raise InputError(
        phrase(
            "{file}: unknown coordinate system '{name}'. Give an EPSG code, such as EPSG:2100.",
            file=origin,
            name=name[:80],
        )
    )


def to_degrees(x: Array, y: Array, crs: Any) -> tuple[Array, Array]:
    import pyproj

    pyproj.network.set_network_enabled(False)
    lon, lat = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True).transform(list(x), list(y))
    return np.array(lon), np.array(lat)


def _geojson(path: Path, encoding: str | None, notes: list[Note]) -> tuple[Records, list[Any], Any]:
    from shapely.geometry import shape

    document = read_json(path, encoding, notes)
    try:
        features = [document] if document["type"] == "Feature" else document["features"]
        limits.check(path.name, len(features), limits.ASSETS, "features")
        records = [{**(feature.get("properties") or {})} for feature in features]
        if not any(key.lower() == "id" for record in records for key in record):
            records = [
                {**r, "id": f["id"]} if "id" in f else r for r, f in zip(records, features, strict=True)
            ]
        shapes = [shape(feature["geometry"]) if feature.get("geometry") else None for feature in features]
        stated = document.get("crs")
        if stated and stated["type"] != "name":
            raise InputError(
                phrase(
                    "{file}: its coordinate system is a link, which is not followed. Name an EPSG code.",
                    file=path.name,
                )
            )
        return records, shapes, coordinate_system(stated["properties"]["name"], path.name) if stated else None
    except InputError:
        raise
    except Exception:  # Any shape of JSON can arrive here.
        raise InputError(phrase("{file}: not a GeoJSON collection of features.", file=path.name)) from None


def _geopackage(path: Path) -> tuple[Path, str]:
    limits.check_bytes(path.name, path.stat().st_size, limits.DOCUMENT_BYTES, term("follows MB", "of file"))
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
            if any(kind == "view" and name.lower().startswith("gpkg") for kind, name, _, _ in schema):
                raise sqlite3.DatabaseError
            layers = [
                row[0]
                for row in database.execute(
                    "SELECT table_name FROM gpkg_contents WHERE data_type = 'features'"
                )
            ]
    except sqlite3.DatabaseError:
        raise InputError(phrase("{file}: not a GeoPackage, or a damaged one.", file=path.name)) from None
    index = re.compile(r'CREATE VIRTUAL TABLE "?[^"/*\n]+"? USING rtree\(\s*id[\w\s,]*\)', re.IGNORECASE)
    stored = {name for kind, name, page, _ in schema if kind == "table" and page}
    if set(layers) - stored or any(
        k == "table" and not page and not index.fullmatch(sql) for k, _, page, sql in schema
    ):
        raise InputError(
            phrase(
                "{file}: it has views or virtual tables, which can point at other files and are not read.",
                file=path.name,
            )
        )
    if len(layers) != 1:
        raise InputError(
            phrase(
                "{file}: it has {number} layers ({names}). Export the one with the monuments.",
                file=path.name,
                number=len(layers),
                names=some_of(layers, 20),
            )
        )
    return path, layers[0]


def _shapefile(path: Path, scratch: Scratch) -> tuple[Path, str | None]:
    """A copy of the shapefile's own parts and nothing else, and their encoding if they do not state it."""
    bundle = Bundle(path if is_zip(path) else [p for p in path.parent.iterdir() if p.stem == path.stem])
    shapes = [file for file in bundle.files if file.suffix.lower() == ".shp"]
    if len(shapes) != 1:
        raise InputError(
            phrase(
                "{file}: expected one shapefile in it, and found {number}.",
                file=path.name,
                number=len(shapes),
            )
        )
    parts = {file.suffix.lower(): file for file in bundle.files if file.stem == shapes[0].stem}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            phrase(
                "{file}: the shapefile lacks its {names}. Zip all its files together.",
                file=path.name,
                names=joined(missing, AND),
            )
        )
    if not read_bytes(shapes[0], limits.DOCUMENT_BYTES).startswith(b"\x00\x00\x27\x0a"):
        raise InputError(
            phrase("{file}: {shapes} is not a shapefile.", file=path.name, shapes=shapes[0].name)
        )
    for suffix in parts.keys() & {".shp", ".shx", ".dbf", ".prj", ".cpg"}:
        shutil.copyfile(parts[suffix], scratch.path / f"layer{suffix}")
    return scratch.path / "layer.shp", None if ".cpg" in parts else "ISO-8859-1"


def _through_gdal(path: Path, encoding: str | None, notes: list[Note]) -> tuple[Records, list[Any], Any]:
    import pyogrio

    scratch, layer, as_bytes = Scratch(), None, None
    if recognise(path) == Kind.GEOPACKAGE:
        source, layer = _geopackage(path)
    else:
        source, as_bytes = _shapefile(path, scratch)
    try:
        frame = pyogrio.read_dataframe(source, layer=layer, encoding=as_bytes, max_features=limits.ASSETS + 1)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError):
        raise InputError(phrase("{file}: the layer is damaged. Export it again.", file=path.name)) from None
    limits.check(path.name, len(frame), limits.ASSETS, term("follows a large number", "or more features"))
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if as_bytes:  # No code page is stated: tell it from all the text together, as for a table.
        texts = attributes.select_dtypes(["object", "string"]).fillna("").replace(r"[\r\n]", " ", regex=True)
        joined, inferred = decode("\n".join(texts.to_numpy().ravel()).encode(as_bytes), path.name, encoding)
        attributes[texts.columns] = np.reshape(joined.split("\n")[: texts.size], texts.shape)
        notes += inferred
    if frame.crs and re.search(r"(?i)PARAMETERFILE|grids=|init=", frame.crs.to_wkt()):
        raise InputError(
            phrase(
                "{file}: its coordinate system points at other files, which are not followed.", file=path.name
            )
        )
    records = attributes.astype(object).where(attributes.notna(), None).to_dict("records")
    return records, list(frame.geometry), frame.crs


def read_layer(path: Path, kind: Kind, crs: str | None, encoding: str | None) -> tuple[Records, list[Note]]:
    """Each feature's attributes, with ``lon`` and ``lat`` from its geometry; and notes."""
    import shapely

    notes: list[Note] = []
    if kind in (Kind.KML, Kind.KMZ):
        records, shapes = read_placemarks(path)
        stated = coordinate_system(WGS84, path.name)
    else:
        records, shapes, stated = (_geojson if kind == Kind.GEOJSON else _through_gdal)(path, encoding, notes)
    if not records:
        raise InputError(phrase("{file}: the layer has no features.", file=path.name))
    if stated is None and crs is None and kind != Kind.GEOJSON:
        raise InputError(
            phrase(
                "{file}: the layer states no coordinate system. Add its .prj file, or give the EPSG code.",
                file=path.name,
            )
        )
    if any(shape is not None and shape.geom_type != "Point" for shape in shapes):
        notes.append(
            remark(
                "centres",
                "{file}: features that are not points were placed at their centres.",
                file=path.name,
            )
        )
    centres = [None if shape is None or shape.is_empty else shape.centroid for shape in shapes]
    lon, lat = to_degrees(
        shapely.get_x(centres), shapely.get_y(centres), stated or coordinate_system(crs or WGS84, path.name)
    )
    return [
        {
            **{key: value for key, value in record.items() if key.lower() not in ("lon", "lat")},
            "lon": east,
            "lat": north,
        }
        for record, east, north in zip(records, lon.tolist(), lat.tolist(), strict=True)
    ], notes


def to_layer(table: pd.DataFrame, name: str) -> bytes:
    """A table with ``lon`` and ``lat`` as a GeoPackage of points."""
    import geopandas

    points = geopandas.points_from_xy(table["lon"], table["lat"])
    frame = geopandas.GeoDataFrame(table.replace([np.inf, -np.inf], np.nan), geometry=points, crs=WGS84)
    scratch = Scratch()
    frame.to_file(scratch.path / "layer.gpkg", layer=name)
    return (scratch.path / "layer.gpkg").read_bytes()
