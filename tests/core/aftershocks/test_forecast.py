import datetime
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sequences import column, drawn, share_that_fall, shock, study_of

from stylobate.core import api
from stylobate.core.aftershocks.places import epicentre_shares
from stylobate.core.aftershocks.regimes import regime_of
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.shaking_grid import Raster, ShakingGrid

NOW = datetime.datetime.now(datetime.UTC)
WHAT_IF = "--magnitude", 6.5, "--lon", 23.6, "--lat", 37.9


def by_id(aftermath, after=0, days=7):
    return aftermath.aftershocks(after, days).table.set_index("asset_id")


@pytest.mark.parametrize(("days", "magnitude", "published"), [(1, 5, 0.8039), (1, 6, 0.2881), (7, 6, 0.4232)])
def test_the_counts_are_those_of_a_forecast_of_the_usgs(days, magnitude, published):
    counts = study_of(column(10), regime="SZ-ONSHORE").after(shock(7.3)).aftershocks(0.008572, days).counts
    assert counts.set_index("magnitude")["probability"][magnitude] == pytest.approx(published, abs=0.001)


@pytest.mark.parametrize(
    ("magnitude", "km", "lean", "trial"),
    [
        (6.5, 10, 0, (0.016, 0.012, 0.0016)),
        (6.5, 10, 3, (0.036, 0.027, 0.0039)),
        (6.5, 40, 0, (0.0015, 0.0011)),
        (7, 20, 0, (0.017, 0.013)),
    ],
)
def test_the_chances_are_those_of_an_independent_trial(magnitude, km, lean, trial):
    outlook = study_of(column(km, lean_deg=lean), unseen_lean=0).after(shock(magnitude)).outlook
    for span, expected in zip(((0, 1), (1, 7), (30, 7)), trial, strict=False):
        assert 1 / 1.5 < outlook.chance(*span)[0] / expected < 1.5


@pytest.mark.parametrize(("model", "state"), [("adopted", "collapse"), ("closed_form", "near_collapse")])
def test_the_chance_is_that_of_whole_sequences_drawn_through_the_what_if(model, state):
    """Each what-if has one magnitude, and copies of the column where the drawn epicentres would leave it."""
    magnitudes, _, east, north, _ = drawn(6.5, 1024)
    classes, chances, weights = np.digitize(magnitudes, np.arange(5, 7.6, 0.3125)) - 1, [], []
    for number in range(8):
        size, own = 5 + 0.3125 * (number + 0.5), np.flatnonzero(classes == number)
        copies = study_of(*(column(10 - north[at], -east[at], id=str(at)) for at in own), fragility=model)
        chances += copies.after(shock(size, strike=135 * number % 360)).probabilities()[state].tolist()
        weights += [10**-size / len(own)] * len(own)
    simulated = share_that_fall(np.array(chances), np.array(weights) / sum(weights), 6.5, 0, 7)
    outlook = study_of(column(10), fragility=model, unseen_lean=0).after(shock(6.5)).outlook
    assert outlook.chance(0, 7)[0] == pytest.approx(simulated, rel=0.1)


@pytest.mark.parametrize("magnitude", [4.5, 6.5, 8])
def test_every_aftershock_lies_in_some_ring_round_a_place(magnitude):
    lat = np.array([38, 38.1, 39, 40.5])
    shares = epicentre_shares(Origin(magnitude=magnitude, lon=23, lat=38), 23 + 0 * lat, lat)
    assert shares.sum(axis=1) == pytest.approx(1, abs=0.01)


@settings(max_examples=8)
@given(
    st.floats(4.5, 8),
    st.sampled_from([5, 15, 35, 90]),
    st.floats(4.5, 8.5),
    st.sampled_from([None, "rock", "soft"]),
    st.floats(0, 50),
    st.floats(0.01, 30),
)
def test_no_chance_rises_with_distance_or_time_or_falls_with_lean_and_spans_add_up(
    magnitude, depth, height, ground, after, days
):
    own = {"height_m": height, "ground": ground}
    farther = [column(km, **own) for km in (0, 3, 10, 25, 60, 140, 280)]
    leaning = [column(10, id=f"{lean}°", lean_deg=lean, **own) for lean in (0, 0.5, 1.5, 3, 5)]
    quake = shock(magnitude, depth=depth, lon=12 if depth > 40 else 22.9)  # Away from a volcanic front.
    moved = [each.replace(lon=quake.lon) for each in (*farther, *leaning)]
    outlook = study_of(*moved).after(quake).outlook
    first, second, both = (
        outlook.chance(*span) for span in ((after, days), (after + days, days), (after, 2 * days))
    )
    assert (np.diff(first[:7]) < 0).all() and (np.diff(first[7:]) > 0).all() and (second < first).all()
    assert (first < both).all() and (both <= first + second).all()
    counts = [
        outlook.counts(*span)["expected"] for span in ((after, days), (after + days, 3), (after, days + 3))
    ]
    assert (counts[0] + counts[1]).tolist() == pytest.approx(counts[2].tolist())


def test_a_cordon_is_lifted_on_the_day_when_an_hour_there_meets_the_limit():
    row = {"columns": 6, "beam_height_m": 2, "id": "row"}
    after = study_of(column(10), column(10, **row), column(250), limit=2e-6, heights=2).after(shock(6.5))
    table = by_id(after)
    assert table["cordon_m"].to_dict() == {"10": 14, "row": 18, "250": 14}
    assert table["p_visit"]["10"] == pytest.approx(0.1 * by_id(after, 0, 1 / 24)["p_collapse"]["10"])
    assert by_id(after, table["reopen_after_days"]["10"])["p_visit"]["10"] == pytest.approx(2e-6)
    assert table["reopen_after_days"]["250"] == 0 and table["advice"]["250"].startswith("No restriction")
    usual = after.study.rates().of_asset("10")["maf"]["collapse"] * 7 / 365.25
    assert table["times_usual"]["10"] == pytest.approx(table["p_collapse"]["10"] / usual, rel=0.01)
    parts = (by_id(after, *span)["expected_falls"]["10"] for span in ((0, 2), (2, 5)))
    assert sum(parts) == pytest.approx(table["expected_falls"]["10"])


