"""A lean and a lost part of the base: how they shape a column, and how much of its footing they use up."""

import math
from functools import lru_cache
from typing import NamedTuple

from stylobate.core.structures.blocks import tipping_accelerations
from stylobate.core.structures.column import Column

MOST_BASE_LOSS = 0.45

ACROSS = 90.0
"""Degrees. Where no direction is known, lean and loss lie on one side, across any row: the worst way."""

FOOTING = math.cos(math.pi / 10) / 2
"""From the axis of a ten-sided drum to the middle of a side, in diameters."""


def _weak_side(column: Column) -> float:
    if column.tilt:
        return column.tilt_direction
    if column.drums[0].chip_depth:
        return column.drums[0].chip_direction
    east, north = (sum(getattr(drum, f"offset_{axis}") for drum in column.drums) for axis in "xy")
    return math.degrees(math.atan2(north, east)) if east or north else ACROSS


def damaged(column: Column, lean_deg: float | None, base_loss: float | None) -> Column:
    """The column with at least that lean and that loss, on the side of any that it has."""
    if not (lean_deg or base_loss):
        return column
    foot, side = column.drums[0], _weak_side(column)
    if lean_deg and lean_deg > column.tilt:
        column = column.replace(tilt=lean_deg, tilt_direction=side)
    if base_loss and (depth := base_loss * foot.bottom_diameter) > foot.chip_depth + 1e-6:
        chipped = foot.replace(
            chip_depth=depth, chip_direction=foot.chip_direction if foot.chip_depth else side
        )
        column = column.replace(drums=(chipped, *column.drums[1:]))
    return column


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

    Raises :class:`InputError` if it cannot stand.
    """
    if not column.is_damaged:
        return Stance(0.0, 0.0)
    whole = column.replace(drums=tuple(drum.replace(chip_depth=0.0) for drum in column.drums))
    as_it_is, unchipped, sound = (
        float(tipping_accelerations(each).min()) for each in (column, whole, column.restored())
    )
    return Stance(max(1 - unchipped / sound, 0.0), max(unchipped - as_it_is, 0.0) / sound)
