"""Where a source's earthquakes occur: on points, or on ruptures that float over a fault's mesh.

Meshes are laid as OpenQuake lays them, so that a published model gives its published results. One that a job
has made coarse to save time is refined.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import shapely
from pydantic import Field

from stylobate.core import limits
from stylobate.core.geography import (
    EARTH_RADIUS_KM,
    KM_PER_DEGREE,
    chord_to_km,
    gnomonic,
    places_of,
    unit_vectors,
)
from stylobate.core.hazard.ruptures import POINT, SCALING, Ruptures, finite_ruptures
from stylobate.core.model import Model
from stylobate.core.quantities import Array

_COARSEST_KM = {"area": 5.0, "simple fault": 5.0, "complex fault": 20.0}
_AREA_NODES, _FAULT_NODES = 5_000_000, 200_000


class NodalPlane(Model):
    probability: float = Field(ge=0, le=1)
    strike: float = Field(ge=0, le=360)
    dip: float = Field(gt=0, le=90)
    rake: float = Field(ge=-180, le=180)


class Depth(Model):
    probability: float = Field(ge=0, le=1)
    depth: float = Field(ge=0)


def mesh_spacing(kind: str, stated: float | None, depth: float = 0.0) -> float:
    """The stated spacing, or a fine one if that is too coarse. Deep sources can bear a coarser mesh."""
    coarsest = max(_COARSEST_KM[kind], depth / 4)
    return stated if stated and stated <= coarsest else coarsest / 2


def _polygon_mesh(outline: Array, spacing: float) -> Array:
    """OpenQuake's mesh as rows of (lon, lat); it may be empty.

    It steps east and south from the north-west corner, inside great-circle edges.
    """
    lon, lat = np.unwrap(outline[:, 0], period=360), outline[:, 1]
    west, south, east, north = lon.min(), lat.min(), lon.max(), lat.max()
    step = spacing / KM_PER_DEGREE
    limits.check("an area source", (east - west) * (north - south) / step**2, _AREA_NODES, "mesh nodes")
    rows = [
        (np.arange(west, east, step / math.cos(math.radians(y))), y) for y in np.arange(north, south, -step)
    ]
    mesh = np.vstack([np.zeros((0, 2)), *(np.column_stack([x, np.full(len(x), y)]) for x, y in rows)])
    middle = (west + east) / 2, (south + north) / 2
    inside = shapely.make_valid(shapely.Polygon(gnomonic(outline, *middle))).buffer(-1e-10)
    shapely.prepare(inside)
    return mesh[shapely.contains_xy(inside, *gnomonic(mesh, *middle).T)]


def _circle(directions: Array) -> tuple[Array, float]:
    centre = directions.mean(axis=0) / np.linalg.norm(directions.mean(axis=0))
    return centre, float(chord_to_km(np.linalg.norm(directions - centre, axis=1).max()))


@dataclass(frozen=True, eq=False)
class Points:
    """Rows of (lon, lat): the epicentres themselves, or with a ``spacing`` the corners of a polygon of them.

    ``shares`` gives each epicentre's share of each magnitude's rate, where those are not all equal.
    """

    places: Array
    spacing: float | None
    planes: tuple[NodalPlane, ...]
    depths: tuple[Depth, ...]
    layer: tuple[float, float]
    aspect_ratio: float
    scaling: str
    shares: Array | None = None

    @cached_property
    def epicentres(self) -> Array:
        if not self.spacing:
            return self.places
        meshes = (_polygon_mesh(self.places, self.spacing / 2**halvings) for halvings in range(12))
        return next((mesh for mesh in meshes if len(mesh)), self.places)

    @cached_property
    def directions(self) -> Array:
        return unit_vectors(*self.epicentres.T)

    @cached_property
    def circle(self) -> tuple[Array, float]:
        """The direction of its centre, and its radius in km."""
        return _circle(unit_vectors(*self.places.T))

    @property
    def outline(self) -> Array:
        return self.places

    @property
    def is_area(self) -> bool:
        return self.spacing is not None

    def ruptures(self, magnitude: Array, epicentres: Array, planes: Array, depth: Array) -> Ruptures:
        """``epicentres`` has rows of (lon, lat), and ``planes`` rows of (strike, dip, rake)."""
        strike, dip, rake = planes.T
        area = SCALING[self.scaling](magnitude, rake)
        hypocentres = epicentres[:, 0], epicentres[:, 1], depth
        return finite_ruptures(
            hypocentres, magnitude, (strike, dip, rake), area, self.aspect_ratio, self.layer
        )

    def overhang_km(self, magnitude: float) -> float:
        """How far a rupture may reach beyond its epicentre."""
        if self.scaling == POINT:
            return 0.0
        planes = np.array([(each.strike, each.dip, each.rake) for each in self.planes])
        same = np.ones(len(planes))
        ruptures = self.ruptures(magnitude * same, np.zeros((len(planes), 2)), planes, self.layer[0] * same)
        return float(np.hypot(ruptures.length / 2, ruptures.breadth).max())


class Cell(Points):
    """A box of longitude and latitude, cut into parts of equal area with an epicentre in the middle of each.

    OpenQuake's mesh starts on an edge, and would crowd earthquakes along the lines where cells meet.
    """

    @cached_property
    def epicentres(self) -> Array:
        assert self.spacing
        (west, south), (east, north) = self.places.min(axis=0), self.places.max(axis=0)
        degrees = np.array([(east - west) * np.cos(np.radians((south + north) / 2)), north - south])
        counts = np.ceil(degrees * KM_PER_DEGREE / self.spacing)
        limits.check("a cell", counts.prod(), _AREA_NODES, "mesh nodes")
        across, up = ((np.arange(count) + 0.5) / count for count in counts)
        low, high = np.sin(np.radians([south, north]))
        lon, lat = np.meshgrid(west + across * (east - west), np.degrees(np.arcsin(low + up * (high - low))))
        return np.column_stack([(lon.ravel() + 180) % 360 - 180, lat.ravel()])


def _length(line: Array) -> Array:
    return np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]


def _resampled(line: Array, count: int) -> Array:
    along = _length(line)
    return np.column_stack([np.interp(np.linspace(0, along[-1], count), along, axis) for axis in line.T])


def in_space(places: Array, depth: Array | float) -> Array:
    """km from the Earth's centre, for rows that start with longitude and latitude."""
    return unit_vectors(places[:, 0], places[:, 1]) * (EARTH_RADIUS_KM - np.reshape(depth, (-1, 1)))


