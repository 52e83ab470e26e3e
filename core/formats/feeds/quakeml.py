"""QuakeML: each event's preferred origin and focal mechanism, or else its first, and its moment magnitude."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.mechanisms import COMPONENTS, planes_of
from stylobate.core.formats.feeds.reply import Reply, bulletin_of
from stylobate.core.hazard.bulletin import AGREE_MAGNITUDE, Bulletin
from stylobate.core.language.notes import Note, question, remark
from stylobate.core.language.phrases import phrase

DEPTH_UNIT = "depth_unit"
"""The kind of the question whether a depth is in metres."""
_DEEPEST_KM = 700.0
_ESTIMATE_OF_MW = re.compile(r"(?i)mw(p|[(_])")
"""Such as Mwp and Mw(mB), which come before a moment tensor does."""


def _named(event: Element, tag: str) -> Element | None:
    wanted = (event.findtext(f"preferred{tag[0].upper()}{tag[1:]}ID") or "").strip()
    return next((each for each in event.findall(tag) if each.get("publicID") == wanted), None)


def _options(event: Element, tag: str) -> list[Element]:
    """The preferred one first, and none that its agency has rejected unless there is no other."""
    named, listed = _named(event, tag), event.findall(tag)
    standing = [each for each in listed if (each.findtext("evaluationStatus") or "").strip() != "rejected"]
    return [*([] if named is None else [named]), *(standing or listed)]


def _value(parent: Element, tag: str) -> str | None:
    return (parent.findtext(f"{tag}/value") or "").strip() or None


def _id(event: Element) -> str:
    stated = {name.rpartition("}")[2]: value for name, value in event.attrib.items()}
    if "eventsource" in stated and "eventid" in stated:  # The USGS's own attributes.
        return (stated["eventsource"] + stated["eventid"]).lower()
    public = stated.get("publicID", "")
    found = re.search(r"(?i)eventid=([^&]+)", public)
    return found[1] if found else public.rstrip("/").rpartition("/")[2]


def _size(magnitude: Element) -> float:
    return float(_value(magnitude, "mag") or "-inf")


def _type(magnitude: Element) -> str:
    return (magnitude.findtext("type") or "").strip()


def _magnitude(event: Element) -> tuple[Element, list[Note]]:
    """The preferred one if it is Mw, else the largest Mw, unless the preferred is far larger than that."""
    named = _named(event, "magnitude")
    sized = [each for each in _options(event, "magnitude") if _value(each, "mag")]
    moments = [each for each in sized if _type(each).lower().startswith("mw")]
    moments = [each for each in moments if not _ESTIMATE_OF_MW.match(_type(each))] or moments
    chosen = max(moments or sized, key=_size, default=Element("magnitude"))
    if named in sized and (named in moments or not moments or _size(named) > _size(chosen) + AGREE_MAGNITUDE):
        return named, []
    if (count := len(set(sized))) < 2:
        return chosen, []
    if len(moments) == 1:
        taken = phrase(
            "The file gives {number} magnitudes, and the moment magnitude was taken.", number=count
        )
    elif moments:
        taken = phrase("The file gives {number} magnitudes, and the largest Mw was taken.", number=count)
    else:
        taken = phrase("The file gives {number} magnitudes, and the largest was taken.", number=count)
    return chosen, [remark("magnitude_chosen", taken)]


def _planes(mechanism: Element) -> Sequence[Sequence[object]]:
    planes = [
        [_value(each, angle) for angle in ("strike", "dip", "rake")]
        for each in mechanism.findall("nodalPlanes/*")
    ]
    tensor = [_value(mechanism, f"momentTensor/tensor/M{each}") for each in COMPONENTS]
    return [plane for plane in planes if all(plane)] or planes_of(tensor)


def _kind(event: Element) -> str:
    kind = (event.findtext("type") or "").strip()
    return f"suspected {kind}" if (event.findtext("typeCertainty") or "").strip() == "suspected" else kind


def _bulletin(event: Element) -> Bulletin:
    if not (origins := _options(event, "origin")):
        raise InputError(phrase("it has no origin, so neither time nor place"))
    origin, kind = origins[0], _kind(event)
    magnitude, notes = _magnitude(event)
    metres = float(stated) if (stated := _value(origin, "depth")) else None
    if metres and 1 <= metres <= _DEEPEST_KM:
        notes.append(
            question(
                DEPTH_UNIT,
                "Its depth is {metres:g}, and was taken as metres, as QuakeML has it. Some older files give "
                "km: did it lie {metres:g} km deep?",
                metres=metres,
            )
        )
    return bulletin_of(
        id=_id(event),
        time=_value(origin, "time"),
        lon=_value(origin, "longitude"),
        lat=_value(origin, "latitude"),
        depth=metres and metres / 1000,
        magnitude=_value(magnitude, "mag"),
        magnitude_type=_type(magnitude),
        place=event.findtext("description/text"),
        planes=next(filter(None, map(_planes, _options(event, "focalMechanism"))), ()),
        rake=_value(event, "focalMechanism/nodalPlanes/*/rake"),
        kind=kind,
        deleted=kind == "not existing",
        notes=notes,
    )


def quakeml_reply(root: Element, origin: str) -> Reply:
    reply = Reply()
    for number, event in enumerate(root.iterfind("eventParameters/event"), start=1):
        try:
            reply.bulletins.append(_bulletin(event))
        except (ValueError, OverflowError) as error:
            legible = (
                _value(event, each) for each in ("magnitude/mag", "origin/longitude", "origin/latitude")
            )
            reply.skip(f"{origin}, event {number}", error, _id(event), *legible)
    return reply
