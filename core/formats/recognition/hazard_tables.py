"""Telling hazard curves from the maps, spectra and statistics that are exported in much the same form."""

import re
from itertools import pairwise

from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.tables.fields import Field, fold

LEVEL = re.compile(r"(poe|PGA|PGV|SA\([\d.,]+\))-(\d[\d.]*(?:e[+-]?\d+)?)", re.IGNORECASE)
BARE_LEVEL = re.compile(
    r"(?i)\s*(?:(PG[AV])[\s_=]*)?(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*\(?([a-z%/²^2]*)\)?\s*"
)

_LEVELS_OF_A_CURVE = 5
_STRONGEST_LEVEL_G = 20
_PLACES = {"lon", "longitude", "lat", "latitude", "name", "id", "site", "siteid", "asset", "assetid", "wkt"}

TELLING = tuple(Field(name) for name in (*_PLACES, "eid", "eventid", "imt", "poe"))
"""Headers by which to part a file's first lines."""


def _is_other_statistic(comment: str, name: str) -> bool:
    if stated := re.search(r"(?i)(?:kind\s*=\W*|#\W*)(mean|rlz|quantile|max|std)\b", comment):
        return stated[1].lower() not in ("mean", "rlz")
    return bool(re.search("quantile|fractile|curve-(max|std)", name))


def _map_or_curves(levels: list[re.Match[str]], comment: str, name: str) -> Kind:
    """A column "PGA-0.1" is a level of 0.1 g in old curves, and a probability of 0.1 in a map."""
    if levels[0][1].lower() == "poe" or re.search(r"(?i)\bimt\s*=", comment):
        return Kind.CURVES
    measure = levels[0][1].upper()
    values = [float(re.sub(r"\.(?=.*\.)", "", level[2])) for level in levels if level[1].upper() == measure]
    are_periods = measure != "PGV" and min(values) > _STRONGEST_LEVEL_G
    if are_periods or "hazard_map" in name or any(low >= high for low, high in pairwise(values)):
        return Kind.HAZARD_MAP
    if max(values) >= 1:
        return Kind.CURVES
    if "generated_by" in comment or len(values) < _LEVELS_OF_A_CURVE:
        return Kind.HAZARD_MAP
    return Kind.CURVES if "curve" in name else Kind.MAP_OR_CURVES


def _by_header(cells: list[str], comment: str, name: str) -> Kind | None:
    names = {fold(cell) for cell in cells}
    if any(re.fullmatch(r"[\d.e-]+~(PG[AV]|SA\(.*\))", cell) for cell in cells):
        return Kind.HAZARD_SPECTRUM
    if {"imt", "poe"} <= names and names & {"mag", "dist", "trt"}:
        return Kind.DISAGGREGATION
    if any(each.startswith("gsd") for each in names) and any(each.startswith("gmv") for each in names):
        return Kind.MEAN_FIELD
    if any(each.startswith("gmv") for each in names) and names & {"eid", "eventid"}:
        return Kind.FIELDS
    if not names & _PLACES:
        return None
    if levels := [found for cell in cells if (found := LEVEL.fullmatch(cell))]:
        kind = _map_or_curves(levels, comment, name)
        return Kind.QUANTILE if kind == Kind.CURVES and _is_other_statistic(comment, name) else kind
    if names & {"pga", "pgv"} and ("hazard_map" in name or re.search("kind=.*investigation_time", comment)):
        return Kind.HAZARD_MAP
    numbers = [cell for cell in cells if BARE_LEVEL.fullmatch(cell)]
    are_levels = len(set(numbers)) == len(numbers) >= max(3, len(cells) / 2)
    if are_levels and not any(each.startswith("height") for each in names):
        return Kind.QUANTILE if _is_other_statistic(comment, name) else Kind.LEVELS_ACROSS
    return None


def hazard_table(rows: list[list[str]], name: str) -> Kind | None:
    """From a table's first rows. Its ``name`` decides only what the content leaves open."""
    for place, cells in enumerate(rows):
        if kind := _by_header(cells, "\n".join(map(",".join, rows[:place])), name.lower()):
            return kind
    return None
