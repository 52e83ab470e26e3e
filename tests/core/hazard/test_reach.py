"""Far from an earthquake, shaking and its doubt die away."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylobate.core import api
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.hazard.reach import reach_km
from stylobate.core.hazard.reported import reported_scenario
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import bundled

KM = np.geomspace(1, 6000, 70)
LON, LAT, TIME = -10.0, 5.0, datetime.datetime(2026, 3, 1)
SLENDER = api.Asset(id="a", name="a", lon=LON, lat=LAT, height_m=6, base_diameter_m=0.7, drums=4)
LINE = api.Portfolio(
    "line", tuple(SLENDER.replace(id=f"a{n}", lat=LAT + km / 111.2) for n, km in enumerate(KM))
)
FRAGILITIES = closed_form(LINE.assets), dem_formula(LINE.assets)
magnitudes, depths = st.floats(3, 9.5), st.floats(0, 300)


def chances(scenario, fragilities):
    return (
        scenario_probabilities(LINE, fragilities, scenario, api.InspectionRule())
        .probabilities()
        .loc[list(LINE.ids)]
        .to_numpy()
    )


@pytest.mark.parametrize("gmm", BRANCHES)
@settings(max_examples=15)
@given(magnitudes, depths, st.sampled_from([-90, 0, 90]))
def test_no_chance_rises_with_distance_from_the_rupture(gmm, magnitude, depth, rake):
    earthquake = api.Earthquake(magnitude=magnitude, lon=LON, lat=LAT, depth=depth, rake=rake)
    order = np.argsort(earthquake.distance_km(BRANCHES[gmm].metric, LINE.lon, LINE.lat), kind="stable")
    scenario = what_if(LINE, earthquake, gmm)
    for fragilities in FRAGILITIES:
        found = chances(scenario, fragilities)[order]
        assert (np.diff(found, axis=0) <= 1e-9 * found[:-1]).all() and not found[-1].any()


@pytest.mark.parametrize("gmm", BRANCHES)
@settings(max_examples=8)
@given(st.floats(3, 9), depths)
def test_nor_does_it_for_a_reported_earthquake_beyond_the_ruptures_that_are_averaged(gmm, magnitude, depth):
    bulletin = Bulletin(id="a", time=TIME, lon=LON, lat=LAT, depth=depth, magnitude=magnitude)
    length = api.Earthquake(magnitude=magnitude, lon=LON, lat=LAT).rupture.length.item()
    scenario = reported_scenario(LINE, bulletin, gmm)
    for fragilities in FRAGILITIES:
        found = chances(scenario, fragilities)[20 + length < KM]
        assert (np.diff(found, axis=0) <= 1e-9).all()


@pytest.mark.parametrize("gmm", BRANCHES)
@pytest.mark.parametrize("magnitude", [6, 7, 8.5])
def test_no_bundled_monument_needs_a_visit_at_the_edge_of_reach(gmm, magnitude):
    edge = {"lon": LON, "lat": LAT + (reach_km(magnitude) - 2) / 111.2}
    assets = api.Portfolio(
        "edge", tuple(a.replace(**edge) for a in bundled.portfolio("mediterranean").assets)
    )
    bulletin = Bulletin(id="a", time=TIME, lon=LON, lat=LAT, depth=60, magnitude=magnitude)
    scenario = reported_scenario(assets, bulletin, gmm)
    risk = scenario_probabilities(
        assets, dem_formula(assets.assets), scenario, api.InspectionRule(shifts=True)
    )
    assert len(risk.listed) == len(assets) and set(risk.order["priority"]) == {"No special visit"}


def test_monuments_out_of_reach_are_not_listed_and_bring_no_warning():
    far = api.Portfolio(
        "far", (SLENDER.replace(lat=40, vs30=140, approximate=True), SLENDER.replace(id="b", lat=30))
    )
    scenario = what_if(far, api.Earthquake(magnitude=7, lon=LON, lat=LAT), "auto")
    risk = scenario_probabilities(far, dem_formula(far.assets), scenario, api.InspectionRule())
    assert risk.listed.empty and risk.notes == () and risk.order["probability"].tolist() == [0, 0]
