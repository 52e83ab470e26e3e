"""An adopted fragility, and whether it still stands for its asset."""

from dataclasses import dataclass

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import caution
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.workspace import bundled

UNCOUNTED = caution(
    "lone_uncounted_by_adoption",
    "Its adopted fragility does not count its lone columns. Any of eight falls about twice as often as one: "
    "a new DEM campaign shakes them all.",
)
AS_DRAWN = caution(
    "as_drawn",
    "Its adopted fragility is of its blocks as they are drawn, without any lean, loss or lone columns that "
    "only its description has.",
)
DESCRIBED_BEFORE = caution(
    "described_before",
    "Its adopted fragility is for the monument as it was described before its beams, drums and columns were "
    "recorded. It stays in use until you adopt a new campaign, or go back to the instant estimate.",
)


@dataclass(frozen=True, eq=False)
class Adoption:
    """A fragility chosen for an asset, and the structure that it was worked out for."""

    campaign: str
    structure: Structure
    fragility: Fragility

    def for_asset(self, asset: Asset) -> Fragility | None:
        """With a note where it leaves out something that is known of the asset. None if it is out of date."""
        if not asset.has(self.structure, self.fragility.model):
            is_earlier = bundled.described_before(asset, self.structure)
            return self.fragility.noting(DESCRIBED_BEFORE) if is_earlier else None
        if asset.blocks and (asset.lean_deg or asset.base_loss or asset.standing_free > 1):
            return self.fragility.noting(AS_DRAWN)
        counted = self.structure.lone_columns or asset.structure_for("dem").lone_columns is None
        return self.fragility if counted else self.fragility.noting(UNCOUNTED)
