import numpy as np
import pandas as pd
import pytest
from samples import portfolio, rates
from scipy.stats import norm

from stylobate.core import api
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.gmm.catalogue import MODELS
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.sources import Depth, NodalPlane, Source, SourceModel, gutenberg_richter
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled
from stylobate.core.workspace.bundled import demonstration_model

KM = 1 / KM_PER_DEGREE


def source(outline=((0.0, 0.0),), **fields):
    planes, depths = (NodalPlane(probability=1, strike=0, dip=90, rake=0),), (Depth(probability=1, depth=10),)
    usual = {
        "magnitudes": (6.5,),
        "rates": (1.0,),
        "upper_depth": 0,
        "lower_depth": 20,
        "aspect_ratio": 1,
        "finite": False,
    }
    return Source(id="s", outline=outline, planes=planes, depths=depths, **{**usual, **fields})


def test_residuals_have_the_models_variance_and_correlation():
    sites = portfolio((10 * KM, 0), (10 * KM, 2 * KM), (-10 * KM, 0), (10 * KM, 0))
    events = simulate_event_set(sites, SourceModel("point", (source(),)), 40_000)
    logs = {m: np.log(v) for m, v in events.intensities(np.arange(len(events.events)), np.arange(4)).items()}
    truncated = 1 - 6 * norm.pdf(3) / (2 * norm.cdf(3) - 1)
    for measure, tau, phi, reach in (("PGA", 0.26, 0.502, 8.5), ("PGV", 0.256, 0.5, 25.7)):
        within = np.exp(-3 * np.array([0, 2, 20, 0]) / reach)
        assert np.corrcoef(logs[measure])[0] == pytest.approx(
            (tau**2 + phi**2 * within) / (tau**2 + phi**2), abs=3 / 200
        )
        assert logs[measure][0].var() == pytest.approx(
            truncated * (tau**2 + phi**2), rel=3 * (2 / 40_000) ** 0.5
        )
        median = MODELS["ba08"].predict(measure, *np.array([[6.5], [0], [10], [800]])).log_median
        assert logs[measure][0].mean() == pytest.approx(median[0], abs=3 * 0.57 / 200)
    assert len(events.events) == pytest.approx(40_000, abs=3 * 200)


def test_adding_an_asset_changes_neither_the_ruptures_nor_the_other_assets_shaking():
    model = demonstration_model()
    few, more = (
        simulate_event_set(portfolio(*places), model, 5000, seed=4)
        for places in ([(23.7, 38)], [(23.7, 38), (23.71, 38), (27, 38)])
    )
    rows = pd.Index(more.events["event_id"]).get_indexer(few.events["event_id"])
    pd.testing.assert_frame_equal(more.events.iloc[rows].reset_index(drop=True), few.events)
    assert more.intensities(rows, np.zeros(1, int))["PGA"] == pytest.approx(
        few.intensities(np.arange(len(rows)), np.zeros(1, int))["PGA"], rel=1e-3
    )


def test_a_compact_set_gives_the_rates_of_the_full_one(attica):
    full, compact = (
        simulate_event_set(attica, demonstration_model(), 100_000, compact=flag) for flag in (False, True)
    )
    found, known = rates(attica, compact), rates(attica, full)
    assert len(compact.events) < len(full.events) / 50
    assert (
        (found["maf"] - known["maf"]).abs()
        < 3 * np.sqrt(found["maf_std_error"] ** 2 - known["maf_std_error"] ** 2)
    ).all()


@pytest.mark.parametrize("name", bundled.PORTFOLIOS)
def test_the_bundled_sets_are_labelled_and_have_a_sampling_error_under_five_percent(name):
    found = rates(bundled.portfolio(name), bundled.demonstration_hazard(bundled.portfolio(name)))
    assert (found["maf_std_error"] < 0.05 * found["maf"]).all()
    assert found["hazard"].str.contains("demonstration hazard").all()


def test_a_place_outside_the_demonstration_model_is_not_covered():
    sites = portfolio((23.7, 38), (18.5, 40.2))
    found = rates(sites, simulate_event_set(sites, demonstration_model(), 2000))
    assert found["status"].tolist() == ["ok"] * 3 + ["not covered"] * 3


def test_gutenberg_richter_rates_sum_to_the_law():
    magnitudes, annual = gutenberg_richter(3, 1, 5, 7)
    assert (magnitudes[0], magnitudes[-1], sum(annual)) == pytest.approx((5.05, 6.95, 1e-2 - 1e-4))


def test_epicentres_fill_a_polygon_evenly_across_the_date_line():
    (ruptures,) = source(((179, 0), (-179, 0), (179, 2))).ruptures(20_000, 0)
    assert (ruptures.lon < 0).mean() == pytest.approx(0.25, abs=0.01)
    assert (np.abs(ruptures.lon) >= 179).all()


def test_distance_is_to_the_surface_projection_of_a_rupture_that_fits_its_layer():
    rupture = api.Earthquake(magnitude=7, lon=0, lat=0, depth=2, strike=90, dip=30).rupture
    width = (741.31024 / 1.5) ** 0.5
    up_dip = 2 / np.tan(
        np.radians(30)
    )  # It breaks the surface this far north of the epicentre, and dips south.
    found = rupture.distance_km(np.array([0, 0, 50 * KM, 0]), np.array([20 * KM, -30 * KM, 0, -10 * KM]))[
        :, 0
    ]
    assert found == pytest.approx(
        [20 - up_dip, 30 + up_dip - width * np.cos(np.radians(30)), 50 - 0.75 * width, 0], abs=0.01
    )


def test_a_compact_set_keeps_every_event_that_is_strong_in_either_measure(attica):
    full, compact = (
        simulate_event_set(attica, demonstration_model(), 50_000, compact=flag) for flag in (False, True)
    )
    peaks = full.intensities(np.arange(len(full.events)), np.arange(4))
    only_fast = full.events["event_id"][(peaks["PGV"].max(axis=0) > 30) & (peaks["PGA"].max(axis=0) < 0.5)]
    kept = compact.events.set_index("event_id")["rate"].reindex(only_fast)
    assert len(only_fast) > 3 and kept.to_numpy() == pytest.approx(1 / 50_000)


def test_a_stored_set_that_was_thinned_on_pga_alone_says_so_against_pgv(attica):
    fast = [Fragility("table", "PGV", {"near_collapse": Lognormal(60, 0.4)})] * len(attica)
    old, new = (
        bundled.demonstration_hazard(attica),
        simulate_event_set(attica, demonstration_model(), 50_000, compact=True),
    )
    said = [
        str(mean_annual_frequency(attica, *pair).notes)
        for pair in ((fast, old), (fast, new), (closed_form(attica.assets), old))
    ]
    assert ["thinned on PGA alone" in notes for notes in said] == [True, False, False]
