"""Rigid convex blocks and the joints between their faces: what the discrete-element model shakes.

Coordinates are those of the base, in metres: z along its normal, and 0 on it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from stylobate.core.errors import InputError
from stylobate.core.language.notes import Note
from stylobate.core.quantities import Array
from stylobate.core.structures.blocks import blocks_of, tipping_accelerations, to_base_frame
from stylobate.core.structures.column import Column, Joints

GROUND = -1
FLAT = 0.002
"""m. A face that departs from a plane by more is uneven."""


class BlockError(InputError):
    """Something is wrong with the blocks that are ``named``, which a page can then show."""

    def __init__(self, message: str, named: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.named = named


@dataclass(frozen=True, eq=False)
class Solid:
    """The convex hull of ``corners``, at rest. Its ``density`` is in kg/m³."""

    name: str
    corners: Array
    density: float

    @cached_property
    def hull(self) -> ConvexHull:
        return ConvexHull(self.corners)

    @cached_property
    def triangles(self) -> Array:
        """Rows of three corners' numbers, anticlockwise from outside."""
        a, b, c = self.corners[self.hull.simplices].swapaxes(0, 1)
        outward = (np.cross(b - a, c - a) * self.hull.equations[:, :3]).sum(axis=1) > 0
        return np.where(outward[:, None], self.hull.simplices, self.hull.simplices[:, ::-1])

    @cached_property
    def _moments(self) -> tuple[float, Array, Array]:
        """Summed over the tetrahedra between an inner point and each triangle."""
        inner = self.corners.mean(axis=0)
        edges = self.corners[self.triangles] - inner
        masses, sums = self.density * np.linalg.det(edges) / 6, edges.sum(axis=1)
        mass = masses.sum()
        centre = masses @ sums / 4 / mass
        second = np.einsum("t,tki,tkj->ij", masses, edges, edges) + np.einsum(
            "t,ti,tj->ij", masses, sums, sums
        )
        spread = second / 20 - mass * np.outer(centre, centre)
        return float(mass), inner + centre, np.trace(spread) * np.eye(3) - spread

    @property
    def mass(self) -> float:
        return self._moments[0]

    @property
    def centre(self) -> Array:
        return self._moments[1]

    @property
    def inertia(self) -> Array:
        """The tensor about the centre of mass, kg m²."""
        return self._moments[2]

    @property
    def top(self) -> Array:
        """Above the centre of mass, at the height of the highest corner."""
        return np.array([*self.centre[:2], self.corners[:, 2].max()])

    def moved(self, name: str, by: Array) -> "Solid":
        return Solid(name, self.corners + by, self.density)


@dataclass(frozen=True, eq=False)
class Joint:
    """Two faces that meet, or that lie across a gap. ``lower`` and ``upper`` number their blocks.

    ``frame`` has the lower face's axes as rows, the last being its outward normal. Faces are anticlockwise
    corners (x, y) about ``origin``; the ground's has none. The upper face lies ``gap`` @ (1, x, y) beyond the
    lower. A joint ``bears`` if the upper block rests on it. Its shift is measured against ``diameter``.
    Each face is taken as flat, and the rougher is ``uneven`` by so many metres.
    """

    lower: int
    upper: int
    origin: Array
    lower_face: Array
    upper_face: Array
    diameter: float
    bears: bool = True
    frame: Array = field(default_factory=lambda: np.eye(3))
    gap: Array = field(default_factory=lambda: np.zeros(3))
    uneven: float = 0.0

    @cached_property
    def overlap(self) -> Array:
        """Its corners, anticlockwise."""
        shared = shapely.Polygon(self.upper_face)
        if len(self.lower_face):
            shared = shapely.intersection(shared, shapely.Polygon(self.lower_face))
        return ring_of(shared)

    @property
    def area(self) -> float:
        return float(shapely.Polygon(self.overlap).area)

    def in_space(self, places: Array) -> Array:
        return self.origin + places @ self.frame[:2]


