"""Which fragility each monument gets: an adopted one, an instant one, or a campaign's for comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.plan import MODEL_TITLES
from stylobate.core.fragility.averaged import averaged
from stylobate.core.fragility.closed_form import with_damage
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import caution
from stylobate.core.risk.assets import FOR_REVIEW, check_one_each
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.saved import Saved
from stylobate.core.workspace.adoption import Adoption, has_moved
from stylobate.core.workspace.models import for_risk, instant
from stylobate.core.workspace.portfolios import INSTANT_MODELS
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import open_campaign

OUT_OF_DATE = caution(
    "out_of_date",
    "Its adopted fragility is out of date, because its geometry, its place or its ground has changed: the "
    "instant one is used.",
)
ELSEWHERE = "Out of date: its motions were for another place or ground than the monument now has."


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fragility that could stand for an asset, and the campaign whose ``fit`` can be adopted for it."""

    fragility: Fragility
    item: Item | None = None
    fit: Fragility | None = None
    in_use: bool = False

    @property
    def title(self) -> str:
        return MODEL_TITLES[self.fragility.model]


@lru_cache(maxsize=512)
def _standing_for(asset: Asset, campaign: Campaign, fit: Fragility, place: str) -> Fragility | None:
    return Adoption("", campaign.plan.structure, fit, place).for_asset(asset)


def _latest(finished: Sequence[tuple[Item, Campaign]], asset: Asset, model: str) -> Candidate | None:
    """From the newest campaign on the asset as it is; a site's comes first, then scaled records."""
    own = [pair for pair in finished if pair[0].asset == asset.id and pair[1].plan.model == model]
    for item, campaign in sorted(
        own,
        key=lambda pair: (
            not asset.has(pair[1].plan.structure, model),
            pair[1].plan.kind != "site",
            pair[1].plan.by_scenario,
        ),
    ):
        if (fit := for_risk(campaign)) and (fragility := _standing_for(asset, campaign, fit, item.place)):
            return Candidate(fragility, item, fit)
    return None


def _as_it_stands(fit: Fragility, asset: Asset, is_adopted: bool) -> Fragility:
    """A campaign shakes the monument as described. Unless adopted, the rocking model is as published."""
    if fit.model == "rocking":
        fit = with_damage(fit, asset)
        return averaged([fit], [asset], of_build=False)[0] if is_adopted else fit  # It sees no drums.
    return averaged([fit], [asset])[0] if is_adopted or fit.model == "dem" else fit


@lru_cache(maxsize=8)
def _instant(portfolio: Portfolio, model: str) -> tuple[Fragility, ...]:
    return tuple(instant(portfolio.assets, model))


@lru_cache(maxsize=32)
def _assembled(
    portfolio: Portfolio,
    base: str,
    own: tuple[tuple[str, Adoption | Fragility], ...],
    dispersion: float,
) -> tuple[Fragility, ...]:
    fragilities = list(_instant(portfolio, base))
    for asset_id, choice in own:
        index, asset = portfolio.index(asset_id), portfolio.asset(asset_id)
        if fit := choice if isinstance(choice, Fragility) else choice.for_asset(asset):
            fragilities[index] = _as_it_stands(fit, asset, isinstance(choice, Adoption))
        else:
            fragilities[index] = fragilities[index].noting(OUT_OF_DATE)
    for index in map(portfolio.index, portfolio.found):
        fragilities[index] = fragilities[index].noting(FOR_REVIEW)
    return tuple(fragility.widened(dispersion) for fragility in fragilities)


def own_fits(portfolio: Portfolio, saved: Saved, model: str) -> dict[str, Adoption | Fragility]:
    """By id, for the monuments that do not take the instant model."""
    own = dict(saved.fits)
    if model == "adopted":
        own.update(saved.adoptions)
    elif model not in INSTANT_MODELS:
        finished = saved.finished()
        for key in sorted({item.asset for item, _ in finished} & portfolio.positions.keys()):
            if latest := _latest(finished, portfolio.asset(key), model):
                own[key] = latest.fragility
    return {key: each for key, each in own.items() if key in portfolio.positions}


def fragilities_of(
    portfolio: Portfolio, saved: Saved, model: str, instant_model: str, dispersion: float
) -> tuple[Fragility, ...]:
    """One for each monument. While nothing changes it is the same tuple, so that what follows can be kept."""
    return _assembled(portfolio, instant_model, tuple(own_fits(portfolio, saved, model).items()), dispersion)


def as_tried(
    portfolio: Portfolio, fragilities: Sequence[Fragility], dispersion: float
) -> tuple[Fragility, ...]:
    """A DEM's fit allows for what is not recorded, as it would if it were adopted."""
    check_one_each(portfolio, fragilities)
    return tuple(
        (averaged([each], [asset])[0] if each.model == "dem" and each.described is each else each).widened(
            dispersion
        )
        for each, asset in zip(fragilities, portfolio.assets, strict=True)
    )


def candidates(asset: Asset, saved: Saved, instant_model: str) -> list[Candidate]:
    """The models, as far as they have been run, with the adopted fit in its model's place."""
    found = {
        model: Candidate(instant([asset], model)[0], in_use=model == instant_model)
        for model in INSTANT_MODELS
    }
    finished = saved.finished()
    found |= {model: latest for model in ("rocking", "dem") if (latest := _latest(finished, asset, model))}
    adoption = saved.adoptions.get(asset.id)
    if adoption and (adopted := adoption.for_asset(asset)):
        found[instant_model] = replace(found[instant_model], in_use=False)
        newer = found.pop(adoption.fragility.model, None)
        found["adopted"] = Candidate(adopted, in_use=True)
        if newer and newer.item and newer.item.id != adoption.campaign:
            found["newer"] = newer
    ordered = sorted(found.values(), key=lambda each: list(MODEL_TITLES).index(each.fragility.model))
    return [
        each
        if each.fragility.model in INSTANT_MODELS
        else replace(each, fragility=_as_it_stands(each.fragility, asset, each.in_use))
        for each in ordered
    ]


def is_for_elsewhere(item: Item, asset: Asset) -> bool:
    """Whether it is a site's campaign, and the monument no longer has that place or ground."""
    return open_campaign(item.folder).plan.kind == "site" and has_moved(asset, item.place)


def dem_campaigns(saved: Saved, portfolio: Portfolio) -> tuple[tuple[str, Campaign], ...]:
    """Those that may show what a repair gains, by monument: the adopted first, and then the newest."""
    adopted = {each.campaign for each in saved.adoptions.values()}
    return tuple(
        (item.asset, campaign)
        for item, campaign in sorted(saved.finished(), key=lambda pair: pair[0].id not in adopted)
        if campaign.plan.model == "dem"
        and not campaign.plan.structure.monument
        and item.asset in portfolio.positions
        and not is_for_elsewhere(item, portfolio.asset(item.asset))
    )
