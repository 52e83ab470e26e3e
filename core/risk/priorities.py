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
from stylobate.core.quantities import Array
from stylobate.core.risk import lattice
from stylobate.core.risk.assets import NOT_COVERED
from stylobate.core.risk.draws import Draws, ends
from stylobate.core.risk.long_term import LongTermRisk, chance_in
from stylobate.core.risk.verdicts import judged
from stylobate.core.structures.found import FALLEN, FOUND_FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.works import ENQUIRIES, SITE_STUDY

VERDICTS = (
    term("a verdict", "Above tolerable risk"),
    term("a verdict", "Within tolerable risk"),
)
NO_VERDICT, REVIEW = "No verdict", "review"
_MANY = 2000
"""More monuments than this are set against each other in a quarter of the draws."""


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
    def thresholds(self) -> tuple[float]:
        """The tolerable chance within the horizon."""
        return (float(-np.expm1(-self.horizon / self.tolerable_period)),)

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
                    "Tolerable: once in {count:,.9g} year, or rarer.",
                    "Tolerable: once in {count:,.9g} years, or rarer.",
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


def _rank_spread(covered: pd.DataFrame, draws: Draws, weight: Array, horizon: float) -> pd.DataFrame:
    """The 5% and 95% of each asset's rank over the draws, and its chance of being first."""
    count = lattice.COUNT if len(covered) <= _MANY else lattice.SHARED_DRAWS
    factors = draws.together(covered["asset_id"].tolist())[:, :count]
    scores = np.expm1(-horizon * covered["maf"].to_numpy() * factors.T.copy()) * weight
    ranks = np.empty(scores.shape, np.int32)
    np.put_along_axis(ranks, np.argsort(scores, axis=1), np.arange(1, len(covered) + 1), axis=1)
    best, worst = ends(ranks.T.copy())
    first = scores == scores.min(axis=1, keepdims=True)  # Twins share a draw now and then.
    columns = {
        "rank_best": np.minimum(best, covered["rank"]),
        "rank_worst": np.maximum(worst, covered["rank"]),
        "p_first": (1 / first.sum(axis=1)) @ first / count,
    }
    return pd.DataFrame(columns, covered.index)


def _verdicts(table: pd.DataFrame, draws: Draws, tolerable: float) -> pd.DataFrame:
    """One that no shaking of the hazard harms has an unknown rate, so its verdict is never firm."""
    rate = table["maf"].to_numpy()
    found = judged(draws, np.log(tolerable / np.where(rate > 0, rate, tolerable))).set_axis(table.index)
    found.loc[~(rate > 0), found.select_dtypes("number").columns] = np.nan
    found["firm"] = (found["firm"] & (rate > 0)).astype("boolean").where(rate >= 0)
    found["firmed_by"] = np.select([rate > 0, rate == 0], [found["firmed_by"], SITE_STUDY], "")
    found["verdict"] = np.select([rate > tolerable, rate >= 0], VERDICTS, NOT_COVERED.capitalize())
    return found


def rank_assets(risk: LongTermRisk, rule: RankingRule) -> pd.DataFrame:
    """A row per asset, most at risk first, and assets that are not covered last.

    The ``verdict`` sets the estimate against the tolerable risk, and is ``firm`` if 95% of the draws agree.
    That of a monument which was ``found`` damaged is never firm. The fallen, and demonstration hazard, get
    none.
    """
    table, draws, assets = risk.of_state(rule.state), risk.draws_of(rule.state), risk.portfolio.assets
    table["lon"], table["lat"] = risk.portfolio.lon, risk.portfolio.lat
    table["site"] = [asset.site for asset in assets]
    table["importance"] = [asset.importance or 1.0 for asset in assets]
    table["approximate"] = [asset.approximate for asset in assets]
    weight = table["importance"].to_numpy() if rule.weighted else np.ones(len(table))
    for chance, rate in (("chance", "maf"), ("chance_low", "maf_p05"), ("chance_high", "maf_p95")):
        table[chance] = chance_in(rule.horizon, table[rate].to_numpy())
    table["score"] = weight * table["chance"]
    table["rank"] = table["score"].rank(ascending=False, method="first")
    table[["rank_best", "rank_worst", "p_first"]] = np.nan
    if len(covered := np.flatnonzero(table["maf"].notna())):
        table.update(_rank_spread(table.iloc[covered], draws.take(covered), weight[covered], rule.horizon))
    table = table.astype(dict.fromkeys(("rank", "rank_best", "rank_worst"), "Int64"))
    table = table.join(_verdicts(table, draws, 1 / rule.tolerable_period))
    table["found"] = risk.portfolio.outcomes
    table.loc[(table["found"] != "") & table["maf"].notna(), ["firm", "firmed_by"]] = False, REVIEW
    if risk.hazard.demonstration:
        table[["p_above_tolerable", *(f"settles_{each}" for each in ENQUIRIES)]] = np.nan
        table = table.assign(firm=table["firm"].where(table["maf"] < 0), firmed_by="")
        table.loc[table["maf"].notna(), "verdict"] = NO_VERDICT
    table.loc[table["found"] == FALLEN, ["verdict", "firm", "firmed_by"]] = FOUND_FALLEN, pd.NA, ""
    return table.sort_values("rank", kind="stable", ignore_index=True)
