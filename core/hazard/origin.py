"""Where an earthquake was and how large: all that its aftershocks depend on."""

import numpy as np
from pydantic import Field

from stylobate.core.geography import EARTH_RADIUS_KM, places_of, unit_vectors
from stylobate.core.model import Model
from stylobate.core.quantities import Array

_POINTS = 64
_GOLDEN = (np.sqrt(5) - 1) / 2


class Origin(Model):
    """Moment magnitude, epicentre, depth in km and rake in degrees.

    Where its fault is known, ``along`` has the longitudes and latitudes of points that cover it evenly.
    """

    magnitude: float = Field(ge=-5, le=10)
    lon: float = Field(ge=-180, le=360)
    lat: float = Field(ge=-90, le=90)
    depth: float = 10.0
    rake: float = -90.0
    along: tuple[tuple[float, float], ...] = ()
    fault_width_km: float = 0.0

    @property
    def centres(self) -> Array:
        """Rows of longitude and latitude, round which its aftershocks gather."""
        return np.array(self.along or [(self.lon, self.lat)])

    def on_fault(self, corners: Array) -> "Origin":
        """``corners`` has shape (parts, 4, 3): longitude, latitude and depth in km."""
        km = unit_vectors(corners[..., 0], corners[..., 1]) * (EARTH_RADIUS_KM - corners[..., 2:])
        a, b, c, d = km.transpose(1, 0, 2)
        areas = np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2 + 1e-9
        wanted = (np.arange(_POINTS) + 0.5) / _POINTS * areas.sum()
        part = np.searchsorted(areas.cumsum(), wanted)
        u = (1 - (areas.cumsum()[part] - wanted) / areas[part])[:, None]
        v = (np.arange(_POINTS) * _GOLDEN % 1)[:, None]
        points = (1 - v) * ((1 - u) * a[part] + u * b[part]) + v * ((1 - u) * d[part] + u * c[part])
        length = np.linalg.norm(points[:, None] - points, axis=2).max()
        return self.replace(
            along=np.column_stack(places_of(points)).round(3).tolist(),
            fault_width_km=round(float(areas.sum() / max(length, 1)), 1),
        )
