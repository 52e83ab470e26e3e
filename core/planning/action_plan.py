"""A portfolio's works and enquiries in order, and what a budget buys."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.errors import InputError
from stylobate.core.formats.costs import EVERY_ASSET, Costs, check_amount
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.planning import budget as budgets
from stylobate.core.planning.benefits import Benefits, benefits_of
from stylobate.core.planning.enquiries import enquiries_of
from stylobate.core.planning.stops import stops_of
from stylobate.core.quantities import Array
from stylobate.core.risk.draws import ends
from stylobate.core.risk.long_term import LongTermRisk, chance_in
from stylobate.core.risk.priorities import Ranking, RankingRule
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.works import INSPECT, WORKS

_EVERY_NTH_DRAW = 5
"""For the chance of being in the best plan, which needs a choice for each draw."""
_NOTHING = 1e-6
"""A ratio of rates that is this near to 1 is no change."""
COLUMNS = (
    "asset_id", "action", "benefit", "p_settles", "cost", "chosen", "name", "kind", "effect", "benefit_low",
    "benefit_high", "p_chosen", "benefit_in_plan", "chance", "chance_after", "chance_in_plan", "maf",
    "maf_after", "importance", "rank", "verdict", "share_of_doubt", "basis", "model", "hazard",
    "benefit_added", "firm", "firmed_by", "site", "found",
)  # fmt: skip


class Effect(StrEnum):
    HELPS = "helps"
    MAY_HELP = "may help"
    """The best estimate is a gain, and its range includes a loss."""
    NONE = "no gain"
    HARMS = "harms"
    UNKNOWN = "not known"


@dataclass(frozen=True, eq=False)
class Actions:
    """All that could be done or asked, before any cost. ``rows`` is the ranking in the portfolio's order."""

    risk: LongTermRisk
    rule: RankingRule
    rows: pd.DataFrame
    benefits: Benefits
    enquiries: pd.DataFrame


@dataclass(frozen=True, eq=False)
class ActionPlan:
    """``table`` has the works in order, and then the enquiries.

    ``gain`` is that of the chosen works together, with its range, and ``share_range`` that of its share
    of the total score. ``shortfall`` is 0 once no other choice can gain more.
    ``curve`` has the most ``gain`` for each ``budget``. ``idle_costs`` are the asset ids and
    actions of costs for which there is no such step.
    """

    actions: Actions
    costs: Costs
    budget: float | None
    table: pd.DataFrame
    curve: pd.DataFrame
    spent: float
    gain: float
    gain_range: tuple[float, float]
    share_range: tuple[float, float]
    shortfall: float
    idle_costs: tuple[tuple[str, str], ...]
    notes: tuple[Note, ...] = ()

    @property
    def portfolio(self) -> Portfolio:
        return self.actions.risk.portfolio

    @property
    def assumptions(self) -> str:
        return joined([self.actions.risk.basis, self.actions.rule.description])

    @property
    def works(self) -> pd.DataFrame:
        return self.table[self.table["kind"] == "work"]

    @property
    def enquiries(self) -> pd.DataFrame:
        return self.table[self.table["kind"] == "enquiry"]

    @cached_property
    def looks(self) -> pd.DataFrame:
        """The round of looks, with the number of each one's ``stop``: a site, or a monument that has none.

        A site comes where its monument that is most at risk does.
        """
        looks = self.enquiries[self.enquiries["action"] == INSPECT].sort_values("rank", kind="stable")
        stops = stops_of(map(self.portfolio.asset, looks["asset_id"]))
        return looks.assign(stop=stops).sort_values("stop", kind="stable")

    @property
    def helpful(self) -> pd.DataFrame:
        return self.works[(self.works["benefit"] > 0) | self.works["chosen"]]

    @property
    def total_score(self) -> float:
        """Of all the covered assets that stand, before any work."""
        return _standing_score(self.actions.rows)

    @property
    def fallen(self) -> list[str]:
        return list(self.actions.rows["asset_id"][self.actions.rows["fallen"]])


def _standing_score(rows: pd.DataFrame) -> float:
    return float(rows["score"][~rows["fallen"]].sum())


