"""A lean and a lost part of the base: how they shape a column, and how much of its footing they use up."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.structures.blocks import direction, tipping_accelerations, tipping_edges
from stylobate.core.structures.column import Column

MOST_BASE_LOSS = 0.45
_ROUNDING, _NEARLY_ALL = 1e-6, 0.98

ACROSS = 90.0
"""Degrees. Where no direction is known, lean and loss lie on one side, across any row: the worst way."""

FOOTING = math.cos(math.pi / 10) / 2
"""From the axis of a ten-sided drum to the middle of a side, in diameters."""


def lean_of(column: Column) -> float:
    """Degrees, as a plumb line from its top would show it: its tilt and its shifts together."""
    offsets = [(drum.offset_x, drum.offset_y) for drum in column.drums]
    if column.capital:
        offsets.append((column.capital.offset_x, column.capital.offset_y))
    shifted = np.sum(offsets, axis=0) / column.height
    return float(
        np.linalg.norm(column.tilt * direction(column.tilt_direction) + np.degrees(np.arctan(shifted)))
    )


def unexplained_lean(column: Column, lean_deg: float | None) -> float:
    """The part of a stated lean that the column does not already show."""
    more = (lean_deg or 0.0) - (lean_of(column) if column.is_damaged else 0.0)
    return more if more > _ROUNDING else 0.0


def _weak_side(column: Column) -> float:
    """Degrees, towards the edge that it tips over most easily."""
    if not column.is_damaged:
        return ACROSS
    outward = min(tipping_edges(column), key=lambda edge: edge[0])[1]
    return round(math.degrees(math.atan2(outward[1], outward[0])), 6)


def damaged(column: Column, lean_deg: float | None, base_loss: float | None) -> Column:
    """The column with at least that loss and that lean. What it lacks of them is put on its weakest side."""
    foot = column.drums[0]
    if base_loss and (depth := base_loss * foot.bottom_diameter) > foot.chip_depth + _ROUNDING:
        side = foot.chip_direction if foot.chip_depth else _weak_side(column)
        column = column.replace(
            drums=(foot.replace(chip_depth=depth, chip_direction=side), *column.drums[1:])
        )
    if not lean_deg or not (more := unexplained_lean(column, lean_deg)):
        return column
    side = _weak_side(column)
    if not column.tilt:
        return column.replace(tilt=more, tilt_direction=side)
    east, north = column.tilt * direction(column.tilt_direction) + more * direction(side)
    return column.replace(tilt=math.hypot(east, north), tilt_direction=math.degrees(math.atan2(north, east)))


class Stance(NamedTuple):
    """The shares of a column's resistance to tipping that its lean and its loss take. At 1 it falls."""

    lean: float
    loss: float


def stance_of(centre: float, lean_deg: float, base_loss: float) -> Stance:
    """``centre`` is the height of its centre of mass, in base diameters."""
    return Stance(math.tan(math.radians(lean_deg)) * centre / FOOTING, base_loss / FOOTING)


def volume_and_centre(
    height: float, base: float, top: float, capital_height: float, capital_width: float
) -> tuple[float, float]:
    """Of an evenly tapered, ten-sided shaft and a square capital, in the units of the sizes."""
    shaft, section = height - capital_height, base**2 + base * top + top**2
    volume = shaft * section * 10 / 24 * math.sin(math.pi / 5)
    middle = shaft / 4 * (base**2 + 2 * base * top + 3 * top**2) / section
    head = capital_height * capital_width**2
    return volume + head, (volume * middle + head * (shaft + capital_height / 2)) / (volume + head)


@lru_cache(maxsize=1024)
def surveyed_stance(column: Column) -> Stance:
    """At its weakest joint: shifts count as a lean, and chips as a loss.

    Each is taken without the other, so that a lean away from a chip never offsets it: a column rocks both
    ways. Raises :class:`InputError` if it cannot stand.
    """
    if not column.is_damaged:
        return Stance(0.0, 0.0)
    tipping_accelerations(column)
    unchipped = column.replace(drums=tuple(drum.replace(chip_depth=0.0) for drum in column.drums))
    sound = tipping_accelerations(column.restored()).min()

    def taken(part: Column) -> float:
        try:
            return max(1 - float(tipping_accelerations(part).min() / sound), 0.0)
        except InputError:  # It stands only because its lean offsets its chips.
            return _NEARLY_ALL

    return Stance(taken(unchipped), taken(column.realigned().replace(tilt=0.0)))
