"""The fragility that an instant model or a campaign gives."""

from collections.abc import Sequence
from functools import lru_cache

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.errors import InputError
from stylobate.core.fragility.averaged import averaged
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.quantities import Measure
from stylobate.core.structures.asset import Asset


@lru_cache(maxsize=512)
def fitted(campaign: Campaign, method: str, measure: Measure) -> Fragility:
    return campaign.fit(method, measure)


@lru_cache(maxsize=512)
def for_risk(campaign: Campaign) -> Fragility | None:
    """A finished campaign's usual fit, if it has the three states by which assets are ranked."""
    try:
        fragility = fitted(campaign, "mle", campaign.plan.measure).to_geometric_mean()
    except InputError:
        return None
    return fragility if set(ROCKING_STATES) <= set(fragility.curves) else None


def instant(assets: Sequence[Asset], model: str) -> list[Fragility]:
    """The closed form is as published: it takes a monument to be sound where nothing is recorded."""
    return closed_form(assets) if model == "closed_form" else averaged(dem_formula(assets), assets)
