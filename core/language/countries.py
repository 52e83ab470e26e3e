"""In which language a monument's local name is used."""

import re
from functools import lru_cache

from stylobate.core import limits

_GREEK = re.compile(r"[\u0370-\u03ff\u1f00-\u1fff]{3}")
_OUTLINES = {
    "it": (
        (7.53, 43.78), (7.6, 44.15), (6.9, 44.4), (6.63, 45.1), (7.1, 45.3), (6.8, 45.8), (7.9, 45.95),
        (9.0, 45.83), (9.3, 46.5), (10.45, 46.85), (12.2, 47.08), (12.4, 46.7), (13.7, 46.52), (13.62, 45.9),
        (13.92, 45.63), (13.7, 45.58), (13.0, 45.3), (13.8, 44.0), (16.3, 42.1), (18.9, 40.3), (15.5, 36.4),
        (13.2, 36.3), (12.8, 35.4), (12.3, 35.4), (11.7, 36.9), (7.9, 38.7), (7.9, 41.3), (9.7, 41.33),
        (9.7, 43.2),
    ),
    "tr": (
        (26.0, 40.72), (26.37, 41.0), (26.63, 41.35), (26.35, 41.75), (27.0, 42.08), (28.1, 41.98),
        (35.0, 42.3), (41.55, 41.52), (42.8, 41.58), (43.72, 41.0), (43.6, 40.4), (44.8, 39.7), (44.05, 39.4),
        (44.8, 37.15), (42.35, 37.15), (41.0, 37.08), (39.2, 36.67), (38.0, 36.82), (36.67, 36.75),
        (36.65, 36.22), (36.15, 35.82), (29.5, 36.0), (27.2, 36.6), (26.2, 38.3), (25.6, 40.1),
    ),
}  # fmt: skip
"""Italy and Türkiye, roughly. The second takes in some Greek islands, which their letters tell apart."""


def _is_inside(lon: float, lat: float, outline: tuple[tuple[float, float], ...]) -> bool:
    inside = False
    for (x0, y0), (x1, y1) in zip(outline, (*outline[1:], outline[0]), strict=True):
        if (y0 > lat) != (y1 > lat) and lon < x0 + (lat - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    return inside


@lru_cache(maxsize=limits.ASSETS)
def language_at(lon: float, lat: float, local_name: str) -> str:
    """Greek for a name in Greek letters, and else by the place. Empty for any other country."""
    if _GREEK.search(local_name):
        return "el"
    return next((code for code, outline in _OUTLINES.items() if _is_inside(lon, lat, outline)), "")
