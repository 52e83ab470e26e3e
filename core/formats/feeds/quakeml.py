"""QuakeML: each event's preferred origin, magnitude and focal mechanism, or else its first."""

import re
from xml.etree.ElementTree import Element

from stylobate.core.errors import InputError
from stylobate.core.hazard.bulletin import Bulletin


def _preferred(event: Element, tag: str) -> Element:
    wanted = (event.findtext(f"preferred{tag[0].upper()}{tag[1:]}ID") or "").strip()
    options = event.findall(tag) or [Element(tag)]
    return next((each for each in options if each.get("publicID") == wanted), options[0])


def _value(parent: Element, tag: str) -> str | None:
    return (parent.findtext(f"{tag}/value") or "").strip() or None


def _id(event: Element) -> str:
    stated = {name.rpartition("}")[2]: value for name, value in event.attrib.items()}
    if "eventsource" in stated and "eventid" in stated:  # The USGS's own attributes.
        return (stated["eventsource"] + stated["eventid"]).lower()
    public = stated.get("publicID", "")
    found = re.search(r"(?i)eventid=([^&]+)", public)
    return found[1] if found else public.rstrip("/").rpartition("/")[2]


def _bulletin(event: Element) -> Bulletin:
    origin, magnitude, mechanism = (
        _preferred(event, tag) for tag in ("origin", "magnitude", "focalMechanism")
    )
    planes = [
        [_value(each, angle) for angle in ("strike", "dip", "rake")]
        for each in mechanism.findall("nodalPlanes/*")
    ]
    metres, kind = _value(origin, "depth"), (event.findtext("type") or "").strip()
    stated = {
        "time": _value(origin, "time"),
        "lon": _value(origin, "longitude"),
        "lat": _value(origin, "latitude"),
        "depth": metres and float(metres) / 1000,
        "magnitude": _value(magnitude, "mag"),
        "magnitude_type": magnitude.findtext("type"),
        "place": event.findtext("description/text"),
        "planes": [plane for plane in planes if all(plane)],
    }
    known = {name: value for name, value in stated.items() if value is not None}
    return Bulletin(id=_id(event), kind=kind, deleted=kind == "not existing", **known)  # type: ignore[arg-type]


def read_quakeml(root: Element, origin: str) -> list[Bulletin]:
    bulletins = []
    for number, event in enumerate(root.iterfind("eventParameters/event"), start=1):
        try:
            bulletins.append(_bulletin(event))
        except ValueError as error:
            raise InputError(f"{origin}, event {number}: {error}") from None
    return bulletins
