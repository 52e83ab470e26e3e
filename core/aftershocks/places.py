"""Where aftershocks come, and so how far from a monument they break.

The share within r km of the epicentre is 1 − (1 + r²/d²)^−1.5, a fit to Mediterranean sequences.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import ellipe, ellipkm1

from stylobate.core.geography import KM_PER_DEGREE, distance_km
from stylobate.core.hazard.gmm.branch import Metric
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.what_if import Earthquake
from stylobate.core.quantities import Array

_LEAST_SPREAD_KM, _SPREAD_IN_LENGTHS = 5.0, 0.66
_ZONE_IN_SPREADS = 2.0
"""Nine in ten lie within it."""

_FARTHEST_KM = 2500.0
_BEARINGS = (np.arange(12) + 0.5) * np.pi / 12 - np.pi / 2
"""From the strike. A rupture is the same at either end, so half a turn serves."""


def _ladder(count: int, first_km: float) -> Array:
    """Distances from 0, in steps that grow by one factor."""
    return np.geomspace(first_km, _FARTHEST_KM, count) - first_km


KM = _ladder(56, 4.0)
"""At which the shaking is worked out."""
_FROM_CENTRE, _RING_EDGES = _ladder(240, 5.0), _ladder(481, 3.0)
_RINGS = (_RING_EDGES[1:] + _RING_EDGES[:-1]) / 2


def spread_km(origin: Origin) -> float:
    """The d of the fit, from the rupture's length (Wells and Coppersmith 1994), or a known fault's width."""
    length = 10 ** (0.59 * origin.magnitude - 2.44)
    size = min(origin.fault_width_km, length) if origin.along else length
    return float(np.hypot(_SPREAD_IN_LENGTHS * size, _LEAST_SPREAD_KM))


def is_among_aftershocks(origin: Origin, lon: float, lat: float) -> bool:
    return bool(distance_km(lon, lat, *origin.centres.T).min() <= _ZONE_IN_SPREADS * spread_km(origin))


def _shared_out(km: Array, ladder: Array) -> Array:
    """For each row of equally likely distances, their shares at the steps of a ladder."""
    place = np.interp(km, ladder, np.arange(len(ladder)))
    below = np.minimum(place.astype(int), len(ladder) - 2)
    cells, size = (below + len(ladder) * np.arange(len(km))[:, None]).ravel(), len(km) * len(ladder)
    above = (place - below).ravel()
    shares = np.bincount(cells, 1 - above, size) + np.bincount(cells + 1, above, size)
    return shares.reshape(len(km), -1) / km.shape[1]


def _in_rings(from_centre: Array, spread: float) -> Array:
    """The shares of the epicentres in the rings round places that far from the centre.

    Round a ring, the density is a complete elliptic integral.
    """
    nearest, farthest = (1 + ((from_centre[:, None] + side * _RINGS) / spread) ** 2 for side in (-1, 1))
    ratio = nearest / farthest
    quarter = (2 * (1 + ratio) * ellipe(1 - ratio) - ratio * ellipkm1(ratio)) / (3 * ratio**2)
    return np.asarray(6 / np.pi / spread**2 * farthest**-2.5 * quarter * _RINGS * np.diff(_RING_EDGES))


def epicentre_shares(origin: Origin, lon: Array, lat: Array) -> Array:
    """Of the aftershocks, in rings round each place: shape (places, rings)."""
    shares = _shared_out(distance_km(lon[:, None], lat[:, None], *origin.centres.T), _FROM_CENTRE)
    used = shares.any(axis=0)
    return shares[:, used] @ _in_rings(_FROM_CENTRE[used], spread_km(origin))


@lru_cache(maxsize=64)
def rupture_shares(aftershock: Earthquake, metric: Metric) -> Array:
    """For an epicentre in each ring and a fault of any strike, the shares at :data:`KM` by that metric."""
    if metric == "hypocentre":
        return _shared_out(np.hypot(_RINGS, aftershock.depth)[:, None], KM)
    northwards = replace(aftershock.rupture, lon=np.zeros(1), lat=np.zeros(1), strike=np.zeros(1))
    east, north = (np.outer(_RINGS, way(_BEARINGS)).ravel() / KM_PER_DEGREE for way in (np.sin, np.cos))
    measured = northwards.distance_km if metric == "surface" else northwards.rupture_distance_km
    return _shared_out(measured(east, north).reshape(len(_RINGS), -1), KM)
