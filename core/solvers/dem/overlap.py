"""Placing a joint's contact points on the corners of the true overlap of its two faces, for one lane.

Each point has a direction, and its home is the overlap's farthest corner that way. Moving a point never
changes its spring, so a loaded one goes home only if the faces overlap there as deeply as where it is.
"""

import math

from numba import int64

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.dynamics import LEAST_FACING
from stylobate.core.solvers.dem.layout import MAX_CORNERS, Faces, Joint, Link, State
from stylobate.core.solvers.dem.survey import SLIDE_TOLERANCE, STEEPEST_RAMP
from stylobate.core.solvers.dem.vectors import inlined

RINGS = 2, 2 * MAX_CORNERS + 2, 5
"""The shape of the scratch space: two polygons, each with a row per corner."""

X, Y, NORMAL_X, NORMAL_Y, OF_UPPER = range(5)
"""A corner's place; then, of the edge that leaves it, the outward normal and 1 if it is the upper face's."""

_INSIDE = 1e-6
"""m. A point this little outside an edge is on it, so that equal faces do not flicker."""

_LEAST_TURN = 0.03
"""The sine of the angle below which a corner is taken as part of a straight edge."""

_APART = 1e3


@inlined
def _project_upper(faces: Faces, pose: Array, lane: int, ring: Array) -> None:
    count = faces.upper_count
    for corner in range(count):
        x, y = faces.upper[corner, 0], faces.upper[corner, 1]
        ring[corner, X] = pose[0, lane] + x * pose[2, lane] + y * pose[4, lane]
        ring[corner, Y] = pose[1, lane] + x * pose[3, lane] + y * pose[5, lane]
    for corner in range(count):
        after = corner + 1 if corner + 1 < count else 0
        along_x, along_y = ring[after, X] - ring[corner, X], ring[after, Y] - ring[corner, Y]
        unit = 1 / math.sqrt(along_x * along_x + along_y * along_y)
        ring[corner, NORMAL_X], ring[corner, NORMAL_Y], ring[corner, OF_UPPER] = (
            along_y * unit,
            -along_x * unit,
            1,
        )


@inlined
def _clip(ring: Array, count: int, edge: Array, clipped: Array) -> int:
    """Sutherland and Hodgman's method, for one edge of the lower face. Returns the number of corners left."""
    kept, last = 0, count - 1
    last_out = edge[0] * ring[last, X] + edge[1] * ring[last, Y] - edge[2] - _INSIDE
    for corner in range(count):
        out = edge[0] * ring[corner, X] + edge[1] * ring[corner, Y] - edge[2] - _INSIDE
        if (out > 0) != (last_out > 0) and kept < len(clipped):
            along = last_out / (last_out - out)
            for part in (X, Y):
                clipped[kept, part] = ring[last, part] + along * (ring[corner, part] - ring[last, part])
            leaves = out > 0
            clipped[kept, NORMAL_X] = edge[0] if leaves else ring[last, NORMAL_X]
            clipped[kept, NORMAL_Y] = edge[1] if leaves else ring[last, NORMAL_Y]
            clipped[kept, OF_UPPER] = 0 if leaves else ring[last, OF_UPPER]
            kept += 1
        if out <= 0 and kept < len(clipped):
            for part in range(5):
                clipped[kept, part] = ring[corner, part]
            kept += 1
        last, last_out = corner, out
    return kept


@inlined
def _turn_at(ring: Array, count: int, corner: int) -> float:
    before = (corner if corner else count) - 1
    return float(
        ring[before, NORMAL_X] * ring[corner, NORMAL_Y] - ring[before, NORMAL_Y] * ring[corner, NORMAL_X]
    )


@inlined
def _farthest(ring: Array, count: int, aim_x: float, aim_y: float) -> int:
    best, reach = 0, -math.inf
    for corner in range(count):
        here = aim_x * ring[corner, X] + aim_y * ring[corner, Y]
        if here > reach:
            best, reach = corner, here
    return best


@inlined
def _nearest(ring: Array, count: int, x: float, y: float) -> int:
    best, least = 0, math.inf
    for corner in range(count):
        here = (ring[corner, X] - x) ** 2 + (ring[corner, Y] - y) ** 2
        if here < least:
            best, least = corner, here
    return best


