"""Source models: NRML area and point sources, or a table of cells."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.files import Location
from stylobate.core.formats.hazard_model.source_parts import unread_attribute, unread_part
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.tables.reader import read_table
from stylobate.core.hazard.sources import Depth, NodalPlane, Source, SourceModel, gutenberg_richter
from stylobate.core.language.notes import caution

_CELL_FIELDS = (
    *(Field(f"lon_{end}", required=True, low=-180, high=180) for end in ("min", "max")),
    *(Field(f"lat_{end}", required=True, low=-90, high=90) for end in ("min", "max")),
    Field("a", spellings="a value", required=True),
    Field("b", spellings="b value", required=True, positive=True),
    Field("min_mag", spellings="mmin", required=True, low=0, high=10),
    Field("max_mag", spellings="mmax", required=True, low=0, high=10),
)
_CELL_FAULTS: dict[str, Any] = {
    "planes": tuple(NodalPlane(probability=0.5, strike=strike, dip=60, rake=-90) for strike in (90, 270)),
    "depths": (Depth(probability=1, depth=10),),
    "upper_depth": 0,
    "lower_depth": 20,
    "aspect_ratio": 1.5,
}
_SCALING_IS_FINITE = {"WC1994": True, "PointMSR": False}


def _cells(path: Path) -> SourceModel:
    table, sources = read_table(path, _CELL_FIELDS), []
    table.require_distinct("lon_min", "lat_min", "lon_max", "lat_max", "min_mag")
    for line, cell in table.sound_rows():
        west, east, south, north = cell["lon_min"], cell["lon_max"], cell["lat_min"], cell["lat_max"]
        try:
            magnitudes, rates = gutenberg_richter(cell["a"], cell["b"], cell["min_mag"], cell["max_mag"])
            outline = (west, south), (east, south), (east, north), (west, north)
            name = f"{west:g} {south:g} {east:g} {north:g} {cell['min_mag']:g}"
            sources.append(
                Source(id=name, outline=outline, magnitudes=magnitudes, rates=rates, **_CELL_FAULTS)
            )
        except InputError as error:
            table.complain(line, str(error))
    table.checked().note_ignored()
    return SourceModel(f"Cells of {path.name}", tuple(sources), notes=tuple(table.notes))


def _text(node: Element, tag: str) -> str:
    if not (text := (node.findtext(f".//{tag}") or "").strip()):
        raise InputError(f"it has no {tag}")
    return text


def _numbers(node: Element) -> dict[str, float]:
    return {name: float(value) for name, value in node.attrib.items()}


def _recurrence(node: Element) -> tuple[tuple[float, ...], tuple[float, ...]]:
    law = next((child for child in node if child.tag.endswith("MFD")), None)
    if law is not None and law.tag == "truncGutenbergRichterMFD":
        return gutenberg_richter(
            *(float(law.attrib[key]) for key in ("aValue", "bValue", "minMag", "maxMag"))
        )
    if law is not None and law.tag == "incrementalMFD":
        rates = tuple(map(float, _text(law, "occurRates").split()))
        first, width = float(law.attrib["minMag"]), float(law.attrib["binWidth"])
        return tuple(round(first + width * index, 6) for index in range(len(rates))), rates
    raise InputError(
        f"{'no magnitude distribution' if law is None else law.tag} is not modelled; "
        "truncGutenbergRichterMFD and incrementalMFD are"
    )


def _source(node: Element) -> Source:
    if node.tag not in ("areaSource", "pointSource"):
        raise InputError("this type of source is not modelled; areaSource and pointSource are")
    if (scaling := _text(node, "magScaleRel")) not in _SCALING_IS_FINITE:
        raise InputError(f"the scaling relation {scaling} is not modelled; WC1994 and PointMSR are")
    if cause := unread_part(node):
        raise InputError(cause)
    numbers = list(map(float, _text(node, "posList" if node.tag == "areaSource" else "pos").split()))
    magnitudes, rates = _recurrence(node)
    return Source(
        id=node.attrib["id"],
        outline=tuple(zip(numbers[::2], numbers[1::2], strict=True)),
        magnitudes=magnitudes,
        rates=rates,
        planes=tuple(NodalPlane(**_numbers(plane)) for plane in node.iter("nodalPlane")),
        depths=tuple(Depth(**_numbers(depth)) for depth in node.iter("hypoDepth")),
        upper_depth=float(_text(node, "upperSeismoDepth")),
        lower_depth=float(_text(node, "lowerSeismoDepth")),
        aspect_ratio=float(_text(node, "ruptAspectRatio")),
        finite=_SCALING_IS_FINITE[scaling],
        spacing=next(
            (float(g.attrib["discretization"]) for g in node.iter() if "discretization" in g.attrib), None
        ),
    )


def _nrml(path: Path) -> SourceModel:
    models = list(read_xml(path).iter("sourceModel"))
    if len(models) != 1:
        raise InputError(
            f"{path.name}: expected one NRML sourceModel, and found {len(models)}. A logic tree is not "
            "read: give a source model that it names."
        )
    sources: dict[str, Source] = {}
    problems, regions = [], set()
    for group in models[0]:
        if group.tag == "sourceGroup" and (cause := unread_attribute(group)):
            problems.append(f"sourceGroup '{group.get('name', '')}': {cause}")
        for node in group if group.tag == "sourceGroup" else [group]:
            regions.add(node.get("tectonicRegion") or group.get("tectonicRegion") or "Active Shallow Crust")
            try:
                source = _source(node)
                if sources.setdefault(source.id, source) is not source:
                    raise InputError("its id is used twice")
            except (KeyError, ValueError) as error:
                problems.append(
                    f"{node.tag} '{node.get('id', '')}': "
                    f"{('missing ' if isinstance(error, KeyError) else '')}{error}"
                )
    if problems or not sources:
        raise InputError.listing(path.name, problems or ["it has no sources"])
    others = sorted(region for region in regions if not region.lower().startswith("active shallow"))
    notes = [
        caution(
            "gmm_assumed",
            "{file} names no ground-motion model, and its sources in {names} were given one for active "
            "shallow crust, which may be far out. If it is part of a published model, give that model's "
            "job.ini.",
            file=path.name,
            names=some_of(others),
        )
    ]
    name = models[0].get("name") or path.name
    return SourceModel(
        name, tuple(sources.values()), "demonstration" in name.lower(), tuple(notes if others else ())
    )


def read_source_model(location: Location) -> SourceModel:
    """NRML, or a table ``lon_min,lat_min,lon_max,lat_max,a,b,min_mag,max_mag``.

    What is not modelled is refused.
    """
    path = Path(location)
    kind = require(path, {*TABLES, Kind.SOURCE_MODEL}, "an NRML source model, or a table of cells")
    return _nrml(path) if kind == Kind.SOURCE_MODEL else _cells(path)
