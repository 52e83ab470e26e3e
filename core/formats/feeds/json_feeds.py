"""The GeoJSON of the USGS and of EMSC, AFAD's JSON, and ShakeMap's ``rupture.json``."""

import datetime
from collections.abc import Iterator
from typing import Any, TypeAlias

from stylobate.core.errors import InputError
from stylobate.core.hazard.bulletin import Bulletin, ShakeMapProduct

Json: TypeAlias = Any
_RAKES = {"RS": 90.0, "NM": -90.0, "SS": 0.0}


def _bulletin(**stated: Json) -> Bulletin:
    return Bulletin(**{name: value for name, value in stated.items() if value is not None})


def _time(milliseconds: float | None) -> datetime.datetime | None:
    epoch = datetime.datetime.fromtimestamp(0, datetime.UTC)
    return None if milliseconds is None else epoch + datetime.timedelta(milliseconds=milliseconds)


def _preferred(products: list[Json]) -> Json:
    """Of each product's newest update that is no deletion, the weightiest, and then the newest."""
    newest = {
        (each["source"], each["code"]): each for each in sorted(products, key=lambda p: p["updateTime"])
    }
    current = [each for each in newest.values() if str(each.get("status")).upper() != "DELETE"]
    return max(current, key=lambda each: (each.get("preferredWeight", 0), each["updateTime"]), default=None)


def _shakemap(product: Json) -> ShakeMapProduct:
    contents = product.get("contents") or {}
    return ShakeMapProduct(
        source=product["source"],
        code=product["code"],
        version=str((product.get("properties") or {}).get("version", "")),
        updated=product["updateTime"],
        files={
            name.removeprefix("download/"): each["url"]
            for name, each in dict(contents).items()
            if name.startswith("download/") and name.endswith((".xml", ".xml.zip", ".json")) and "url" in each
        },
    )


def _planes(products: Json) -> list[list[Json]]:
    product = _preferred(products.get("moment-tensor", [])) or _preferred(products.get("focal-mechanism", []))
    about = (product or {}).get("properties") or {}
    planes = [[about.get(f"nodal-plane-{n}-{angle}") for angle in ("strike", "dip", "rake")] for n in (1, 2)]
    return [plane for plane in planes if None not in plane]


def _usgs(feature: Json) -> Bulletin:
    about, (lon, lat, *depth) = feature["properties"], feature["geometry"]["coordinates"]
    products = about.get("products") or {}
    shakemap = _preferred(products.get("shakemap", []))
    return _bulletin(
        id=feature.get("id") or "",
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
    )


def _emsc(feature: Json, deleted: bool) -> Bulletin:
    about = feature["properties"]
    return _bulletin(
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
    return _bulletin(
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


def _rupture(document: Json) -> Bulletin:
    about = document["metadata"]
    fault = [part for feature in document["features"] for part in _quadrilaterals(feature["geometry"])]
    rake = _RAKES.get(about.get("mech"))  # "ALL" is an unknown mechanism, whose rake of 0 means nothing.
    return _bulletin(
        id=str(about.get("id") or about.get("eventid") or ""),
        time=about["time"],
        lon=about["lon"],
        lat=about["lat"],
        depth=about.get("depth"),
        magnitude=about["mag"],
        place=about.get("locstring"),
        fault=fault,
        planes=[(0.0, 45.0 if rake else 90.0, rake)] if fault and rake is not None else None,
    )


def _entry(entry: Json, deleted: bool) -> Bulletin:
    if "eventID" in entry:
        return _afad(entry)
    return _emsc(entry, deleted) if "unid" in entry["properties"] else _usgs(entry)


def read_json_feed(document: Json, origin: str) -> list[Bulletin]:
    bulletins: list[Bulletin] = []
    try:
        if isinstance(document, list):
            entries, deleted = document, False
        elif "mag" in (document.get("metadata") or {}):
            return [_rupture(document)]
        else:
            deleted, document = document.get("action") == "delete", document.get("data", document)
            entries = document.get("features", [document])
        for entry in entries:
            bulletins.append(_entry(entry, deleted))
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(
            f"{origin}, event {len(bulletins) + 1}: {cause}. Expected the JSON of the USGS, EMSC or AFAD, or "
            f"rupture.json."
        ) from None
    return bulletins
