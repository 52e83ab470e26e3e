"""Placemarks of KML and KMZ, as Google Earth and QGIS save them. Links to other files are not followed."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.files import Bundle, is_zip
from stylobate.core.formats.tables.fields import fold
from stylobate.core.language.phrases import phrase

_ENTRY = re.compile(r"\s*([^:=]{1,40}?)\s*[:=]\s*(\S.*?)\s*")


def _attributes(placemark: Element) -> dict[str, Any]:
    """From lines such as "height: 6 m" in its description, and from its extended data, which prevail."""
    lines = re.split(r"\n|<[^>]*>", placemark.findtext("description") or "")
    found: dict[str, Any] = {entry[1]: entry[2] for line in lines if (entry := _ENTRY.fullmatch(line[:500]))}
    extended = {each.get("name", ""): each.findtext("value") for each in placemark.iter("Data")}
    extended |= {each.get("name", ""): each.text for each in placemark.iter("SimpleData")}
    found = extended or found
    title = (placemark.findtext("name") or "").strip() or None
    given = {fold(key) for key in found}
    own = {"id": title or placemark.get("id"), "name": title}
    stand_ins = {"id": {"id", "assetid", "monumentid", "siteid", "code"}, "name": {"name"}}
    return {**{key: value for key, value in own.items() if not given & stand_ins[key]}, **found}


def _shape(placemark: Element, place: str) -> Any:
    text = " ".join(each.text or "" for each in placemark.iter("coordinates"))
    try:
        points = [tuple(map(float, point.split(",")[:2])) for point in re.sub(r"\s*,\s*", ",", text).split()]
        if len(points) > 1:
            return shapely.MultiPoint(points).convex_hull
        return shapely.Point(points[0]) if points else None
    except (ValueError, TypeError, shapely.errors.ShapelyError):
        raise InputError(
            phrase("{place}: its coordinates are not longitude,latitude.", place=place)
        ) from None


def read_placemarks(path: Path) -> tuple[list[dict[str, Any]], list[Any]]:
    """Each placemark's attributes and shape. Its name is its id, unless its data give one."""
    bundle = Bundle(path)
    documents = [each for each in bundle.files if each.suffix.lower() == ".kml"] if is_zip(path) else [path]
    roots = [read_xml(each) for each in documents]
    if any(root.find(".//NetworkLink") is not None for root in roots):
        raise InputError(
            phrase(
                "{file} links to other layers, which are not followed. Save their placemarks in it.",
                file=path.name,
            )
        )
    placemarks = [each for root in roots for each in root.iter("Placemark")]
    limits.check(path.name, len(placemarks), limits.ASSETS, "placemarks")
    shapes = [_shape(each, f"{path.name}, placemark {n}") for n, each in enumerate(placemarks, start=1)]
    return [_attributes(each) for each in placemarks], shapes
