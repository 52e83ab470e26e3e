"""Ground, lean, lost stone and the number of columns, in rates and their ranges."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from samples import asset
from scipy.special import ndtri

from stylobate.core import api
from stylobate.core.formats.ground_map import with_unknown_ground
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.risk.priorities import rank_assets
from stylobate.core.structures.blocks import tipping_accelerations
from stylobate.core.structures.works import ENQUIRIES
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard

NEMEA = {"lon": 22.71, "lat": 37.81}
PLACES = [(22.71, 37.81), (12.49, 41.89), (21.63, 37.64), (32.41, 34.76), (27.26, 37.38)]
SOUND = {"lean_deg": 0, "base_loss": 0, "lone_columns": 1}
COLUMN = asset(**NEMEA, height_m=7, base_diameter_m=1.1, top_diameter_m=0.88, drums=6, vs30=800, **SOUND)
_FOOT, *_OTHERS = COLUMN.column.drums
CHIPPED = COLUMN.column.replace(drums=(_FOOT.replace(chip_depth=0.25 * 1.1), *_OTHERS))
"""A quarter of its width from corner to corner. A ``base_loss`` is cut from a side, and so leaves less."""


def risk_of(*assets):
    portfolio = api.Portfolio("some", tuple(each.replace(id=str(n)) for n, each in enumerate(assets)))
    return mean_annual_frequency(portfolio, dem_formula(portfolio.assets), atlas_hazard(portfolio))


def rates(*assets):
    """Shape (assets, states)."""
    return risk_of(*assets).table["maf"].to_numpy().reshape(len(assets), -1)


def near_collapse(*assets):
    ranking = rank_assets(risk_of(*assets), api.RankingRule())
    return ranking.sort_values("asset_id", ignore_index=True)


def standing(monument, **changes):
    try:
        return monument.replace(**changes)
    except api.InputError:
        assume(False)


@st.composite
def monuments(draw):
    height, slenderness = draw(st.floats(1.5, 25)), draw(st.floats(3, 13))
    (lon, lat), base = draw(st.sampled_from(PLACES)), height / slenderness
    sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": base * draw(st.floats(0.65, 1))}
    sizes |= {"drums": draw(st.integers(1, 20)), "lone_columns": draw(st.integers(0, 12))}
    if layout := draw(st.sampled_from([None, "row", "corner", "peristyle"])):
        sizes |= {
            "layout": layout,
            "columns": 2 * draw(st.integers(2, 20)),
            "beam_mass_ratio": draw(st.floats(0.1, 2)),
        }
    sound = asset(lon=lon, lat=lat, ground=draw(st.sampled_from([None, "rock", "soft"])), **sizes)
    return standing(sound, lean_deg=draw(st.floats(0, 3)), base_loss=draw(st.floats(0, 0.3)))


def assert_rising(*assets):
    found = rates(*assets)
    assert (found[1:] >= found[:-1] * (1 - 1e-9)).all()


@given(monuments(), st.floats(0.001, 2))
def test_more_lean_never_lowers_a_rate(monument, more):
    assert_rising(monument, standing(monument, lean_deg=monument.lean_deg + more))


@given(monuments(), st.floats(0.001, 0.15))
def test_more_loss_never_lowers_a_rate(monument, more):
    assert_rising(monument, standing(monument, base_loss=monument.base_loss + more))


@given(monuments(), st.integers(1, 30))
def test_more_columns_never_lower_a_rate(monument, more):
    assert_rising(monument, monument.replace(lone_columns=monument.lone_columns + more))
    if monument.is_colonnade:
        assert_rising(monument, monument.replace(columns=monument.columns + 2 * more))


@given(monuments(), st.lists(st.floats(100, 2000), min_size=2, max_size=4))
def test_softer_ground_never_lowers_a_rate(monument, speeds):
    assert_rising(*(monument.replace(vs30=vs30) for vs30 in sorted(speeds, reverse=True)))
    for classes in (("rock", "stiff", "soft"), "ABCD"):
        assert_rising(*(monument.replace(ground=name) for name in classes))


@given(monuments())
def test_states_stay_in_order_within_their_ranges(monument):
    rows = risk_of(monument).of_asset("0")
    for state in LIMIT_STATES.values():
        assert 0 < rows["maf_p05"][state.name] <= rows["maf"][state.name] <= rows["maf_p95"][state.name]
        assert not state.after or rows["maf"][state.name] <= rows["maf"][state.after]


@given(monuments(), st.floats(3, 9.5), st.floats(0.01, 1))
def test_more_damage_never_lowers_a_chance_at_any_shaking(monument, magnitude, more):
    worse = standing(monument, lean_deg=monument.lean_deg + more, base_loss=monument.base_loss + more / 10)
    before, after = (
        each.exceedance(np.geomspace(0.5, 500, 50)) for each in dem_formula([monument, worse], magnitude)
    )
    assert all((after[state] >= before[state] - 1e-12).all() for state in before)


@given(monuments())
def test_the_range_for_unknown_ground_holds_each_class_and_has_stiff_near_its_middle(monument):
    rows = near_collapse(*(monument.replace(ground=name) for name in (None, "rock", "stiff", "soft")))
    unknown, known = rows.iloc[0], rows.iloc[1:]
    assert known["maf"].between(unknown.maf_p05, unknown.maf_p95).all()
    assert known["maf"].min() < unknown.maf < known["maf"].max()
    middles = np.log(rows["maf_p05"] * rows["maf_p95"]) / 2
    assert abs(middles[2] - middles[0]) < 0.1 * np.log(unknown.maf_p95 / unknown.maf_p05)
    assert unknown.share_ground > rows["share_ground"][2] > 0


@given(monuments())
def test_unrecorded_condition_never_lowers_the_estimate_and_its_range_holds_the_likely_answers(monument):
    cases = [(None, None), (0, 0), (0.5, 0), (0, 0.1)]
    rows = near_collapse(*(standing(monument, lean_deg=lean, base_loss=loss) for lean, loss in cases))
    unknown, sound = rows.iloc[0], rows.iloc[1]
    assert unknown.maf >= sound.maf * (1 - 1e-6) and unknown.maf_p95 >= 0.97 * sound.maf_p95
    assert sound.share_inspect == pytest.approx(0, abs=1e-9)
    assert rows["maf"].between(unknown.maf_p05, unknown.maf_p95).all()


def test_unknown_ground_gives_the_mean_over_the_grounds_that_it_may_be():
    speeds = 480 * np.exp(0.4 * ndtri((np.arange(200) + 0.5) / 200))
    portfolio = api.Portfolio(
        "all", tuple(COLUMN.replace(id=str(vs30), vs30=vs30) for vs30 in (None, *speeds))
    )
    risk = mean_annual_frequency(portfolio, closed_form(portfolio.assets), atlas_hazard(portfolio))
    found = risk.of_state("near_collapse")["maf"]
    assert found[0] == pytest.approx(found[1:].mean(), rel=0.02)
    with_formula = rates(*portfolio.assets)[:, 2]
    assert with_formula[0] == pytest.approx(with_formula[1:].mean(), rel=0.03)


@pytest.mark.parametrize(
    ("change", "low", "high"),
    [
        ({"vs30": 500}, 1.6, 2.8),
        ({"vs30": 250}, 3, 11),
        ({"lean_deg": 1}, 1.3, 1.3),
        ({"lean_deg": 2}, 2.2, 2.2),
        ({"lean_deg": 4}, 8.5, 8.5),
        ({"survey": CHIPPED}, 2.7, 2.7),
        ({"lone_columns": 8}, 1.9, 1.9),
    ],
)
def test_it_moves_the_rate_as_independent_runs_on_a_column_at_nemea_did(change, low, high):
    sound, changed = rates(COLUMN, COLUMN.replace(**change))[:, 2]
    assert low / 1.4 < changed / sound < high * 1.4


def test_a_measurement_goes_before_a_class_and_both_before_a_site_model():
    bare = COLUMN.replace(vs30=None)
    found = rates(
        bare.replace(vs30=280),
        bare.replace(vs30=280, ground="rock", map_vs30=900),
        bare.replace(ground="soft", map_vs30=900),
        bare.replace(ground="C"),
    )
    assert found == pytest.approx(np.tile(found[0], (4, 1)))
    speeds = 280 * np.exp(0.3 * ndtri((np.arange(40) + 0.5) / 40))
    mean = rates(*(bare.replace(vs30=each) for each in speeds)).mean(axis=0)
    assert rates(bare.replace(map_vs30=280))[0] == pytest.approx(mean, rel=0.03)


def test_a_surveys_tilt_and_chip_feed_the_same_terms():
    stated = COLUMN.replace(lean_deg=1.5, base_loss=0.2)
    surveyed = COLUMN.replace(lean_deg=None, base_loss=None).surveyed(stated.column)
    rows = near_collapse(stated, surveyed)
    assert rows["maf"][1] == pytest.approx(rows["maf"][0], rel=0.01) and rows["share_inspect"][1] < 1e-9


@st.composite
def surveys(draw):
    sides, column = st.sampled_from([0, 45, 90, 180, 270]), COLUMN.column
    shift = {f"offset_{axis}": draw(st.floats(-0.03, 0.03)) for axis in "xy"}
    drums = [column.drums[0], *(drum.replace(**shift) for drum in column.drums[1:])]
    for joint in draw(st.sets(st.integers(0, 5), max_size=2)):
        drums[joint] = drums[joint].replace(chip_depth=draw(st.floats(0, 0.25)), chip_direction=draw(sides))
    return column.replace(
        drums=tuple(drums), tilt=draw(st.sampled_from([0, 0.01, 1])), tilt_direction=draw(sides)
    )


@given(surveys(), st.floats(0, 2), st.floats(0.01, 1), st.floats(0, 0.2))
def test_with_any_survey_a_stated_lean_or_loss_never_strengthens_in_the_formula_or_the_dem(
    survey, lean, more, loss
):
    surveyed = COLUMN.replace(lean_deg=None, base_loss=None).surveyed(survey)
    steps = [surveyed, standing(surveyed, lean_deg=lean), standing(surveyed, lean_deg=lean + more)]
    assert_rising(*steps, standing(steps[-1], base_loss=loss))
    assert (np.diff([tipping_accelerations(each.column).min() for each in steps]) < 1e-9).all()


@given(surveys(), st.floats(0, 2), st.floats(0, 0.2))
def test_the_order_in_which_a_survey_and_a_lean_are_entered_does_not_matter(survey, lean, loss):
    stated = {"lean_deg": lean, "base_loss": loss}
    survey_first = standing(COLUMN.with_stones(survey), **stated)
    assert COLUMN.replace(**stated).with_stones(survey) == survey_first


def test_shifted_drums_count_as_a_lean():
    first, *others = COLUMN.column.drums
    shifted = COLUMN.surveyed(
        COLUMN.column.replace(drums=(first, *(d.replace(offset_y=0.022) for d in others)))
    )
    sound, found = rates(COLUMN, shifted)[:, 2]
    assert found / sound == pytest.approx(1.3, rel=0.2)  # By independent runs.


def test_columns_without_beams_are_lone_and_a_monument_is_as_likely_as_any_part():
    row = COLUMN.replace(columns=6, beam_mass_ratio=0.6, layout="peristyle", lone_columns=0)
    down, six, beamed, both = rates(
        row.replace(beam_mass_ratio=0), COLUMN.replace(lone_columns=6), row, row.replace(lone_columns=6)
    )
    assert down == pytest.approx(six)
    assert (both >= np.maximum(six, beamed)).all() and (both <= six + beamed).all()


@pytest.mark.parametrize(
    ("change", "largest"),
    [
        ({"vs30": None}, "ground"),
        ({"lean_deg": None, "base_loss": None, "height_m": 12}, "inspect"),
        ({}, "site_study"),
    ],
)
def test_it_names_the_largest_doubt_that_can_be_lessened(change, largest):
    row = near_collapse(COLUMN.replace(**change)).iloc[0]
    shares = {name: row[f"share_{name}"] for name in ENQUIRIES}
    assert max(shares, key=shares.get) == largest and row.share_hazard_science > row.share_campaign


def test_a_hazard_that_is_given_keeps_its_ground_and_says_so(attica):
    hazard = bundled.event_set("attica_10k")
    soft = with_unknown_ground(attica, "soft")
    unknown, stated = (mean_annual_frequency(p, dem_formula(p.assets), hazard) for p in (attica, soft))
    assert (
        stated.table["maf"].tolist() == unknown.table["maf"].tolist()
        and not stated.draws.doubts["ground"].any()
    )
    demonstration = bundled.event_set("attica_10k")
    assert "other ground" in " ".join(map(str, demonstration.match(soft, 10).notes))


def test_a_what_if_allows_for_unknown_ground_by_the_site_term_of_kotha_et_al():
    three = api.Portfolio("three", (asset(id="unknown"), asset(id="soft", ground="soft"), asset(vs30=800)))
    quake = api.Earthquake(magnitude=6.5, lon=23.6, lat=38.1)
    pgv = what_if(three, quake, "eshm20").field("PGV")
    assert pgv.median[:2] / pgv.median[2] == pytest.approx((np.array([480, 280]) / 800) ** -0.5333, rel=1e-3)
    assert np.sqrt(pgv.sigma[:2] ** 2 - pgv.sigma[2] ** 2) == pytest.approx(
        [0.5333 * 0.4, 0.5333 * 0.2], rel=1e-3
    )
    on_rock = what_if(three, quake, "ba08")
    assert on_rock.field("PGV").median[0] == on_rock.field("PGV").median[2]
    assert [note for note in on_rock.notes if "takes it as rock" in str(note)] == [on_rock.notes[-1]]
