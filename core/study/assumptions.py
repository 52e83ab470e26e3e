"""All that a user may choose, and what holds where they do not."""

from dataclasses import dataclass, field

from stylobate.core.aftershocks.rule import CordonRule
from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.errors import InputError
from stylobate.core.formats.ground_map import GroundMap
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import phrase
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import InspectionRule

FRAGILITIES = {
    "adopted": phrase("Adopted, else the portfolio's usual"),
    "dem_formula": phrase("Best instant estimate (DEM formula) for all"),
    "closed_form": phrase("Published closed form for all"),
    "rocking": phrase("Rocking runs, where there are any"),
    "dem": phrase("Discrete elements, where there are any"),
}


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """Each field changes only what it names."""

    hazard: Hazard | str | None = None
    """Long-term: one that was read, or a bundled or saved name. Else the portfolio's own, or the atlas."""
    max_distance_km: float = MAX_DISTANCE_KM
    """How far a monument's nearest site of given hazard may be."""
    gmm: str = "eshm20"
    """The ground-motion model for one earthquake's shaking."""
    fragility: str = "adopted"
    """One of :data:`FRAGILITIES`. A monument that has no such campaign takes the instant model."""
    dispersion: float = 0.0
    """Added to every curve, for doubt about the structural model."""
    site_model: GroundMap | None = None
    """Gives a Vs30 to the monuments that state no ground."""
    unknown_ground: str | None = None
    """The class that the rest are taken to stand on. Else results are averaged over what it may be."""
    ranking: RankingRule = field(default_factory=RankingRule)
    inspection: InspectionRule = field(default_factory=InspectionRule)
    cordon: CordonRule = field(default_factory=CordonRule)

    def __post_init__(self) -> None:
        if self.fragility not in FRAGILITIES:
            raise InputError(
                f"unknown fragility model '{self.fragility}'. Choose from {', '.join(FRAGILITIES)}."
            )
