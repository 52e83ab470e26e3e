"""Distances on a spherical Earth. Positions are degrees of WGS 84; distances are km."""

import numpy as np
from numpy.typing import ArrayLike

from stylobate.core.quantities import Array

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180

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
"""Italy and Türkiye, roughly. The second takes in some Greek islands."""


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Directions from the Earth's centre, with x, y, z on a last axis."""
    east, north = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def chord_to_km(chord: Array) -> Array:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def distance_km(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> Array:
    """Great-circle distance, with broadcasting."""
    return chord_to_km(np.linalg.norm(unit_vectors(lon1, lat1) - unit_vectors(lon2, lat2), axis=-1))


def gnomonic(places: Array, lon: float, lat: float) -> Array:
    """Rows of (lon, lat) on the plane tangent at ``lon``, ``lat``, where great circles are straight."""
    up, east = unit_vectors(lon, lat), unit_vectors(lon + 90, 0)
    directions = unit_vectors(places[:, 0], places[:, 1])
    return np.column_stack([directions @ east, directions @ np.cross(up, east)]) / (directions @ up)[:, None]


def in_classical_world(lon: ArrayLike, lat: ArrayLike) -> Array:
    """From Portugal to Mesopotamia, and from Egypt to the Danube: where a column is likely to stand."""
    east, north = np.asarray(lon), np.asarray(lat)
    return (east > -10) & (east < 50) & (north > 30) & (north < 48)


def places_of(vectors: Array) -> tuple[Array, Array]:
    """Longitudes and latitudes of directions from the Earth's centre, which need not be of unit length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _is_inside(lon: float, lat: float, outline: tuple[tuple[float, float], ...]) -> bool:
    inside = False
    for (x0, y0), (x1, y1) in zip(outline, (*outline[1:], outline[0]), strict=True):
        if (y0 > lat) != (y1 > lat) and lon < x0 + (lat - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    return inside


def country_at(lon: float, lat: float) -> str:
    """ "it" or "tr", and else empty."""
    return next((code for code, outline in _OUTLINES.items() if _is_inside(lon, lat, outline)), "")