def ring_of(shape: shapely.Geometry) -> Array:
    """The convex hull's corners, anticlockwise, without those that hardly turn."""
    ring = shapely.get_coordinates(shapely.orient_polygons(shape.convex_hull))[:-1]
    return thinned(ring, len(ring), 1e-6 * shape.convex_hull.area)


def thinned(ring: Array, most: int, least_area: float = 0.0) -> Array:
    """A convex polygon less the corners that add least to it."""
    while len(ring) > 3:
        before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
        added = (before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]) / 2
        if len(ring) <= most and added.min() > least_area:
            break
        ring = np.delete(ring, added.round(12).argmin(), axis=0)
    return ring


@dataclass(frozen=True, eq=False)
class Assembly:
    """Blocks come after those that they rest on. The joints that bear come first, by their upper blocks.

    ``watched`` gives the blocks whose tops make u_top, each with the width that it is measured against.
    ``to_base`` takes a vector from east, north and up. ``notes`` say what was assumed.
    """

    blocks: tuple[Solid, ...]
    joints: tuple[Joint, ...]
    watched: dict[int, float]
    materials: Joints
    to_base: Array = field(default_factory=lambda: np.eye(3))
    notes: tuple[Note, ...] = ()

    @cached_property
    def beds(self) -> tuple[Joint, ...]:
        return tuple(joint for joint in self.joints if joint.bears)

    @property
    def uneven_beds(self) -> tuple[Joint, ...]:
        return tuple(joint for joint in self.beds if joint.uneven > FLAT)

    @property
    def height(self) -> float:
        return max(float(block.top[2]) for block in self.blocks)

    @property
    def slenderest(self) -> tuple[float, float]:
        """The height and the width of the watched block that tips most easily."""
        sizes = ((float(self.blocks[index].top[2]), width) for index, width in self.watched.items())
        return max(sizes, key=lambda size: size[0] / size[1])

    def joints_moved(self, first: int, by: Array) -> list[Joint]:
        """Its joints, in a larger assembly whose blocks from ``first`` on are its own, moved so."""
        return [
            replace(
                joint,
                lower=joint.lower if joint.lower == GROUND else first + joint.lower,
                upper=first + joint.upper,
                origin=joint.origin + by,
            )
            for joint in self.joints
        ]

    def carried_by(self, block: int) -> set[int]:
        """That block, and all that rests on it, directly or not."""
        found = {block}
        for joint in self.beds:
            if joint.lower in found:
                found.add(joint.upper)
        return found


def column_assembly(column: Column) -> Assembly:
    """Raises :class:`InputError` for impossible geometry, or a column that cannot stand."""
    tipping_accelerations(column)
    blocks, joints = blocks_of(column), []
    diameters = [*(drum.bottom_diameter for drum in column.drums), column.drums[-1].top_diameter]
    for index, block in enumerate(blocks):
        below = blocks[index - 1]
        lower_face = below.top + below.axis - block.axis if index else np.zeros((0, 2))
        origin = np.array([*block.axis, block.base_level])
        joints.append(Joint(index - 1, index, origin, lower_face, block.bearing, diameters[index]))
    watched = {len(blocks) - 1: column.base_diameter}
    return Assembly(column_solids(column), tuple(joints), watched, column.joints, to_base_frame(column))


def prism(bottom: Array, top: Array, levels: tuple[float, float]) -> Array:
    """The corners of a block between two level faces."""
    return np.column_stack([np.vstack([bottom, top]), np.repeat(levels, [len(bottom), len(top)])])


def column_solids(column: Column) -> tuple[Solid, ...]:
    return tuple(
        Solid(
            b.name,
            prism(b.bottom + b.axis, b.top + b.axis, (b.base_level, b.base_level + b.height)),
            column.density,
        )
        for b in blocks_of(column)
    )
