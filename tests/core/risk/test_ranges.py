import datetime
from dataclasses import replace

import numpy as np
import pytest
from hazard_models import columns_at, disc, write_model
from samples import DATA, asset
from scipy.special import ndtr

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.curves import HazardCurve, HazardCurves
from stylobate.core.hazard.event_set import FieldRows
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.stations import Stations
from stylobate.core.hazard.what_if import conditioner
from stylobate.core.risk.capacity_doubts import DEM_DOUBT, FORMULA_DOUBT
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.risk.priorities import rank_assets
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard
from stylobate.core.workspace.bundled import paper_event
from stylobate.dashboard import words

KNOWN = asset(drums=6, top_diameter_m=0.8, vs30=800, lean_deg=0, base_loss=0, lone_columns=1)
SLOPE = 3.0


def power_law():
    levels = np.geomspace(0.2, 1500, 30)
    curves = {"PGV": [HazardCurve(levels, 1e-3 * (levels / 30) ** -SLOPE)]}
    sites = Sites.of(["any"], [0.0], [0.0])
    return HazardCurves(label="A power law", sites=sites, measures=("PGV",), curves=curves, everywhere=True)


def best(*assets, hazard=None):
    portfolio = api.Portfolio("some", assets)
    return mean_annual_frequency(portfolio, dem_formula(assets), hazard or atlas_hazard(portfolio))


def test_under_a_power_law_the_range_and_the_verdicts_chance_have_a_closed_form():
    risk = mean_annual_frequency(api.Portfolio("one", (KNOWN,)), dem_formula([KNOWN], 7), power_law())
    row, sigma = risk.of_asset("a").loc["damage_limitation"], SLOPE * np.hypot(DEM_DOUBT, FORMULA_DOUBT)
    assert [row.maf_p05, row.maf_p95] == pytest.approx(
        row.maf * np.exp(np.array([-1.645, 1.645]) * sigma), rel=0.03
    )
    rule = api.RankingRule(state="damage_limitation", tolerable_period=2 / row.maf)
    assert rank_assets(risk, rule)["p_above_tolerable"][0] == pytest.approx(ndtr(np.log(2) / sigma), abs=0.01)
    assert "too narrow" in words.ranges(risk.hazard)


def test_shared_doubts_leave_neighbours_ranks_firm_though_their_ranges_overlap():
    ranking = rank_assets(
        best(KNOWN, KNOWN.replace(id="b", base_diameter_m=1.6, top_diameter_m=1.28)), api.RankingRule()
    )
    assert ranking["maf_p05"][0] < ranking["maf_p95"][1]
    assert ranking[["rank_best", "rank_worst"]].to_numpy().tolist() == [[1, 1], [2, 2]]
    twins = rank_assets(best(KNOWN, KNOWN.replace(id="b")), api.RankingRule())
    assert twins["p_first"].to_numpy() == pytest.approx(0.5, abs=0.05)


def test_the_range_holds_the_logic_tree_and_widens_with_unknown_sizes():
    risk = best(KNOWN, KNOWN.replace(id="b", approximate=True))
    rows, doubts = risk.of_state("near_collapse"), risk.draws_of("near_collapse").doubts
    by_the_tree = np.exp(2 * 1.645 * np.hypot(doubts["hazard"], doubts["local"]))
    assert (by_the_tree > 2).all() and (rows["maf_p95"] / rows["maf_p05"] > by_the_tree).all()
    assert rows["maf_p95"][1] > rows["maf_p95"][0] and rows["maf"][0] == rows["maf"][1]


def test_the_published_form_is_beside_the_formula_and_demonstration_hazard_gets_no_verdict(attica):
    hazard = bundled.event_set("attica_10k")
    published = mean_annual_frequency(attica, closed_form(attica.assets), hazard)
    risk = best(*attica.assets, hazard=hazard)
    assert risk.table["maf_closed_form"].dropna().to_numpy() == pytest.approx(
        published.table["maf"].to_numpy()
    )
    ranking = rank_assets(risk, api.RankingRule())
    assert set(ranking["verdict"]) == {"No verdict"} and ranking["p_above_tolerable"].isna().all()


def test_a_column_that_should_have_fallen_is_flagged():
    frail = asset(lon=22.5, lat=38.48, height_m=4, base_diameter_m=0.5, standing_since=-500)
    risk = best(frail, frail.replace(id="new", standing_since=2000))
    falls, years = risk.of_asset("a").loc["collapse"], datetime.date.today().year + 500
    assert falls.p_still_standing == pytest.approx(np.exp(-falls.maf * years))
    assert "under a 5% chance" in " ".join(map(str, risk.doubts["a"])) and "new" not in risk.doubts


def test_pgv_derived_from_pga_gives_the_rates_of_the_true_pgv(tmp_path):
    site = columns_at((23, 38))
    events = simulate_event_set(site, read_hazard_model(write_model(tmp_path, [(disc(60, 0.1), 1)])), 1e6)
    rows = [FieldRows(each.event, each.site, {"PGA": each.intensities["PGA"]}) for each in events.chunks()]
    true, derived = (
        best(*site.assets, hazard=h)
        for h in (events, replace(events, measures=("PGA",), chunks=lambda: rows))
    )
    assert "PGV was derived" in str(derived.notes[0]) and set(derived.table["model"]) == {"dem_formula"}
    assert derived.table["maf"][:2].to_numpy() == pytest.approx(true.table["maf"][:2].to_numpy(), rel=0.35)


def test_without_magnitudes_the_published_form_stands_in_and_says_why(attica, write):
    risk = best(*attica.assets, hazard=api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv"))
    table = read_intensities(write("shaking.csv", "asset_id,pga_g\naphaia,0.4\n"), attica)
    for result in (
        risk,
        scenario_probabilities(attica, dem_formula(attica.assets), table, api.InspectionRule()),
    ):
        assert set(result.table["model"]) == {"closed_form"} and "PGA alone" in " ".join(
            map(str, result.notes)
        )
    known = scenario_probabilities(
        attica, dem_formula(attica.assets), paper_event("lv-1", attica), api.InspectionRule()
    )
    assert set(known.table["im"]) == {"PGV"} and "PGV was derived" in " ".join(map(str, known.notes))


def test_a_stations_pga_moves_pgv_at_that_place_by_their_correlation():
    quake, place = (
        api.Earthquake(magnitude=6.5, lon=23, lat=38),
        (np.array([23.2]), np.array([38.1]), np.array([800.0])),
    )
    pga, pgv = (conditioner(quake, measure, "eshm20").field(*place) for measure in ("PGA", "PGV"))
    stations = Stations(["s"], *place, np.zeros(1), {"PGA": pga.median * np.exp(pga.sigma)})
    told = conditioner(quake, "PGV", "eshm20", stations=stations).field(*place)
    assert np.log(told.median / pgv.median) / pgv.sigma == pytest.approx(0.733, abs=1e-3)
    assert told.sigma / pgv.sigma == pytest.approx(np.sqrt(1 - 0.733**2), abs=1e-3)


def test_shifted_drums_can_set_the_priority(write):
    alone = api.Portfolio("one", (KNOWN,))
    curves = {"significant_damage": Lognormal(200, 0.4), "significant_deformation": Lognormal(20, 0.4)}
    shaking = read_intensities(write("shaking.csv", "asset_id,pgv_cms\na,20\n"), alone)
    priorities = [
        scenario_probabilities(alone, [Fragility("dem", "PGV", curves)], shaking, rule).order["priority"][0]
        for rule in (api.InspectionRule(shifts=False), api.InspectionRule())
    ]
    assert priorities == ["No special visit", "Inspect now"]
