"""Where a column ends, and the capital and the base that flare from its shaft. Its axis is z."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from stylobate.core.quantities import Array
from stylobate.core.scans.sections import Sections, circle_through, girth_of, medians_by, sector_of

REACH = 2.8
"""Of a capital's corners, in radii of the shaft."""
_SECTORS = 36
_STEEP = 0.13
"""A flare widens by more than this in radius for its height, and a shaft by less."""


def extent(points: Array, radius: float) -> tuple[float, float, bool]:
    """The lowest and highest levels of what surrounds the axis; and whether a beam above was left out."""
    step, reach = 0.05, np.hypot(*points[:, :2].T) / radius
    level = (points[:, 2] // step).astype(int)
    first, count = level.min(), np.ptp(level) + 1

    def sectors_among(chosen: Array) -> Array:
        cells = np.bincount((level[chosen] - first) * _SECTORS + sector_of(points[chosen], _SECTORS))
        return np.bincount(np.flatnonzero(cells) // _SECTORS, minlength=count)

    filled = np.flatnonzero(sectors_among(reach < REACH) >= 6)
    runs = np.split(filled, np.flatnonzero(np.diff(filled) * step > max(1.0, 3 * radius)) + 1)
    runs = [run for run in runs if len(run) > 3] or runs
    filled = np.concatenate(runs)
    beyond = sectors_among(reach > REACH) >= 2
    beam = filled[beyond[filled] & (filled > filled[-1] - 5 * radius / step)]
    carries = bool(
        len(beam) > 3 and beam[-1] >= filled[-1] - 2 and not beyond[beam[0] - 6 : beam[0] - 1].any()
    )
    if carries:
        filled = filled[filled < beam[0]]
    lowest, highest = (
        points[(reach < REACH) & np.isin(level - first, end), 2] for end in (filled[:2], filled[-2:])
    )
    return float(np.quantile(lowest, 0.02)), float(np.quantile(highest, 0.98)), carries


def sharpened(points: Array, neck: float, thickness: float) -> float:
    """Where a capital overhangs at once, the level of its underside; else the ``neck`` as it is."""
    near = points[np.abs(points[:, 2] - neck) < 3.5 * thickness]
    sector, reach, below = sector_of(near, 72), np.hypot(*near[:, :2].T), near[:, 2] < neck - 2 * thickness
    beyond = reach - 1.06 * medians_by(sector[below], reach[below], 72)[sector] - 0.02
    if (beyond > 0).sum() < 20:
        return neck
    lowest = (beyond > 0) & (near[:, 2] < np.quantile(near[beyond > 0, 2], 0.03) + 0.012)
    return float(np.quantile(near[lowest, 2], 0.4)) if np.quantile(beyond[lowest], 0.75) > 0.03 else neck


def under_a_bell(sections: Sections, neck: float, height: float) -> float:
    """A Corinthian capital widens slowly at first. Where that begins; else the ``neck`` as it is."""
    radii = median_filter(sections.shapes[:, 2], 5, mode="nearest")
    near = sections.level > height - 3 * np.median(radii)
    if near.sum() < 4:
        return neck
    wider = radii[near] / np.minimum.accumulate(radii[near])
    start = float(sections.level[near][wider < 1.03][-1]) + sections.thickness / 2
    return start if wider[-1] > (1.08 if neck < height else 1.25) and neck - start > 0.1 else neck


def is_a_surface(points: Array, radius: float, thickness: float) -> bool:
    """As stone is, seen from the axis. Grass and rubble have depth."""
    cell = (points[:, 2].clip(0) // thickness).astype(int) * _SECTORS + sector_of(points, _SECTORS)
    reach = np.hypot(*points[:, :2].T)
    off = np.abs(reach - medians_by(cell, reach, cell.max(initial=0) + 1, 3)[cell])
    return bool(np.isfinite(off).any() and np.nanmedian(off) < 0.03 * radius + 0.008)


@dataclass(frozen=True, eq=False)
class Profile:
    """At each ``level``, the radius of the circle with the section's area, whatever its shape."""

    level: Array
    size: Array

    @classmethod
    def of(cls, points: Array, thickness: float) -> "Profile":
        index = (points[:, 2].clip(0) // thickness).astype(int)
        count = index.max() + 1
        reach = medians_by(
            index * _SECTORS + sector_of(points, _SECTORS), np.hypot(*points[:, :2].T), count * _SECTORS
        )
        seen = np.isfinite(reach := reach.reshape(count, -1)).sum(axis=1)
        kept = np.flatnonzero(seen >= 0.6 * np.median(seen[seen > 0]))
        return cls(thickness * (kept + 0.5), median_filter(np.sqrt(np.nanmean(reach[kept] ** 2, axis=1)), 3))

    def flare(self, end: float, length: float, wider: float, moulded: bool = False) -> float | None:
        """Where the shaft meets a part at that ``end``, within that ``length``, that is so much ``wider``.

        A ``moulded`` part may narrow and swell again, as between the tori of an Attic base.
        """
        order = np.argsort(np.abs(self.level - end))
        order = order[np.abs(self.level[order] - end) < length]
        if len(order) < 4:
            return None
        level, size = self.level[order], self.size[order]
        widest = size.argmax()
        halfway = (size[widest] + size[widest:].min()) / 2
        if moulded:
            halfway = min(halfway, 1.12 * size[-max(len(size) // 5, 1) :].max())
        at = np.flatnonzero(size > halfway - 1e-9)[-1] + 1
        ahead = max(1, round(0.05 / np.median(np.abs(np.diff(level)))))
        either_side = [max(at - ahead - 1, 0), min(at + ahead, len(size) - 1)]
        if -np.diff(size[either_side])[0] < 0.8 * _STEEP * np.ptp(level[either_side]):
            return None
        while at + ahead < len(size) and size[at] - size[at + ahead] > _STEEP * abs(
            level[at] - level[at + ahead]
        ):
            at += 1
        if at >= len(size) or size[widest] < wider * size[at]:
            return None
        return float(level[at - 1] + level[at]) / 2


def _sides(along: Array, tolerance: float) -> tuple[float, float, bool]:
    """Where the two faces across one direction lie, and whether both were seen."""
    ends, seen = [], []
    for end in np.quantile(along, [0.005, 0.995]):
        near = along[np.abs(along - end) < tolerance]
        seen.append(len(near) > 0.05 * len(along))
        ends.append(float(np.median(near)) if seen[-1] else end)
    return ends[0], ends[1], all(seen)


def _rectangle(places: Array, tolerance: float) -> tuple[Array, float]:
    """Its centre, and its width along x over its depth.

    With a face unseen it is taken as square; or, if it is seen to be longer that way, as even about the axis.
    """
    turns = np.exp(-1j * np.radians(np.arange(-45, 45, 0.5)))
    turned = np.outer(turns, places[:, 0] + 1j * places[:, 1])

    def off_the_sides(along: Array) -> Array:
        return np.abs(along - np.quantile(along, [0.01, 0.99], axis=1)[..., None]).min(axis=0)

    best = np.minimum(off_the_sides(turned.real), off_the_sides(turned.imag)).mean(axis=1).argmin()
    pairs = turned[best].real, turned[best].imag
    sides = [_sides(along, tolerance) for along in pairs]
    middles, sizes = [(low + high) / 2 for low, high, _ in sides], [high - low for low, high, _ in sides]
    for axis, (low, high, seen) in enumerate(sides):
        has_low = np.median(pairs[axis]) < middles[axis]
        if not seen and sizes[axis] < 1.03 * sizes[1 - axis]:
            sizes[axis] = sizes[1 - axis]
            middles[axis] = low + sizes[axis] / 2 if has_low else high - sizes[axis] / 2
        elif not seen:
            sizes[axis], middles[axis] = 2 * max(-low, high), 0.0
    centre = complex(*middles) / turns[best]
    return np.array([centre.real, centre.imag]), sizes[0] / sizes[1]


def capital_of(points: Array, low: float, high: float, thickness: float) -> tuple[Array, float, float]:
    """Its centre, and the width and depth of the block that has its height and its volume."""
    margin, rise = min(0.015, (high - low) / 5), points[:, 2]
    upper = points[(rise > high - max((high - low) / 4, 4 * margin)) & (rise < high - margin), :2]
    upper = upper[:: 1 + len(upper) // 1500] if len(upper) >= 30 else points[rise > low, :2]
    centre, radius = circle_through(upper)
    aspect = 1.0
    if np.quantile(np.abs(np.hypot(*(upper - centre).T) - radius), 0.8) > 0.05 * radius:
        centre, aspect = _rectangle(upper, 0.012 + 0.01 * radius)
    if girth_of(upper - centre) < 0.5 or np.hypot(*centre) > 0.6 * radius:
        centre, aspect = np.zeros(2), 1.0
    own = points[(rise > low + margin) & (rise < high - margin)] - [*centre, low]
    area = np.pi * float(np.mean(Profile.of(own, thickness).size ** 2))
    aspect = aspect if abs(aspect - 1) > 0.02 else 1.0
    return centre, float(np.sqrt(area * aspect)), float(np.sqrt(area / aspect))
