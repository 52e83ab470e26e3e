"""NRML sources as geometries with rates. A geometry that recurs from file to file is built once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.hazard_model.source_parts import unread_attribute, unread_part
from stylobate.core.formats.hazard_model.trees import NotModelled
from stylobate.core.hazard.ruptures import SCALING
from stylobate.core.hazard.tree.geometry import (
    Depth,
    Fault,
    Geometry,
    NodalPlane,
    Points,
    in_space,
    mesh_spacing,
    simple_fault_edges,
)
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array

MAGNITUDE_BIN = 0.1
_TYPES = ("areaSource", "pointSource", "multiPointSource", "simpleFaultSource", "complexFaultSource")


@dataclass(frozen=True)
class Meshing:
    """What a job states: the width of a magnitude bin, and spacings in km."""

    magnitude_bin: float | None = None
    area: float | None = None
    simple_fault: float | None = None
    complex_fault: float | None = None

    def stated_for(self, node: Element) -> float | None:
        """The spacing of one source, which may state its own."""
        if node.tag == "areaSource":
            own = (float(e.attrib["discretization"]) for e in node.iter() if "discretization" in e.attrib)
            return next(own, self.area)
        return (node.tag == "complexFaultSource" and self.complex_fault) or self.simple_fault


@dataclass(frozen=True, eq=False)
class FileSource:
    """A source as one file has it. If it is not modelled, ``lacking`` says why, and it has no geometry."""

    id: str
    region: str
    node: Element | None
    geometry: Geometry | None = None
    magnitudes: Array = field(default_factory=lambda: np.zeros(0))
    rates: Array = field(default_factory=lambda: np.zeros(0))
    lacking: str = ""

    def outline(self) -> Array | None:
        """Rows of (lon, lat), for a source of any type; None if none can be found."""
        assert self.node is not None
        three = ("complexFaultGeometry", "kiteSurface", "griddedSurface")
        width = 3 if any(each.tag in three for each in self.node.iter()) else 2
        try:
            lists = [_numbers(each.text) for each in self.node.iter() if each.tag in ("pos", "posList")]
            corners = [
                [[float(e.attrib["lon"]), float(e.attrib["lat"])]]
                for e in self.node.iter()
                if "lon" in e.attrib
            ]
            return np.vstack([*(each.reshape(-1, width)[:, :2] for each in lists), *corners])
        except (ValueError, KeyError):
            return None


def _numbers(text: str | None) -> Array:
    values = np.array((text or "").split(), float)
    if not (np.abs(values) < 1e9).all():
        raise InputError("some of its values are not numbers")
    return values


def _all_of(node: Element, tag: str) -> Array:
    if not len(values := _numbers(next((each.text for each in node.iter(tag)), None))):
        raise InputError(f"it has no {tag}")
    return values


def _places(node: Element, width: int = 2) -> Array:
    values = _all_of(node, "pos" if node.tag == "pointSource" else "posList")
    if len(values) % width or (np.abs(values.reshape(-1, width)[:, :2]) > [360, 90]).any():
        raise InputError("its coordinates are not longitudes and latitudes")
    return values.reshape(-1, width)


def gutenberg_richter(
    a: float, b: float, low: float, high: float, width: float | None
) -> tuple[Array, Array]:
    """Bin centres and annual rates, where 10^(a − bM) events a year exceed M, cut off at both ends.

    As in OpenQuake, the ends are rounded to bins of ``width``, halves upwards. Without one,
    the bins are fitted to the ends.
    """
    if not (0 < b < 5 and 0 <= low < high <= 10.5 and a < 15 and (width is None or 0.001 <= width <= 5)):
        raise InputError(
            f"a = {a:g}, b = {b:g} and magnitudes {low:g} to {high:g} are no Gutenberg-Richter law"
        )
    if width is None:
        edges: Array = np.linspace(low, high, max(1, round((high - low) / MAGNITUDE_BIN)) + 1)
    else:
        first, last = (math.floor(end / width + 0.5) for end in (low, high))
        edges = width * np.arange(first, max(last, first + 1) + 1)
    above = 10 ** (a - b * edges)
    return edges[:-1] + (width or edges[1] - edges[0]) / 2, above[:-1] - above[1:]


def _law(
    kind: str, values: dict[str, float], lists: dict[str, Array], width: float | None
) -> tuple[Array, Array]:
    """``width`` is the job's, for a law without its own."""
    width = values.get("binWidth", width)
    if kind == "truncGutenbergRichterMFD":
        a, b, low, high = (values[name] for name in ("aValue", "bValue", "minMag", "maxMag"))
        return gutenberg_richter(a, b, low, high, MAGNITUDE_BIN if width is None else width)
    if kind == "incrementalMFD":
        if not (width and width > 0):
            raise InputError("its rates need a positive binWidth, or a job with width_of_mfd_bin")
        return values["minMag"] + width * np.arange(len(lists["occurRates"])), lists["occurRates"]
    if kind == "arbitraryMFD":
        return lists["magnitudes"], lists["occurRates"]
    raise NotModelled(f"the magnitude distribution {kind} is not modelled")


