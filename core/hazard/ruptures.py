"""Finite rectangular ruptures, and the Joyner-Boore distance to them."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np

from stylobate.core.geography import EARTH_RADIUS_KM, unit_vectors
from stylobate.core.hazard.gmm.model import by_mechanism
from stylobate.core.quantities import Array

Scaling: TypeAlias = Callable[[Array, Array], Array]


def rupture_area(magnitude: Array, rake: Array) -> Array:
    """Median area, km² (Wells and Coppersmith 1994, by mechanism)."""
    return 10 ** (
        by_mechanism(rake, 45, -3.42, -2.87, -3.99) + by_mechanism(rake, 45, 0.90, 0.82, 0.98) * magnitude
    )


def _leonard(strike_slip: float, dip_slip: float) -> Scaling:
    return lambda magnitude, rake: 10 ** (magnitude - by_mechanism(rake, 45, strike_slip, dip_slip, dip_slip))


POINT = "PointMSR"
SCALING: dict[str, Scaling] = {
    POINT: lambda magnitude, rake: np.full(np.shape(magnitude), 1e-4),
    "WC1994": rupture_area,
    "Leonard2014_Interplate": _leonard(3.99, 4.00),
    "Leonard2014_SCR": _leonard(4.18, 4.19),
    "AllenHayesInterfaceLinear": lambda magnitude, rake: 10 ** (0.96 * magnitude - 3.63),
}
"""A rupture's area in km², under the names that NRML gives the relations."""


@dataclass(frozen=True, eq=False)
class Ruptures:
    """One array per property: hypocentres, angles in degrees, and the surface projections in km.

    A projection is ``length`` along the strike by ``breadth`` across it, and its centre lies ``shift``
    from the epicentre in the direction of the dip.
    """

    magnitude: Array
    lon: Array
    lat: Array
    depth: Array
    strike: Array
    dip: Array
    rake: Array
    length: Array
    breadth: Array
    shift: Array

    def __len__(self) -> int:
        return len(self.magnitude)

    def take(self, rows: slice) -> "Ruptures":
        return Ruptures(*(getattr(self, each.name)[rows] for each in fields(self)))

    @classmethod
    def joined(cls, parts: list["Ruptures"]) -> "Ruptures":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def _axes(self) -> tuple[Array, Array, Array]:
        """Unit vectors at each epicentre: up, along the strike, and horizontally down the dip."""
        up = unit_vectors(self.lon, self.lat)
        east = unit_vectors(self.lon + 90, 0 * self.lat)
        north = np.cross(up, east)
        sin, cos = np.sin(np.radians(self.strike))[:, None], np.cos(np.radians(self.strike))[:, None]
        return up, east * sin + north * cos, east * cos - north * sin

    def distance_km(self, lon: Array, lat: Array) -> Array:
        """Joyner-Boore distances, of shape (places, ruptures).

        Places are projected onto the plane that touches the Earth at the epicentre, which shortens
        200 km by 30 m. The far hemisphere is put at the Earth's radius.
        """
        up, along, across = (unit_vectors(lon, lat) @ axis.T for axis in self._axes())
        beyond_end = np.maximum(np.abs(along * EARTH_RADIUS_KM) - self.length / 2, 0)
        beyond_side = np.maximum(np.abs(across * EARTH_RADIUS_KM - self.shift) - self.breadth / 2, 0)
        return np.where(up > 0, np.sqrt(beyond_end * beyond_end + beyond_side * beyond_side), EARTH_RADIUS_KM)

    def rupture_distance_km(self, lon: Array, lat: Array) -> Array:
        """To the nearest point of each rectangle, as :meth:`distance_km` is to its projection."""
        up, along, across = (unit_vectors(lon, lat) @ axis.T for axis in self._axes())
        dip = np.radians(self.dip)
        sideways, below = across * EARTH_RADIUS_KM - self.shift, self.depth + self.shift * np.tan(dip)
        beyond_end = np.maximum(np.abs(along * EARTH_RADIUS_KM) - self.length / 2, 0)
        in_plane = np.abs(sideways * np.cos(dip) - below * np.sin(dip))
        beyond_edge = np.maximum(in_plane - self.breadth / np.cos(dip) / 2, 0)
        off_plane = sideways * np.sin(dip) + below * np.cos(dip)
        return np.where(up > 0, np.sqrt(beyond_end**2 + beyond_edge**2 + off_plane**2), EARTH_RADIUS_KM)


def finite_ruptures(
    hypocentres: tuple[Array, Array, Array],
    magnitude: Array,
    planes: tuple[Array, Array, Array],
    area: Array,
    aspect_ratio: float,
    layer: tuple[float, float],
) -> Ruptures:
    """Rectangles centred on their hypocentres (lon, lat, depth), on planes (strike, dip, rake).

    One that does not fit between the ``layer``'s upper and lower depth slides along its dip, and then
    grows longer.
    """
    depth, dip = hypocentres[2], np.radians(planes[1])
    width = np.minimum(np.sqrt(area / aspect_ratio), (layer[1] - layer[0]) / np.sin(dip))
    half_height = width * np.sin(dip) / 2
    centre_depth = np.minimum(np.maximum(depth, layer[0] + half_height), layer[1] - half_height)
    return Ruptures(
        magnitude,
        *hypocentres,
        *planes,
        area / width,
        width * np.cos(dip),
        (centre_depth - depth) / np.tan(dip),
    )
