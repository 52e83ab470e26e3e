"""Columns that stand free, alone or beside a colonnade, shaken together as one assembly."""

import numpy as np
from scipy.special import ndtri

from stylobate.core import limits
from stylobate.core.language.notes import caution
from stylobate.core.structures.assembly import Assembly, Joint, Solid, column_assembly
from stylobate.core.structures.colonnade import USUAL_SPACING
from stylobate.core.structures.column import Column
from stylobate.core.structures.touching import in_order

ALIKE = 0.005
"""The standard deviation of their heights and widths. Exact copies would all fall or all stand."""

MOST_SHAKEN = 32
"""More add a few percent each to the time of a campaign, and under one to its rates."""

_EVENLY = np.array([0.7548776662, 0.5698402910])
"""Multiples of these spread evenly over the unit square (powers of the plastic number)."""


def _sibling(column: Column, number: int) -> Column:
    """Number 0 is the column itself."""
    taller, wider = (1 + ALIKE * ndtri((0.5 + number * _EVENLY) % 1)).tolist()
    drums = tuple(
        drum.replace(
            height=drum.height * taller,
            bottom_diameter=drum.bottom_diameter * wider,
            top_diameter=drum.top_diameter * wider,
            chip_depth=drum.chip_depth * wider,
        )
        for drum in column.drums
    )
    return column.replace(drums=drums)


def lone_assembly(column: Column, count: int, beside: Assembly | None = None) -> Assembly:
    """A line of ``count`` such columns, south of any colonnade. A run ends when any of them falls."""
    one = column_assembly(column)
    blocks: list[Solid] = list(beside.blocks) if beside else []
    joints: list[Joint] = list(beside.joints) if beside else []
    watched, notes = (dict(beside.watched), list(beside.notes)) if beside else ({}, [])
    shaken = max(min(count, MOST_SHAKEN, (limits.BLOCKS - len(blocks)) // len(one.blocks)), 1)
    if shaken < count:
        notes.append(
            caution(
                "lone_unshaken",
                "Of its {count} lone columns {shaken} are shaken, so its rates are a little too low.",
                count=count,
                shaken=shaken,
            )
        )
    spacing = USUAL_SPACING * max(np.ptp(block.corners[:, :2], axis=0).max() for block in one.blocks)
    south = min(block.corners[:, 1].min() for block in blocks) - spacing if blocks else 0.0
    for number in range(shaken):
        own, first = column_assembly(_sibling(column, number)), len(blocks)
        by = np.array([(number - (shaken - 1) / 2) * spacing, south, 0])
        blocks += [block.moved(f"{block.name} of lone column {number + 1}", by) for block in own.blocks]
        joints += own.joints_moved(first, by)
        watched[len(blocks) - 1] = column.base_diameter
    limits.check("the monument", len(blocks), limits.BLOCKS, "blocks")
    return Assembly(tuple(blocks), in_order(joints), watched, column.joints, one.to_base, tuple(notes))
