"""The rigid blocks of a column: faces, mass properties and whether they can stand.

Coordinates are those of the base: z along its normal, x and y turned with the column.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.column import Capital, Column, Drum


@dataclass(frozen=True, eq=False)
class Block:
    """A block at rest. Faces are corners (x, y) about its own axis, anticlockwise."""

    name: str
    bottom: Array
    top: Array
    bearing: Array
    """The bottom face less any chip. A chip's small mass is not deducted."""
    axis: Array
    base_level: float
    height: float
    mass: float
    centre_height: float
    """Of the centre of mass, above the bottom face."""
    inertia: Array
    """Principal moments about the centre of mass, kg m²."""

    @property
    def centre(self) -> Array:
        return np.array([*self.axis, self.base_level + self.centre_height])


def direction(degrees: float) -> Array:
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])


def _polygon(diameter: float, sides: int) -> Array:
    return np.array([diameter / 2 * direction(360 * corner / sides) for corner in range(sides)])


def _chipped(face: Array, drum: Drum) -> Array:
    if not drum.chip_depth:
        return face
    outward = direction(drum.chip_direction)
    beyond = face @ outward - ((face @ outward).max() - drum.chip_depth)
    beyond[np.abs(beyond) < 1e-9] = 0.0
    corners = []
    for here, after in zip(range(len(face)), np.roll(range(len(face)), -1), strict=True):
        if beyond[here] <= 0:
            corners.append(face[here])
        if beyond[here] * beyond[after] < 0:
            corners.append(
                face[here] + (face[after] - face[here]) * beyond[here] / (beyond[here] - beyond[after])
            )
    return np.array(corners)


def _drum_mass(drum: Drum, sides: int, density: float) -> tuple[float, float, Array]:
    # The integrands are polynomials of degree four in height, so three Gauss points are exact.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    level = (nodes + 1) / 2 * drum.height
    radius = (drum.bottom_diameter + (drum.top_diameter - drum.bottom_diameter) * level / drum.height) / 2
    wedge = 2 * math.pi / sides
    slices = density * sides / 2 * math.sin(wedge) * radius**2 * weights * drum.height / 2
    mass = slices.sum()
    centre = slices @ level / mass
    polar = slices @ radius**2 * (2 + math.cos(wedge)) / 6
    rocking = polar / 2 + slices @ (level - centre) ** 2
    return mass, centre, np.array([rocking, rocking, polar])


def _capital_shape(capital: Capital, density: float) -> tuple[Array, float, Array]:
    size = np.array([capital.width, capital.depth or capital.width, capital.height])
    mass = density * size.prod()
    face = np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]]) * size[:2] / 2
    return face, mass, mass * (size @ size - size**2) / 12


def blocks_of(column: Column) -> list[Block]:
    """The drums from the base up, then the capital."""
    blocks = []
    axis, level = np.zeros(2), 0.0
    for number, drum in enumerate(column.drums, start=1):
        axis = axis + np.array([drum.offset_x, drum.offset_y])
        bottom, top = _polygon(drum.bottom_diameter, column.sides), _polygon(drum.top_diameter, column.sides)
        mass, centre, inertia = _drum_mass(drum, column.sides, column.density)
        bearing = _chipped(bottom, drum)
        blocks.append(
            Block(f"drum {number}", bottom, top, bearing, axis, level, drum.height, mass, centre, inertia)
        )
        level += drum.height
    if capital := column.capital:
        axis = axis + np.array([capital.offset_x, capital.offset_y])
        face, mass, inertia = _capital_shape(capital, column.density)
        height = capital.height
        blocks.append(Block("the capital", face, face, face, axis, level, height, mass, height / 2, inertia))
    return blocks


def to_base_frame(column: Column) -> Array:
    """The matrix that takes a vector from east, north and up to the coordinates of the base."""
    downhill = np.array([*direction(column.tilt_direction), 0.0])
    up = np.array([0.0, 0.0, 1.0])
    turn = np.outer(up, downhill) - np.outer(downhill, up)
    tilt = math.radians(column.tilt)
    untilt = np.eye(3) + math.sin(tilt) * turn + (1 - math.cos(tilt)) * turn @ turn
    cos, sin = direction(column.orientation)
    return untilt @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def contact_areas(blocks: list[Block]) -> list[shapely.Polygon]:
    """Where each block rests on the one below it, or on the base."""
    areas = [shapely.Polygon(blocks[0].bearing + blocks[0].axis)]
    for lower, upper in pairwise(blocks):
        faces = shapely.Polygon(lower.top + lower.axis), shapely.Polygon(upper.bearing + upper.axis)
        areas.append(shapely.intersection(*faces).convex_hull)
    return areas


def tipping_edges(column: Column) -> list[tuple[float, Array]]:
    """For each joint: the least horizontal acceleration (g) that tips the stack above, and which way.

    Raises :class:`InputError` if the column cannot stand, with the reason.
    """
    if column.tilt >= column.joints.friction_angle:
        raise InputError(
            phrase(
                "the column cannot stand: a tilt of {tilt:g}° makes it slide, at a friction angle of "
                "{friction_angle:g}°.",
                tilt=column.tilt,
                friction_angle=column.joints.friction_angle,
            )
        )
    blocks = blocks_of(column)
    lean = math.tan(math.radians(column.tilt)) * direction(column.tilt_direction)
    areas, edges = contact_areas(blocks), []
    if loose := [block.name for block, area in zip(blocks, areas, strict=True) if area.area == 0]:
        raise InputError(
            phrase("impossible geometry: {loose} does not rest on the block below it.", loose=loose[0])
        )
    for index, area in enumerate(areas):
        block, above = blocks[index], blocks[index:]
        centre = np.average([part.centre for part in above], axis=0, weights=[part.mass for part in above])
        lever = centre[2] - block.base_level
        thrust = shapely.Point(centre[:2] + lever * lean)
        margin = area.exterior.distance(thrust)
        if not area.contains(thrust):
            raise InputError(
                phrase(
                    "the column cannot stand: the weight of {block} and all above it falls {margin:.3f} m "
                    "outside the joint under it.",
                    block=block.name,
                    margin=margin,
                )
            )
        ends = shapely.get_coordinates(shapely.shortest_line(thrust, area.exterior))
        edges.append((margin / lever, ends[1] - ends[0]))
    return edges


def tipping_accelerations(column: Column) -> Array:
    """Those of :func:`tipping_edges`, which refuses a column that cannot stand."""
    return np.array([acceleration for acceleration, _ in tipping_edges(column)])


def mass_of(column: Column) -> float:
    """Total mass, kg."""
    return sum(block.mass for block in blocks_of(column))