def possible_actions(
    ranking: Ranking,
    campaigns: Sequence[tuple[str, Campaign]] = (),
) -> Actions:
    """Nothing is proposed for those found fallen. ``campaigns`` are the DEM's, each after its asset's id."""
    risk, rule = ranking.risk, ranking.rule
    rows = ranking.table.set_index("asset_id").reindex(risk.portfolio.ids).reset_index()
    rows["weight"] = rows["importance"] if rule.weighted else 1.0
    rows["fallen"] = rows["found"] == FALLEN
    benefits = benefits_of(risk, rows, rule, campaigns)
    benefits.table.loc[(benefits.table["ratio"] - 1).abs() < _NOTHING, "benefit"] = 0.0
    asked = enquiries_of(risk.portfolio, rows)
    return Actions(risk, rule, rows, benefits, asked[~rows["fallen"].to_numpy()[asked["position"]]])


def _range(best: Array, of_draws: Array | tuple[Array, Array]) -> tuple[Array, Array]:
    return np.minimum(of_draws[0], best), np.maximum(of_draws[1], best)


def _worthwhile(bundles: pd.DataFrame) -> Array:
    """Those that gain more than any part of them does, and more than doing nothing."""
    keys = list(zip(bundles["position"].tolist(), bundles["works"], strict=True))
    gains = dict(zip(keys, bundles["benefit"].fillna(0).tolist(), strict=True))

    def of_parts(position: int, works: tuple[str, ...]) -> float:
        parts = (part for count in range(len(works)) for part in itertools.combinations(works, count))
        return max(gains.get((position, part), 0.0) for part in parts)

    return np.array([gains[key] > of_parts(*key) + 1e-9 * abs(gains[key]) for key in keys], bool)


def _added(bundles: pd.DataFrame, taken: Array) -> dict[tuple[int, str], float]:
    """By position and work: what its chosen set would lose without it."""
    keys = list(zip(bundles["position"].tolist(), bundles["works"], strict=True))
    gains = dict(zip(keys, bundles["benefit"].tolist(), strict=True))
    return {
        (at, work): gains[at, works] - gains.get((at, tuple(each for each in works if each != work)), 0.0)
        for at, works in itertools.compress(keys, taken)
        for work in works
    }


def _work_rows(actions: Actions, taken: Array, shares: Array) -> pd.DataFrame:
    """A row for each single work. A chosen set's gain is shared among its works as their own gains are."""
    bundles = actions.benefits.table.assign(taken=taken, share=shares)
    single = (bundles["works"].map(len) == 1).to_numpy(bool)
    table = bundles[single].assign(action=[works[0] for works in bundles["works"][single]], kind="work")
    benefit = table["benefit"].to_numpy()
    table["benefit_low"], table["benefit_high"] = _range(benefit, actions.benefits.ends[:, single])
    table["effect"] = np.select(
        [
            np.isnan(benefit),
            benefit < 0,
            benefit == 0,
            table["benefit_low"] > 0,
        ],
        [Effect.UNKNOWN, Effect.HARMS, Effect.NONE, Effect.HELPS],
        Effect.MAY_HELP,
    )
    table["chance_after"] = chance_in(actions.rule.horizon, table["maf_after"].to_numpy())

    members = bundles.assign(together=bundles["benefit"].where(taken, 0)).explode("works")
    sums = members.groupby(["position", "works"])[["taken", "share", "together"]].sum(min_count=1)
    sums = sums.reindex(pd.MultiIndex.from_frame(table[["position", "action"]])).set_axis(table.index)
    table["chosen"], table["p_chosen"] = sums["taken"] > 0, sums["share"]
    mended = bundles["maf_after"][taken].set_axis(bundles["position"][taken])
    table["chance_in_plan"] = chance_in(actions.rule.horizon, table["position"].map(mended).to_numpy(float))
    table.loc[table["effect"] == Effect.UNKNOWN, ["benefit_low", "benefit_high"]] = np.nan
    own = table["benefit"].clip(lower=1e-30).where(table["chosen"])
    table["benefit_in_plan"] = sums["together"] * own / own.groupby(table["position"]).transform("sum")
    added, keys = _added(bundles, taken), zip(table["position"].tolist(), table["action"], strict=True)
    table["benefit_added"] = np.array([added.get(key, np.nan) for key in keys], float)
    return table


