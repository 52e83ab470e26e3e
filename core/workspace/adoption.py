"""An adopted fragility, and whether it still stands for its asset."""

import json
from dataclasses import dataclass, replace
from itertools import product

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.fragility.dem_formula import tail_factors
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.geography import distance_km
from stylobate.core.language.notes import caution
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.ground import UNKNOWN, believed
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
SINCE_DAMAGED = caution(
    "since_damaged",
    "It has more lean or loss than its campaign shook, so that fit is lowered by the formula's factor. A new "
    "campaign would be surer.",
)


def place_of(asset: Asset) -> str:
    return json.dumps([asset.lon, asset.lat, asset.vs30, asset.ground, asset.map_vs30])


def has_moved(asset: Asset, place: str) -> bool:
    """Whether a site's motions for that place are unlike its own: it is far off, or Vs30 differs twofold."""
    lon, lat, *ground = json.loads(place or place_of(asset))
    then, now = (believed(*ground) or UNKNOWN).vs30, (asset.known_ground or UNKNOWN).vs30
    return bool(distance_km(asset.lon, asset.lat, lon, lat) > MAX_DISTANCE_KM) or not 0.5 <= now / then <= 2


def _as_shaken(asset: Asset, structure: Structure, model: str) -> Asset | None:
    """The asset with less lean or loss than is now recorded, if it was so that it was shaken."""
    foot = structure.column.drums[0]
    leans = (each for each in (None, structure.column.tilt) if (each or 0) <= (asset.lean_deg or 0))
    losses = (None, round(foot.chip_depth / foot.bottom_diameter, 9))
    for lean, loss in product(leans, (each for each in losses if (each or 0) <= (asset.base_loss or 0))):
        earlier = asset.model_copy(update={"lean_deg": lean, "base_loss": loss})
        if earlier.has(structure, model):
            return earlier
    return None


@dataclass(frozen=True, eq=False)
class Adoption:
    """A fragility chosen for an asset, and the structure and the place that it was worked out for."""

    campaign: str
    structure: Structure
    fragility: Fragility
    place: str = ""

    def for_asset(self, asset: Asset) -> Fragility | None:
        """With a note where it leaves out something that is known of the asset. None if it is out of date."""
        if self.fragility.magnitudes and has_moved(asset, self.place):  # Only a site's fit has those.
            return None
        if not asset.has(self.structure, self.fragility.model):
            if shaken := _as_shaken(asset, self.structure, self.fragility.model):
                return self._since_damaged(asset, shaken)
            is_earlier = bundled.described_before(asset, self.structure)
            return self.fragility.noting(DESCRIBED_BEFORE) if is_earlier else None
        if asset.blocks and (asset.lean_deg or asset.base_loss or asset.standing_free > 1):
            return self.fragility.noting(AS_DRAWN)
        counted = self.structure.lone_columns or asset.structure_for("dem").lone_columns is None
        return self.fragility if counted else self.fragility.noting(UNCOUNTED)

    def _since_damaged(self, asset: Asset, shaken: Asset) -> Fragility | None:
        """Were the instant estimate to take over, finding a fault could lower the risk."""
        fit = self.for_asset(shaken)
        if (
            fit is None or fit.model == "rocking"
        ):  # That model saw no damage, and a study allows for all of it.
            return fit
        factors = tail_factors(asset, shaken)
        curves = {state: curve.scaled(factors[state]) for state, curve in fit.curves.items()}
        return replace(fit, curves=curves).noting(SINCE_DAMAGED)
