import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import asset, portfolio, rates
from scipy.stats import chi2, multivariate_normal, norm

from stylobate.core import api
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.event_set import EventSet, FieldRows
from stylobate.core.hazard.scenario import scenario_from_fields
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.counts import at_least
from stylobate.core.risk.drivers import disaggregate, joint_rates
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.risk.priorities import rank_assets
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.risk.variants import risk_change
from stylobate.core.workspace import bundled
from stylobate.core.workspace.bundled import paper_event

ONE = portfolio((23.7, 38))


def fragility(median, beta, **options):
    return Fragility("table", "PGA", {"significant_damage": Lognormal(median, beta, **options)})


def event_set(pga, measure="PGA"):
    rows = FieldRows(np.arange(len(pga)), np.zeros(len(pga), int), {measure: np.array(pga)})
    events = pd.DataFrame({"event_id": rows.event, "rate": 1e-3})
    return EventSet(
        label="test",
        sites=Sites.of(["s"], [23.7], [38]),
        measures=(measure,),
        events=events,
        chunks=lambda: [rows],
        years=1000,
        resolution=1e-3,
    )


@given(st.lists(st.floats(0.15, 30), min_size=1, max_size=30))
def test_the_rate_is_the_sum_over_events(pga):
    terms = 1e-3 * norm.cdf(np.log(np.array(pga) / 0.5) / 0.5)
    row = mean_annual_frequency(ONE, [fragility(0.5, 0.5)], event_set(pga)).table.iloc[0]
    assert (row.maf, row.maf_std_error) == pytest.approx((terms.sum(), np.sqrt((terms**2).sum())), rel=2e-3)
    assert row.maf_p05 < row.maf < row.maf_p95
    assert (row.return_period, row.p_50_years) == pytest.approx((1 / row.maf, 1 - np.exp(-50 * row.maf)))


@pytest.mark.parametrize("count", [0, 1, 5, 40])
def test_the_range_from_a_few_events_holds_the_exact_poisson_bound(write, count):
    """The monument falls in each of them whatever the model, so only their sampling is in doubt."""
    rows = "".join(f"{event},a,{5 if event < count else 0.01}\n" for event in range(41))
    fields = api.read_fields(write("fields.csv", "event_id,asset_id,pga_g\n" + rows), years=1000)
    sound = asset(lean_deg=0, base_loss=0)
    certain = Fragility("table", "PGA", dict.fromkeys(ROCKING_STATES, Lognormal(0.2, 0.1)))
    row = mean_annual_frequency(api.Portfolio("one", (sound,)), [certain], fields).table.iloc[0]
    assert 1000 * row.maf_p95 == pytest.approx(chi2.ppf(0.95, 2 * count + 2) / 2, rel=0.15)


def power_law(write, levels):
    return api.read_curves(
        write("curve.csv", "pga_g,rate\n" + "".join(f"{x},{1e-4 * x**-2.5}\n" for x in levels))
    )


def test_a_power_law_hazard_gives_cornells_closed_form(write):
    risk = mean_annual_frequency(ONE, [fragility(0.6, 0.5)], power_law(write, [0.01, 0.1, 1, 10]))
    assert risk.table["maf"][0] == pytest.approx(1e-4 * 0.6**-2.5 * np.exp(2.5**2 * 0.5**2 / 2), rel=1e-3)
    assert not risk.doubts


@pytest.mark.parametrize(
    ("levels", "warning"),
    [((0.01, 0.3), "stops where it still matters"), ((0.4, 10), "starts where it already matters")],
)
def test_a_curve_that_is_too_short_gives_no_rate(write, levels, warning):
    risk = mean_annual_frequency(ONE, [fragility(0.6, 0.5)], power_law(write, levels))
    assert warning in str(risk.doubts["a0"][0]) and risk.table["maf"].isna().all()


def test_an_asset_beyond_the_distance_is_not_covered_and_never_zero():
    far = portfolio((23.7, 38), (23.7, 38.2))
    risk = mean_annual_frequency(far, closed_form(far.assets), event_set([0.5]))
    outside, ranking = risk.of_asset("a1"), rank_assets(risk, api.RankingRule())
    assert outside[["maf", "return_period", "p_50_years", "maf_p95"]].isna().all().all()
    assert outside["site_distance_km"].iloc[0] == pytest.approx(22.24, abs=0.01) and "a1" in str(
        risk.notes[0]
    )
    assert ranking["verdict"][1] == "Not covered" and pd.isna(ranking["rank"][1])
    assert rates(far, event_set([0.5]), max_distance_km=25)["maf"].notna().all()


def test_measures_and_components_that_do_not_match_are_refused():
    with pytest.raises(api.InputError, match="PGV only, and the fragility is against PGA"):
        rates(ONE, event_set([30.0], "PGV"))
    single = Fragility("dem", "PGA", {"collapse": Lognormal(1, 0.4)}, component="single")
    with pytest.raises(api.InputError, match="single component"):
        mean_annual_frequency(ONE, [single], event_set([0.5]))
    assert single.to_geometric_mean().curves["collapse"].beta == pytest.approx(np.hypot(0.4, 0.13))


