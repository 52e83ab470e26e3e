"""The Mediterranean's subduction zones in outline: enough to choose an earthquake's ground-motion model."""

from dataclasses import dataclass

import numpy as np
import shapely

from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.gmm.branch import FAR_FOREARC_KM
from stylobate.core.quantities import Array

CRUST_KM = 40.0
INTERFACE_KM = (15.0, 60.0)


@dataclass(frozen=True)
class Arc:
    """``forearc`` outlines the ground above the plates' interface.

    ``volcanoes`` are the volcanic front, in the order that has the trench on the right.
    """

    forearc: tuple[tuple[float, float], ...]
    volcanoes: tuple[tuple[float, float], ...] = ()


ARCS = {
    "Hellenic": Arc(
        ((19.5, 37.3), (20.8, 38.4), (22.4, 37.0), (23.8, 35.7), (26.2, 35.5), (28.6, 36.7),
         (28.6, 35.5), (26.3, 33.9), (23.2, 34.1), (21.0, 35.6)),
        # Sousaki, Methana, Milos, Santorini and Nisyros, carried on straight at both ends.
        ((21.6, 39.5), (23.08, 37.93), (23.35, 37.6), (24.44, 36.7), (25.4, 36.4), (27.16, 36.59),
         (29.5, 36.85)),
    ),
    "Cyprus": Arc(
        ((28.8, 36.2), (29.5, 36.7), (32.2, 35.2), (35.1, 35.2), (35.2, 34.6), (32.8, 34.1), (30.8, 35.0)),
    ),
    "Calabrian": Arc(
        ((15.3, 37.9), (16.3, 39.5), (17.6, 39.2), (18.3, 37.8), (17.2, 36.3), (16.0, 36.3)),
        # Vulcano and Stromboli, likewise.
        ((14.3, 37.4), (14.96, 38.4), (15.21, 38.79), (16.0, 40.0)),
    ),
    "Gibraltar": Arc(((-8.6, 34.6), (-8.6, 36.4), (-5.5, 36.4), (-5.5, 34.6))),
}  # fmt: skip
_ARC_REACH_DEGREES = 3.0


def tectonics_of(lon: float, lat: float, depth: float, reverse: bool) -> str:
    """A thrust at the interface's depths under a forearc is on it. Any other below the crust is in a slab."""
    in_forearcs = (shapely.intersects_xy(shapely.Polygon(arc.forearc), lon, lat) for arc in ARCS.values())
    if reverse and INTERFACE_KM[0] <= depth <= INTERFACE_KM[1] and any(in_forearcs):
        return "interface"
    return "slab" if depth > CRUST_KM else "crust"


def forearc_km(epicentre: tuple[float, float], lon: Array, lat: Array) -> Array:
    """How far places lie before the volcanic front of an earthquake's arc; far, if it has none."""
    place = shapely.Point(epicentre)
    arc = min(ARCS.values(), key=lambda each: shapely.Polygon(each.forearc).distance(place))
    if not arc.volcanoes or shapely.Polygon(arc.forearc).distance(place) > _ARC_REACH_DEGREES:
        return np.full(len(lon), FAR_FOREARC_KM)
    scale = KM_PER_DEGREE * np.array([np.cos(np.radians(epicentre[1])), 1])
    front, places = shapely.LineString(np.array(arc.volcanoes) * scale), np.column_stack([lon, lat]) * scale
    along = shapely.line_locate_point(front, shapely.points(places))
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(front, np.maximum(along + step, 0)))
        for step in (-1, 1)
    )
    heading, offset = after - before, places - before
    side = np.sign(heading[:, 1] * offset[:, 0] - heading[:, 0] * offset[:, 1])
    return np.asarray(side * shapely.distance(front, shapely.points(places)))
