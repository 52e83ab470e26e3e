import numpy as np
import pytest
from pygmm import AfshariStewart2016, Scenario

from stylobate.core.motions.matched import Shaking, matched_record
from stylobate.core.motions.record import significant_duration, velocity

DRAWN = np.random.default_rng(0).uniform([4.6, 0, 150, 3, 40], [9, 300, 2000, 150, 160], (20, 5)).round(1)


@pytest.mark.parametrize(("magnitude", "km", "vs30", "pgv", "ratio"), [*DRAWN.tolist(), (4.6, 0, 150, 3, 40)])
def test_a_motion_has_the_peaks_that_were_asked_for_and_ends_at_rest(magnitude, km, vs30, pgv, ratio):
    record = matched_record(Shaking(magnitude, km, vs30, pgv / ratio, pgv), np.random.default_rng(0))
    assert record.intensity["PGV"] == pytest.approx(pgv) and record.intensity["PGA"] == pytest.approx(
        pgv / ratio, rel=0.3
    )
    assert abs(velocity(record.horizontals[0].acceleration, record.dt)[-1]) < 0.02 * pgv


def test_peaks_that_no_such_earthquake_gives_still_make_a_motion_of_that_velocity():
    record = matched_record(Shaking(4.625, 280, 150, 139 / 40, 139), np.random.default_rng(0))
    assert record.intensity["PGV"] == pytest.approx(139)


@pytest.mark.parametrize("magnitude", [5.5, 7.2])
def test_durations_are_those_of_afshari_and_stewart(magnitude):
    random, shaking = np.random.default_rng(1), Shaking(magnitude, 20, 500, 0.2, 15)
    records = [matched_record(shaking, random) for _ in range(100)]
    found = np.median([significant_duration(each.horizontals[0].acceleration, each.dt) for each in records])
    expected = AfshariStewart2016(Scenario(mag=magnitude, dist_rup=20, v_s30=500, mechanism="SS")).duration[
        "D_5t95"
    ]
    assert found == pytest.approx(expected, rel=0.15)


def test_a_great_far_earthquake_whose_peaks_share_their_frequencies_makes_a_motion():
    shaking = Shaking(8.39, 169, 280, 0.049, 136)
    records = [matched_record(shaking, np.random.default_rng([8, 7, run])) for run in range(1230, 1260)]
    assert [each.intensity["PGV"] for each in records] == pytest.approx([136] * 30)
