"""Area and point sources, and the earthquakes that they make in a span of years."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pydantic import Field, model_validator

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.geography import KM_PER_DEGREE, distance_km, gnomonic
from stylobate.core.hazard.ruptures import Ruptures, finite_ruptures, rupture_area
from stylobate.core.model import Model
from stylobate.core.quantities import Array

MAGNITUDE_BIN = 0.1
_POINT_AREA_KM2 = 1e-4
_AT_ONCE = 200_000
_MESH_NODES = 5_000_000


class NodalPlane(Model):
    probability: float = Field(ge=0, le=1)
    strike: float = Field(ge=0, le=360)
    dip: float = Field(gt=0, le=90)
    rake: float = Field(ge=-180, le=180)


class Depth(Model):
    probability: float = Field(ge=0, le=1)
    depth: float = Field(ge=0)


def gutenberg_richter(
    a: float, b: float, low: float, high: float
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Bin centres and annual rates, where 10^(a − bM) events a year exceed M, cut off at both ends."""
    if not (0 < b < 5 and 0 <= low < high <= 10 and a < 15):
        raise InputError(
            f"a = {a:g}, b = {b:g} and magnitudes {low:g} to {high:g} are no Gutenberg-Richter law"
        )
    edges = np.linspace(low, high, max(1, round((high - low) / MAGNITUDE_BIN)) + 1)
    return tuple(np.round((edges[:-1] + edges[1:]) / 2, 6)), tuple(-np.diff(10 ** (a - b * edges)))


def check_distributions(
    planes: Sequence[NodalPlane], depths: Sequence[Depth], layer: tuple[float, float]
) -> None:
    for name, choices in (("nodal planes", planes), ("depths", depths)):
        if abs((total := sum(choice.probability for choice in choices)) - 1) > 1e-3:
            raise ValueError(f"the probabilities of its {name} sum to {total:g}, not 1")
    if not all(layer[0] <= each.depth <= layer[1] for each in depths) or layer[0] >= layer[1]:
        raise ValueError("its hypocentres must lie between its upper and its lower depth")


def polygon_mesh(outline: Array, spacing: float, origin: str) -> Array:
    """OpenQuake's mesh as rows of (lon, lat); it may be empty.

    It steps east and south from the north-west corner, inside great-circle edges.
    """
    lon, lat = np.unwrap(outline[:, 0], period=360), outline[:, 1]
    west, south, east, north = lon.min(), lat.min(), lon.max(), lat.max()
    step = spacing / KM_PER_DEGREE
    limits.check(origin, (east - west) * (north - south) / step**2, _MESH_NODES, "mesh nodes")
    rows = [
        (np.arange(west, east, step / math.cos(math.radians(y))), y) for y in np.arange(north, south, -step)
    ]
    mesh = np.vstack([np.zeros((0, 2)), *(np.column_stack([x, np.full(len(x), y)]) for x, y in rows)])
    middle = (west + east) / 2, (south + north) / 2
    inside = shapely.make_valid(shapely.Polygon(gnomonic(outline, *middle))).buffer(-1e-10)
    shapely.prepare(inside)
    return mesh[shapely.contains_xy(inside, *gnomonic(mesh, *middle).T)]


