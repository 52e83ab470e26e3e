"""The GeoJSON of the USGS, INGV and EMSC, AFAD's JSON, and ShakeMap's ``rupture.json``."""

import datetime
import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, TypeAlias

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.mechanisms import COMPONENTS, planes_of
from stylobate.core.formats.feeds.reply import Reply, bulletin_of, cause_of
from stylobate.core.hazard.bulletin import Bulletin, ShakeMapProduct
from stylobate.core.hazard.reported import check_fault

Json: TypeAlias = Any
_RAKES = {"RS": 90.0, "NM": -90.0, "SS": 0.0}
_SECONDS = (1e9, 4e9)
"""Of this century. As milliseconds they are weeks of 1970, and a real report of then was updated since."""

_FAULTS = (LookupError, TypeError, AttributeError, ValueError, ArithmeticError)
_EXPECTED = "Expected the JSON of the USGS, INGV, EMSC or AFAD, or rupture.json."


def _time(stated: Json) -> Json:
    """A number is in milliseconds. Text is for a bulletin to read."""
    epoch = datetime.datetime.fromtimestamp(0, datetime.UTC)
    return epoch + datetime.timedelta(milliseconds=stated) if isinstance(stated, int | float) else stated


def _preferred(products: list[Json]) -> Json:
    """Of each product's newest update that is no deletion, the weightiest, and then the newest."""
    newest = {
        (each["source"], each["code"]): each for each in sorted(products, key=lambda p: p["updateTime"])
    }
    current = [each for each in newest.values() if str(each.get("status")).upper() != "DELETE"]
    return max(current, key=lambda each: (each.get("preferredWeight", 0), each["updateTime"]), default=None)


def _shakemap(product: Json) -> ShakeMapProduct:
    contents, about = product.get("contents") or {}, product.get("properties") or {}
    epicentre: Json = about.get("longitude"), about.get("latitude")
    return ShakeMapProduct(
        source=product["source"],
        code=product["code"],
        version=str(about.get("version", "")),
        magnitude=about.get("magnitude") or None,
        depth=about.get("depth") or None,
        epicentre=epicentre if all(epicentre) else None,
        updated=product["updateTime"],
        files={
            name.removeprefix("download/"): each["url"]
            for name, each in dict(contents).items()
            if name.startswith("download/") and name.endswith((".xml", ".xml.zip", ".json")) and "url" in each
        },
    )


def _plane(about: Json, name: str) -> list[Json]:
    """Older products call the rake "slip"."""
    strike, dip, rake, slip = (about.get(f"{name}-{angle}") for angle in ("strike", "dip", "rake", "slip"))
    return [strike, dip, slip if rake is None else rake]


def _planes(products: Json) -> Sequence[Sequence[Json]]:
    for kind in ("moment-tensor", "focal-mechanism"):
        about = (_preferred(products.get(kind, [])) or {}).get("properties") or {}
        planes = [_plane(about, f"nodal-plane-{number}") for number in (1, 2)]
        stated = [plane for plane in planes if None not in plane]
        if found := stated or planes_of([about.get(f"tensor-m{each}") for each in COMPONENTS]):
            return found
    return []


def _usgs(feature: Json) -> Bulletin:
    about, (lon, lat, *depth) = feature["properties"], feature["geometry"]["coordinates"]
    times = [each for each in (about["time"], about.get("updated")) if isinstance(each, int | float)]
    if about["time"] in times and about["time"] > _SECONDS[0] and max(times) < _SECONDS[1]:
        raise InputError(f"time is {about['time']}, which seems to be in seconds, and not in milliseconds")
    products = about.get("products") or {}
    shakemap = _preferred(products.get("shakemap", []))
    return bulletin_of(
        id=str(feature.get("id") or about.get("eventId") or ""),
        ids=[each for each in (about.get("ids") or "").split(",") if each],
        time=_time(about["time"]),
        updated=_time(about.get("updated")),
        lon=lon,
        lat=lat,
        depth=depth[0] if depth else None,
        magnitude=about["mag"],
        magnitude_type=about.get("magType"),
        place=about.get("place"),
        kind=about.get("type"),
        deleted=about.get("status") == "deleted",
        detail=about.get("detail"),
        planes=_planes(products),
        shakemap=shakemap and _shakemap(shakemap),
        is_map_deleted=bool(products.get("shakemap")) and not shakemap,
    )


def _emsc(feature: Json, deleted: bool) -> Bulletin:
    about = feature["properties"]
    return bulletin_of(
        id=about["unid"],
        time=about["time"],
        updated=about.get("lastupdate"),
        lon=about["lon"],
        lat=about["lat"],
        depth=about.get("depth"),
        magnitude=about.get("mag"),
        magnitude_type=about.get("magtype"),
        place=about.get("flynn_region"),
        kind=about.get("evtype"),
        deleted=deleted,
    )


