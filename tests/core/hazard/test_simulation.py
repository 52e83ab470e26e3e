from dataclasses import replace

import numpy as np
import pytest
from hazard_models import nrml, point
from samples import portfolio, rates
from scipy.stats import norm

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.event_set import RUPTURE_COLUMNS
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled
from stylobate.core.workspace.own_hazard import compute_hazard, demonstration_model

KM = 1 / KM_PER_DEGREE
CELLS = "lon_min,lat_min,lon_max,lat_max,a,b,min_mag,max_mag\n"


@pytest.fixture(scope="module")
def full_and_compact():
    attica = bundled.portfolio("attica")
    return [compute_hazard(attica, None, 100_000, compact=flag) for flag in (False, True)]


@pytest.fixture
def one_point(write):
    """An M 6.5 a year at 0°, 0°."""
    return read_hazard_model(write("point.xml", nrml(f"<sourceModel>{point(0, 0, rate=1)}</sourceModel>")))


def test_residuals_have_the_models_variance_and_correlation(one_point):
    sites = portfolio((10 * KM, 0), (10 * KM, 2 * KM), (-10 * KM, 0), (10 * KM, 0))
    events = simulate_event_set(sites, one_point, 40_000)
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
        median = BRANCHES["ba08"].equation(measure, *np.array([[6.5], [0], [10], [800]])).log_median
        assert logs[measure][0].mean() == pytest.approx(median[0], abs=3 * 0.57 / 200)
    assert len(events.events) == pytest.approx(40_000, abs=3 * 200)


def test_adding_an_asset_changes_neither_the_ruptures_nor_the_other_assets_shaking():
    model = demonstration_model()
    few, more = (
        simulate_event_set(portfolio(*places), model, 5000, seed=4)
        for places in ([(23.7, 38)], [(23.7, 38), (23.71, 38), (27, 38)])
    )
    before, after = (
        each.events.assign(pga=each.intensities(np.arange(len(each.events)), np.zeros(1, int))["PGA"][0])
        for each in (few, more)
    )
    pairs = before.merge(after, on=["rate", *RUPTURE_COLUMNS])
    same = pairs[np.isclose(pairs["pga_x"], pairs["pga_y"], rtol=1e-3, atol=0)]
    assert set(same["event_id_x"]) == set(before["event_id"])
    assert (after["pga"] > 0).sum() == len(before)


def test_a_compact_set_gives_the_rates_of_the_full_one(attica, full_and_compact):
    full, compact = full_and_compact
    found, known = rates(attica, compact), rates(attica, full)
    assert len(compact.events) < len(full.events) / 50
    assert (
        (found["maf"] - known["maf"]).abs()
        < 3 * np.sqrt(found["maf_std_error"] ** 2 - known["maf_std_error"] ** 2)
    ).all()


def test_a_set_from_the_cells_gives_their_classical_rates(attica, full_and_compact):
    found, known = rates(attica, full_and_compact[0]), rates(attica, compute_hazard(attica, None, None))
    assert ((found["maf"] - known["maf"]).abs() < 3 * found["maf_std_error"]).all()


@pytest.mark.parametrize("years", [None, 500])
def test_the_demonstration_model_is_labelled_under_any_file_name(write, attica, years):
    text = (bundled.ROOT / "aegean" / "cells.csv").read_text()
    copy = compute_hazard(attica, write("official.csv", text), years, "asb14")
    assert "demonstration hazard" in str(copy.title) and "Akkar" in str(copy.title)
    assert not compute_hazard(attica, write("own.csv", text.replace(",0.85,", ",0.9,")), years).demonstration


def test_a_place_outside_the_demonstration_model_is_not_covered():
    sites = portfolio((23.7, 38), (18.5, 40.2))
    found = rates(sites, simulate_event_set(sites, demonstration_model(), 2000))
    assert found["status"].tolist() == ["ok"] * 3 + ["not covered"] * 3


def test_a_place_that_no_earthquake_can_reach_is_not_covered(write):
    model = read_hazard_model(write("long.csv", f"{CELLS}20,38,30,38.5,3,1,5,7"))
    sites = portfolio((25, 38.5 + 150 * KM), (25, 38.5 + 300 * KM))
    found = rates(sites, simulate_event_set(sites, model, 20_000))
    assert found["status"].tolist() == ["ok"] * 3 + ["not covered"] * 3


@pytest.mark.parametrize("low", [5, 4.75])
def test_a_cells_rates_sum_to_its_law(write, low):
    (cell,) = read_hazard_model(write("cell.csv", f"{CELLS}23,38,24,39,3,1,{low},{low + 2}")).sources
    assert cell.magnitudes[[0, -1]] == pytest.approx([low + 0.05, low + 1.95])
    assert cell.rates.sum() == pytest.approx(10 ** (3 - low) - 10 ** (1 - low))


def test_magnitudes_beyond_the_ground_motion_model_are_warned_of(write, attica):
    hazard = compute_hazard(attica, write("cell.csv", f"{CELLS}23,38,24,39,3,1,4,7"), 1000)
    assert "magnitude of 5 to 8" in str(hazard.notes)


@pytest.mark.parametrize(
    ("row", "said"), [("23,38,23,39,3,1,5,7", "encloses nothing"), ("23,38,24,39,3,1,7,5", "no Gutenberg")]
)
def test_a_cell_that_makes_no_sense_is_refused(write, row, said):
    with pytest.raises(api.InputError, match=said):
        read_hazard_model(write("cell.csv", CELLS + row))


def test_epicentres_fill_a_cell_evenly_across_the_date_line(write):
    model = read_hazard_model(write("cell.csv", f"{CELLS}179,0,-179.5,1,5.5,1,5.5,6"))
    events = simulate_event_set(portfolio((179.75, 0.5)), model, 30_000).events
    error = 3 * 0.5 / len(events) ** 0.5
    assert (events["lon"] < 0).mean() == pytest.approx(1 / 3, abs=error + 0.5 / 67)  # It has 67 columns.
    assert events["lat"].mean() == pytest.approx(0.5, abs=error)
    assert events["lon"].abs().between(179, 180).all()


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


def test_a_compact_set_keeps_every_event_that_is_strong_in_either_measure(full_and_compact):
    full, compact = full_and_compact
    peaks = full.intensities(np.arange(len(full.events)), np.arange(4))
    only_fast = full.events["event_id"][(peaks["PGV"].max(axis=0) > 30) & (peaks["PGA"].max(axis=0) < 0.5)]
    kept = compact.events.set_index("event_id")["rate"].reindex(only_fast)
    assert len(only_fast) > 3 and kept.to_numpy() == pytest.approx(1 / 100_000)


def test_a_set_that_was_thinned_on_pga_alone_says_so_against_pgv(attica, full_and_compact):
    fast = [Fragility("table", "PGV", {"near_collapse": Lognormal(60, 0.4)})] * len(attica)
    full, new = full_and_compact
    pga = full.intensities(np.arange(len(full.events)), np.arange(4))["PGA"].max(axis=0)
    chance = np.minimum((pga / 0.5) ** 2, 1)
    kept = np.random.default_rng(0).random(len(chance)) < chance
    old = replace(full, events=full.events.assign(rate=full.rates * kept / chance))
    said = [
        str(mean_annual_frequency(attica, *pair).notes)
        for pair in ((fast, old), (fast, new), (closed_form(attica.assets), old))
    ]
    assert ["thinned on PGA alone" in notes for notes in said] == [True, False, False]
