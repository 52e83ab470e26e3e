"""The size of the earthquakes: a site's own in its rates, and one earthquake's in a scenario."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hazard_models import columns_at, disc, write_model
from samples import DATA, asset
from scipy.special import ndtri

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.saved_fragility import fragility_document, read_fragility
from stylobate.core.fragility.by_magnitude import Mix
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.curves import HazardCurves
from stylobate.core.hazard.occurrence import levels
from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.risk.drivers import disaggregate, joint_rates
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.risk.magnitudes import NO_MAGNITUDES, NOT_ADJUSTED
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard

KNOWN = asset(height_m=9, drums=6, top_diameter_m=0.8, lean_deg=0, base_loss=0, lone_columns=1, vs30=500)
ALONE = api.Portfolio("one", (KNOWN,))


def shaken(fragility, pgv, magnitude=None, sigma=0.0, portfolio=ALONE):
    field = correlated_field(portfolio, "PGV", np.array([pgv], float), np.array([sigma]))
    return scenario_probabilities(
        portfolio, [fragility], Scenario("Given", {"PGV": field}, magnitude=magnitude), api.InspectionRule()
    )


def median(magnitude, subject=KNOWN):
    return dem_formula([subject], magnitude)[0].curves["near_collapse"].median


@pytest.mark.parametrize(("height", "base"), [(5.3, 1.0), (10.4, 1.9), (17, 2.0)])
def test_the_median_falls_with_magnitude_as_independent_runs_found(height, base):
    column = asset(height_m=height, base_diameter_m=base)
    assert 0.25 < np.log(median(6, column) / median(7, column)) < 0.7
    assert median(4, column) == median(5, column) and median(9, column) == median(8, column)


def test_no_median_rises_with_the_magnitude():
    monuments = bundled.portfolio(bundled.MEDITERRANEAN).assets
    medians = [
        [curve.median for each in dem_formula(monuments, magnitude) for curve in each.curves.values()]
        for magnitude in np.arange(5, 8.1, 0.5)
    ]
    assert (np.diff(medians, axis=0) <= 0).all()


def test_an_event_sets_rate_is_the_sum_over_its_events_each_at_its_own_magnitude(attica):
    hazard = bundled.event_set("attica_10k")
    risk = mean_annual_frequency(attica, dem_formula(attica.assets), hazard)
    pgv = hazard.intensities(np.arange(len(hazard.events)), risk.match.index[:1])["PGV"][0]
    formula, sizes = dem_formula(attica.assets[:1])[0], hazard.events["magnitude"].round(2).to_numpy()
    terms = np.zeros(len(pgv))
    for magnitude in np.unique(sizes):
        own = sizes == magnitude
        at_it = formula.under(Mix.only(magnitude))
        terms[own] = hazard.rates[own] * at_it.exceedance(pgv[own])["significant_damage"]
    row = risk.of_asset("aphaia").loc["significant_damage"]
    assert row.maf == pytest.approx(terms.sum(), rel=0.02)
    assert row.maf_std_error == pytest.approx(np.linalg.norm(terms), rel=0.1)
    assert row.magnitude == pytest.approx(np.average(sizes, weights=terms), abs=0.03)
    drivers = disaggregate(risk, "aphaia", "significant_damage").events
    assert (drivers["rate"] * drivers["probability"]).sum() == pytest.approx(terms.sum(), rel=0.01)
    assert joint_rates(risk, "significant_damage")["rate"].sum() == pytest.approx(
        risk.of_state("significant_damage")["maf"].sum(), rel=0.02
    )


def test_computed_curves_and_an_event_set_of_one_model_agree(tmp_path):
    site = columns_at((23, 38), vs30=800)
    model = read_hazard_model(write_model(tmp_path, [(disc(60, 0.1), 1)]))
    classical, sampled = (
        mean_annual_frequency(site, dem_formula(site.assets), hazard).table
        for hazard in (classical_hazard(site, model), simulate_event_set(site, model, 1e6))
    )
    assert sampled["magnitude"].to_numpy() == pytest.approx(6.5)
    assert classical["magnitude"].to_numpy() == pytest.approx(6.75)  # The middle of its class.
    assert classical["maf"][0] == pytest.approx(sampled["maf"][0], rel=0.25)


def test_the_curves_that_a_result_shows_give_its_rates():
    risk = mean_annual_frequency(ALONE, dem_formula([KNOWN]), hazard := atlas_hazard(ALONE))
    occurring = hazard.occurrence("PGV", np.zeros(1, int)).rates[0]
    by_hand = [occurring @ chance for chance in risk.fragilities[0].exceedance(levels("PGV")).values()]
    assert risk.table["maf"].to_numpy() == pytest.approx(by_hand, rel=0.01)
    assert "its site's earthquakes" in risk.fragilities[0].description and NO_MAGNITUDES not in risk.notes
    again = mean_annual_frequency(ALONE, risk.fragilities, hazard)
    assert again.table["maf"].tolist() == risk.table["maf"].tolist()


def test_curves_without_magnitudes_take_the_stated_mix_with_more_doubt():
    atlas = atlas_hazard(ALONE)
    bare = HazardCurves(label="Bare", sites=atlas.sites, measures=atlas.measures, curves=atlas.curves)
    told, untold = (mean_annual_frequency(ALONE, dem_formula([KNOWN]), each) for each in (atlas, bare))
    assert NO_MAGNITUDES in untold.notes and "usual mix" in untold.fragilities[0].description
    assert untold.draws.doubts["magnitude"][2] > 1.5 * told.draws.doubts["magnitude"][2]
    assert told.table["maf"].between(untold.table["maf_p05"], untold.table["maf_p95"]).all()


@pytest.mark.parametrize("magnitude", [5.5, 6.6, 7.5])
def test_a_scenario_takes_its_earthquakes_magnitude(magnitude):
    risk = shaken(dem_formula([KNOWN], 6.0)[0], median(magnitude), magnitude)
    assert risk.probabilities()["near_collapse"].iloc[0] == pytest.approx(0.5)
    assert NO_MAGNITUDES not in risk.notes


def test_a_scenario_without_a_magnitude_lies_between_and_says_so():
    small, unknown, large = (shaken(dem_formula([KNOWN])[0], 25, m) for m in (5.5, None, 7.5))
    chances = [each.order["probability"][0] for each in (small, unknown, large)]
    assert chances == sorted(chances) and chances[2] > 3 * chances[0] and NO_MAGNITUDES in unknown.notes


def test_a_scenarios_range_holds_the_fragilitys_doubt():
    fit = Fragility(
        "dem", "PGV", {"significant_damage": Lognormal(30, 0.4)}, magnitudes={"significant_damage": 7}
    )
    row = shaken(fit, 30, 7.0, sigma=0.3).order.iloc[0]
    sigmas = ndtri([row.probability_low, row.probability_high]) * 0.4 / np.hypot(0.3, 0.25)
    assert sigmas == pytest.approx([-1.645, 1.645], abs=0.05)  # The ends of 1,024 draws.
    unrecorded = api.Portfolio("one", (KNOWN.replace(lean_deg=None),))
    wider = shaken(fit, 30, 7.0, 0.3, unrecorded).order.iloc[0]
    assert wider.probability_high > row.probability_high and wider.probability_low >= row.probability_low


def test_a_site_campaigns_curve_moves_by_the_formulas_slope_and_any_other_says_that_it_does_not():
    curves = {"near_collapse": Lognormal(40, 0.4)}
    from_site = Fragility("dem", "PGV", curves, magnitudes={"near_collapse": 6.4})
    moved = shaken(from_site, 30, 7.5)
    assert moved.fragilities[0].curves["near_collapse"].median == pytest.approx(
        40 * median(7.5) / median(6.4)
    )
    assert "moved to magnitude 7.5" in moved.fragilities[0].basis and not moved.notes
    other = shaken(replace(from_site, magnitudes={}), 30, 7.5)
    assert other.fragilities[0].curves["near_collapse"].median == 40 and tuple(map(str, other.notes)) == (
        f"a: {NOT_ADJUSTED}",
    )


def test_a_fits_magnitudes_are_those_of_its_runs_and_are_stored():
    campaign = api.Campaign.open(next((DATA / "stored" / "v3" / "workspace" / "items").iterdir()))
    fit, runs = campaign.fit(), campaign.runs
    curve = fit.curves["significant_damage"]
    near = runs["pgv_cms"].between(curve.median / 1.6, curve.median * 1.6)
    assert fit.magnitudes["significant_damage"] == pytest.approx(runs["magnitude"][near].mean(), abs=0.15)
    assert read_fragility(json.dumps(fragility_document(fit)), "it").magnitudes == fit.magnitudes


def test_the_formula_can_be_stored_point_by_point():
    formula, pgv = dem_formula([KNOWN], 7)[0], np.geomspace(5, 100, 9)
    stored = read_fragility(json.dumps(fragility_document(formula)), "it")
    assert stored.exceedance(pgv)["near_collapse"] == pytest.approx(
        formula.exceedance(pgv)["near_collapse"], abs=5e-3
    )


@pytest.mark.parametrize("dispersion", [0.2, 0.4, 0.8])
def test_an_added_dispersion_acts_as_a_scatter_of_the_capacity(dispersion):
    formula, grid = dem_formula([KNOWN], 6.5)[0], levels("PGV")
    occurring = atlas_hazard(ALONE).occurrence("PGV", np.zeros(1, int)).rates[0]
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    exact = (
        formula.exceedance(grid[:, None] * np.exp(dispersion * nodes))["near_collapse"]
        @ weights
        / weights.sum()
    )
    ours = formula.widened(dispersion).exceedance(grid)["near_collapse"]
    assert occurring @ ours == pytest.approx(occurring @ exact, rel=0.1)
