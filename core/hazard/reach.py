"""How far an earthquake can matter, and how a model is carried beyond its own range."""

import numpy as np

from stylobate.core.geography import distance_km
from stylobate.core.quantities import Array

LEAST_REACH_KM = 300.0
DOUBT_GROWS_TO_KM = 150.0
"""The spread of a model's branches is held from here. Were it to grow on, small chances would rise with
distance, which they do on no branch."""

LEAST_DECAY_PER_KM = 0.003
"""Of the log median beyond a model's range: the anelastic term for PGV of Kotha et al. (2020)."""

_GROWS_FROM, _TENFOLD_IN = 6.0, 4.0


def reach_km(magnitude: float) -> float:
    """From the epicentre: 300 km up to M 6, 530 at M 7, 950 at M 8 and 1,700 at M 9."""
    return float(LEAST_REACH_KM * 10 ** (max(magnitude - _GROWS_FROM, 0) / _TENFOLD_IN))


def within_reach(magnitude: float, epicentre: tuple[float, float], lon: Array, lat: Array) -> Array:
    return np.asarray(distance_km(lon, lat, *epicentre) <= reach_km(magnitude))
