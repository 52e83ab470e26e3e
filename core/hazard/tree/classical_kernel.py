"""The classical integral's loops: a site's ruptures binned by distance, and those bins summed over shaking.

Positions are unit vectors from the Earth's centre, and distances km. Distances are shared between the two
nearest of a row of knots, which are even in log(distance + 6 km).
"""

import math
from typing import NamedTuple

import numpy as np

from stylobate.core.compiled import compiled
from stylobate.core.quantities import Array

SURFACE, RUPTURE, HYPOCENTRE = range(3)
METRICS = {"surface": SURFACE, "rupture": RUPTURE, "hypocentre": HYPOCENTRE}
_RADIUS = 6371.0
_KNOT_OFFSET, _KNOT_STEP = 6.0, 0.06
CDF_STEP, CDF_REACH = 1 / 128, 8.0


def knots_km(reach: float) -> Array:
    count = math.ceil(math.log1p(reach / _KNOT_OFFSET) / _KNOT_STEP) + 2
    return _KNOT_OFFSET * np.expm1(_KNOT_STEP * np.arange(count))


class PointSet(NamedTuple):
    """A source's epicentres, with a row of each later array for each of its planes and depths.

    ``shares`` has shape (points or 1, magnitudes or 1). ``shapes`` is (variants, magnitudes, 4): the
    projection's half length, half breadth and shift, and half the height. Point ruptures have none.
    """

    directions: Array
    shares: Array
    weights: Array
    kinds: Array
    depths: Array
    strikes: Array
    dips: Array
    shapes: Array


class FaultSet(NamedTuple):
    """A fault's mesh, its ruptures with the kind of each, and for each magnitude one rupture's share."""

    nodes: Array
    directions: Array
    ruptures: Array
    kinds: Array
    shares: Array


@compiled(inline="always")
def _add(row: Array, distance: float, weight: float) -> None:
    position = math.log1p(distance / _KNOT_OFFSET) / _KNOT_STEP
    knot = int(position)
    row[knot] += weight * (knot + 1 - position)
    row[knot + 1] += weight * (position - knot)


@compiled(inline="always")
def _dot(first: Array, second: Array) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@compiled(inline="always")
def _apart(first: Array, second: Array) -> float:
    return math.sqrt((first[0] - second[0]) ** 2 + (first[1] - second[1]) ** 2 + (first[2] - second[2]) ** 2)


@compiled(inline="always")
def _to_rectangle(along: float, across: float, depth: float, dip: float, shape: Array) -> tuple[float, float]:
    """To its projection and to itself, from a place so far along and across from the epicentre."""
    half_length, half_breadth, shift, half_height = shape[0], shape[1], shape[2], shape[3]
    beyond_end = max(abs(along) - half_length, 0.0)
    sideways, below = across - shift, depth + shift * math.tan(dip)
    in_plane = sideways * math.cos(dip) - below * math.sin(dip)
    off_plane = sideways * math.sin(dip) + below * math.cos(dip)
    beyond_edge = max(abs(in_plane) - math.hypot(half_breadth, half_height), 0.0)
    surface = math.hypot(beyond_end, max(abs(sideways) - half_breadth, 0.0))
    return surface, math.sqrt(beyond_end**2 + beyond_edge**2 + off_plane**2)


@compiled(nogil=True, fastmath=True)
def bin_points(
    site: Array, points: PointSet, metric: int, reach: float, overhang: float, bins: Array
) -> None:
    """Add each rupture's share of its magnitude's rate to ``bins[kind, magnitude, knot]``."""
    magnitudes, finite = bins.shape[1], points.shapes.shape[1] > 0
    alike = not finite and points.shares.shape[1] == 1  # Then one row serves every magnitude.
    for index in range(len(points.directions)):
        up = points.directions[index]
        epicentral = _RADIUS * _apart(site, up)
        if epicentral > reach + overhang:
            continue
        shares = points.shares[index if len(points.shares) > 1 else 0]
        from_axis = max(math.hypot(up[0], up[1]), 1e-12)
        east = _RADIUS * (site[1] * up[0] - site[0] * up[1]) / from_axis
        north = _RADIUS * (site[2] - up[2] * _dot(site, up)) / from_axis
        for variant in range(len(points.weights)):
            depth, strike = points.depths[variant], points.strikes[variant]
            surface, rupture = epicentral, math.hypot(epicentral, depth)
            for magnitude in range(1 if alike else magnitudes):
                if finite:
                    along = east * math.sin(strike) + north * math.cos(strike)
                    across = east * math.cos(strike) - north * math.sin(strike)
                    shape = points.shapes[variant, magnitude]
                    surface, rupture = _to_rectangle(along, across, depth, points.dips[variant], shape)
                if rupture <= reach:
                    distance = surface if metric == SURFACE else rupture if metric == RUPTURE else epicentral
                    share = points.weights[variant] * shares[magnitude if len(shares) > 1 else 0]
                    _add(bins[points.kinds[variant], magnitude], min(distance, reach), share)
    for magnitude in range(1, magnitudes if alike else 0):
        bins[:, magnitude] = bins[:, 0]


