"""From the points of one column to its drums, its capital, its lean and its losses."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.quantities import Array
from stylobate.core.scans.ends import capital_of
from stylobate.core.scans.joints import joints_for
from stylobate.core.scans.losses import Loss, loss_at, reach_of_a_bed, sectors_with, unhidden
from stylobate.core.scans.sections import Sections, misses_of, upright
from stylobate.core.scans.shaft import Shaft
from stylobate.core.structures.column import Capital, Column, Drum
from stylobate.core.structures.condition import MOST_BASE_LOSS

_THINNEST_GIVEN = 0.05
_HIDDEN_FOOT, _WORTH_SAYING = 0.05, 0.05
_GAP, _CLEAR_OF_A_GAP = 0.014, 0.004
_POINTS_IN_A_BAND, _DRAWN_POINTS = 500, 4000


@dataclass(frozen=True, eq=False)
class Fit:
    """``points`` are some of the column's: east, north and up from the middle of its foot.
    ``foot_points`` are the lowest, in plan.

    ``misses`` are the distances, m, within which half and nine tenths of the shaft's points lie from the fit.
    ``foot_seen`` is the share of the girth at which a loss at the base could be judged, and
    ``foot_inferred`` says that the loss there rests on missing points. ``left_out`` are the level and depth
    of each loss that a drum table cannot hold, and ``bend`` those of the axis's farthest stray from the fit.
    """

    column: Column
    points: Array
    foot_points: Array
    misses: tuple[float, float]
    foot_seen: float
    foot_inferred: bool
    paved: bool
    left_out: tuple[tuple[float, float], ...]
    bend: tuple[float, float]


class _Cone(NamedTuple):
    """A drum's levels, its centre at level 0 if it were upright, and its mean radii."""

    low: float
    high: float
    centre: Array
    radii: tuple[float, float]


def _levels(shaft: Shaft, drums: int | None, joints: Sequence[float] | None) -> list[float]:
    """From the foot to the top of the last drum."""
    if drums is not None and joints is not None:
        raise InputError("give the number of drums or the joints' heights, and not both.")
    if drums is not None and not 1 <= drums <= min(limits.DRUMS, shaft.neck / _THINNEST_GIVEN):
        raise InputError(f"{drums} drums cannot be: give from 1 to {limits.DRUMS}, each 5 cm high or more.")
    if joints is None:
        count = drums or min(len(shaft.shown) + 1, limits.DRUMS)
        return [0.0, *joints_for(count, shaft.shown, shaft.neck), shaft.neck]
    near = max(_THINNEST_GIVEN, 0.01 * shaft.height)
    if outside := [each for each in joints if not 0 <= each <= shaft.height + near]:
        raise InputError(
            f"a joint at {outside[0]:g} m is not on the column. Give heights in metres above its foot, from "
            f"0 to {shaft.height:.2f}."
        )
    levels = [0.0, *sorted(each for each in joints if _THINNEST_GIVEN <= each < shaft.height - near)]
    if shaft.neck == shaft.height or levels[-1] < shaft.neck - 0.4 * shaft.radius:
        levels.append(shaft.neck)
    if np.diff(levels).min() < _THINNEST_GIVEN:
        raise InputError("two of the joints are under 5 cm apart.")
    limits.check("the joints", len(levels) - 1, limits.DRUMS, "drums")
    return levels


def _own_sections(sections: Sections, low: float, high: float) -> Sections:
    """Clear of the joints. A drum that has too few, as a moulded base has, takes the nearest."""
    margin = min(1.2 * sections.thickness, (high - low) / 5)
    if len((own := sections.between(low + margin, high - margin)).level) >= 3:
        return own
    reach = np.sort(np.abs(sections.level - (low + high) / 2))[:7][-1] + 1e-9
    return sections.between((low + high) / 2 - reach, (low + high) / 2 + reach)


def _cones(shaft: Shaft, levels: list[float]) -> tuple[list[_Cone], Array]:
    """With the slope that all their axes share."""
    parts = [_own_sections(shaft.sections, *ends) for ends in pairwise(levels)]
    middles = [float(np.average(own.level, weights=own.weights)) for own in parts]
    lines = [own.line_at(middle) for own, middle in zip(parts, middles, strict=True)]
    spreads = [own.weights @ (own.level - middle) ** 2 for own, middle in zip(parts, middles, strict=True)]
    slope = np.average([line[1][:2] for line in lines], axis=0, weights=spreads)
    cones = []
    for ends, own, middle, line in zip(pairwise(levels), parts, middles, lines, strict=True):
        within = np.clip(ends, shaft.base * shaft.moulded, max(shaft.neck, shaft.sections.level[-1]))
        bottom, top = (float(own.line_at(end, 0.5 * shaft.radius)[0][2]) for end in within)
        cones.append(_Cone(*ends, line[0][:2] - slope * middle, (bottom, top)))
    return cones, slope


