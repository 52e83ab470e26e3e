"""Distances on a spherical Earth. Positions are degrees of WGS 84; distances are km."""

import numpy as np
from numpy.typing import ArrayLike

from stylobate.core.quantities import Array

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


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