def test_a_cordon_is_never_lifted_where_ordinary_earthquakes_alone_pass_the_limit():
    table = by_id(study_of(column(60, lean_deg=6), limit=1e-8).after(shock(5.5)), 3000)
    assert table["reopen_after_days"].tolist() == [np.inf] and table["advice"].tolist() == [
        "Open with a cordon"
    ]


@pytest.mark.parametrize("model", ["adopted", "closed_form"])
def test_one_not_yet_seen_leans_more_with_its_chance_of_significant_damage(model):
    after = study_of(column(10), fragility=model).after(shock(6.5))
    damage = after.probabilities()["significant_damage"].iloc[0]
    known = study_of(column(10), column(10, id="b", lean_deg=1.5), fragility=model, unseen_lean=0)
    mixed = known.after(shock(6.5)).outlook.chance(0, 7) @ [1 - damage, damage]
    assert after.outlook.chance(0, 7)[0] == pytest.approx(mixed, rel=0.01)


def test_aftershocks_spread_along_a_finite_fault():
    fault = (((22.9, 38, 0), (22.9, 39, 0), (23, 39, 15), (23, 38, 15)),)
    report = Bulletin(id="a", time=NOW, lon=22.9, lat=38, magnitude=7.4, magnitude_type="Mw", depth=10)
    study = study_of(column(0), column(111), column(-111), unseen_lean=0)
    point, spread = (study.after(each).outlook.chance(0, 7) for each in (report, report.replace(fault=fault)))
    assert point[1] == pytest.approx(point[2], rel=0.01) and spread[1] > 5 * point[1] > 5 * spread[2]
    assert spread[0] == pytest.approx(spread[1], rel=0.1)


@pytest.mark.parametrize(
    ("place", "name", "a", "why"),
    [
        ((22.9, 38, 10), "SZ-GENERIC", -2.47, "regime SZ-GENERIC"),
        ((12.49, 41.9, 10), "ANSR-ABSLSHC", -2.47, "Italy"),
        ((12.49, 41.9, 120), "SZ-GENERIC", -2.47, "slab"),
        ((60, 30, 10), "ANSR-DEEPCON", -2.13, "outside the map"),
    ],
)
def test_each_place_takes_a_stated_regime(place, name, a, why):
    regime = regime_of(Origin(magnitude=6, **dict(zip(("lon", "lat", "depth"), place, strict=True))))
    assert (regime.name, regime.a) == (name, a) and why in regime.words


def test_the_command_gives_the_studys_answer_with_the_chosen_judgements(command):
    flags = "--after", 2, "--days", 5, "--limit", 1e-5, "--cordon", 2, "--format", "csv"
    code, out, said = command("aftershocks", "attica", *WHAT_IF, *flags)
    assumed = api.Assumptions(cordon=api.CordonRule(limit=1e-5, heights=2))
    wanted = api.Study("attica", assumed).after(shock(6.5, lon=23.6, lat=37.9)).aftershocks(2, 5)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)).iloc[:, :6], wanted.table.iloc[:, :6])
    assert out.startswith("asset_id,p_collapse,times_usual,cordon_m,p_visit,reopen_after_days,") and not code
    assert "1 in 100,000" in said and "rockfall" in said and "safe" not in (out + said).lower()
    counts = command("aftershocks", "attica", *WHAT_IF, "--counts", *flags)[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(counts)), wanted.counts)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--days", -1), "the span is -1 days"),
        (("--days", "nan"), "the span is nan days"),
        (("--after", -2), "starts -2 days"),
        (("--limit", 0), "limit"),
        (("--regime", "mars"), "SZ-ONSHORE"),
    ],
)
def test_a_span_or_a_judgement_that_cannot_be_is_refused(command, flags, cause):
    code, out, said = command("aftershocks", "attica", *WHAT_IF, *flags)
    assert (code, out) == (2, "") and cause in said


def test_an_earthquake_that_is_yet_to_come_or_has_no_epicentre_is_refused(write):
    study, tomorrow = study_of(column(10)), NOW + datetime.timedelta(days=1)
    with pytest.raises(api.InputError, match="yet to come"):
        study.after(Bulletin(id="a", time=tomorrow, lon=22.9, lat=38, magnitude=6)).aftershocks()
    with pytest.raises(api.InputError, match="a magnitude and an epicentre"):
        study.after(write("pga.csv", "asset_id,pga_g\n10,0.3\n")).aftershocks()


def test_a_monument_outside_a_shakemap_is_closed_as_the_model_would_close_it():
    study, earthquake = study_of(column(5), column(12)), shock(6.8)
    edge = Raster(np.array([22, 24]), np.array([37, 38.06]), np.full((2, 2), 0.4))
    mapped = by_id(study.after(ShakingGrid("A map", {"PGA": edge}, {}, (22.9, 38), magnitude=6.8))).loc["12"]
    typed = by_id(study.after(earthquake)).loc["12"]
    assert (mapped.advice, mapped.p_collapse) == ("Keep closed", pytest.approx(typed.p_collapse))
