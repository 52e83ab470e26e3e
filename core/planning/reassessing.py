"""Rates for monuments as they might be: repaired, or with a question answered."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import suited
from stylobate.core.risk.long_term import LongTermRisk, ranged_rates
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace import atlas
from stylobate.core.workspace.models import instant
from stylobate.core.workspace.workspace import INSTANT_MODELS


def of_one(risk: LongTermRisk, position: int) -> LongTermRisk:
    """The same risk, for that asset alone."""
    asset, own = risk.portfolio.assets[position], [position]
    return replace(
        risk,
        portfolio=replace(risk.portfolio, assets=(asset,)),
        fragilities=[risk.fragilities[position]],
        match=SiteMatch(risk.match.index[own], risk.match.distance_km[own], ()),
        table=risk.table[risk.table["asset_id"] == asset.id],
    )


def _fragilities(variants: Portfolio, in_use: Sequence[Fragility]) -> list[Fragility]:
    """By the instant model that is in use. The formula stands in for a campaign's fit."""
    models = np.array([each.model if each.model in INSTANT_MODELS else "dem_formula" for each in in_use])
    found = list(in_use)
    for model in np.unique(models).tolist():
        rows = np.flatnonzero(models == model).tolist()
        for row, fragility in zip(rows, instant([variants.assets[row] for row in rows], model), strict=True):
            found[row] = fragility.widened(min(in_use[row].added_dispersion, 2))
    return found


def reassessed(
    risk: LongTermRisk,
    positions: Array,
    variants: Sequence[Asset],
    states: Collection[str],
    on_own_ground: bool = False,
) -> pd.DataFrame:
    """Rates and ranges, indexed by limit state and by the number of each variant.

    Each takes the hazard of the covered asset at its position; with ``on_own_ground``, the atlas anew.
    """
    parts = []
    for start in range(0, len(variants), limits.ASSETS):
        part = slice(start, start + limits.ASSETS)
        renamed = (each.model_copy(update={"id": str(number)}) for number, each in enumerate(variants[part]))
        portfolio, own = Portfolio("variants", tuple(renamed)), positions[part]
        hazard, match = risk.hazard, SiteMatch(risk.match.index[own], risk.match.distance_km[own], ())
        if on_own_ground:
            hazard = atlas.atlas_hazard.__wrapped__(portfolio)  # Past its cache, which real portfolios need.
            match = hazard.match(portfolio, 0.0)
        fragilities = _fragilities(portfolio, [risk.fragilities[each] for each in own.tolist()])
        table = ranged_rates(
            portfolio, suited(portfolio, fragilities, "PGV" in hazard.measures), hazard, match, states
        )
        parts.append(table.assign(position=table["position"] + start))
    return pd.concat(parts).set_index(["limit_state", "position"]).sort_index()