def simple_fault_edges(trace: Array, dip: float, layer: tuple[float, float]) -> tuple[Array, ...]:
    """The top and bottom of a fault that dips to the right of its trace at the surface."""
    up = unit_vectors(*trace.T)
    right = np.cross(up[-1] - up[0], up[0] + up[-1])
    sideways = right / np.linalg.norm(right) / np.tan(np.radians(dip))
    return tuple((EARTH_RADIUS_KM - depth) * up + depth * sideways for depth in layer)


@dataclass(frozen=True, eq=False)
class Fault:
    """``edges`` run along the strike, from the top one down; they are rows of km from the Earth's centre."""

    edges: tuple[Array, ...]
    spacing: float
    rake: float
    aspect_ratio: float
    scaling: str
    is_complex: bool = False

    is_area = False

    @property
    def outline(self) -> Array:
        """Rows of (lon, lat) round its surface projection."""
        return np.column_stack(places_of(np.vstack([self.edges[0], self.edges[-1][::-1]])))

    @cached_property
    def circle(self) -> tuple[Array, float]:
        corners = np.vstack(self.edges)
        return _circle(corners / np.linalg.norm(corners, axis=1, keepdims=True))

    def overhang_km(self, magnitude: float) -> float:
        return 0.0

    @cached_property
    def nodes(self) -> Array:
        """Shape (down the dip, along the strike, 3)."""
        along = max(round(np.mean([_length(edge)[-1] for edge in self.edges]) / self.spacing), 1) + 1
        limits.check("a fault's mesh", along, _FAULT_NODES, "nodes")
        lines = np.stack([_resampled(edge, along) for edge in self.edges], axis=1)
        width = np.linalg.norm(np.diff(lines, axis=1), axis=2).sum(axis=1).mean()
        down = max(round(width / self.spacing), 1) + 1
        limits.check("a fault's mesh", along * down, _FAULT_NODES, "nodes")
        if len(self.edges) == 2:
            return np.linspace(lines[:, 0], lines[:, 1], down)
        return np.stack([_resampled(line, down) for line in lines], axis=1)

    @cached_property
    def directions(self) -> Array:
        return self.nodes / np.linalg.norm(self.nodes, axis=2, keepdims=True)

    @cached_property
    def depths(self) -> Array:
        """Of each row of nodes, km."""
        return (EARTH_RADIUS_KM - np.linalg.norm(self.nodes, axis=2)).mean(axis=1)

    def ruptures(self, magnitudes: Array) -> Array:
        """Rows of (magnitude's number, first row, first column, rows, columns) of cells."""
        from stylobate.core.hazard.tree.floating_kernel import on_even_cells, on_uneven_cells

        nodes = self.nodes
        along = np.diff(nodes[:-1] + nodes[1:], axis=1) / 2
        down = np.diff(nodes[:, :-1] + nodes[:, 1:], axis=0) / 2
        lengths = np.zeros((len(nodes) - 1, nodes.shape[1]))
        areas = np.zeros(nodes.shape[:2])
        lengths[:, 1:] = np.linalg.norm(along, axis=2).cumsum(axis=1)
        areas[1:, 1:] = np.linalg.norm(np.cross(along, down), axis=2).cumsum(axis=0).cumsum(axis=1)
        sizes = SCALING[self.scaling](magnitudes, np.full(len(magnitudes), self.rake))
        if self.is_complex:
            return on_uneven_cells(lengths, areas, sizes.astype(float), float(self.aspect_ratio))
        cells: Array = np.array(areas.shape) - 1
        length = lengths[:, -1].mean()
        width = np.linalg.norm(down, axis=2).sum(axis=0).mean()
        high = np.minimum(np.maximum(np.sqrt(sizes / self.aspect_ratio), sizes / length), width)
        spans = np.column_stack([high / width, sizes / high / length]) * cells
        return on_even_cells(cells[0], cells[1], np.clip(np.round(spans), 1, cells).astype(np.int64))

    def hypocentre_depths(self, ruptures: Array) -> Array:
        """A rupture starts at its middle."""
        return np.interp(ruptures[:, 1] + ruptures[:, 3] / 2, np.arange(len(self.depths)), self.depths).round(
            1
        )

    def epicentres(self, ruptures: Array) -> tuple[Array, Array, Array]:
        """Longitude, latitude and strike."""
        _, row, column, down, along = ruptures.T
        before, after = (
            self.directions[row + (down + odd) // 2, column + (along + odd) // 2] for odd in (0, 1)
        )
        lon, lat = places_of(before + after)
        heading = self.directions[row, column + along] - self.directions[row, column]
        east = unit_vectors(lon + 90, 0 * lat)
        north = np.cross(unit_vectors(lon, lat), east)
        return lon, lat, np.degrees(np.arctan2((heading * east).sum(1), (heading * north).sum(1))) % 360

    @cached_property
    def dip(self) -> float:
        width = np.linalg.norm(np.diff(self.nodes, axis=0), axis=2).sum(axis=0).mean()
        return float(np.degrees(np.arcsin(min(abs(self.depths[-1] - self.depths[0]) / width, 1))))


Geometry: TypeAlias = Points | Fault
