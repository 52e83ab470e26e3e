"""The report's map, as shapes in millimetres from its top left corner."""

import itertools
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.quantities import Array
from stylobate.dashboard.figures.places import Place, bounds_of, latitude, mercator, shaking_png

WIDTH, HEIGHT = 170.0, 112.0
_PINS, _PIN = 40, 5.2


@cache
def _land() -> shapely.Geometry:
    return shapely.from_geojson((Path(__file__).parents[1] / "static" / "land.json").read_text())


def _free_spot(x: float, y: float, taken: list[tuple[float, float]]) -> tuple[float, float]:
    radii = (_PIN * 0.62 * math.sqrt(turn + 1) * bool(turn) for turn in itertools.count())
    spots = (
        (x + radius * math.cos(2.4 * turn), y + radius * math.sin(2.4 * turn))
        for turn, radius in enumerate(radii)
    )
    return next(spot for spot in spots if all(math.dist(spot, other) >= _PIN for other in taken))


def sheet_map(
    places: Sequence[Place], scenario: Scenario | None = None
) -> tuple[dict[str, Any], bytes | None]:
    """The shapes, and the picture of any shaking. The scale bar holds at the middle of the map."""
    epicentre = scenario.epicentre if scenario else None
    west, south, east, north = bounds_of([*(place[2:4] for place in places), *filter(None, [epicentre])])
    per_degree = float(0.8 * min(WIDTH / (east - west), HEIGHT / (mercator(north) - mercator(south))))
    left, top = (
        (west + east - WIDTH / per_degree) / 2,
        float(mercator(north) + mercator(south) + HEIGHT / per_degree) / 2,
    )
    upper, middle, lower = latitude(top - np.array([0, 0.5, 1]) * HEIGHT / per_degree).tolist()
    window = left, lower, left + WIDTH / per_degree, upper

    def on_paper(points: Array) -> Array:
        return (np.column_stack([points[:, 0] - left, top - mercator(points[:, 1])]) * per_degree).round(2)

    coast = shapely.simplify(
        shapely.transform(shapely.clip_by_rect(_land(), *window), on_paper), 0.08, preserve_topology=False
    )
    parts = [part for part in shapely.get_parts(coast) if part.area > 0.05]
    points = on_paper(np.array([place[2:4] for place in places])).tolist()
    spots: list[tuple[float, float]] = []
    for x, y in points[:_PINS]:
        spots.append(_free_spot(x, y, spots))
    km_per_mm = KM_PER_DEGREE * math.cos(math.radians(middle)) / per_degree
    power = 10 ** math.floor(math.log10(35 * km_per_mm))
    bar_km = next(digit * power for digit in (5, 2, 1) if digit * power <= 35 * km_per_mm)
    shapes = {
        "size": [WIDTH, HEIGHT],
        "land": [list(part.exterior.coords) for part in parts],
        "water": [list(ring.coords) for part in parts for ring in part.interiors],
        "pins": [
            {"at": at, "spot": spot, "rank": p[4], "level": p[5]}
            for at, spot, p in zip(points, spots, places, strict=False)
        ],
        "dots": [[*at, place[5]] for at, place in zip(points[_PINS:], places[_PINS:], strict=True)][::-1],
        "epicentre": epicentre and on_paper(np.array([epicentre]))[0].tolist(),
        "bar": {"length": bar_km / km_per_mm, "label": f"{bar_km:g} km"},
    }
    return shapes, shaking_png(scenario.pga_at, window, 0.45) if scenario and scenario.pga_at else None
