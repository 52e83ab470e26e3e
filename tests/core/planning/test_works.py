import itertools

import numpy as np
import pytest
from damaged import damaged_portfolio, studied
from samples import asset

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.planning.action_plan import Effect, possible_actions, within_budget
from stylobate.core.planning.benefits import Basis
from stylobate.core.workspace.atlas import atlas_hazard

BY_HAND = {
    "plumb": {"lean_deg": 0.0},
    "fill_base": {"base_loss": 0.0},
    "restore_beams": {"beam_mass_ratio": None},
}


def mended(monument, works):
    return monument.replace(**{name: value for work in works for name, value in BY_HAND[work].items()})


def scores(assets, rule=None):
    renamed = [each.replace(id=str(number)) for number, each in enumerate(assets)]
    ranking = studied(*renamed, ranking=rule or api.RankingRule()).rank().table.set_index("asset_id")
    return ranking["score"][[each.id for each in renamed]].to_numpy()


@pytest.mark.parametrize(
    "rule", [api.RankingRule(), api.RankingRule(state="significant_damage", horizon=200, weighted=False)]
)
def test_a_works_benefit_is_the_difference_of_two_rankings(rule):
    portfolio = damaged_portfolio(1)
    works = studied(*portfolio.assets, ranking=rule).plan().works
    assert set(works["action"]) == set(BY_HAND) and works["benefit"].is_monotonic_decreasing
    found = [portfolio.asset(key) for key in works["asset_id"]]
    after = [mended(each, [work]) for each, work in zip(found, works["action"], strict=True)]
    assert works["benefit"].to_numpy() == pytest.approx(scores(found, rule) - scores(after, rule), rel=1e-6)
    assert ((works["benefit_low"] <= works["benefit"]) & (works["benefit"] <= works["benefit_high"])).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_budget_buys_the_best_of_all_sets_of_works(seed):
    portfolio, random = damaged_portfolio(seed), np.random.default_rng(seed)
    actions = possible_actions(api.Study(portfolio).rank())
    listed = within_budget(actions).works
    cost = {
        key: float(random.integers(5, 90)) for key in zip(listed["asset_id"], listed["action"], strict=True)
    }
    sets = []
    for monument in portfolio.assets:
        own = [work for key, work in cost if key == monument.id]
        parts = [part for size in range(len(own) + 1) for part in itertools.combinations(own, size)]
        after = scores([mended(monument, part) for part in parts])
        prices = [sum(cost[monument.id, work] for work in part) for part in parts]
        sets.append(list(zip(prices, after[0] - after, strict=True)))
    every = np.array(list(itertools.product(*sets))).sum(axis=1)
    for budget in (0, 40, 100, 170, 1000):
        plan = within_budget(actions, api.Costs(cost), budget)
        chosen = plan.works[plan.works["chosen"]]
        best = every[every[:, 0] <= budget, 1].max()
        assert plan.gain == pytest.approx(best) and chosen["benefit_in_plan"].sum() == pytest.approx(best)
        for key, own in chosen.groupby("asset_id"):
            together = set(own["action"])
            parts = [together, *(together - {work} for work in own["action"])]
            after = scores([mended(portfolio.asset(key), part) for part in parts])
            assert own["benefit_added"].tolist() == pytest.approx(after[1:] - after[0])
        assert chosen["cost"].sum() == plan.spent <= budget and not plan.shortfall
        assert plan.curve["gain"][plan.curve["budget"] <= budget].max() == pytest.approx(best)
        assert plan.share_range[0] <= plan.gain / plan.total_score <= plan.share_range[1] < 1


def test_doubts_that_are_shared_cancel_so_that_a_small_gain_is_still_sure():
    study = studied(asset(lon=22.71, lat=37.81, lean_deg=1.5, base_loss=0))
    (work,) = study.plan().works.itertuples()
    rate = study.rates().of_asset("a").loc["near_collapse"]
    assert rate.maf_p05 < work.maf_after < rate.maf and work.benefit_low > 0 and work.effect == Effect.HELPS


def test_a_work_that_harms_says_so_and_is_not_bought_even_for_nothing():
    rows = [
        asset(id=f"a{n}", height_m=height, columns=2, beam_height_m=beam, beam_mass_ratio=0, lean_deg=2.5)
        for n, (height, beam) in enumerate(itertools.product((5, 8), (0.6, 2.0)))
    ]
    works = studied(*rows).plan(api.Costs({("", "restore_beams"): 0}), 10).works
    harmful = works[works["benefit"] < 0]
    assert len(harmful) and (harmful["effect"] == Effect.HARMS).all() and not harmful["chosen"].any()


def test_what_is_not_covered_has_an_unknown_effect():
    far, near = asset(id="far", lon=100, lat=10, lean_deg=2), asset(lean_deg=2)
    plan = studied(far, near).plan()
    (unrated,) = plan.works[plan.works["asset_id"] == "far"].itertuples()
    assert np.isnan(unrated.benefit) and unrated.effect == Effect.UNKNOWN


def test_under_the_closed_form_a_works_benefit_is_the_difference_of_its_two_rankings():
    found, plumb = (studied(asset(lean_deg=lean), fragility="closed_form") for lean in (2, 0))
    (work,) = found.plan().works.itertuples()
    before, after = (each.rank().table["score"].item() for each in (found, plumb))
    assert (
        work.basis == Basis.CLOSED_FORM and work.benefit == pytest.approx(before - after) and before > after
    )


def test_a_budget_without_costs_is_refused():
    with pytest.raises(api.InputError, match="a budget needs costs"):
        studied(asset(lean_deg=1)).plan(budget=100)


@pytest.mark.long
def test_an_adopted_fragility_takes_the_formulas_ratio_until_a_variant_has_been_run(workspace):
    leaning = asset(lon=22.71, lat=37.81, lean_deg=3, base_loss=0, ground="stiff", drums=1)
    workspace.save_portfolio(api.Portfolio("mine", (leaning,)), "mine", "eshm20", fragility="dem_formula")
    mine = workspace.portfolio("mine")
    hazard = atlas_hazard(mine)
    found = plan_campaign(leaning, "dem", "site", hazard=hazard, runs=300)

    def run(plan):
        item = workspace.add_campaign("mine", "a", "runs", plan)
        api.execute(campaign := api.Campaign.open(item.folder), workers=1)
        return item, campaign.fit()

    def rate(fragility, monument=leaning):
        return studied(monument).rates([fragility]).of_asset("a")["maf"]["near_collapse"]

    def work():
        return next(api.Study(mine).plan().works.itertuples())

    item, before = run(found)
    workspace.adopt(item, before)
    by_formula = (
        studied(leaning, leaning.replace(id="b", lean_deg=0)).rates().of_state("near_collapse")["maf"]
    )
    assert work().basis == Basis.RATIO
    assert work().maf_after == pytest.approx(rate(before) * by_formula[1] / by_formula[0])
    _, after = run(found.replace(structure=found.structure.replace(column=leaning.column.restored())))
    assert work().basis == Basis.CAMPAIGNS and work().maf_after == pytest.approx(
        rate(after, leaning.replace(lean_deg=0))
    )
