"""What a campaign shakes: a column, its colonnade and its lone fellows, or a monument from a mesh."""

from functools import lru_cache

from pydantic import Field

from stylobate.core.errors import InputError
from stylobate.core.model import Model
from stylobate.core.structures.assembly import Assembly, column_assembly
from stylobate.core.structures.colonnade import Colonnade, colonnade_assembly
from stylobate.core.structures.column import Column
from stylobate.core.structures.lone import lone_assembly
from stylobate.core.structures.monument import Monument
from stylobate.core.structures.rocking_block import RockingBlock


class Structure(Model):
    """All that a structural model sees of an asset.

    The DEM takes the ``monument`` if there is one, and else the column, under the beams of its ``colonnade``.
    ``lone_columns`` counts those that stand free, unless that is one in all, or none beside a colonnade.
    """

    column: Column
    beam_mass_ratio: float = Field(default=0.0, ge=0)
    colonnade: Colonnade | None = None
    monument: Monument | None = None
    lone_columns: int | None = Field(default=None, ge=1)

    @property
    def block(self) -> RockingBlock:
        return RockingBlock(self.column.height, self.column.base_diameter, self.beam_mass_ratio)

    @property
    def is_one_column(self) -> bool:
        return not (self.monument or self.beam_mass_ratio or self.lone_columns)

    @property
    def assembly(self) -> Assembly:
        """Beams of which only the mass is known lie on a row of three."""
        if self.monument:
            return self.monument.assembly
        under_beams = None
        if self.beam_mass_ratio:
            under_beams = _colonnade(
                self.column, self.colonnade or Colonnade(columns=3), self.beam_mass_ratio
            )
        if self.lone_columns:
            return _lone(self.column, self.lone_columns, under_beams)
        return under_beams or column_assembly(self.column)

    def with_beams(self, colonnade: Colonnade) -> "Structure":
        """Its column under beams that are put back, whose height must be given."""
        if not colonnade.beam_height:
            raise InputError("beams that are put back need their height.")
        return Structure(
            column=self.column, beam_mass_ratio=colonnade.mass_ratio(self.column), colonnade=colonnade
        )


_colonnade = lru_cache(maxsize=8)(colonnade_assembly)
_lone = lru_cache(maxsize=8)(lone_assembly)
