"""Hazard curves in NRML: OpenQuake's 0.4 and 0.5, and the 0.3 that EFEHR's service gives."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.curves.parts import CurveFile, annual_rates, checked_curve, measure_of
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.openquake_files import stated_number
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import MEASURES, Array, Measure


def _first(node: Element, *tags: str) -> Element | None:
    return next((each for each in node.iter() if each.tag in tags), None)


def _numbers(node: Element | None, what: str, place: str) -> Array:
    try:
        values = np.array(((None if node is None else node.text) or "").split(), float)
    except ValueError:
        values = np.zeros(0)
    if not len(values) or not np.isfinite(values).all():
        raise InputError(f"{place}: its {what} are missing, or are not numbers.")
    return values


def _block(
    block: Element, span: float | None, path: Path, years: float | None, given: Measure | None
) -> CurveFile:
    listed = _first(block, "IMLs", "IML")
    named = measure_of(block.get("IMT") or ("" if listed is None else listed.get("IMT", "")), path, given)
    span = stated_number(block.attrib, "investigationTime", path.name) or span
    places, curves = [], []
    for number, node in enumerate(block.findall("HCNode") or block.findall("hazardCurve"), start=1):
        place = f"{path.name}, curve {number}"
        own = _first(node, "IMLs")
        levels = _numbers(listed if own is None else own, "levels", place)
        chances = _numbers(_first(node, "poEs", "poE"), "probabilities", place)
        position = _numbers(_first(node, "pos"), "coordinates", place)
        if len(chances) != len(levels):
            raise InputError(f"{place}: it has {len(chances)} probabilities for {len(levels)} levels.")
        if len(position) < 2 or abs(position[0]) > 180 or abs(position[1]) > 90:
            raise InputError(f"{place}: its position is no longitude and latitude.")
        places.append(position[:2])
        curves.append(checked_curve(levels, annual_rates(chances, span, years, place), place))
    if not curves:
        raise InputError(f"{path.name}: it has no hazardCurve.")
    return CurveFile(
        Sites.of([str(row) for row in range(len(places))], *np.transpose(places)),
        {measure: curves for measure in MEASURES if measure == named},
        is_mean="statistics" in block.attrib or not {"gsimTreePath", "endBranchLabel"} & set(block.attrib),
    )


def read(path: Path, years: float | None, measure: Measure | None) -> list[CurveFile]:
    """A result for each set of curves in the file, less any quantiles."""
    root = read_xml(path)
    processing = _first(root, "hazardProcessing")
    span = stated_number({} if processing is None else processing.attrib, "investigationTimeSpan", path.name)
    blocks = [*root.iter("hazardCurves"), *root.iter("hazardCurveField")]
    means = (block for block in blocks if block.get("statistics", "mean") == "mean")
    return [_block(block, span, path, years, measure) for block in means]
