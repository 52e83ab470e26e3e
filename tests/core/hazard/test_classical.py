"""The integrator against sums that need only a ground-motion model and a truncated normal."""

import numpy as np
import pytest
from hazard_models import (
    CRUST,
    KM,
    chance,
    columns_at,
    disc,
    level_interface,
    point,
    two_points,
    upright_fault,
    write_model,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.computed import CURVE_LEVELS, FRACTILES
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab
from stylobate.core.hazard.gmm.branch import Ground, Path
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.hazard.tree.classical_kernel import knots_km
from stylobate.core.quantities import MEASURES
from stylobate.core.risk.drivers import disaggregate
from stylobate.core.risk.long_term import mean_annual_frequency

DEEP = {
    CRUST: {"KothaEtAl2020ESHM20": 1},
    "Interface": {"BCHydroESHM20SInter": 1},
    "Slab": {"BCHydroESHM20SSlab": 1},
}


def curves(folder, sources, place=(23, 38), **options):
    branches = [(sources, 1)] if isinstance(sources, str) else sources
    model = read_hazard_model(write_model(folder, branches, **options))
    return classical_hazard(columns_at(place), model)


def by_hand(measure, distances, rates, magnitude=6.5, depth=8.0, model=None):
    path = Path(np.array([magnitude]), np.zeros(1), np.array([depth]), np.asarray(distances, float))
    return chance((model or Kotha2020()).predict(measure, path, Ground(800.0)), CURVE_LEVELS[measure]) @ rates


def assert_rates(hazard, distances, rates, rel=0.01, **options):
    for index, measure in enumerate(MEASURES):
        expected = by_hand(measure, distances, rates, **options)
        telling = expected > 0.05 * expected[0]
        assert hazard.tables.mean[0, index, telling] == pytest.approx(expected[telling], rel=rel)


@settings(max_examples=15)
@given(st.sampled_from(knots_km(150).tolist()), st.sampled_from([5.0, 6.5, 7.7]), st.floats(1e-4, 1))
def test_a_point_source_at_a_tabled_distance(tmp_path_factory, km, magnitude, rate):
    hazard = curves(tmp_path_factory.mktemp("model"), point(23, 38 + km * KM, magnitude, rate))
    assert_rates(hazard, [km], [rate], magnitude=magnitude)


def test_each_of_several_points_keeps_its_own_rate(tmp_path):
    hazard = curves(tmp_path, two_points([38 + 10 * KM, 38 - 40 * KM], [0.001, 0.05]))
    assert_rates(hazard, [10, 40], [0.001, 0.05])


def test_an_area_is_the_sum_of_its_rings(tmp_path):
    rings = np.arange(0.05, 40, 0.1)
    assert_rates(curves(tmp_path, disc(40, 0.02)), rings, 0.02 * rings / rings.sum(), rel=0.02)


def test_ruptures_float_along_a_fault(tmp_path):
    # At M 6 they are 10 km square. So the near end lies 0 to 40 km up the fault, which starts 5 km away.
    hazard = curves(tmp_path, upright_fault(50, 6.0, 0.01), (23, 38 - 5 * KM))
    assert_rates(hazard, 5 + np.arange(41), np.full(41, 0.01 / 41), magnitude=6.0, depth=5)


def test_an_interface_is_measured_to_its_plane_and_a_slab_to_its_hypocentre(tmp_path):
    hazard = curves(tmp_path / "interface", level_interface(0.002), models=DEEP)
    assert_rates(hazard, [30.5], [0.002], rel=0.02, magnitude=8.0, model=Interface())
    hazard = curves(tmp_path / "slab", point(23, 38 + 60 * KM, 7.0, depth=80, region="Slab"), models=DEEP)
    assert_rates(hazard, [100], [0.01], magnitude=7.0, depth=80, model=Slab())


def test_fractiles_are_those_of_the_branches(tmp_path):
    near = [(point(23, 38.1, rate=rate), weight) for rate, weight in ((0.001, 0.1), (0.01, 0.6), (0.05, 0.3))]
    tables, one = curves(tmp_path, near).tables, by_hand("PGA", [0.1 / KM], [1.0])[20]
    assert tables.mean[0, 0, 20] == pytest.approx(0.0211 * one, rel=0.01)
    found = dict(zip(FRACTILES, tables.fractiles[0, :, 0, 20] / one, strict=True))
    assert [found[0.05], found[0.5], found[0.95]] == pytest.approx([0.001, 0.01, 0.05], rel=0.02)


def test_ground_motion_branches_are_weighted(tmp_path):
    tree = {"[KothaEtAl2020ESHM20]\nsigma_mu_epsilon = 1.5": 0.25, "KothaEtAl2020ESHM20": 0.75}
    found = curves(tmp_path, point(23, 38 + 20 * KM), models={CRUST: tree}).tables
    high, central = (by_hand("PGV", [20], [0.01], model=Kotha2020(each))[20] for each in (1.5, 0))
    assert found.mean[0, 1, 20] == pytest.approx(0.25 * high + 0.75 * central, rel=0.01)
    assert found.fractiles[0, [0, -1], 1, 20] == pytest.approx([central, high], rel=0.02)


def test_the_earthquakes_behind_a_rate(tmp_path):
    sources = point(23, 38 + 15 * KM, 5.7, 0.05) + upright_fault(10, 7.2, 0.001)
    hazard, portfolio = curves(tmp_path / "both", sources), columns_at((23, 38))
    risk, alone = (
        mean_annual_frequency(portfolio, closed_form(portfolio.assets), each)
        for each in (hazard, curves(tmp_path / "one", upright_fault(10, 7.2, 0.001)))
    )
    share = alone.of_asset("s0")["maf"]["near_collapse"] / risk.of_asset("s0")["maf"]["near_collapse"]
    bins = disaggregate(risk, "s0", "near_collapse").bins.set_index(["magnitude_from", "distance_from"])
    assert dict(bins["share"]) == pytest.approx({(7.0, 0): share, (5.5, 10): 1 - share}, abs=0.05)


def test_an_event_set_agrees_with_the_curves_and_correlates_its_measures(tmp_path):
    sources = disc(60, 0.1) + upright_fault(50, 6.5, 0.02) + level_interface(0.01)
    model, portfolio = (
        read_hazard_model(write_model(tmp_path, [(sources, 1)], DEEP)),
        columns_at((23.1, 38)),
    )
    mean = classical_hazard(portfolio, model).tables.mean[0]
    for compact in (False, True):
        events = simulate_event_set(portfolio, model, 400_000, compact=compact)
        for index, measure in enumerate(MEASURES):
            rows = list(events.chunks())
            shaking = np.concatenate([each.intensities[measure] for each in rows])
            rates = events.events["rate"].to_numpy()[np.concatenate([each.event for each in rows])]
            for level in (12, 18, 24):
                above = rates[shaking > CURVE_LEVELS[measure][level]]
                assert abs(above.sum() - mean[index, level]) < 3 * np.sqrt((above**2).sum())
    one = read_hazard_model(write_model(tmp_path / "one", [(point(rate=1), 1)]))
    (rows,) = simulate_event_set(portfolio, one, 10_000).chunks()
    assert np.corrcoef(np.log([rows.intensities["PGA"], rows.intensities["PGV"]]))[0, 1] == pytest.approx(
        0.733, abs=0.02
    )