class Source(Model):
    """A polygon of (lon, lat) corners over which earthquakes are spread evenly, or a single point.

    With a ``spacing`` in km, the polygon's earthquakes occur on the nodes of a mesh, as in OpenQuake.
    """

    id: str
    outline: tuple[tuple[float, float], ...] = Field(min_length=1)
    magnitudes: tuple[float, ...] = Field(min_length=1)
    rates: tuple[float, ...]
    planes: tuple[NodalPlane, ...] = Field(min_length=1)
    depths: tuple[Depth, ...] = Field(min_length=1)
    upper_depth: float = Field(ge=0)
    lower_depth: float
    aspect_ratio: float = Field(gt=0)
    finite: bool = True
    spacing: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _consistent(self) -> "Source":
        check_distributions(self.planes, self.depths, (self.upper_depth, self.lower_depth))
        if len(self.rates) != len(self.magnitudes) or min(self.rates) < 0:
            raise ValueError("each magnitude needs a rate of 0 or more")
        if any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in self.outline):
            raise ValueError("its corners are not longitudes and latitudes")
        if len(self.outline) > 1 and (
            len(self.outline) < 3
            or not self.shape.is_valid
            or self.shape.area < 1e-4 * self.shape.envelope.area
        ):
            raise ValueError("its outline crosses itself or encloses nothing")
        return self

    @property
    def shape(self) -> shapely.Geometry:
        """With longitudes made continuous across 180°."""
        if len(self.outline) == 1:
            return shapely.Point(self.outline[0])
        lon, lat = np.transpose(self.outline)
        return shapely.polygons(np.column_stack([np.unwrap(lon, period=360), lat]))

    def nodes(self) -> Array:
        """The mesh as rows of (lon, lat)."""
        if not self.spacing or len(self.outline) == 1:
            return np.array(self.outline)
        if not len(mesh := polygon_mesh(np.array(self.outline), self.spacing, f"source {self.id}")):
            raise InputError(f"source {self.id} is too small for its discretization of {self.spacing:g} km.")
        return mesh

    def _epicentres(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        if self.spacing or len(self.outline) == 1:
            lon, lat = random.choice(self.nodes(), count).T
            return (lon + 180) % 360 - 180, lat
        shape = self.shape
        shapely.prepare(shape)
        west, south, east, north = shape.bounds
        batch = min(math.ceil(1.05 * count * shape.envelope.area / shape.area) + 8, 4 * _AT_ONCE)
        found = np.zeros((2, 0))
        while found.shape[1] < count:
            lon = random.uniform(west, east, batch)
            lat = np.degrees(
                np.arcsin(random.uniform(math.sin(math.radians(south)), math.sin(math.radians(north)), batch))
            )
            found = np.hstack([found, np.array([lon, lat])[:, shapely.intersects_xy(shape, lon, lat)]])
        return (found[0, :count] + 180) % 360 - 180, found[1, :count]

    def ruptures(self, years: float, seed: int) -> Iterator[Ruptures]:
        """A Poisson sample, which depends on the seed and this source alone."""
        random = np.random.default_rng([seed, zlib.crc32(self.id.encode())])
        total = random.poisson(sum(self.rates) * years)

        def choose(options: list, weights: list[float], count: int) -> Array:
            return np.array(options)[random.choice(len(options), count, p=np.divide(weights, sum(weights)))]

        for start in range(0, total, _AT_ONCE):
            count = min(_AT_ONCE, total - start)
            magnitude = choose(list(self.magnitudes), list(self.rates), count)
            strike, dip, rake = choose(
                [(p.strike, p.dip, p.rake) for p in self.planes], [p.probability for p in self.planes], count
            ).T
            depth = choose(
                [each.depth for each in self.depths], [each.probability for each in self.depths], count
            )
            area = rupture_area(magnitude, rake) if self.finite else np.full(count, _POINT_AREA_KM2)
            hypocentres = (*self._epicentres(count, random), depth)
            yield finite_ruptures(
                hypocentres,
                magnitude,
                (strike, dip, rake),
                area,
                self.aspect_ratio,
                (self.upper_depth, self.lower_depth),
            )


@dataclass(frozen=True, eq=False)
class SourceModel:
    name: str
    sources: tuple[Source, ...]
    demonstration: bool = False
    notes: tuple[str, ...] = ()

    @property
    def annual_rate(self) -> float:
        return sum(sum(source.rates) for source in self.sources)

    def near(self, lon: Array, lat: Array, reach_km: float) -> "SourceModel":
        """Only the sources that may lie within ``reach_km`` of one of the places."""
        west, south, east, north = shapely.bounds([source.shape for source in self.sources]).T
        middle = (west + east) / 2, (south + north) / 2
        nearest = (
            distance_km(lon[:, None], lat[:, None], *middle).min(axis=0)
            - distance_km(west, south, east, north) / 2
        )
        return replace(
            self,
            sources=tuple(
                self.sources[index] for index in np.flatnonzero(nearest <= max(reach_km, nearest.min()))
            ),
        )

    def distance_km(self, lon: Array, lat: Array) -> Array:
        """Roughly how far each place is from the nearest source; 0 inside one."""
        shapes = np.array([source.shape for source in self.sources])
        distances = []
        for turn in (-360, 0, 360):
            places = shapely.points(lon + turn, lat)
            lines = shapely.shortest_line(places, shapes[shapely.STRtree(shapes).nearest(places)])
            east, north = np.diff(shapely.get_coordinates(lines).reshape(-1, 2, 2), axis=1)[:, 0].T
            distances.append(KM_PER_DEGREE * np.hypot(east * np.cos(np.radians(lat)), north))
        return np.min(distances, axis=0)