def test_importance_reorders_the_ranking_and_overlapping_ranges_are_not_firm(attica):
    hazard = bundled.event_set("attica_10k")
    weighted = api.Portfolio(
        "w", tuple(a.replace(importance=10 if a.id == "sounion" else None) for a in attica.assets)
    )
    risk = mean_annual_frequency(weighted, closed_form(weighted.assets), hazard)
    plain = rank_assets(risk, api.RankingRule(weighted=False, tolerable_period=5000))
    assert plain["asset_id"].tolist() == ["aphaia", "parthenon", "olympieion", "sounion"]
    assert plain["rank_best"][1] <= 2 < plain["rank_worst"][1]
    assert plain["verdict"].str.startswith("No verdict").all()  # The hazard is a demonstration.
    assert rank_assets(risk, api.RankingRule())["asset_id"][0] == "sounion"


def test_a_scenario_integrates_over_the_uncertain_shaking_and_counts_with_correlation():
    pair = portfolio((23.7, 38), (23.7, 38.005))
    scenario = what_if(pair, api.Earthquake(magnitude=6.8, lon=23.6, lat=38), "ba08")
    risk, field = (
        scenario_probabilities(pair, [fragility(0.4, 0.3)] * 2, scenario, api.InspectionRule()),
        scenario.fields["PGA"],
    )
    spread = np.hypot(0.3, field.sigma)
    z = np.log(field.median / 0.4) / spread
    assert risk.probabilities()["significant_damage"].to_numpy() == pytest.approx(norm.cdf(z), rel=1e-6)
    rho = (0.26**2 + 0.502**2 * np.exp(-3 * 0.556 / 8.5)) / spread.prod()
    both = multivariate_normal.cdf(z, cov=[[1, rho], [rho, 1]])
    assert risk.chance_of_at_least()["significant_damage"][2] == pytest.approx(
        both, abs=3 * 0.4 / 20_000**0.5
    )
    assert both - norm.cdf(z).prod() > 0.1  # Independent shaking would be far outside that tolerance.


@given(st.lists(st.floats(0, 1), min_size=1, max_size=6))
def test_counts_agree_with_listing_every_outcome(chances):
    outcomes = np.array(list(itertools.product([0, 1], repeat=len(chances))))
    weights = np.where(outcomes, chances, 1 - np.array(chances)).prod(axis=1)
    known = [weights[outcomes.sum(axis=1) >= k].sum() for k in range(1, len(chances) + 1)]
    assert at_least(np.array(chances)[:, None], np.ones(1)) == pytest.approx(known, abs=1e-12)


def test_counts_for_very_many_assets_keep_their_mean():
    many = portfolio(*np.random.default_rng(0).uniform([23.3, 37.8], [24, 38.3], (1700, 2)))
    risk = scenario_probabilities(
        many,
        closed_form(many.assets),
        what_if(many, api.Earthquake(magnitude=7, lon=23.6, lat=38), "eshm20"),
        api.InspectionRule(),
    )
    assert risk.chance_of_at_least().sum().to_dict() == pytest.approx(risk.expected_counts(), rel=0.07)


def test_priorities_follow_the_stated_rule(attica):
    scenario, curves = paper_event("lv-2", attica), closed_form(attica.assets)
    order = scenario_probabilities(attica, curves, scenario, api.InspectionRule()).order
    assert order["asset_id"].tolist() == ["olympieion", "aphaia", "sounion", "parthenon"]
    assert order["priority"].tolist() == ["Inspect now", "Inspect when possible", "Inspect when possible", ""]
    assert order["probability"][0] == pytest.approx(
        norm.cdf(np.log(1.076 / (7.339 * 2 / 17)) / 0.786), abs=1e-3
    )
    eager = api.InspectionRule(now=0.04, within_days=0.01, when_possible=0.001)
    assert scenario_probabilities(attica, curves, scenario, eager).order["priority"][1] == "Inspect now"


def test_drivers_and_joint_rates_add_up_to_the_assets_rates(attica):
    hazard = bundled.event_set("attica_10k")
    risk = mean_annual_frequency(attica, closed_form(attica.assets), hazard)
    drivers, each = disaggregate(risk, "aphaia", "near_collapse"), risk.of_state("near_collapse")["maf"]
    assert (drivers.events["rate"] * drivers.events["probability"]).sum() == pytest.approx(each[0], rel=1e-3)
    assert drivers.bins["share"].sum() == pytest.approx(1)
    assert joint_rates(risk, "near_collapse")["rate"].sum() == pytest.approx(each.sum(), rel=1e-3)
    leading = drivers.events.iloc[0]
    opened = scenario_from_fields(attica, hazard, str(int(leading["event_id"])))
    assert opened.fields["PGA"].median[0] == pytest.approx(leading["intensity"])


def test_a_stronger_variant_lowers_the_rate_by_the_slope_of_the_hazard(write):
    draws = np.column_stack([np.exp(np.random.default_rng(0).normal(0, 0.1, 200)), np.full(200, 0.4)])
    base, stronger = (fragility(m, 0.4, replicates=draws * [m, 1]) for m in (0.5, 0.55))
    reference = mean_annual_frequency(api.Portfolio("one", (asset(),)), [base], power_law(write, [0.01, 10]))
    paired, apart = (risk_change(reference, stronger, "significant_damage", same) for same in (True, False))
    assert paired.ratio == pytest.approx(1.1**-2.5, rel=1e-3) and paired.firm and not apart.firm
