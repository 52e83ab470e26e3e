"""Placing a joint's contact points on the corners of the true overlap of its two faces, for one lane.

Each corner of the leading face has a direction. Its point is the overlap's farthest in that direction: a
linear programme in two variables, which the dual simplex method solves in a pivot or two.
"""

import math
from typing import Any

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.layout import STRIDE
from stylobate.core.solvers.dem.vectors import inlined

Corner = tuple[float, float, int, int, float]
"""Its place, its two edges, and their cross product: not positive if the faces do not overlap."""

_INSIDE = 1e-6
"""m. A point this little outside an edge is on it, so that equal faces do not flicker."""

_LEAD = (STRIDE - 1) / (2 * STRIDE)
"""Of the last move: points are placed for the middle of the coming stride."""

_OPEN = 0.12
"""The slope of a wide-open joint. Below it, moving a loaded point costs more energy than a missed corner."""


@inlined
def _edges_in_lower_plane(faces: Any, pose: Array, lane: int, edges: Array) -> None:
    """Fill the columns of ``edges`` with those of the lower face, then the projected ones of the upper."""
    for edge in range(faces.lower.count):
        for part in range(3):
            edges[part, edge] = faces.lower.edges[edge, part]
    centre_x, centre_y = float(pose[0, lane]), float(pose[1, lane])
    xx, xy, yx, yy = float(pose[2, lane]), float(pose[3, lane]), float(pose[4, lane]), float(pose[5, lane])
    for edge in range(faces.upper.count):
        a, b, distance = faces.upper.edges[edge, 0], faces.upper.edges[edge, 1], faces.upper.edges[edge, 2]
        normal_x, normal_y, column = a * yy - b * xy, b * xx - a * yx, faces.lower.count + edge
        edges[0, column], edges[1, column] = normal_x, normal_y
        edges[2, column] = distance * (xx * yy - xy * yx) + normal_x * centre_x + normal_y * centre_y


@inlined
def _side(edges: Array, edge: int, x: float, y: float) -> float:
    """Positive if the direction lies to the left of the edge's normal."""
    return float(edges[0, edge] * y - edges[1, edge] * x)


@inlined
def _farthest(edges: Array, count: int, aim_x: float, aim_y: float, right: int, left: int) -> Corner:
    x = y = 0.0
    for _ in range(2 * count):
        spread = edges[0, right] * edges[1, left] - edges[1, right] * edges[0, left]
        if not spread > 1e-9:
            break
        x = (edges[2, right] * edges[1, left] - edges[2, left] * edges[1, right]) / spread
        y = (edges[0, right] * edges[2, left] - edges[0, left] * edges[2, right]) / spread
        worst, farthest_out = -1, _INSIDE
        for edge in range(count):
            outside = edges[0, edge] * x + edges[1, edge] * y - edges[2, edge]
            if outside > farthest_out:
                worst, farthest_out = edge, outside
        if worst < 0:
            return x, y, right, left, spread
        if aim_x * edges[1, worst] - aim_y * edges[0, worst] > 0:
            left = worst
        else:
            right = worst
    return x, y, right, left, 0.0


@inlined
def _put(point: Any, lane: int, edges: Array, lower_edges: int, found: Corner) -> None:
    point.place[0, lane], point.place[1, lane], right, left, spread = found
    # The normal leans with the upper face across each edge that belongs to the lower one.
    on_right, on_left = (right < lower_edges) / spread, (left < lower_edges) / spread
    for row in range(2):
        point.lean[2 * row, lane] = (
            on_right * edges[row, right] * edges[1, left] - on_left * edges[row, left] * edges[1, right]
        )
        point.lean[2 * row + 1, lane] = (
            on_left * edges[row, left] * edges[0, right] - on_right * edges[row, right] * edges[0, left]
        )


@inlined
def _hold_deepest(shape: Any, faces: Any, joint: Any, points: Array, lane: int, edges: Array) -> None:
    """Move a point to a wide-open joint's deepest corner, if none is there.

    That corner would otherwise sink in unseen between two directions, and be thrown out when one finds it.
    """
    slope_x, slope_y = joint.plane[0, lane], joint.plane[1, lane]
    opening, held = math.hypot(slope_x, slope_y), -math.inf
    if opening < _OPEN:
        return
    for index in range(shape.first_point, shape.first_point + shape.points):
        held = max(held, slope_x * points[index].place[0, lane] + slope_y * points[index].place[1, lane])
    first_edge = faces.lower.count if faces.upper_leads else 0
    for corner in range(shape.points):
        right, left = first_edge + (corner if corner else shape.points) - 1, first_edge + corner
        if _side(edges, right, slope_x, slope_y) >= 0 > _side(edges, left, slope_x, slope_y):
            found = _farthest(edges, faces.lower.count + faces.upper.count, slope_x, slope_y, right, left)
            if found[4] > 0 and slope_x * found[0] + slope_y * found[1] > held + _INSIDE * opening:
                _put(points[shape.first_point + corner], lane, edges, faces.lower.count, found)


@inlined
def place_points(
    shape: Any, faces: Any, joint: Any, points: Array, lane: int, closely: bool, edges: Array
) -> bool:
    """Move one lane's points, and share the joint's stiffness among them. False if the faces have parted.

    To follow ``closely``, they lead the pose, and one holds a wide-open joint's deepest corner.
    """
    ahead, lead = joint.placed, _LEAD if closely else 0.0
    for row in range(6):
        ahead[row, lane] = joint.pose[row, lane] + lead * (joint.pose[row, lane] - ahead[row, lane])
    _edges_in_lower_plane(faces, ahead, lane, edges)
    lower_edges, count = faces.lower.count, faces.lower.count + faces.upper.count
    leader, first_edge = (faces.upper, lower_edges) if faces.upper_leads else (faces.lower, 0)
    cos, sin = 1.0, 0.0
    if faces.upper_leads:
        cos, sin = (
            float(joint.pose[2, lane] + joint.pose[5, lane]),
            float(joint.pose[3, lane] - joint.pose[4, lane]),
        )
    twice_area = first_x = first_y = last_x = last_y = 0.0
    for corner in range(leader.count):
        own_x, own_y = leader.corners[corner, 0], leader.corners[corner, 1]
        right, left = first_edge + (corner if corner else leader.count) - 1, first_edge + corner
        found = _farthest(edges, count, cos * own_x - sin * own_y, sin * own_x + cos * own_y, right, left)
        x, y, _, _, spread = found
        if spread <= 0:
            return False
        _put(points[shape.first_point + corner], lane, edges, lower_edges, found)
        if corner == 0:
            first_x, first_y = x, y
        twice_area += last_x * y - last_y * x
        last_x, last_y = x, y
    if closely and lower_edges:
        _hold_deepest(shape, faces, joint, points, lane, edges)
    share = max(math.fabs(twice_area + last_x * first_y - last_y * first_x) / 2, 1e-6) / leader.count
    joint.normal_stiffness[0, lane] = faces.normal_stiffness * share
    joint.shear_stiffness[0, lane] = faces.shear_stiffness * share
    for row in range(6):
        joint.placed[row, lane] = joint.pose[row, lane]
    return True
