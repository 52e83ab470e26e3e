"""A column as a stack of stone blocks. Lengths are metres; x points east and y north."""

import math

from pydantic import Field, model_validator

from stylobate.core import limits
from stylobate.core.language.phrases import phrase
from stylobate.core.model import Model


class Drum(Model):
    """A tapered polygonal block. Diameters are measured from corner to corner.

    The offset is the shift of its axis from that of the block below. A chip removes ``chip_depth``
    of its lower face, inwards from the rim, on the side ``chip_direction`` (degrees from x towards y).
    """

    height: float = Field(gt=0, le=50)
    bottom_diameter: float = Field(gt=0, le=20)
    top_diameter: float = Field(gt=0, le=20)
    offset_x: float = 0.0
    offset_y: float = 0.0
    chip_depth: float = Field(default=0.0, ge=0)
    chip_direction: float = 0.0

    @model_validator(mode="after")
    def _chip_leaves_a_face(self) -> "Drum":
        if self.chip_depth >= self.bottom_diameter / 2:
            raise ValueError(
                phrase(
                    "a chip of {chip_depth:g} m removes half of the drum's face or more",
                    chip_depth=self.chip_depth,
                )
            )
        return self


class Capital(Model):
    """A rectangular block: ``width`` along x, and ``depth`` along y (square unless given)."""

    height: float = Field(gt=0, le=10)
    width: float = Field(gt=0, le=20)
    depth: float | None = Field(default=None, gt=0, le=20)
    offset_x: float = 0.0
    offset_y: float = 0.0


class Joints(Model):
    """Dry joints, by default those of Psycharis et al. (2013) for marble.

    Stiffnesses are Pa/m and the friction angle is in degrees. ``damping`` is the fraction of critical
    damping of the stone above a joint, bouncing on that joint.
    """

    normal_stiffness: float = Field(default=1e9, ge=1e7, le=1e13)
    shear_stiffness: float = Field(default=1e9, ge=1e7, le=1e13)
    friction_angle: float = Field(default=37.0, gt=0, lt=90)
    damping: float = Field(default=0.0, ge=0, le=1)


class Column(Model):
    """Drums from the base up, and perhaps a capital.

    The base slopes down by ``tilt`` degrees towards ``tilt_direction``. ``orientation`` turns the whole
    column, damage included, about the vertical (degrees from x towards y).
    """

    drums: tuple[Drum, ...] = Field(min_length=1)
    capital: Capital | None = None
    sides: int = Field(default=10, ge=4, le=24)
    density: float = Field(default=2750.0, ge=500, le=10_000)
    joints: Joints = Joints()
    tilt: float = Field(default=0.0, ge=0, lt=45)
    tilt_direction: float = 0.0
    orientation: float = 0.0

    @model_validator(mode="after")
    def _within_limits(self) -> "Column":
        limits.check("column", len(self.drums), limits.DRUMS, "drums")
        return self

    @property
    def height(self) -> float:
        """Total height, capital included."""
        return math.fsum(drum.height for drum in self.drums) + (self.capital.height if self.capital else 0.0)

    @property
    def base_diameter(self) -> float:
        return self.drums[0].bottom_diameter

    @property
    def is_damaged(self) -> bool:
        """Whether it has shifted blocks, chips or a tilt."""
        in_drums = any(drum.offset_x or drum.offset_y or drum.chip_depth for drum in self.drums)
        in_capital = self.capital and (self.capital.offset_x or self.capital.offset_y)
        return bool(in_drums or in_capital or self.tilt)

    def realigned(self) -> "Column":
        """The same stones, set back on one axis."""
        return self.replace(
            drums=tuple(drum.replace(offset_x=0.0, offset_y=0.0) for drum in self.drums),
            capital=self.capital and self.capital.replace(offset_x=0.0, offset_y=0.0),
        )

    def restored(self) -> "Column":
        """Realigned, with chips filled and the base level."""
        column = self.realigned()
        drums = tuple(drum.replace(chip_depth=0.0) for drum in column.drums)
        return column.replace(drums=drums, tilt=0.0)


def equal_drums(height: float, bottom_diameter: float, top_diameter: float, count: int) -> tuple[Drum, ...]:
    """An evenly tapered shaft cut into ``count`` drums of one height."""
    taper = (top_diameter - bottom_diameter) / count
    return tuple(
        Drum(
            height=height / count,
            bottom_diameter=bottom_diameter + taper * index,
            top_diameter=bottom_diameter + taper * (index + 1),
        )
        for index in range(count)
    )
