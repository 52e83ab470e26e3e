"""The report's map, as shapes in millimetres from its top left corner."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.quantities import Array
from stylobate.dashboard import theme
from stylobate.dashboard.figures.places import Bounds, Place, bounds_of, latitude, mercator, shaking_png

WIDTH, HEIGHT = 170.0, 112.0
_PINS, _PIN = 40, 5.2
_INSET = (48.0, 44.0)


@cache
def _land() -> shapely.Geometry:
    return shapely.from_geojson((Path(__file__).parents[1] / "static" / "land.json").read_text())


def clusters(points: Sequence[Sequence[float]], apart: float) -> list[list[int]]:
    """Each point joins the first before it that lies nearer than ``apart`` and leads a cluster."""
    found: list[list[int]] = []
    for index, point in enumerate(points):
        if own := next((each for each in found if math.dist(points[each[0]], point) < apart), None):
            own.append(index)
        else:
            found.append([index])
    return found


@dataclass(frozen=True)
class _Sheet:
    """A Mercator window of ``size`` millimetres, from its ``left`` and ``top`` in degrees."""

    size: tuple[float, float]
    left: float
    top: float
    per_degree: float

    @classmethod
    def round(cls, bounds: Bounds, width: float, height: float, filled: float) -> "_Sheet":
        west, south, east, north = bounds
        low, high = mercator(np.array([south, north])).tolist()
        per_degree = filled * min(width / (east - west), height / (high - low))
        left, top = (west + east - width / per_degree) / 2, (high + low + height / per_degree) / 2
        return cls((width, height), left, top, per_degree)

    @property
    def window(self) -> Bounds:
        north, south = latitude(self.top - np.array([0, self.size[1]]) / self.per_degree).tolist()
        return self.left, south, self.left + self.size[0] / self.per_degree, north

    def on_paper(self, points: Array) -> Array:
        degrees = np.column_stack([points[:, 0] - self.left, self.top - mercator(points[:, 1])])
        return (degrees * self.per_degree).round(2)

    def bar(self) -> dict[str, Any]:
        """It holds at the middle of the map."""
        middle = latitude(np.array(self.top - self.size[1] / 2 / self.per_degree))
        km_per_mm = KM_PER_DEGREE * math.cos(math.radians(middle)) / self.per_degree
        longest = max(self.size[0] / 5, 22) * km_per_mm
        power = 10 ** math.floor(math.log10(longest))
        km = next(digit * power for digit in (5, 2, 1) if digit * power <= longest)
        return {"length": km / km_per_mm, "label": f"{km:g} km" if km >= 1 else f"{1000 * km:g} m"}


def _pin(at: Sequence[float], members: Sequence[Place]) -> dict[str, Any]:
    return {
        "at": at,
        "spot": at,
        "rank": members[0][4],
        "level": min((each[5] for each in members), key=theme.WORST_FIRST.index),
        "more": len(members) - 1,
    }


def _shapes(sheet: _Sheet, places: Sequence[Place]) -> tuple[dict[str, Any], list[Place]]:
    """And the places of its largest cluster."""
    coast = shapely.transform(shapely.clip_by_rect(_land(), *sheet.window), sheet.on_paper)
    coast = shapely.simplify(coast, 0.08, preserve_topology=False)
    parts = [part for part in shapely.get_parts(coast) if part.area > 0.05]
    points = sheet.on_paper(np.array([place[2:4] for place in places]))
    inside = np.flatnonzero(((points >= 0) & (points <= sheet.size)).all(axis=1)).tolist()
    places, spots = [places[index] for index in inside], points[inside].tolist()
    gathered = clusters(spots[:_PINS], _PIN)
    shapes = {
        "size": sheet.size,
        "land": [list(part.exterior.coords) for part in parts],
        "water": [list(ring.coords) for part in parts for ring in part.interiors],
        "pins": [_pin(spots[each[0]], [places[index] for index in each]) for each in gathered],
        "dots": [[*at, place[5]] for at, place in zip(spots[_PINS:], places[_PINS:], strict=True)][::-1],
        "epicentre": None,
        "inset": None,
        "bar": sheet.bar(),
    }
    return shapes, [places[index] for index in max(gathered, key=len, default=[])]


def _inset(sheet: _Sheet, crowded: Sequence[Place]) -> dict[str, Any]:
    """At the bottom right, with a line from its ``origin``."""
    close = _Sheet.round(bounds_of((each[2:4] for each in crowded), 0.001), *_INSET, 0.6)
    return {
        **_shapes(close, crowded)[0],
        "corner": np.subtract(sheet.size, _INSET).tolist(),
        "origin": sheet.on_paper(np.array([crowded[0][2:4]]))[0].tolist(),
    }


def sheet_map(
    places: Sequence[Place],
    scenario: Scenario | None = None,
    bounds: Bounds | None = None,
    height: float = HEIGHT,
) -> tuple[dict[str, Any], bytes | None]:
    """The shapes, and the picture of any shaking. By default it frames all the places.

    Each pin stands at its place. Crowded ones gather under the first, and the largest crowd has an inset.
    """
    epicentre = scenario.epicentre if scenario else None
    bounds = bounds or bounds_of([*(place[2:4] for place in places), *filter(None, [epicentre])])
    sheet = _Sheet.round(bounds, WIDTH, height, 0.85)
    shapes, crowded = _shapes(sheet, places)
    if len(crowded) > 1:  # Move over, to leave the inset a strip of its own.
        sheet = replace(_Sheet.round(bounds, WIDTH - _INSET[0], height, 0.85), size=sheet.size)
        shapes, crowded = _shapes(sheet, places)
        shapes["inset"] = _inset(sheet, crowded)
    shapes["epicentre"] = epicentre and sheet.on_paper(np.array([epicentre]))[0].tolist()
    return shapes, shaking_png(scenario.pga_at, sheet.window, 0.45) if scenario and scenario.pga_at else None
