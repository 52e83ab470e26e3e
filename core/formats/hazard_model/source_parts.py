"""The elements and attributes of NRML sources that are used, or known not to change their rates."""

from xml.etree.ElementTree import Element

_LAYER = "upperSeismoDepth lowerSeismoDepth"
_SOURCE = "magScaleRel ruptAspectRatio truncGutenbergRichterMFD incrementalMFD arbitraryMFD"
_POINTS = f"{_SOURCE} nodalPlaneDist hypoDepthDist"
_NAMED = "name tectonicRegion"
_PARTS = {
    tag: (frozenset(attributes.split()), frozenset(children.split()))
    for tags, attributes, children in (
        ("areaSource", _NAMED, f"areaGeometry {_POINTS}"),
        ("pointSource", _NAMED, f"pointGeometry {_POINTS}"),
        ("multiPointSource", _NAMED, f"multiPointGeometry multiMFD {_POINTS}"),
        ("simpleFaultSource", _NAMED, f"simpleFaultGeometry rake {_SOURCE}"),
        ("complexFaultSource", _NAMED, f"complexFaultGeometry rake {_SOURCE}"),
        ("areaGeometry", "discretization", f"Polygon {_LAYER}"),
        ("pointGeometry", "", f"Point {_LAYER}"),
        ("multiPointGeometry", "", f"posList {_LAYER}"),
        ("simpleFaultGeometry", "", f"LineString dip {_LAYER}"),
        ("complexFaultGeometry", "", "faultTopEdge intermediateEdge faultBottomEdge"),
        ("faultTopEdge intermediateEdge faultBottomEdge", "", "LineString"),
        ("Polygon", "", "exterior"),
        ("exterior", "", "LinearRing"),
        ("LinearRing LineString", "", "posList"),
        ("Point", "", "pos"),
        ("truncGutenbergRichterMFD", "aValue bValue minMag maxMag", ""),
        ("incrementalMFD", "minMag binWidth", "occurRates"),
        ("arbitraryMFD", "", "occurRates magnitudes"),
        ("multiMFD", "kind size", "a_val b_val min_mag max_mag bin_width occurRates magnitudes lengths"),
        ("nodalPlaneDist", "", "nodalPlane"),
        ("nodalPlane", "probability strike dip rake", ""),
        ("hypoDepthDist", "", "hypoDepth"),
        ("hypoDepth", "probability depth", ""),
        ("sourceGroup", f"{_NAMED} srcs_weights", ""),
    )
    for tag in tags.split()
}
_LEAF = frozenset[str](), frozenset[str]()
_REPEATED = {"nodalPlane", "hypoDepth", "intermediateEdge"}
_LABELS = {"id", "srsName", "srsDimension", "count"}
_OFF = {
    "tom": ("poissontom",),
    "rup_interdep": ("indep",),
    "src_interdep": ("indep",),
    "cluster": ("false",),
    "grp_probability": ("1", "1.", "1.0"),
    "scaling_rate": ("1", "1.", "1.0"),
}
"""The values at which an attribute that is not modelled does nothing."""

_DEPENDENT = "sources that depend on each other ({}) are not modelled"
_CAUSES = {
    **dict.fromkeys(("rup_interdep", "src_interdep", "cluster", "grp_probability"), _DEPENDENT),
    **dict.fromkeys(("slipRate", "rigidity"), "rates from a slip rate ({}) are not modelled"),
    "interior": "a polygon with holes ({}) is not modelled",
}


def unread_attribute(node: Element) -> str | None:
    """Why the first attribute that would be ignored cannot be; None if there is no such."""
    known = _PARTS.get(node.tag, _LEAF)[0]
    for key, value in node.attrib.items():
        name = key.rpartition("}")[2]
        if name not in known and name not in _LABELS and value.strip().lower() not in _OFF.get(name, ()):
            return _CAUSES.get(name, f"the attribute {{}} of {node.tag} is not modelled").format(name)
    return None


def unread_part(node: Element) -> str | None:
    """The same for a source and all its elements."""
    if cause := unread_attribute(node):
        return cause
    known, seen = _PARTS.get(node.tag, _LEAF)[1], set()
    for child in node:
        kind = "magnitude distribution" if child.tag.endswith("MFD") else child.tag
        if child.tag not in known:
            what = kind if child.tag.endswith("MFD") else "element"
            return _CAUSES.get(child.tag, f"the {what} {{}} is not modelled").format(child.tag)
        if kind in seen and kind not in _REPEATED:
            return f"a second {kind} is not modelled"
        seen.add(kind)
        if (len(child) or child.attrib) and (cause := unread_part(child)):
            return cause
    return None