def _in_order(table: pd.DataFrame, worth: pd.Series) -> pd.DataFrame:
    """The chosen first, by worth. Then by worth for cost if all that are worth anything have a cost."""
    priced = table["cost"][worth > 0].notna().all() & ~table["chosen"]
    keys = pd.DataFrame(
        {
            "chosen": table["chosen"],
            "for_cost": (worth / table["cost"]).where(priced & (worth > 0), 0).fillna(0),
            "worth": worth.fillna(0),
        }
    )
    return table.loc[keys.sort_values(list(keys), ascending=False, kind="stable").index]


def _listed(actions: Actions, works: pd.DataFrame, costs: Costs) -> pd.DataFrame:
    asked = actions.enquiries.assign(kind="enquiry", chosen=False)
    table = pd.concat([works, asked], ignore_index=True)
    about = ["asset_id", "name", "chance", "maf", "importance", "rank", "verdict", "model", "hazard", "score"]
    about += ["firm", "firmed_by", "site", "found"]
    table[about] = actions.rows[about].iloc[table["position"]].reset_index(drop=True)
    keys = zip(table["asset_id"].tolist(), table["action"].tolist(), strict=True)
    table["cost"] = np.array([costs.of(*key) for key in keys], float)
    table["chosen"] = table["chosen"].astype(bool)
    works, asked = table[table["kind"] == "work"], table[table["kind"] == "enquiry"]
    telling = asked["share_of_doubt"] if actions.risk.hazard.demonstration else asked["p_settles"]
    parts = (
        _in_order(works, works["benefit"]),
        _in_order(asked, telling * asked["score"]),
    )
    return pd.concat(parts, ignore_index=True)[list(COLUMNS)]


def within_budget(actions: Actions, costs: Costs | None = None, budget: float | None = None) -> ActionPlan:
    """Works that have no cost are never chosen. The budget is for works, and not for enquiries."""
    costs, bundles, draws = costs or Costs(), actions.benefits.table, actions.benefits.draws
    ids, positions = actions.risk.portfolio.ids, bundles["position"].to_numpy()
    if budget is not None:
        check_amount(budget, phrase("the budget"))
        if not costs.amounts:
            raise InputError(
                phrase("a budget needs costs, and none is given. Stylobate has none of its own.")
            )
    pairs = zip(positions.tolist(), bundles["works"], strict=True)
    cost = np.array([sum(costs.of(ids[at], work) for work in works) for at, works in pairs], float)
    gain = bundles["benefit"].to_numpy()
    priced = ~np.isnan(cost + gain)
    useful = priced & _worthwhile(bundles)
    options = positions[useful], cost[useful], gain[useful]
    taken, shares, shortfall = np.zeros(len(bundles), bool), np.full(len(bundles), np.nan), 0.0
    if budget is not None:
        choice = budgets.best_choice(*options, budget)
        taken[useful], shortfall = choice.taken, choice.shortfall
        held = draws[:, ::_EVERY_NTH_DRAW][priced]
        shares[priced] = budgets.shares_taken(positions[priced], cost[priced], held, budget, taken[priced])
    table = _listed(actions, _work_rows(actions, taken, shares), costs)
    steps = set(zip(table["asset_id"].tolist(), table["action"].tolist(), strict=True))
    low, high = _range(gain[taken].sum(), ends(drawn := draws.sum(axis=0, where=taken[:, None])))
    total, totals = _standing_score(actions.rows), actions.benefits.total_draws
    least, most = _range(gain[taken].sum() / (total or 1), ends(drawn / np.maximum(totals, 1e-30)))
    return ActionPlan(
        actions,
        costs,
        budget,
        table,
        curve=pd.DataFrame(
            np.column_stack(budgets.gain_against_budget(*options)), columns=["budget", "gain"]
        ),
        spent=float(cost[taken].sum()),
        gain=float(gain[taken].sum()),
        gain_range=(float(low), float(high)),
        share_range=(float(least), float(most)),
        shortfall=shortfall,
        idle_costs=tuple(
            k for k in costs.amounts if k[0] != EVERY_ASSET and k[1] in WORKS and k not in steps
        ),
    )
