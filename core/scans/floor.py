"""What a scanned column stands on: a pavement, or a plinth or a step on that. Metres, with z up.

A floor is the plane z = (1, x, y) @ floor.
"""

import numpy as np

from stylobate.core.quantities import Array
from stylobate.core.scans.finding import Stem
from stylobate.core.scans.sections import girth_of, groups_of, sector_of

_LEVEL = 0.02
_CELL = 0.1
"""In plan, in radii of the shaft."""


def heights_above(points: Array, floor: Array) -> Array:
    return np.asarray(points[:, 2] - floor[0] - points[:, :2] @ floor[1:])


def _plane(points: Array, on: Array) -> tuple[Array, Array]:
    """Through those that are ``on`` it; and which then are."""
    for _ in range(4):
        floor = np.linalg.lstsq(np.column_stack([np.ones(on.sum()), points[on, :2]]), points[on, 2])[0]
        misses = np.abs(heights_above(points, floor))
        on = misses < max(4.5 * np.median(misses[on]), 0.002)
    return floor, on


def _pavement(low: Array, about: Array, up: Array) -> Array | None:
    """The highest wide surface. ``about`` are the points' places from the axis, in radii."""
    reach = np.hypot(*about.T)
    around = (reach > 1.35) & (reach < 3.5)
    low, about, reach = low[around], about[around], reach[around]
    cell = (np.arctan2(*about.T) // (np.pi / 12) + 12).astype(int) * 20 + (5 * reach).astype(int)
    options = []
    for heights in (low[:, 2], low @ up):
        levels = np.unique((heights // _LEVEL).astype(int) * 1000 + cell) // 1000
        bins, covered = np.unique(np.r_[levels, levels + 1], return_counts=True)
        if len(wide := np.flatnonzero(covered >= max(30, 0.3 * covered.max(initial=0)))):
            top = wide[bins[wide] > bins[wide[-1]] - 3]
            best = top[covered[top].argmax()]
            options.append((covered[best], np.abs(heights - _LEVEL * bins[best]) < 0.025))
    if not options:
        return None
    floor, on = _plane(low, max(options, key=lambda option: option[0])[1])
    # The sides of a wide base are as dense at any height. A pavement is far denser than what is just above.
    over = heights_above(low, floor)
    is_surface = (np.abs(over) < 0.03).sum() > 2 * ((over > 0.06) & (over < 0.12)).sum()
    return floor if is_surface and np.ptp(reach[on]) > 0.4 else None


def _is_a_square_round_the_axis(about: Array) -> bool:
    farthest = [np.hypot(*about[rows].T).max() for rows in groups_of(sector_of(about, 24))]
    sides, corners = np.quantile(farthest, [0.25, 0.9])
    return bool(corners > 1.15 * sides and girth_of(about) > 0.4 and np.hypot(*about.mean(axis=0)) < 0.7)


def _slab(low: Array, about: Array, pavement: Array) -> Array | None:
    """The top of a square plinth or step that is too narrow to be found as a pavement."""
    over = heights_above(low, pavement)
    near = (over > 0.04) & (np.hypot(*about.T) < 2.8)
    low, about, level = low[near], about[near], (over[near] // _LEVEL).astype(int)
    places, cell = np.unique(about // _CELL @ [1, 1j], return_inverse=True)
    filled = np.zeros((level.max(initial=0) + 8, len(places)), bool)
    filled[level, cell] = filled[level + 1, cell] = True
    # A wall or a shaft fills the same cells a little lower and higher, and grass fills others as freely.
    flat = filled & ~np.roll(filled, 3, axis=0) & ~np.roll(filled, -3, axis=0)
    areas = flat.sum(axis=1) * _CELL**2
    beside = np.maximum(np.roll(areas, 3), np.roll(areas, -3))
    for top in np.flatnonzero((areas > 1) & (areas > 3 * beside))[::-1]:
        on = np.isin(level, (top - 1, top)) & flat[top, cell]
        if _is_a_square_round_the_axis(about[on]):
            return _plane(low, on)[0]
    return None


def find_floor(points: Array, stem: Stem) -> Array | None:
    """None if no pavement was seen."""
    low = points[points[:, 2] < stem.low + 0.3]
    foot = stem.middle + stem.up * (stem.low - stem.middle[2]) / stem.up[2]
    about = (low[:, :2] - foot[:2]) / stem.radius
    if (pavement := _pavement(low, about, stem.up)) is None:
        return None
    slab = _slab(low, about, pavement)
    return pavement if slab is None else slab
