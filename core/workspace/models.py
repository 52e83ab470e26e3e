"""Which fragility each asset gets: an adopted one, an instant one, or a campaign's for comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.plan import MODEL_TITLES
from stylobate.core.errors import InputError
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.other_measure import with_pgv
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Measure
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace.findings import FOR_REVIEW, for_review
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import INSTANT_MODELS, Adoption, Workspace, open_campaign

CHOICES = {
    "adopted": phrase("Adopted, else the portfolio's usual"),
    "dem_formula": phrase("Best instant estimate (DEM formula) for all"),
    "closed_form": phrase("Published closed form for all"),
    "rocking": phrase("Rocking runs, where there are any"),
    "dem": phrase("Discrete elements, where there are any"),
}
OUT_OF_DATE = caution(
    "out_of_date",
    "Its adopted fragility is out of date, because its geometry has changed: the instant one is used.",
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
    """From the newest finished campaign on the asset as it is; a site's comes first, then scaled records."""
    campaigns = [(item, open_campaign(item.folder)) for item in reversed(items) if item.asset == asset.id]
    for item, campaign in sorted(
        campaigns, key=lambda pair: (pair[1].plan.kind != "site", pair[1].plan.by_scenario)
    ):
        current = (
            campaign.plan.model == model and campaign.finished and asset.has(campaign.plan.structure, model)
        )
        if current and (fragility := for_risk(campaign)):
            return Candidate(fragility, item)
    return None


@lru_cache(maxsize=8)
def _instant(portfolio: Portfolio, model: str) -> tuple[Fragility, ...]:
    return tuple(instant(portfolio.assets, model))


def instant(assets: Sequence[Asset], model: str) -> list[Fragility]:
    return closed_form(assets) if model == "closed_form" else dem_formula(assets)


@lru_cache(maxsize=32)
def _assembled(
    portfolio: Portfolio,
    base: str,
    own: tuple[tuple[str, Adoption | Fragility], ...],
    dispersion: float,
    marked: frozenset[str],
) -> tuple[Fragility, ...]:
    fragilities = list(_instant(portfolio, base))
    for asset_id, choice in own:
        index = portfolio.index(asset_id)
        if isinstance(choice, Fragility):
            fragilities[index] = choice
        elif adopted := choice.for_asset(portfolio.assets[index]):
            fragilities[index] = adopted
        else:
            fragilities[index] = replace(fragilities[index], notes=(*fragilities[index].notes, OUT_OF_DATE))
    for index in map(portfolio.index, marked & portfolio.positions.keys()):
        fragilities[index] = replace(fragilities[index], notes=(*fragilities[index].notes, FOR_REVIEW))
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
    elif portfolio.stored and model not in INSTANT_MODELS:
        items = workspace.campaigns(portfolio.name)
        ids = sorted({item.asset for item in items} & portfolio.positions.keys())
        own.update(
            {key: each.fragility for key in ids if (each := _latest(items, portfolio.asset(key), model))}
        )
    return _assembled(
        portfolio,
        model if model in INSTANT_MODELS else workspace.usual_fragility(portfolio),
        tuple((key, each) for key, each in own.items() if key in portfolio.positions),
        dispersion,
        for_review(workspace, portfolio.name) if portfolio.stored else frozenset(),
    )


def candidates(
    workspace: Workspace, portfolio: Portfolio, asset: Asset, with_formula: bool = False
) -> list[Candidate]:
    """The models, as far as they have been run, with the adopted fit in its model's place.

    The formula is among them if it is asked for, or is the portfolio's usual.
    """
    usual = workspace.usual_fragility(portfolio)
    shown = INSTANT_MODELS if with_formula else {"closed_form", usual}
    found = {model: Candidate(instant([asset], model)[0], in_use=model == usual) for model in shown}
    if portfolio.stored:
        items = workspace.campaigns(portfolio.name, asset.id)
        found |= {model: latest for model in ("rocking", "dem") if (latest := _latest(items, asset, model))}
        adoption = workspace.adoptions(portfolio.name).get(asset.id)
        if adoption and (adopted := adoption.for_asset(asset)):
            found[usual] = replace(found[usual], in_use=False)
            newer = found.pop(adoption.fragility.model, None)
            found["adopted"] = Candidate(adopted, in_use=True)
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
        if each.measure in with_pgv(hazard).measures
        else None
        for each in fragilities
    ]