@inlined
def _anchor(follows: Array, lane: int, ring: Array, count: int, corner: int) -> None:
    """A corner follows the upper face across each of its two edges that belongs to that face.

    The contact's normal is then the lower face's, the upper's, or that of two crossing edges.
    """
    before, turn = (corner if corner else count) - 1, _turn_at(ring, count, corner)
    right, left = ring[before, OF_UPPER], ring[corner, OF_UPPER]
    if right == left or turn < _LEAST_TURN:
        follows[0, lane] = follows[3, lane] = (right + left) / 2
        follows[1, lane] = follows[2, lane] = 0
        return
    for row in range(2):
        across_right, across_left = right * ring[before, NORMAL_X + row], left * ring[corner, NORMAL_X + row]
        follows[2 * row, lane] = (
            across_right * ring[corner, NORMAL_Y] - across_left * ring[before, NORMAL_Y]
        ) / turn
        follows[2 * row + 1, lane] = (
            across_left * ring[before, NORMAL_X] - across_right * ring[corner, NORMAL_X]
        ) / turn


@inlined
def _overlap(faces: Faces, joint: Joint, lane: int, rings: Array) -> tuple[int, int]:
    """Which of the two rings holds it, and its number of corners."""
    pose = joint.pose
    if pose[2, lane] * pose[5, lane] - pose[3, lane] * pose[4, lane] < LEAST_FACING:
        return 0, 0
    _project_upper(faces, pose, lane, rings[0])
    side, count = 0, faces.upper_count
    for edge in range(faces.lower_count):
        ring, farthest = rings[side], -math.inf
        for corner in range(count):
            farthest = max(
                farthest, faces.lower[edge, 0] * ring[corner, X] + faces.lower[edge, 1] * ring[corner, Y]
            )
        if farthest > faces.lower[edge, 2] + _INSIDE:
            count, side = _clip(ring, count, faces.lower[edge], rings[1 - side]), 1 - side
    return side, count


@inlined
def place_points(link: Link, faces: Faces, joint: Joint, state: State, lane: int, rings: Array) -> bool:
    """Move one lane's points, each with its compression unchanged. False if the faces have parted."""
    for row in range(6):
        joint.placed[row, lane] = joint.pose[row, lane]
    side, count = _overlap(faces, joint, lane, rings)
    ring, slope_x, slope_y = rings[side], joint.plane[0, lane], joint.plane[1, lane]
    if count < 3:
        joint.apart[0, lane] = _APART
        return False
    was_apart = joint.apart[0, lane] > 0
    gap, joint.apart[0, lane] = joint.plane[2, lane] - joint.apart[0, lane], 0
    cos, sin = 1.0, 0.0
    if faces.upper_leads:
        cos, sin = joint.pose[2, lane] + joint.pose[5, lane], joint.pose[3, lane] - joint.pose[4, lane]
    leeway = faces.closure + 2 * SLIDE_TOLERANCE * link.diameter * (abs(slope_x) + abs(slope_y))
    for number in range(int64(link.points)):
        index = int64(link.first_point) + number
        point, follows = state.points[index], state.anchors[index].follows
        x, y, aim_x, aim_y = (
            point.place[0, lane],
            point.place[1, lane],
            faces.aims[number, 0],
            faces.aims[number, 1],
        )
        depth = slope_x * x + slope_y * y - gap
        compression = 0.0 if was_apart else depth + point.offset[0, lane]
        corner = _farthest(ring, count, cos * aim_x - sin * aim_y, sin * aim_x + cos * aim_y)
        if (
            compression > 0
            and abs(slope_x * ring[corner, X] + slope_y * ring[corner, Y] - gap - depth) > leeway
        ):
            corner = _nearest(ring, count, x, y)
        point.place[0, lane], point.place[1, lane] = ring[corner, X], ring[corner, Y]
        depth = slope_x * point.place[0, lane] + slope_y * point.place[1, lane] - gap
        point.offset[0, lane] = compression - depth if compression > 0 else -max(depth, 0.0)
        _anchor(follows, lane, ring, count, corner)
        for row in range(2):
            ramp = follows[2 * row, lane] * slope_x + follows[2 * row + 1, lane] * slope_y
            point.ramp[row, lane] = min(max(ramp, -STEEPEST_RAMP), STEEPEST_RAMP)
    return True
