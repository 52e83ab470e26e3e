"""Finding the joints between convex blocks: faces that touch, and faces that can pound across a gap."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from stylobate.core.quantities import Array
from stylobate.core.structures.assembly import GROUND, Joint, Solid, ring_of, thinned

TOUCHING = 0.003
"""m. Faces that are this near, or overlap this little, are taken to meet exactly."""

WIDEST_GAP = 0.1
"""m, across which upright faces can pound."""

_WIDEST_BED_GAP = 0.02
_PARALLEL = math.cos(math.radians(8))
_LEAST_AREA = 1e-4
_LEAST_BEARING_SLOPE, _STEEP = 0.05, 0.5
_MOST_CORNERS = 16
_ROUND = 1.5
_DRUM_AREA = 1.25 * math.sin(math.pi / 5)
"""Over its diameter squared."""


def width_of(face: Array) -> float:
    """If it is round, the diameter of a ten-sided drum of its area; else its least width."""
    sides = np.roll(face, -1, axis=0) - face
    across = np.ptp(face @ (sides[:, ::-1] * [1, -1]).T, axis=0) / np.linalg.norm(sides, axis=1)
    is_round = len(face) > 5 and across.max() < _ROUND * across.min()
    return math.sqrt(shapely.Polygon(face).area / _DRUM_AREA) if is_round else float(across.min())


def _frame(normal: Array) -> Array:
    if normal[2] > 1 - 1e-7:
        return np.eye(3)
    across = np.cross([0, 0, 1] if abs(normal[2]) < 0.9 else [0, 1, 0], normal)
    across /= np.linalg.norm(across)
    return np.array([across, np.cross(normal, across), normal])


def _face(solid: Solid, frame: Array, side: int) -> tuple[Array, Array, float] | None:
    """The part that looks along the frame's normal, or against it.

    Its outline, its height's plane, and how far its corners spread about that.
    """
    facing = side * solid.hull.equations[:, :3] @ frame[2] > _PARALLEL
    corners = solid.corners[np.unique(solid.hull.simplices[facing])] @ frame.T
    if len(corners) < 3:
        return None
    plane = np.linalg.lstsq(np.column_stack([np.ones(len(corners)), corners[:, :2]]), corners[:, 2])[0]
    spread = float(np.ptp(corners[:, 2] - corners[:, :2] @ plane[1:]))
    return thinned(ring_of(shapely.MultiPoint(corners[:, :2])), _MOST_CORNERS), plane, spread


def _joint(blocks: Sequence[Solid], lower: int, upper: int, normal: Array) -> Joint | None:
    frame = _frame(normal)
    above = _face(blocks[upper], frame, -1)
    below = (np.zeros((0, 2)), np.zeros(3), 0.0) if lower == GROUND else _face(blocks[lower], frame, 1)
    if above is None or below is None:
        return None
    faces = [face for face in (below[0], above[0]) if len(face)]
    shared = shapely.intersection_all([shapely.Polygon(face) for face in faces])
    if shared.area < _LEAST_AREA:
        return None
    middle = shapely.get_coordinates(shared.centroid)[0]
    rise = above[1] - below[1]
    gaps = rise[0] + ring_of(shared) @ rise[1:]
    touches, is_bed = gaps.min() <= TOUCHING, abs(normal[2]) > _LEAST_BEARING_SLOPE
    if gaps.min() > (_WIDEST_BED_GAP if abs(normal[2]) > 0.7 else WIDEST_GAP):
        return None
    gap = np.array([rise[0] + middle @ rise[1:] - (gaps.min() if touches else 0), *rise[1:]])
    origin = np.array([*middle, below[1][0] + middle @ below[1][1:]]) @ frame
    about = below[0] - middle, above[0] - middle, min(map(width_of, faces)), bool(touches and is_bed)
    return Joint(lower, upper, origin, *about, frame, gap * (gaps.max() > TOUCHING), max(above[2], below[2]))


def _parting(first: Solid, second: Solid) -> tuple[Array, float]:
    """Of both blocks' faces, the normal along which they lie farthest apart, and how far."""
    normals = np.vstack([first.hull.equations[:, :3], -second.hull.equations[:, :3]])
    apart = (second.corners @ normals.T).min(axis=0) - (first.corners @ normals.T).max(axis=0)
    # Where several part them alike, the most level is the likeliest bed.
    best = np.argmax(apart + TOUCHING * np.abs(normals[:, 2]))
    return normals[best], float(apart[best])


def _overlap_depth(first: Solid, second: Solid) -> float:
    """The diameter of the largest ball that lies in both."""
    from scipy.optimize import linprog  # Slow to import.

    planes = np.vstack([first.hull.equations, second.hull.equations])
    limits = np.column_stack([planes[:, :3], np.ones(len(planes))])
    return -2 * float(linprog([0, 0, 0, -1], limits, -planes[:, 3], bounds=(None, None)).fun)


def _neighbours(blocks: Sequence[Solid], among: Sequence[int]) -> Iterator[tuple[int, int]]:
    low, high = (
        np.array([end(blocks[index].corners, axis=0) for index in among]) for end in (np.min, np.max)
    )
    for place, index in enumerate(among):
        near = ((low[:place] < high[place] + WIDEST_GAP) & (high[:place] > low[place] - WIDEST_GAP)).all(
            axis=1
        )
        yield from ((among[other], index) for other in np.flatnonzero(near).tolist())


def joints_among(
    blocks: Sequence[Solid], among: Sequence[int]
) -> tuple[list[Joint], dict[tuple[int, int], float]]:
    """The joints between the blocks of these numbers, and by how many metres any pairs overlap."""
    joints, overlapping = [], {}
    for first, second in _neighbours(blocks, among):
        normal, apart = _parting(blocks[first], blocks[second])
        if apart < -TOUCHING and (depth := _overlap_depth(blocks[first], blocks[second])) > TOUCHING:
            overlapping[first, second] = depth
        lower, upper, normal = (first, second, normal) if normal[2] > -1e-9 else (second, first, -normal)
        if joint := _joint(blocks, lower, upper, normal):
            joints.append(joint)
    return joints, overlapping


def ground_joints(blocks: Sequence[Solid]) -> list[Joint]:
    lowest = (index for index, block in enumerate(blocks) if block.corners[:, 2].min() <= TOUCHING)
    found = (_joint(blocks, GROUND, index, np.array([0.0, 0.0, 1.0])) for index in lowest)
    return [joint for joint in found if joint]


def in_order(joints: Sequence[Joint]) -> tuple[Joint, ...]:
    """As an assembly lists them. A steep joint bears only a block that has no other, such as a keystone."""
    beds = [joint for joint in joints if joint.bears and joint.lower < joint.upper]
    bedded = {joint.upper for joint in beds if joint.frame[2, 2] > _STEEP}
    bearing = {joint for joint in beds if joint.frame[2, 2] > _STEEP or joint.upper not in bedded}
    ordered = (replace(joint, bears=joint in bearing) for joint in joints)
    return tuple(sorted(ordered, key=lambda joint: (not joint.bears, joint.upper, joint.lower)))
