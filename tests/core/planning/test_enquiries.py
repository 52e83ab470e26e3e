"""Answers are drawn as docs/methods.md says that they are spread, and each is ranked as a monument."""

from contextlib import suppress

import numpy as np
import pytest
from damaged import on_the_atlas, studied
from samples import asset
from scipy.stats import norm

from stylobate.core import api
from stylobate.core.fragility import dem_formula
from stylobate.core.planning.action_plan import possible_actions
from stylobate.core.risk.priorities import rank_assets

DRAWS = 400
MONUMENT = asset(lon=21.63, lat=37.64, height_m=6, base_diameter_m=1.1, approximate=True, lone_columns=1)


def a_look(random):
    return {"lean_deg": random.exponential(0.5), "base_loss": 0.2 * (random.random() < 1 / 7)}


def its_ground(random):
    return {"ground": str(random.choice(["rock", "stiff", "soft"], p=np.array([9, 12, 6]) / 27))}


def a_survey(random):
    base = 1.1 * random.lognormal(0, dem_formula.APPROXIMATE_DIAMETER)
    in_drums = random.random() < dem_formula.SHARE_OF_DRUMS
    return {
        "height_m": 6 * random.lognormal(0, dem_formula.APPROXIMATE_HEIGHT),
        "base_diameter_m": base,
        "top_diameter_m": dem_formula.USUAL_TAPER * base,
        "drums": round(6 / 1.1 / dem_formula.USUAL_DRUM) if in_drums else 1,
        "approximate": False,
    }


def rules_about(risk):
    """Tolerable periods just inside and outside each end of the range, where answers matter."""
    row = risk.of_asset("a").loc["near_collapse"]
    rates = row.maf_p05 / 1.3, row.maf_p05 * 1.3, row.maf, row.maf_p95 / 1.5, row.maf_p95 * 1.2
    return [api.RankingRule(tolerable_period=1 / rate) for rate in rates]


def chance_of(action, risk, rule):
    return possible_actions(risk, rule).enquiries.set_index("action")["p_settles"][action]


@pytest.mark.parametrize(
    ("action", "answer"), [("inspect", a_look), ("ground", its_ground), ("survey", a_survey)]
)
def test_p_settles_is_the_share_of_drawn_answers_that_change_the_verdict(action, answer):
    random, risk, drawn = np.random.default_rng(1), on_the_atlas(MONUMENT), []
    for number in range(DRAWS):
        with suppress(api.InputError):
            drawn.append(MONUMENT.replace(id=str(number), **answer(random)))
    anew, chances = on_the_atlas(*drawn), []
    for rule in rules_about(risk):
        changed = (rank_assets(anew, rule)["verdict"] != rank_assets(risk, rule)["verdict"][0]).mean()
        # Three standard errors of the drawing, and half of one of the eleven strata.
        allowed = 3 * np.sqrt(changed * (1 - changed) / len(drawn)) + 0.5 / 11
        assert chance_of(action, risk, rule) == pytest.approx(changed, abs=allowed)
        chances.append(changed)
    assert max(chances) > 0.25


@pytest.mark.parametrize("action", ["campaign", "site_study"])
def test_a_study_settles_as_often_as_its_drawn_result_moves_the_narrowed_range_over(action):
    risk = on_the_atlas(MONUMENT.replace(lean_deg=0, base_loss=0))
    row, edge = risk.of_asset("a").loc["near_collapse"], norm.ppf(0.95)
    low, high = np.log([row.maf_p05, row.maf_p95])
    removed = {"campaign": np.sqrt(row.doubt_fit**2 - 0.1**2), "site_study": row.doubt_hazard / np.sqrt(2)}[
        action
    ]
    middle = (low + high) / 2 + removed * np.random.default_rng(0).standard_normal(40_000)
    half = edge * np.sqrt(((high - low) / 2 / edge) ** 2 - removed**2)
    for rule in rules_about(risk):
        line = -np.log(rule.tolerable_period)
        changed = ((middle - half > line) != (low > line)) | ((middle + half > line) != (high > line))
        assert chance_of(action, risk, rule) == pytest.approx(changed.mean(), abs=0.01)


def test_nothing_is_asked_that_is_known():
    known = asset(lean_deg=0, base_loss=0, vs30=600, drums=4, top_diameter_m=0.8)
    assert set(studied(known).plan().enquiries["action"]) == {"campaign", "site_study"}


def test_demonstration_hazard_gives_no_verdict_to_settle(attica):
    asked = api.Study(attica).assuming(hazard="attica_10k").plan().enquiries
    assert len(asked) and asked["p_settles"].isna().all()
