"""Which fragility each asset gets: an adopted one, the closed form, or a campaign's for comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.plan import MODEL_TITLES
from stylobate.core.errors import InputError
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.quantities import Measure
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import Adoption, Workspace, open_campaign

CHOICES = {
    "adopted": "Adopted, else closed form",
    "closed_form": "Closed form for all",
    "rocking": "Rocking runs, where there are any",
    "dem": "Discrete elements, where there are any",
}
OUT_OF_DATE = (
    "Its adopted fragility is out of date, because its geometry has changed: the closed form is used."
)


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


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fragility that could stand for an asset, and the campaign from which it can be adopted."""

    fragility: Fragility
    item: Item | None = None
    in_use: bool = False

    @property
    def title(self) -> str:
        return MODEL_TITLES[self.fragility.model]


def _latest(items: Sequence[Item], asset: Asset, model: str) -> Candidate | None:
    """From the newest finished campaign on the asset as it now is; scaled records come first."""
    campaigns = [(item, open_campaign(item.folder)) for item in reversed(items) if item.asset == asset.id]
    for item, campaign in sorted(campaigns, key=lambda pair: pair[1].plan.by_scenario):
        current = campaign.plan.model == model and campaign.finished and asset.has(campaign.plan.structure)
        if current and (fragility := for_risk(campaign)):
            return Candidate(fragility, item)
    return None


@lru_cache(maxsize=8)
def _closed_form(portfolio: Portfolio) -> tuple[Fragility, ...]:
    return tuple(closed_form(portfolio.assets))


@lru_cache(maxsize=32)
def _assembled(
    portfolio: Portfolio, own: tuple[tuple[str, Adoption | Fragility], ...], dispersion: float
) -> tuple[Fragility, ...]:
    fragilities = list(_closed_form(portfolio))
    for asset_id, choice in own:
        index = portfolio.index(asset_id)
        if isinstance(choice, Fragility):
            fragilities[index] = choice
        elif portfolio.assets[index].has(choice.structure):
            fragilities[index] = choice.fragility
        else:
            fragilities[index] = replace(fragilities[index], notes=(*fragilities[index].notes, OUT_OF_DATE))
    return tuple(fragility.widened(dispersion) for fragility in fragilities)


def fragilities_for(
    workspace: Workspace, portfolio: Portfolio, model: str = "adopted", dispersion: float = 0.0
) -> tuple[Fragility, ...]:
    """A fragility per asset, by one of :data:`CHOICES`, with any modelling ``dispersion`` added."""
    if model not in CHOICES:
        raise InputError(f"unknown fragility model '{model}'. Choose from {', '.join(CHOICES)}.")
    own: dict[str, Adoption | Fragility] = {}
    if portfolio.stored and model == "adopted":
        own.update(workspace.adoptions(portfolio.name))
    elif portfolio.stored and model != "closed_form":
        items = workspace.campaigns(portfolio.name)
        ids = sorted({item.asset for item in items} & portfolio.positions.keys())
        own.update(
            {key: each.fragility for key in ids if (each := _latest(items, portfolio.asset(key), model))}
        )
    return _assembled(
        portfolio,
        tuple((key, each) for key, each in own.items() if key in portfolio.positions),
        dispersion,
    )


def candidates(workspace: Workspace, portfolio: Portfolio, asset: Asset) -> list[Candidate]:
    """The three models, as far as they have been run, with the adopted fit in its model's place."""
    found = {"closed_form": Candidate(closed_form([asset])[0], in_use=True)}
    if portfolio.stored:
        items = workspace.campaigns(portfolio.name, asset.id)
        found |= {model: latest for model in ("rocking", "dem") if (latest := _latest(items, asset, model))}
        adoption = workspace.adoptions(portfolio.name).get(asset.id)
        if adoption and asset.has(adoption.structure):
            found["closed_form"] = replace(found["closed_form"], in_use=False)
            newer = found.pop(adoption.fragility.model, None)
            found["adopted"] = Candidate(adoption.fragility, in_use=True)
            if newer and newer.item and newer.item.id != adoption.campaign:
                found["newer"] = newer
    return sorted(found.values(), key=lambda each: list(MODEL_TITLES).index(each.fragility.model))


def rates_under(
    asset: Asset, fragilities: Sequence[Fragility], hazard: Hazard, max_distance_km: float
) -> list[pd.DataFrame | None]:
    """Rates by limit state under each fragility; None where the hazard lacks its measure."""
    alone = Portfolio(asset.id, (asset,))
    return [
        mean_annual_frequency(alone, [each.to_geometric_mean()], hazard, max_distance_km).of_asset(asset.id)
        if each.measure in hazard.measures
        else None
        for each in fragilities
    ]
