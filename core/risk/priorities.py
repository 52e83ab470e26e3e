"""The long-term ranking of a portfolio, and how firm it is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from stylobate.core.defaults import HORIZON_YEARS, TOLERABLE_PERIOD_YEARS
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, plural, term
from stylobate.core.model import Model
from stylobate.core.quantities import TAILS, Array
from stylobate.core.risk.assets import NOT_COVERED
from stylobate.core.risk.long_term import LongTermRisk, chance_in
from stylobate.core.risk.ranges import chance_above, common_draws
from stylobate.core.structures.asset import Portfolio

VERDICTS = (
    term("a verdict", "Above tolerable risk"),
    term("a verdict", "Too close to call"),
    term("a verdict", "Within tolerable risk"),
)
NO_VERDICT = "No verdict"
_DRAWN_RATES = 2_000_000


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

    @property
    def description(self) -> str:
        state = LIMIT_STATES[self.state].in_chance
        order = plural(
            "Ranked by the chance of {state} in {count:g} year.",
            "Ranked by the chance of {state} in {count:g} years.",
            self.horizon,
            state=state,
        )
        if self.weighted:
            order = plural(
                "Ranked by the chance of {state} in {count:g} year, times importance where it is given.",
                "Ranked by the chance of {state} in {count:g} years, times importance where it is given.",
                self.horizon,
                state=state,
            )
        return joined(
            [
                order,
                plural(
                    "Tolerable: once in {count:,.0f} year, or rarer.",
                    "Tolerable: once in {count:,.0f} years, or rarer.",
                    self.tolerable_period,
                ),
            ]
        )


@dataclass(frozen=True, eq=False)
class Ranking:
    """``table`` has a row for each monument, most at risk first."""

    risk: LongTermRisk
    rule: RankingRule
    table: pd.DataFrame

    @property
    def portfolio(self) -> Portfolio:
        return self.risk.portfolio

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.risk.notes

    @property
    def assumptions(self) -> str:
        return joined([self.risk.basis, self.rule.description])


def _rank_spread(table: pd.DataFrame, weight: Array, horizon: float) -> pd.DataFrame:
    """The 5% and 95% of each covered asset's rank over common draws, and its chance of being first."""
    covered = table[table["maf"].notna()]
    count = int(np.clip(_DRAWN_RATES // max(len(covered), 1), 200, 4000))
    scores = weight[covered.index, None] * chance_in(horizon, common_draws(covered, count))
    ranks = np.empty((count, len(covered)), np.int32)
    np.put_along_axis(
        ranks, np.argsort(-scores.T.astype(np.float32), axis=1), np.arange(1, len(covered) + 1), axis=1
    )
    best, worst = np.sort(ranks.T, axis=1)[:, (count * np.array(TAILS)).astype(int)].T
    columns = {
        "rank_best": np.minimum(best, covered["rank"]),
        "rank_worst": np.maximum(worst, covered["rank"]),
        "p_first": (ranks == 1).mean(axis=0),
    }
    return pd.DataFrame(columns, covered.index)


def rank_assets(risk: LongTermRisk, rule: RankingRule) -> pd.DataFrame:
    """A row per asset, most at risk first, and assets that are not covered last.

    A verdict needs the whole range on one side of the tolerable risk. Demonstration hazard gets none.
    """
    table = risk.of_state(rule.state)
    assets = risk.portfolio.assets
    table["lon"], table["lat"] = risk.portfolio.lon, risk.portfolio.lat
    table["importance"] = [asset.importance or 1.0 for asset in assets]
    table["approximate"] = [asset.approximate for asset in assets]
    weight = table["importance"].to_numpy() if rule.weighted else np.ones(len(table))
    maf, low, high = (table[name].to_numpy() for name in ("maf", "maf_p05", "maf_p95"))
    table["chance"] = chance_in(rule.horizon, maf)
    table["chance_low"], table["chance_high"] = chance_in(rule.horizon, low), chance_in(rule.horizon, high)
    table["score"] = weight * table["chance"]
    table["rank"] = table["score"].rank(ascending=False, method="first")
    table = table.join(_rank_spread(table, weight, rule.horizon))
    table = table.astype(dict.fromkeys(("rank", "rank_best", "rank_worst"), "Int64"))
    tolerable = 1 / rule.tolerable_period
    verdicts = [NO_VERDICT] * len(VERDICTS) if risk.hazard.demonstration else VERDICTS
    table["verdict"] = np.select(
        [low > tolerable, high > tolerable, high >= 0], verdicts, NOT_COVERED.capitalize()
    )
    table["p_above_tolerable"] = np.nan if risk.hazard.demonstration else chance_above(table, tolerable)
    return table.sort_values("rank", kind="stable", ignore_index=True)