@compiled(inline="always")
def _to_segment(x0: float, y0: float, x1: float, y1: float) -> float:
    """The square of the distance from the origin."""
    dx, dy = x1 - x0, y1 - y0
    share = min(max(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)
    return (x0 + share * dx) ** 2 + (y0 + share * dy) ** 2


@compiled(nogil=True, fastmath=True)
def _cell_distances(site: Array, nodes: Array, directions: Array) -> Array:
    """Shape (2, rows, columns): to each cell's surface projection, and to its nearest corner."""
    rows, columns = nodes.shape[:2]
    from_axis = max(math.hypot(site[0], site[1]), 1e-12)
    here = _RADIUS * site
    x, y, direct = np.empty((rows, columns)), np.empty((rows, columns)), np.empty((rows, columns))
    for row in range(rows):
        for column in range(columns):
            up = directions[row, column]
            x[row, column] = _RADIUS * (up[1] * site[0] - up[0] * site[1]) / from_axis
            y[row, column] = _RADIUS * (up[2] - site[2] * _dot(site, up)) / from_axis
            direct[row, column] = _apart(here, nodes[row, column])
    found = np.empty((2, rows - 1, columns - 1))
    for row in range(rows - 1):
        for column in range(columns - 1):
            corners = (row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)
            nearest, corner, turns = np.inf, np.inf, 0
            for side in range(4):
                first, second = corners[side], corners[(side + 1) % 4]
                nearest = min(nearest, _to_segment(x[first], y[first], x[second], y[second]))
                corner = min(corner, direct[first])
                turn = x[first] * y[second] - y[first] * x[second]
                turns += (turn > 0) - (turn < 0)
            found[SURFACE, row, column] = 0.0 if abs(turns) == 4 else math.sqrt(nearest)
            found[RUPTURE, row, column] = corner
    return found


@compiled(inline="always")
def _doublings(cells: int) -> int:
    count = 0
    while 2 << count <= cells:
        count += 1
    return count


@compiled(nogil=True, fastmath=True)
def fault_distances(site: Array, nodes: Array, directions: Array, ruptures: Array, metric: int) -> Array:
    """Shape (2, ruptures): by ``metric`` (for the hypocentre, to the epicentre), and to the rupture itself.

    ``least[i, j]`` has the least distance in each block of 2^i by 2^j cells. Four of them cover a rupture.
    """
    cells = _cell_distances(site, nodes, directions)
    rows, columns = cells.shape[1:]
    least = np.empty((_doublings(rows) + 1, _doublings(columns) + 1, rows, columns))
    found = np.empty((2, len(ruptures)))
    for result, measured_to in ((1, RUPTURE), (0, SURFACE)):
        least[0, 0] = cells[measured_to]
        for i in range(least.shape[0]):
            for j in range(least.shape[1]):
                if i == j == 0:
                    continue
                half = least[i, j - 1] if j else least[i - 1, 0]
                down, along = (0, 1 << (j - 1)) if j else (1 << (i - 1), 0)
                for row in range(rows - (1 << i) + 1):
                    for column in range(columns - (1 << j) + 1):
                        least[i, j, row, column] = min(half[row, column], half[row + down, column + along])
        for index, (_, top, left, height, width) in enumerate(ruptures):
            i, j = _doublings(height), _doublings(width)
            low, right, blocks = top + height - (1 << i), left + width - (1 << j), least[i, j]
            found[result, index] = min(
                blocks[top, left], blocks[top, right], blocks[low, left], blocks[low, right]
            )
            if metric == HYPOCENTRE and measured_to == SURFACE:
                found[0, index] = _RADIUS * _apart(site, directions[top + height // 2, left + width // 2])
        if metric == RUPTURE:
            found[0] = found[1]
            break
    return found


@compiled(nogil=True, fastmath=True)
def bin_fault(site: Array, fault: FaultSet, metric: int, reach: float, bins: Array) -> None:
    """As :func:`bin_points`."""
    distances = fault_distances(site, fault.nodes, fault.directions, fault.ruptures, metric)
    for index, magnitude in enumerate(fault.ruptures[:, 0]):
        if distances[1, index] <= reach:
            _add(
                bins[fault.kinds[index], magnitude], min(distances[0, index], reach), fault.shares[magnitude]
            )


@compiled(nogil=True, fastmath=True)
def add_rates(bins: Array, rates: Array, places: Array, totals: Array) -> None:
    """Add ``bins`` times ``rates[magnitude, branch]`` to ``totals[kind, place, knot, branch]``."""
    for kind in range(bins.shape[0]):
        for magnitude in range(bins.shape[1]):
            for knot in range(bins.shape[2]):
                share, total = bins[kind, magnitude, knot], totals[kind, places[magnitude], knot]
                if share > 0:
                    for branch in range(len(total)):
                        total[branch] += share * rates[magnitude, branch]


@compiled(nogil=True, fastmath=True)
def exceedance(log_median: Array, sigma: Array, cells: Array, log_levels: Array, tail: Array) -> Array:
    """Shape (cells, curves × levels), from medians and sigmas of shape (curves, all cells).

    ``tail`` is the chance of exceeding ε, from −:data:`CDF_REACH` in steps of :data:`CDF_STEP`.
    """
    curves, levels = log_levels.shape
    chances = np.zeros((len(cells), curves * levels), np.float32)
    for row, cell in enumerate(cells):
        for curve in range(curves):
            scale = 1 / (sigma[curve, cell] * CDF_STEP)
            for level in range(levels):
                position = (log_levels[curve, level] - log_median[curve, cell]) * scale + CDF_REACH / CDF_STEP
                step = int(min(max(position, 0.0), len(tail) - 2))
                if tail[step] == 0:
                    break
                between = min(max(position - step, 0.0), 1.0)
                chances[row, curve * levels + level] = tail[step] + between * (tail[step + 1] - tail[step])
    return chances
