"""Finding the one column among a scan's points. Metres, with z up."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.stats import poisson, siegelslopes

from stylobate.core.errors import InputError
from stylobate.core.quantities import Array
from stylobate.core.scans.sections import circle_through, girth_of, groups_of

_VOXELS = 0.05, 0.08, 0.12, 0.18
_RADII = 0.06, 1.8
_LAYER = 3
"""Voxels in the height of a layer."""
_OUT_OF_ROUND = 0.075
"""The scatter about a circle, over its radius. A square has 0.105."""
_WIDEST, _BY_CHANCE = 500.0, 1e-5


class NoColumn(InputError):
    """Nothing in the scan is upright and round."""


@dataclass(frozen=True, eq=False)
class Stem:
    """Roughly, a shaft: a point of its axis, its direction, its radius, and the heights that are round."""

    middle: Array
    up: Array
    radius: float
    low: float
    high: float
    others: int
    """How many shorter round things stand beside it."""


def _keys(points: Array, size: float) -> Array:
    cells = np.floor((points + _WIDEST) / size).astype(np.int64) + 1
    return (cells[:, 2] << 32) + (cells[:, 1] << 16) + cells[:, 0]


def _crowds(points: Array, size: float) -> Array:
    """For each point, how many share its voxel."""
    _, voxel, counts = np.unique(_keys(points, size), return_inverse=True, return_counts=True)
    return counts[voxel]


def _strays_in_a_voxel(lone: Array, size: float) -> float:
    """From the number of lone points, or from the room that they leave empty: a surface leaves much."""
    if not len(lone):
        return 0.0
    low, high = np.quantile(lone, [0.1, 0.9], axis=0)
    by_number = len(lone) / np.maximum((high - low) / 0.8 / size, 10).prod()
    room, cells = np.maximum((high - low) // (_LAYER * size), 1), (lone - low) // (_LAYER * size)
    filled = len(np.unique(_keys(cells[((cells >= 0) & (cells < room)).all(axis=1)], 1.0))) / room.prod()
    return float(min(by_number, -np.log(max(1 - filled, 1e-12)) / _LAYER**3, 1.0))


def without_strays(points: Array) -> tuple[Array, float]:
    """The points in voxels that are fuller than strays would make them; and the voxels' size.

    A scanner sees a top thinly, so what is thin is tried again in larger voxels.
    """
    if not len(points := points[(np.abs(points) < _WIDEST).all(axis=1)]):
        return points, _VOXELS[0]
    for size in _VOXELS:
        if np.quantile(crowds := _crowds(points, size), 0.3) >= 5:
            break
    strays = _strays_in_a_voxel(points[crowds <= 2], size)
    dense = crowds > max(poisson.isf(_BY_CHANCE, strays), 1)
    thin = _crowds(points[~dense], _LAYER * size)
    in_all = _crowds(points, _LAYER * size)[~dense]
    dense[~dense] = (thin > max(poisson.isf(_BY_CHANCE, _LAYER**3 * strays), 3)) & (thin > 0.15 * in_all)
    return points[dense], size


def _patches(points: Array, size: float) -> Array:
    """For each point, the number of all that hangs together with it in its layer."""
    cells, cell = np.unique(_keys(points * [1, 1, 1 / _LAYER], size), return_inverse=True)
    pairs = []
    for step in (1, 65535, 65536, 65537):
        found = np.searchsorted(cells, cells + step).clip(max=len(cells) - 1)
        near = np.flatnonzero(cells[found] == cells + step)
        pairs.append((near, found[near]))
    first, second = np.hstack(pairs)
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), (len(cells),) * 2)
    return np.asarray(connected_components(links, directed=False)[1][cell])


def _rings(points: Array, size: float) -> Array:
    """Rows of x, y, z and radius, for the patches that are arcs of a circle."""
    found = []
    for rows in groups_of(_patches(points, size), 20):
        patch = points[rows[:: 1 + len(rows) // 1500]]
        centre, radius = circle_through(patch[:, :2])
        if _RADII[0] < radius < _RADII[1]:
            about = patch[:, :2] - centre
            scatter = np.quantile(np.abs(np.hypot(*about.T) - radius), 0.7)
            if scatter < _OUT_OF_ROUND * radius + 0.002 and girth_of(about) > 0.15:
                found.append([*centre, patch[:, 2].mean(), radius, len(rows)])
    return np.reshape(found, (-1, 5))


def _stacks(rings: Array, layer: float) -> list[tuple[float, Array]]:
    """The rings that lie over each other, each lot with the height that it covers: the tallest first."""
    rings = rings[np.argsort(-rings[:, 4])[:3000]]
    apart, rise = np.hypot(*(rings[:, None, :2] - rings[:, :2]).T), np.abs(rings[:, None, 2] - rings[:, 2])
    less, more = np.minimum.outer(rings[:, 3], rings[:, 3]), np.maximum.outer(rings[:, 3], rings[:, 3])
    linked = (apart < 0.4 * less + 0.08 * np.minimum(rise, 3)) & (more < 1.4 * less)
    stacks = (rings[rows] for rows in groups_of(connected_components(sparse.csr_array(linked))[1], 3))
    heights = ((layer * len(np.unique((each[:, 2] + _WIDEST * _LAYER) // layer)), each) for each in stacks)
    return sorted((each for each in heights if each[0] > 2 * np.median(each[1][:, 3])), key=lambda s: -s[0])


def find_stem(points: Array, size: float) -> Stem:
    """Refuses a scan of no column, or of several."""
    rings = _rings(points, size) if len(points) else np.zeros(0)
    if not len(rings) or not (stacks := _stacks(rings, _LAYER * size)):
        raise NoColumn(
            "no column was found: nothing in it is upright, round and free-standing, with over a sixth of "
            "its girth seen. Crop it to one column, and check its units and its up axis."
        )
    (height, own), radius = stacks[0], float(np.median(stacks[0][1][:, 3]))
    level = float(np.median(own[:, 2]))
    (east, x), (north, y) = (siegelslopes(own[:, axis], own[:, 2] - level) for axis in (0, 1))

    def off_axis(rings: Array) -> float:
        return float(
            np.median(np.hypot(*(rings[:, :2] - [x, y] - np.outer(rings[:, 2] - level, [east, north])).T))
        )

    others = [(tall, rings) for tall, rings in stacks[1:] if off_axis(rings) > 1.5 * radius]
    if rivals := sum(tall > 0.3 * height and np.median(each[:, 3]) > 0.4 * radius for tall, each in others):
        raise InputError(f"it shows {rivals + 1} columns. Crop it to one, with some pavement round its foot.")
    own = np.vstack([rings for _, rings in stacks if off_axis(rings) < 0.5 * radius] or [own])
    up = np.array([east, north, 1]) / np.linalg.norm([east, north, 1])
    if up[2] < np.cos(np.radians(20)):
        raise NoColumn("no upright column was found: what is round leans by over 20°. Is the scan levelled?")
    return Stem(np.array([x, y, level]), up, radius, own[:, 2].min(), own[:, 2].max(), len(others))
