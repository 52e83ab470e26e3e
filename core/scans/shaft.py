"""All that is measured of a scanned column before it is divided into drums."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.quantities import Array
from stylobate.core.scans.ends import REACH, Profile, extent, is_a_surface, sharpened, under_a_bell
from stylobate.core.scans.finding import Stem, find_stem, without_strays
from stylobate.core.scans.floor import find_floor, heights_above
from stylobate.core.scans.joints import shown_joints
from stylobate.core.scans.sections import (
    Sections,
    count_flutes,
    cut,
    girth_of,
    groups_of,
    over_the_arrises,
    upright,
)

LEAST_GIRTH = 0.55
_POINTS_IN_A_SLICE, _THINNEST, _THICKEST = 100, 0.02, 0.2
_ABOVE_PAVING = 0.006
_TO_FIND, _TO_MEASURE = 400_000, 600_000
_SEED = 730_914_265
"""A common seed may also have made the points, and would then sample them by their height."""


@dataclass(frozen=True, eq=False)
class Shaft:
    """Its ``points`` are about its axis, which points ``up``, and in order of height above its foot.

    The shaft runs from ``base`` to the ``neck`` under any capital. Below it is a ``moulded`` base, or else
    what hides its foot. ``arrises`` is the radius over the flutes' edges, as a multiple of the mean.
    ``shown`` are the joints, the clearest first. The ``sections`` go on as far as a capital widens slowly.
    It is ``raised`` if the ground is lower all round what it stands on.
    """

    points: Array
    above_floor: Array
    paving: Array
    up: Array
    radius: float
    base: float
    moulded: bool
    neck: float
    height: float
    sections: Sections
    arrises: float
    shown: tuple[float, ...]
    girth: float
    carries: bool
    raised: bool
    others: int


def _some(points: Array, most: int) -> Array:
    return points[np.random.default_rng(_SEED).random(len(points)) < most / max(len(points), 1)]


def _face(points: Array, radius: float, low: float, high: float) -> Array:
    return points[(points[:, 2] > low) & (points[:, 2] < high) & (np.hypot(*points[:, :2].T) < 1.6 * radius)]


def _thickness(points: Array) -> float:
    dense = np.median(np.unique(points[:, 2] // _THICKEST, return_counts=True)[1]) if len(points) else 0
    if dense < _POINTS_IN_A_SLICE / 2:
        raise InputError("the column has too few points: it needs 250 for each metre of its height.")
    return float(np.clip(_THICKEST * _POINTS_IN_A_SLICE / dense, _THINNEST, _THICKEST))


def _girth(face: Array) -> float:
    girth = float(np.median([girth_of(face[rows]) for rows in groups_of((face[:, 2] // 0.4).astype(int))]))
    if girth < LEAST_GIRTH:
        raise InputError(
            f"only {girth:.0%} of the column's girth was seen, and {LEAST_GIRTH:.0%} is needed. Add a scan "
            "from its other side."
        )
    return girth


def _true_up(face: Array, stem: Stem, flutes: int) -> Array:
    """That of the drums themselves, which differs from the whole's where they have shifted."""
    some = face[:: 1 + len(face) // 40_000]
    sections = cut(some, max(_thickness(some), 0.06), flutes)
    if len(sections.level) < 4:
        return stem.up
    slopes = np.diff(sections.shapes[:, :2], axis=0) / np.diff(sections.level)[:, None]
    off = np.linalg.norm(slopes - np.median(slopes, axis=0), axis=1)
    up = np.r_[slopes[off <= 3 * np.median(off)].mean(axis=0), 1] @ upright(stem.up)
    return up / np.linalg.norm(up)


def _round_the_stem(points: Array, stem: Stem) -> Array:
    on_axis = stem.middle + np.outer(points[:, 2] - stem.middle[2], stem.up / stem.up[2])
    near = np.hypot(*(points - on_axis)[:, :2].T) < 1.4 * REACH * stem.radius
    return without_strays(_some(points[near], _TO_MEASURE))[0]


class _Stood(NamedTuple):
    """A column's points, as :class:`Shaft` has them."""

    points: Array
    above_floor: Array
    paving: Array
    height: float
    carries: bool
    raised: bool


def _stood_up(points: Array, stem: Stem, up: Array) -> _Stood:
    about = (points - stem.middle) @ upright(up).T
    if (floor := find_floor(points, stem)) is None:
        foot, top, carries = extent(about, stem.radius)
        above = about[:, 2] - foot
    else:
        above = heights_above(points, floor)
        foot = (floor[0] + stem.middle[:2] @ floor[1:] - stem.middle[2]) / (up[2] - up[:2] @ floor[1:])
        _, top, carries = extent(about[above > 0.05], stem.radius)
    near = np.hypot(*about[:, :2].T) < REACH * stem.radius
    own = np.flatnonzero(near & (above > _ABOVE_PAVING) & (about[:, 2] < top + 0.01))
    own = own[np.argsort(about[own, 2])]
    about[:, 2] -= foot
    paving = about[(np.abs(above) < 0.02) & (floor is not None)]
    raised = floor is not None and girth_of(about[above < -0.1]) > LEAST_GIRTH
    return _Stood(about[own], above[own], paving, float(top - foot), carries, raised)


def _base_and_neck(stone: Array, radius: float, height: float, thickness: float) -> tuple[float, float]:
    ends = stone[(stone[:, 2] < 2 * radius) | (stone[:, 2] > height - 5 * radius)]
    profile = Profile.of(ends, thickness)
    base = profile.flare(0, min(1.9 * radius, height / 3), 1.15, moulded=True)
    neck = profile.flare(height, min(4.5 * radius, height / 2), 1.1)
    return base or 0.0, sharpened(ends, neck, thickness) if neck else height


def measure(points: Array) -> Shaft:
    """From points in metres with z up, near the origin. Refuses what is not one column, well enough seen."""
    stem = find_stem(*without_strays(_some(points, _TO_FIND)))
    points = _round_the_stem(points, stem)
    round_from, round_to = stem.low - stem.middle[2], stem.high - stem.middle[2]
    face = _face((points - stem.middle) @ upright(stem.up).T, stem.radius, round_from, round_to)
    thickness, girth, flutes = _thickness(face), _girth(face), count_flutes(face)
    stood = _stood_up(points, stem, up := _true_up(face, stem, flutes))

    stone = stood.points[stood.above_floor > 0.02]
    base, neck = _base_and_neck(stone, stem.radius, stood.height, thickness)
    moulded = bool(base) and is_a_surface(stone[stone[:, 2] < base], stem.radius, thickness)
    face = _face(stone, stem.radius, base + 0.01, neck - 0.015)
    if len((sections := cut(face, thickness, flutes)).level) < 7:
        raise InputError("too little of the shaft was seen to measure it.")
    own = sections
    if (lower := under_a_bell(sections, neck, stood.height)) < neck:
        neck, face, own = lower, face[face[:, 2] < lower - thickness], sections.between(0, lower - thickness)
    return Shaft(
        **stood._asdict(),
        up=up,
        radius=stem.radius,
        base=base,
        moulded=moulded,
        neck=neck,
        sections=sections,
        arrises=over_the_arrises(face[:: 1 + len(face) // 60_000], own),
        shown=(*([base] if moulded else []), *shown_joints(face, own, base, neck)),
        girth=girth,
        others=stem.others,
    )