def _afad(about: Json) -> Bulletin:
    return bulletin_of(
        id=str(about["eventID"]),
        time=about["date"],
        updated=about.get("lastUpdateDate"),
        lon=about["longitude"],
        lat=about["latitude"],
        depth=about.get("depth"),
        magnitude=about.get("magnitude"),
        magnitude_type=about.get("type"),
        place=about.get("location"),
    )


def _quadrilaterals(geometry: Json) -> Iterator[Json]:
    """Each ring is a strand, never a hole: along its top edge, back along its bottom, and closed."""
    polygons = {"multipolygon": geometry["coordinates"], "polygon": [geometry["coordinates"]], "point": []}
    if (kind := str(geometry["type"]).strip().lower()) not in polygons:
        raise InputError(f"the rupture is a '{geometry['type']}', and not a Point, Polygon or MultiPolygon")
    for ring in (ring for polygon in polygons[kind] for ring in polygon):
        if len(ring) < 5 or len(ring) % 2 == 0 or ring[0] != ring[-1]:
            raise InputError("a fault needs as many points along its bottom as along its top, and must close")
        top, bottom = ring[: len(ring) // 2], ring[len(ring) // 2 : -1][::-1]
        yield from zip(top, top[1:], bottom[1:], bottom, strict=False)


def _is_rupture(document: Json) -> bool:
    about = document.get("metadata") or {}
    return "mag" in about or "reference" in about


def _rake(about: Json) -> float | None:
    """ "ALL" is an unknown mechanism, whose rake of 0 means nothing."""
    return about.get("rake") or _RAKES.get(str(about.get("mech")).strip().upper())


def _rupture(document: Json) -> Bulletin:
    about = document["metadata"]
    if lacking := [name for name in ("mag", "lon", "lat", "time") if about.get(name) is None]:
        raise InputError(
            f"this is a ShakeMap rupture without its earthquake: its metadata lacks {', '.join(lacking)}. "
            "Add them, or give the rupture.json that ShakeMap publishes"
        )
    fault = [part for feature in document["features"] for part in _quadrilaterals(feature["geometry"])]
    rake = _rake(about)
    bulletin = bulletin_of(
        id=str(about.get("id") or about.get("eventid") or ""),
        time=about["time"],
        lon=about["lon"],
        lat=about["lat"],
        depth=about.get("depth"),
        magnitude=about["mag"],
        place=about.get("locstring"),
        fault=fault,
        planes=[(0.0, 45.0 if rake else 90.0, rake)] if fault and rake is not None else None,
        rake=rake,
    )
    check_fault(bulletin)
    return bulletin


def _entry(entry: Json, deleted: bool) -> Bulletin:
    if "eventID" in entry:
        return _afad(entry)
    return _emsc(entry, deleted) if "unid" in entry["properties"] else _usgs(entry)


def _cause(error: Exception) -> str:
    cause = str(cause_of(error))[:300].rstrip(".")
    return f"{cause}." if isinstance(error, InputError) else f"{cause}. {_EXPECTED}"


def _legible(entry: Json) -> list[Json]:
    """The id, magnitude, longitude and latitude of an entry that cannot be read, as far as they are there."""
    paths = (
        [("properties", "unid"), ("id",), ("eventID",), ("properties", "eventId")],
        [("properties", "mag"), ("magnitude",)],
        [("geometry", "coordinates", 0), ("longitude",)],
        [("geometry", "coordinates", 1), ("latitude",)],
    )

    def first(options: Sequence[Sequence[str | int]]) -> Json:
        for path in options:
            with suppress(LookupError, TypeError):
                return reduce(operator.getitem, path, entry)
        return None

    return [first(each) for each in paths]


def json_reply(document: Json, origin: str) -> Reply:
    reply = Reply()
    with suppress(*_FAULTS):
        reply.generated = _time(float(document["metadata"]["generated"]))
    try:
        if isinstance(document, list):
            entries, deleted = document, False
        elif _is_rupture(document):
            return Reply([_rupture(document)])
        else:
            deleted = document.get("action") == "delete"
            document = document.get("data", document)
            entries = list(document.get("features", [document]))
    except _FAULTS as error:
        raise InputError(f"{origin}: {_cause(error)}") from None
    for number, entry in enumerate(entries, start=1):
        try:
            reply.bulletins.append(_entry(entry, deleted))
        except _FAULTS as error:
            reply.skip(f"{origin}, event {number}", _cause(error), *_legible(entry))
    return reply