def _in_view(shaft: Shaft, centre: Array, radius: float) -> Array:
    """The sectors where the scanner saw the shaft and the pavement at its rim, and would have seen stone."""
    paving, levels = shaft.paving[:, :2] - centre, shaft.points[:, 2]
    higher = shaft.points[(levels > 2 * radius) & (levels < 4 * radius), :2] - centre
    return sectors_with(paving[np.hypot(*paving.T) < radius + 0.1]) & sectors_with(higher)


def _loss(shaft: Shaft, cone: _Cone, at_top: bool, shift: float = 0.0) -> Loss:
    """At one end of a drum, from which its neighbour has that ``shift``."""
    level, points, sections = cone.high if at_top else cone.low, shaft.points, shaft.sections
    away = level - points[:, 2] if at_top else points[:, 2] - level
    clear, radius = max(0.012, sections.thickness / 2), cone.radii[at_top] * shaft.arrises
    if not level:
        away, clear = np.minimum(away, shaft.above_floor), min(max(0.008, 4.5 * sections.noise), 0.04)
        if not len(shaft.paving):  # A mesh's underside may be level, and not square to its axis.
            clear += 2 * radius * float(np.hypot(*shaft.up[:2]))
    band = np.clip(_POINTS_IN_A_BAND * shaft.height / len(points), 0.04, 0.25)
    shape = _own_sections(sections, cone.low, cone.high).line_at(max(level, shaft.base), shaft.radius)[0]

    def within(start: float, height: float, gone: Array | None) -> Loss:
        near = np.flatnonzero((away > start) & (away < min(start + height, cone.high - cone.low - clear)))
        near = near[:: 1 + len(near) // 5000]
        misses = misses_of(points[near], shape, sections.flutes)[0]
        if gone is not None and not shaft.moulded:
            kept, hidden = unhidden(points[near, :2] - shape[:2], misses, radius, sections.noise)
            near, misses, gone = near[kept], misses[kept], gone & ~hidden
        return loss_at(points[near, :2] - shape[:2], away[near], misses, radius, sections.noise, gone)

    in_view = None if level else _in_view(shaft, shape[:2], radius)
    close = np.abs(away) < band
    if (bed := reach_of_a_bed(points[close, :2] - shape[:2], away[close], radius)) is not None:
        clear = max(clear, bed + 2 * sections.noise)
    if not (found := within(clear, band, in_view)).seen:
        return within(clear + _HIDDEN_FOOT, band, in_view)
    if (level or len(shaft.paving)) and bed is None:
        # A gap takes the bearing away however thin it is, and the whole face above it would outvote it.
        gap = within(_CLEAR_OF_A_GAP if level else clear, max(band / 4, _GAP), in_view)
        flutes = 2 * (radius - cone.radii[at_top])
        if gap.depth > found.depth + _WORTH_SAYING * 2 * radius + flutes + shift:
            return gap._replace(seen=found.seen)
    return found


def _loss_between(shaft: Shaft, below: _Cone, above: _Cone) -> Loss:
    shift = float(np.hypot(*(above.centre - below.centre))) + abs(above.radii[0] - below.radii[1])
    return max(_loss(shaft, above, False, shift), _loss(shaft, below, True, shift))


def _loss_at_the_base(shaft: Shaft, cones: list[_Cone]) -> Loss:
    """On a moulded base, the worse of its own and that at the shaft's foot, be that a joint or not."""
    lowest = _loss(shaft, cones[0], False)
    if not shaft.moulded:
        return lowest
    upon = next(cone for cone in cones if cone.high > shaft.base + 2 * _HIDDEN_FOOT or cone is cones[-1])
    above = _loss(shaft, upon._replace(low=max(upon.low, shaft.base)), False)
    return max(lowest, above)._replace(seen=min(lowest.seen, above.seen))


def _misses(shaft: Shaft, cones: list[_Cone], slope: Array) -> tuple[float, float]:
    points = shaft.points[(shaft.points[:, 2] > shaft.base) & (shaft.points[:, 2] < cones[-1].high - 0.015)]
    points = points[:: 1 + len(points) // 30_000]
    points = points[np.abs(points[:, 2:] - [cone.low for cone in cones]).min(axis=1) > 0.015]
    shapes = shaft.sections.shapes[shaft.sections.nearest(points[:, 2])]
    for cone in cones:
        own = (points[:, 2] >= cone.low) & (points[:, 2] < cone.high)
        shapes[own, :2] = cone.centre + np.outer(points[own, 2], slope)
        shapes[own, 2] = np.interp(points[own, 2], cone[:2], cone.radii)
    half, most = np.quantile(np.abs(misses_of(points, shapes, shaft.sections.flutes)[0]), [0.5, 0.9])
    return float(half), float(most)


def _bend(sections: Sections, cones: list[_Cone], slope: Array) -> tuple[float, float]:
    sure = (sections.weights >= np.median(sections.weights) / 4) & (sections.level < cones[-1].high)
    level, centres = sections.level[sure], sections.shapes[sure, :2]
    own = np.searchsorted([cone.low for cone in cones], level, "right") - 1
    fitted = np.array([cone.centre for cone in cones])[own] + np.outer(level, slope)
    off = median_filter(np.hypot(*(centres - fitted).T), 7, mode="mirror")
    return float(level[off.argmax()]), float(off.max())


def _rounded(**lengths: float) -> dict[str, float]:
    return {name: round(float(value), 4) + 0.0 for name, value in lengths.items()}


def _drum(shaft: Shaft, cone: _Cone, below: _Cone, loss: Loss) -> Drum:
    east, north = cone.centre - below.centre
    bottom, top = 2 * shaft.arrises * np.array(cone.radii)
    sizes = _rounded(height=cone.high - cone.low, bottom_diameter=bottom, top_diameter=top)
    damage = _rounded(offset_x=east, offset_y=north, chip_depth=min(loss.depth, MOST_BASE_LOSS * bottom))
    return Drum(**sizes, **damage, chip_direction=round(loss.direction))


def _capital(shaft: Shaft, below: _Cone, slope: Array) -> Capital | None:
    if below.high == shaft.height:
        return None
    centre, width, depth = capital_of(shaft.points, below.high, shaft.height, shaft.sections.thickness)
    east, north = centre - slope * shaft.height - below.centre
    sizes = _rounded(height=shaft.height - below.high, width=width, offset_x=east, offset_y=north)
    return Capital(**sizes, depth=None if depth == width else round(depth, 4))


def _drawn(shaft: Shaft, centre: Array) -> tuple[Array, Array]:
    some = np.random.default_rng(0).permutation(len(shaft.points))[:_DRAWN_POINTS]
    lowest = shaft.points[(shaft.above_floor > 0.02) & (shaft.points[:, 2] < 0.1), :2] - centre
    return (shaft.points[some] - [*centre, 0]) @ upright(shaft.up), lowest[:: 1 + len(lowest) // 1500]


def fit_drums(shaft: Shaft, drums: int | None = None, joints: Sequence[float] | None = None) -> Fit:
    """With so many ``drums``, or ``joints`` at these heights above the foot, or else those that are shown."""
    cones, slope = _cones(shaft, _levels(shaft, drums, joints))
    foot = _loss_at_the_base(shaft, cones)
    losses = [foot, *(_loss_between(shaft, *pair) for pair in pairwise(cones))]
    stones = [_drum(shaft, *each) for each in zip(cones, [cones[0], *cones], losses, strict=False)]
    left_out = [(cone.low, loss.opposite) for cone, loss in zip(cones, losses, strict=True)]
    if cones[-1].high < shaft.height:
        left_out.append((cones[-1].high, _loss(shaft, cones[-1], True).depth))
    up = np.r_[slope, 1] @ upright(shaft.up)
    tilt, towards = np.degrees([np.arctan2(np.hypot(*up[:2]), up[2]), np.arctan2(up[1], up[0])]).tolist()
    column = Column(
        drums=tuple(stones),
        capital=_capital(shaft, cones[-1], slope),
        tilt=round(tilt, 3),
        tilt_direction=round(towards, 1),
    )
    return Fit(
        column,
        *_drawn(shaft, cones[0].centre),
        _misses(shaft, cones, slope),
        foot.seen,
        foot.inferred,
        bool(len(shaft.paving)),
        tuple(each for each in left_out if each[1] > _WORTH_SAYING * column.base_diameter),
        _bend(shaft.sections, cones, slope),
    )
