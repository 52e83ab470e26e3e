"""The long-term ranking of a portfolio, and how firm it is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from stylobate.core.defaults import HORIZON_YEARS, TOLERABLE_PERIOD_YEARS
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.model import Model
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import NOT_COVERED
from stylobate.core.risk.long_term import LongTermRisk, chance_in

VERDICTS = ("Above tolerable risk", "Too close to call", "Within tolerable risk")


class RankingRule(Model):
    """Rank by the chance of ``state`` within ``horizon`` years, times importance if ``weighted``.

    An asset's risk is tolerable if its return period is at least ``tolerable_period`` years.
    """

    state: str = "near_collapse"
    horizon: float = Field(default=HORIZON_YEARS, gt=0, le=10_000)
    tolerable_period: float = Field(default=TOLERABLE_PERIOD_YEARS, gt=0, le=10_000_000)
    weighted: bool = True

    @field_validator("state")
    @classmethod
    def _known(cls, state: str) -> str:
        if state not in ROCKING_STATES:
            raise ValueError(f"'{state}' is not one of {', '.join(ROCKING_STATES)}")
        return state

    def __str__(self) -> str:
        weight = ", times importance where it is given" if self.weighted else ""
        return (
            f"Ranked by the chance of {LIMIT_STATES[self.state].title.lower()} in {self.horizon:g} "
            f"years{weight}. "
            f"Tolerable: once in {self.tolerable_period:,.0f} years, or rarer."
        )


def _rank_span(low: Array, high: Array) -> tuple[Array, Array]:
    """Best and worst rank: only assets whose intervals do not overlap are surely ahead or behind."""
    lows, highs = np.sort(low[np.isfinite(low)]), np.sort(high[np.isfinite(high)])
    unknown = 0 * low
    surely_ahead = len(lows) - np.searchsorted(lows, high, side="right")
    surely_behind = np.searchsorted(highs, low, side="left")
    return 1 + surely_ahead + unknown, len(lows) - surely_behind + unknown


def rank_assets(risk: LongTermRisk, rule: RankingRule | None = None) -> pd.DataFrame:
    """A row per asset, most at risk first, and assets that are not covered last."""
    rule = rule or RankingRule()
    table = risk.of_state(rule.state)
    assets = risk.portfolio.assets
    table["lon"], table["lat"] = risk.portfolio.lon, risk.portfolio.lat
    table["importance"] = [asset.importance or 1.0 for asset in assets]
    table["approximate"] = [asset.approximate for asset in assets]
    weight = table["importance"].to_numpy() if rule.weighted else 1.0
    maf = table["maf"].to_numpy()
    low, high = (table[end].fillna(table["maf"]).to_numpy() for end in ("maf_low", "maf_high"))
    table["chance"] = chance_in(rule.horizon, maf)
    table["chance_low"], table["chance_high"] = (
        chance_in(rule.horizon, table[e]) for e in ("maf_low", "maf_high")
    )
    table["score"] = weight * table["chance"]
    table["rank"] = table["score"].rank(ascending=False, method="first")
    spans = _rank_span(weight * chance_in(rule.horizon, low), weight * chance_in(rule.horizon, high))
    table["rank_best"], table["rank_worst"] = spans
    table = table.astype(dict.fromkeys(("rank", "rank_best", "rank_worst"), "Int64"))
    tolerable = 1 / rule.tolerable_period
    table["verdict"] = np.select(
        [low > tolerable, high > tolerable, high >= 0], VERDICTS, NOT_COVERED.capitalize()
    )
    return table.sort_values("rank", kind="stable", ignore_index=True)


def compare_rankings(risks: Mapping[str, LongTermRisk], rule: RankingRule) -> pd.DataFrame:
    """Each asset's rank and return period under several assumptions, in the order of the first."""
    ranked = {label: rank_assets(risk, rule).set_index("asset_id") for label, risk in risks.items()}
    first = next(iter(ranked.values()))
    columns = {
        (label, what): table[what] for label, table in ranked.items() for what in ("rank", "return_period")
    }
    return pd.DataFrame(columns).reindex(first.index)