def _laws(node: Element, width: float | None) -> list[tuple[Array, Array]]:
    """Magnitudes and rates: one pair, or one for each point of a multi-point source."""
    if (law := next((child for child in node if child.tag.endswith("MFD")), None)) is None:
        raise InputError("it has no magnitude distribution")
    lists = {child.tag: _numbers(child.text) for child in law}
    if law.tag != "multiMFD":
        return [_law(law.tag, _stated(law), lists, width)]
    size = len(_places(node))
    names = {"a_val": "aValue", "b_val": "bValue", "bin_width": "binWidth"}
    names |= {"min_mag": "minMag", "max_mag": "maxMag"}
    values = {new: np.broadcast_to(lists[old], size) for old, new in names.items() if old in lists}
    lengths = lists.get("lengths", np.zeros(1))
    ends = np.cumsum(np.repeat(lengths, size) if len(lengths) == 1 else lengths).astype(int)
    split = {name: np.split(lists[name], ends[:-1]) for name in lists.keys() & {"occurRates", "magnitudes"}}
    if len(ends) != size or any(len(lists[name]) != ends[-1] for name in split):
        raise InputError(f"its lengths do not match its {size} points and their rates")
    own = (({k: v[n] for k, v in values.items()}, {k: v[n] for k, v in split.items()}) for n in range(size))
    return [_law(law.get("kind", ""), *each, width) for each in own]


