"""Rates for monuments as they would be once repaired."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import suited
from stylobate.core.risk.draws import Draws
from stylobate.core.risk.long_term import LongTermRisk, joined_rates
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.atlas import atlas_hazard
from stylobate.core.workspace.models import instant
from stylobate.core.workspace.portfolios import INSTANT_MODELS


def of_one(risk: LongTermRisk, position: int) -> LongTermRisk:
    """The same risk, for that asset alone."""
    asset, own = risk.portfolio.assets[position], [position]
    rows = risk.table["asset_id"] == asset.id
    return replace(
        risk,
        portfolio=replace(risk.portfolio, assets=(asset,)),
        fragilities=[risk.fragilities[position]],
        match=SiteMatch(risk.match.index[own], risk.match.distance_km[own], ()),
        table=risk.table[rows],
        draws=risk.draws.take(np.flatnonzero(rows)),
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
    risk: LongTermRisk, positions: Array, variants: Sequence[Asset], state: str, on_own_ground: bool = False
) -> pd.DataFrame:
    """Each variant's ``maf`` and ``model``, and the ``error`` of the logarithm of that rate.

    It takes the hazard of the covered asset at its position; or, ``on_own_ground``, the atlas's for itself.
    """
    parts = []
    for start in range(0, len(variants), limits.ASSETS):
        part = slice(start, start + limits.ASSETS)
        renamed = (each.model_copy(update={"id": str(number)}) for number, each in enumerate(variants[part]))
        portfolio, own = Portfolio("variants", tuple(renamed)), positions[part]
        hazard, match = risk.hazard, SiteMatch(risk.match.index[own], risk.match.distance_km[own], ())
        if on_own_ground:
            match = (hazard := atlas_hazard(portfolio)).match(portfolio, 0)
        fragilities = _fragilities(portfolio, [risk.fragilities[each] for each in own.tolist()])
        suitable = suited(portfolio, fragilities, "PGV" in risk.hazard.measures)
        found = joined_rates(portfolio, suitable, hazard, match, state)
        parts.append(found.table[["maf", "model"]].assign(error=model_error(found.draws)))
    return pd.concat(parts, ignore_index=True)


def model_error(draws: Draws) -> Array:
    """Of the log rate: the formula's against the DEM, or another model's."""
    return np.linalg.norm([draws.doubts[name] for name in ("fit", "runs", "other_model")], axis=0)
