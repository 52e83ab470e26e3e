"""Spatial correlation of within-event residuals: Jayaram and Baker (2009)."""

import numpy as np
from scipy.spatial.distance import cdist

from stylobate.core.geography import chord_to_km, unit_vectors
from stylobate.core.quantities import Array, Measure

PGA_PGV_CORRELATION = 0.733
"""Of the two measures' residuals at one place (Bradley 2012)."""


def correlation(distance_km: Array, measure: Measure) -> Array:
    """For ground whose Vs30 does not come in clusters. PGV is treated as a period of 1 s."""
    range_km = 25.7 if measure == "PGV" else 8.5
    return np.exp(-3 / range_km * distance_km)


def correlation_between(lon1: Array, lat1: Array, lon2: Array, lat2: Array, measure: Measure) -> Array:
    """The matrix for two lists of places."""
    return correlation(chord_to_km(cdist(unit_vectors(lon1, lat1), unit_vectors(lon2, lat2))), measure)


def square_root(covariance: Array) -> Array:
    """A lower-triangular factor, in single precision. The jitter lets two sites share one place."""
    factor = np.linalg.cholesky(covariance + 1e-8 * np.eye(len(covariance)))
    factor[np.abs(factor) < 1e-9] = 0.0  # Subnormal numbers would slow every product with it.
    return factor.astype(np.float32)
