"""The regions in which the atlas is checked against published values."""

import numpy as np
import shapely

from stylobate.core.language.phrases import term
from stylobate.core.quantities import Array

ELSEWHERE = "elsewhere"
_REGIONS = {
    term("a region", "Cyprus"): shapely.box(31.9, 34, 35, 35.85),
    term("a region", "Sicily and Malta"): shapely.box(11.5, 35, 15.6, 38.35),
    term("a region", "the Alps"): shapely.box(5.5, 45.4, 17, 48),
    term("a region", "Italy"): shapely.Polygon(
        [(7.5, 45.4), (13.2, 45.4), (14.5, 43.3), (19, 40.3), (18, 37), (7.5, 38)]
    ),
    term("a region", "Crete and Rhodes"): shapely.Polygon(
        [(22.5, 34), (29, 34), (28.6, 36.5), (27.5, 36.5), (22.5, 35.9)]
    ),
    term("a region", "western Greece"): shapely.box(19, 35.9, 22, 39.7),
    term("a region", "the Aegean"): shapely.box(22, 35.9, 29, 41.2),
    term("a region", "the western Balkans"): shapely.box(13.2, 39.7, 22, 46),
    term("a region", "Romania and Bulgaria"): shapely.box(22, 41.2, 30.5, 48),
    term("a region", "western Anatolia"): shapely.box(29, 35, 34.5, 42.5),
    term("a region", "eastern Anatolia"): shapely.box(34.5, 35, 46, 43),
    term("a region", "Iberia"): shapely.box(-11, 35, 4.6, 43),
}
"""Where two overlap, the earlier holds."""
TITLES: dict[str, str] = {name: name for name in _REGIONS}
"""As words, by the plain names that :func:`region_of` gives."""


def region_of(lon: Array, lat: Array) -> Array:
    inside = [shapely.intersects_xy(outline, lon, lat) for outline in _REGIONS.values()]
    return np.select(inside, list(_REGIONS), ELSEWHERE)
