"""Equal columns under a line of beams: a row, a corner, or a closed peristyle."""

import math
from typing import Literal, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.model import Model
from stylobate.core.quantities import Array
from stylobate.core.structures.assembly import Assembly, Solid, column_assembly, prism
from stylobate.core.structures.column import Column
from stylobate.core.structures.touching import in_order, joints_among

Layout: TypeAlias = Literal["row", "corner", "peristyle"]

USUAL_SPACING = 2.5
"""Base diameters from axis to axis. Doric temples have 2.1 to 2.8."""

BEAM_GAP = 0.005
"""m, between the ends of two beams."""

_FRONT_SHARE = 6 / 19
"""Of a peristyle's front and flank together, as in a temple of 6 by 13 columns."""


def _volume(column: Column) -> float:
    shaft = sum(
        d.height * (d.bottom_diameter**2 + d.bottom_diameter * d.top_diameter + d.top_diameter**2)
        for d in column.drums
    )
    capital = column.capital
    head = capital.height * capital.width * (capital.depth or capital.width) if capital else 0.0
    return shaft / 24 * column.sides * math.sin(2 * math.pi / column.sides) + head


class Colonnade(Model):
    """Metres, each None where it is not known. ``spacing`` is from axis to axis, ``beam_depth`` across."""

    columns: int = Field(ge=2)
    layout: Layout = "row"
    spacing: float | None = Field(default=None, gt=0, le=30)
    beam_height: float | None = Field(default=None, gt=0, le=10)
    beam_depth: float | None = Field(default=None, gt=0, le=10)

    @model_validator(mode="after")
    def _closes(self) -> "Colonnade":
        if self.layout == "corner" and self.columns < 3:
            raise ValueError(phrase("a corner needs 3 or more columns"))
        if self.layout == "peristyle" and (self.columns < 4 or self.columns % 2):
            raise ValueError(phrase("a closed peristyle needs an even number of columns, 4 or more"))
        return self

    @property
    def bays(self) -> int:
        return self.columns - (self.layout != "peristyle")

    def _length(self, column: Column) -> float:
        """Of all the beams. One at an open end reaches past the axis, to the rim of the shaft."""
        ends = 0.0 if self.layout == "peristyle" else column.drums[-1].top_diameter
        return self.bays * (self.spacing or USUAL_SPACING * column.base_diameter) + ends

    def mass_ratio(self, column: Column) -> float:
        """That of the beams over that of the columns; 0 if their height is not known."""
        section = (self.beam_height or 0) * (self.beam_depth or column.drums[-1].top_diameter)
        return round(section * self._length(column) / (self.columns * _volume(column)), 9)

    def completed(self, column: Column, mass_ratio: float) -> tuple["Colonnade", list[Note]]:
        """With every size, and a sentence for each that was derived or that contradicts the mass ratio."""
        volume = mass_ratio * self.columns * _volume(column)
        section = volume / self._length(column)
        notes: list[Note] = []
        spacing = self.spacing or USUAL_SPACING * column.base_diameter
        depth = self.beam_depth or (
            section / self.beam_height if self.beam_height else column.drums[-1].top_diameter
        )
        height = self.beam_height or section / depth
        derived = [
            *(
                []
                if self.spacing
                else [
                    phrase(
                        "a spacing of {spacing:.2f} m ({usual_spacing:g} base diameters)",
                        spacing=spacing,
                        usual_spacing=USUAL_SPACING,
                    )
                ]
            ),
            *([] if self.beam_depth else [phrase("beams {depth:.2f} m deep", depth=depth)]),
            *([] if self.beam_height else [phrase("beams {height:.2f} m high", height=height)]),
        ]
        if derived:
            notes.append(
                remark(
                    "derived_sizes",
                    "Not given, and so derived for a mass ratio of {mass_ratio:.2g}: {names}.",
                    mass_ratio=mass_ratio,
                    names=some_of(derived),
                )
            )
        if abs(height * depth / section - 1) > 0.2:
            notes.append(
                caution(
                    "beams_disagree",
                    "The beams' sizes give a mass ratio of {mass_ratio:.2g}, and not "
                    "{stated:.2g}. The DEM takes the sizes.",
                    mass_ratio=mass_ratio * height * depth / section,
                    stated=mass_ratio,
                )
            )
        return self.model_copy(update={"spacing": spacing, "beam_height": height, "beam_depth": depth}), notes

    def headings(self) -> Array:
        """The direction of each bay: east, and then turning left at each corner."""
        if self.layout == "peristyle":
            front = max(round((self.columns / 2 + 2) * _FRONT_SHARE) - 1, 1)
            sides = [self.columns // 2 - front, front] * 2
        else:
            turned = self.bays // 2 if self.layout == "corner" else 0
            sides = [self.bays - turned, turned, 0, 0]
        return np.repeat([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]], sides, axis=0)


