"""A repair's effect from two DEM campaigns: one on the monument as found, and one on it as repaired."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.fragility.averaged import averaged
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.planning.reassessing import of_one
from stylobate.core.risk.long_term import LongTermRisk, joined_rates
from stylobate.core.risk.variants import RiskChange, risk_change
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.column import Column
from stylobate.core.structures.works import FILL_BASE, PLUMB, filled, has_beams_down, set_plumb
from stylobate.core.workspace.models import for_risk


def campaigns_by_position(
    campaigns: Sequence[tuple[str, Campaign]], risk: LongTermRisk
) -> dict[int, list[Campaign]]:
    """Those of each asset whose fragility is the DEM's."""
    found: dict[int, list[Campaign]] = {}
    for asset_id, campaign in campaigns:
        position = risk.portfolio.positions.get(asset_id)
        if position is not None and risk.fragilities[position].model == "dem":
            found.setdefault(position, []).append(campaign)
    return found


def with_beams_as_shaken(asset: Asset, campaigns: Sequence[Campaign]) -> Asset:
    """Where the portfolio gives no beams to put back, those of a campaign that put some back."""
    if asset.is_colonnade or asset.blocks or has_beams_down(asset):
        return asset
    for structure in (campaign.plan.structure for campaign in campaigns):
        beams = structure.colonnade
        if beams and beams.beam_height and beams.columns <= asset.standing_free:
            return asset.replace(
                columns=beams.columns,
                lone_columns=asset.standing_free - beams.columns,
                layout=beams.layout,
                beam_mass_ratio=0.0,
                spacing_m=beams.spacing,
                beam_height_m=beams.beam_height,
                beam_depth_m=beams.beam_depth,
            )
    return asset


def _plain(column: Column) -> Column:
    """Without the directions of a lean or a chip that it does not have."""
    drums = tuple(each if each.chip_depth else each.replace(chip_direction=0.0) for each in column.drums)
    return column.replace(drums=drums, tilt_direction=column.tilt_direction if column.tilt else 0.0)


def _is_variant(shaken: Structure, found: Asset, works: Sequence[str], mended: Asset) -> bool:
    column = set_plumb(found.column) if PLUMB in works else found.column
    column = filled(column) if FILL_BASE in works else column
    if _plain(shaken.column) not in (_plain(column), _plain(mended.column)):
        return False
    wanted = mended.structure_for("dem")
    if mended.is_colonnade == found.is_colonnade:
        return mended.has(shaken.replace(column=wanted.column), "dem") or found.has(
            shaken.replace(column=found.column), "dem"
        )
    beams, stated = shaken.colonnade, wanted.colonnade
    return bool(
        beams
        and stated
        and shaken.lone_columns == wanted.lone_columns
        and all(value is None or value == getattr(beams, name) for name, value in stated)
    )


def _allowance(alone: LongTermRisk, asset: Asset, fit: Fragility, state: str) -> float:
    """How many times what is not recorded raises that fit's rate. A repair changes that too."""
    portfolio = replace(alone.portfolio, assets=(asset,))
    mean, shaken = (
        joined_rates(portfolio, each, alone.hazard, alone.match, state).table["maf"][0]
        for each in (averaged([fit], [asset]), [fit])
    )
    return float(mean / shaken)


def change_by_campaigns(
    risk: LongTermRisk,
    position: int,
    works: Sequence[str],
    mended: Asset,
    campaigns: Sequence[Campaign],
    state: str,
) -> RiskChange | None:
    """None without two campaigns of one kind of plan. Two on the same motions go first."""
    asset, in_use = risk.portfolio.assets[position], risk.fragilities[position]
    variants = [each for each in campaigns if _is_variant(each.plan.structure, asset, works, mended)]
    pairs = [
        (variant.plan.model_copy(update={"structure": found.plan.structure}) == found.plan, found, variant)
        for found in campaigns
        if asset.has(found.plan.structure, "dem")
        for variant in variants
        if (variant.plan.kind, variant.plan.measure) == (found.plan.kind, found.plan.measure)
        and found.plan.measure in risk.hazard.measures
    ]
    for same_motions, found, variant in sorted(pairs, key=lambda pair: not pair[0]):
        before, after = for_risk(found), for_risk(variant)
        if before is None or after is None:
            continue
        added = float(np.sqrt(max(in_use.added_dispersion**2 - before.added_dispersion**2, 0)))
        alone = replace(of_one(risk, position), fragilities=[before.widened(added)])
        change = risk_change(alone, after.widened(added), state, same_motions)
        if np.isfinite([change.ratio, change.low, change.high]).all() and change.ratio > 0:
            factor = _allowance(alone, mended, after.widened(added), state)
            factor /= _allowance(alone, asset, before.widened(added), state)
            return RiskChange(*(factor * each for each in astuple(change)))
    return None