def _rate_table(laws: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The distinct magnitudes, and rates of shape (laws, magnitudes)."""
    stated = np.concatenate([law[0] for law in laws]).round(3)
    rates = np.concatenate([law[1] for law in laws])
    if (
        len(stated) != len(rates)
        or not len(rates)
        or not (rates.min() >= 0 and 0 < stated.min() <= stated.max() < 11)
    ):
        raise InputError("each magnitude, from 0 to 11, needs a rate of 0 or more")
    if len(laws) == 1:
        return stated, rates[None]
    magnitudes, column = np.unique(stated, return_inverse=True)
    table = np.zeros((len(laws), len(magnitudes)))
    np.add.at(table, (np.repeat(np.arange(len(laws)), [len(law[1]) for law in laws]), column), rates)
    return magnitudes, table


def _stated(node: Element) -> dict[str, float]:
    return {name: _numbers(value).item() for name, value in node.attrib.items()}


def _check_distributions(
    planes: Sequence[NodalPlane], depths: Sequence[Depth], layer: tuple[float, float]
) -> None:
    for name, choices in (("nodal planes", planes), ("depths", depths)):
        if abs((total := sum(choice.probability for choice in choices)) - 1) > 1e-3:
            raise InputError(f"the probabilities of its {name} sum to {total:g}, not 1")
    if not all(layer[0] <= each.depth <= layer[1] for each in depths) or layer[0] >= layer[1]:
        raise InputError("its hypocentres must lie between its upper and its lower depth")


def _points(node: Element, scaling: str, aspect_ratio: float, meshing: Meshing) -> Points:
    planes = tuple(NodalPlane(**_stated(each)) for each in node.iter("nodalPlane"))
    depths = tuple(Depth(**_stated(each)) for each in node.iter("hypoDepth"))
    layer = _all_of(node, "upperSeismoDepth")[0], _all_of(node, "lowerSeismoDepth")[0]
    _check_distributions(planes, depths, layer)
    spacing = None
    if node.tag == "areaSource":
        spacing = mesh_spacing("area", meshing.stated_for(node), min(each.depth for each in depths))
        if len(np.unique(_places(node), axis=0)) < 3:
            raise InputError("its outline encloses nothing")
    return Points(_places(node), spacing, planes, depths, layer, aspect_ratio, scaling)


def _fault(node: Element, scaling: str, aspect_ratio: float, meshing: Meshing) -> Fault:
    if node.tag == "simpleFaultSource":
        dip, trace = _all_of(node, "dip")[0], _places(node)
        layer = _all_of(node, "upperSeismoDepth")[0], _all_of(node, "lowerSeismoDepth")[0]
        if not (0.01 < dip <= 90 and 0 <= layer[0] < layer[1] and (trace[0] != trace[-1]).any()):
            raise InputError(
                "it needs a trace with two ends, a dip from 0 to 90°, and its lower depth below its upper"
            )
        edges = simple_fault_edges(trace, dip, layer)
        spacing = mesh_spacing("simple fault", meshing.stated_for(node))
    else:
        lines = [_places(each, 3) for each in node.iter() if each.tag.endswith("Edge")]
        if len(lines) < 2 or min(map(len, lines)) < 2:
            raise InputError("it needs a top and a bottom edge, each of two or more points")
        edges = tuple(in_space(line, line[:, 2]) for line in lines)
        spacing = mesh_spacing("complex fault", meshing.stated_for(node))
    return Fault(
        edges, spacing, _all_of(node, "rake")[0], aspect_ratio, scaling, node.tag == "complexFaultSource"
    )


class SourceReader:
    def __init__(self, meshing: Meshing) -> None:
        self._meshing = meshing
        self._geometries: dict[str, Geometry] = {}
        self._refined: set[tuple[str, float, float]] = set()

    @property
    def notes(self) -> list[Note]:
        """On what it has read so far."""
        meshes = some_of(
            (
                phrase("{tag} from {was:g} to {now:g} km", tag=tag, was=was, now=now)
                for tag, was, now in sorted(self._refined)
            ),
            4,
        )
        note = caution(
            "mesh_refined",
            "A coarse mesh was refined ({meshes}), so rates near a source may differ from OpenQuake's own.",
            meshes=meshes,
        )
        return [note] if self._refined else []

    def _geometry(self, node: Element) -> Geometry:
        parts = (each for child in node if not child.tag.endswith("MFD") for each in child.iter())
        key = "".join(f"{each.tag}{each.attrib or ''}{each.text}" for each in parts)
        if key not in self._geometries:
            if (scaling := (node.findtext("magScaleRel") or "").strip()) not in SCALING:
                raise NotModelled(f"the scaling relation {scaling or '(none)'} is not modelled")
            if not (aspect_ratio := _all_of(node, "ruptAspectRatio")[0]) > 0:
                raise InputError("its ruptAspectRatio must be positive")
            build = _fault if "Fault" in node.tag else _points
            built = self._geometries[key] = build(node, scaling, aspect_ratio, self._meshing)
            if built.spacing and built.spacing < (stated := self._meshing.stated_for(node) or 0):
                self._refined.add((node.tag, stated, built.spacing))
        return self._geometries[key]

    def _source(self, node: Element, region: str) -> FileSource:
        if node.tag not in _TYPES:
            raise NotModelled("this type of source is not modelled")
        if cause := unread_part(node):
            raise NotModelled(cause)
        geometry, laws = self._geometry(node), _laws(node, self._meshing.magnitude_bin)
        magnitudes, table = _rate_table(laws)
        rates = table.sum(axis=0)
        if isinstance(geometry, Points) and len(laws) > 1:
            geometry = replace(geometry, shares=table / np.where(rates > 0, rates, 1))
        return FileSource(node.get("id", ""), region, None, geometry, magnitudes, rates)

    def _group(self, group: Element) -> Iterator[tuple[Element, str, str | None]]:
        """Each source with its region, and why its group is not modelled, if it is not."""
        cause = unread_attribute(group) if group.tag == "sourceGroup" else None
        for node in group if group.tag == "sourceGroup" else [group]:
            region = node.get("tectonicRegion") or group.get("tectonicRegion") or "Active Shallow Crust"
            yield node, region, cause

    def read(self, path: Path) -> tuple[str, list[FileSource]]:
        """The model's name, and its sources. One that is valid but not modelled is kept, as lacking."""
        root = read_xml(path)
        if (sections := root.find("geometryModel")) is not None:
            lacking = f"{path.name} has fault sections for a multiFaultSource, which is not modelled"
            return path.name, [FileSource("", "", sections, lacking=lacking)]
        models = list(root.iter("sourceModel"))
        if len(models) != 1:
            raise InputError(f"{path.name}: expected one NRML sourceModel, and found {len(models)}.")
        sources, problems = [], []
        for node, region, cause in (each for group in models[0] for each in self._group(group)):
            name = f"{node.tag} '{node.get('id', '')}'"
            try:
                if cause:
                    raise NotModelled(cause)
                sources.append(self._source(node, region))
            except NotModelled as error:
                sources.append(FileSource(node.get("id", ""), region, node, lacking=f"{name}: {error}"))
            except InputError as error:
                problems.append(f"{name}: {error}")
            except KeyError as error:
                problems.append(f"{name}: missing '{error.args[0]}'")
            except (ValueError, TypeError):
                problems.append(f"{name}: one of its values is missing, or is no number")
        if len({source.id for source in sources}) < len(sources):
            problems.append("an id is used twice")
        if problems:
            raise InputError.listing(path.name, problems)
        return models[0].get("name") or path.name, sources