def _beam_plan(axes: Array, headings: Array, bay: int, depth: float, overhang: float, closed: bool) -> Array:
    """From one axis to the next, mitred at a corner."""
    along = headings[bay]
    left, ends = np.array([-along[1], along[0]]), []
    for sign, axis, other in ((-1, axes[bay], bay - 1), (1, axes[bay + 1], bay + 1)):
        is_open = not closed and not 0 <= other < len(headings)
        turns = not is_open and headings[other % len(headings)] @ along < 0.5
        end = axis + sign * along * (overhang if is_open else -BEAM_GAP / 2)
        across = (left - sign * along * turns) * depth / 2
        ends += [end - sign * across, end + sign * across]
    return np.array(ends)


def colonnade_assembly(column: Column, colonnade: Colonnade, mass_ratio: float) -> Assembly:
    one, (sized, notes) = column_assembly(column), colonnade.completed(column, mass_ratio)
    assert sized.spacing and sized.beam_height and sized.beam_depth
    each, headings = len(one.blocks), sized.headings()
    limits.check("the colonnade", each * sized.columns + sized.bays, limits.BLOCKS, "blocks")
    if sized.spacing < (widest := max(np.ptp(block.corners[:, :2], axis=0).max() for block in one.blocks)):
        raise InputError(
            phrase(
                "columns {widest:.2f} m wide cannot stand at a spacing of {spacing:.2f} m.",
                widest=widest,
                spacing=sized.spacing,
            )
        )
    axes = np.vstack([[0, 0], np.cumsum(headings, axis=0) * sized.spacing])
    axes -= (axes.min(axis=0) + axes.max(axis=0)) / 2
    blocks, joints = [], []
    for number, axis in enumerate(axes[: sized.columns]):
        first, by = number * each, np.array([*axis, 0])
        blocks += [block.moved(f"{block.name} of column {number + 1}", by) for block in one.blocks]
        joints += one.joints_moved(first, by)
    heads, overhang = range(each - 1, len(blocks), each), column.drums[-1].top_diameter / 2
    for bay in range(sized.bays):
        plan = _beam_plan(axes, headings, bay, sized.beam_depth, overhang, sized.layout == "peristyle")
        corners = prism(plan, plan, (column.height, column.height + sized.beam_height))
        blocks.append(
            Solid(f"beam {bay + 1}", corners + np.array([*one.blocks[-1].centre[:2], 0]), column.density)
        )
    found, overlapping = joints_among(blocks, [*heads, *range(heads[-1] + 1, len(blocks))])
    if overlapping:
        raise InputError(
            phrase(
                "beams {beam_depth:.2f} m deep do not fit a spacing of {spacing:.2f} m.",
                beam_depth=sized.beam_depth,
                spacing=sized.spacing,
            )
        )
    watched = dict.fromkeys(heads, column.base_diameter)
    return Assembly(
        tuple(blocks), in_order(joints + found), watched, column.joints, one.to_base, tuple(notes)
    )
