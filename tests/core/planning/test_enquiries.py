"""Answers are drawn as docs/methods.md says that they are spread, and each is ranked as a monument."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from damaged import studied
from samples import asset
from scipy.stats import norm
from unknowns import ENQUIRIES, answered, evenly, seeded_monument, settled

from stylobate.core import api

MONUMENT = asset(lon=21.63, lat=37.64, height_m=6, base_diameter_m=1.1, approximate=True, lone_columns=1)


def rules_about(study):
    """Tolerable periods near the estimate and each end of its range, where answers matter."""
    row = study.rank().table.iloc[0]
    rates = row.maf_p05 / 1.3, row.maf_p05 * 1.3, row.maf / 1.02, row.maf_p95 / 1.5, row.maf_p95 * 1.2
    return [api.RankingRule(tolerable_period=1 / rate) for rate in rates]


MISSED = {
    ("ground", 3): "0.73 for 0.25: on stiff ground the range ends within 2% of the threshold",
    ("survey", 3): "0.03 for 0.11: the doubt that is left is taken to be alike for drums and for one piece",
    ("campaign", 3): "0.14 for 0.09: the ends of 1,024 draws are a little off a normal's",
}


def cases(actions):
    """Those that miss the 0.05 are expected to, as docs/validation.md reports."""
    for case in product(actions, range(5)):
        yield pytest.param(
            *case, marks=pytest.mark.xfail(case in MISSED, reason=MISSED.get(case, ""), strict=True)
        )


@cache
def with_each_answer(action):
    return studied(MONUMENT), studied(*answered(MONUMENT, ENQUIRIES[action](MONUMENT)))


@pytest.mark.parametrize(("action", "place"), list(cases(ENQUIRIES)))
def test_p_settles_is_the_share_of_drawn_answers_that_change_the_verdict_or_make_it_firm(action, place):
    rule = rules_about(with_each_answer(action)[0])[place]
    before, after = (each.assuming(ranking=rule) for each in with_each_answer(action))
    row, anew = before.rank().table.iloc[0], after.rank().table
    # The draws before an answer are those after it, taken together.
    assert row.p_above_tolerable == pytest.approx(anew["p_above_tolerable"].mean(), abs=0.025)
    p_settles = before.plan().enquiries.set_index("action")["p_settles"][action]
    assert p_settles == pytest.approx(settled(row, anew), abs=0.05)


def test_p_settles_is_the_same_far_down_the_ranking():
    rule = rules_about(studied(MONUMENT))[2]
    frail = (seeded_monument(0, id=f"m{n}", importance=500) for n in range(100))
    alone, last = (
        studied(*others, MONUMENT, ranking=rule).plan().enquiries.query("asset_id == 'a'")
        for others in ((), frail)
    )
    assert set(last["rank"]) == {101} and last["p_settles"].tolist() == alone["p_settles"].tolist()


@pytest.mark.parametrize(("action", "place"), list(cases(["campaign", "site_study"])))
def test_a_study_settles_as_often_as_its_drawn_result_moves_the_narrowed_range_over(action, place):
    """Of a monument of which all is known, the logarithm of the rate is normal."""
    study = studied(seeded_monument(0))
    row, draws = study.rank().table.iloc[0], study.rates().draws_of("near_collapse")
    whole, removed = (
        np.linalg.norm([*draws.doubts.values()], axis=0)[0],
        draws.doubts["fit" if action == "campaign" else "local"][0],
    )
    moved = removed * norm.ppf(evenly(2000)) - (action == "site_study") * removed**2 / 2
    middle = np.log(row.maf) + sum(draws.centres.values())[0] + moved - moved.mean()
    half = norm.ppf(0.95) * np.sqrt(whole**2 - removed**2)
    rule = rules_about(study)[place]
    line, before = -np.log(rule.tolerable_period), study.assuming(ranking=rule).rank().table.iloc[0]
    above = np.log(row.maf) + moved > line
    firm = np.where(above, middle - half > line, middle + half <= line)
    share = ((above != (np.log(row.maf) > line)) | (firm & (not before.firm))).mean()
    assert before[f"settles_{action}"] == pytest.approx(share, abs=0.05)


def test_a_round_of_looks_takes_a_site_whole_where_its_first_monument_ranks():
    heights = {"a": 9, "b": 8, "c": 7, "d": 6, "e": 5, "seen": 10}
    sites = {"a": "Ancient Olympia", "d": "ancient  olympia", "c": "Elis"}
    known = {"seen": {"lean_deg": 0, "base_loss": 0}, "e": {"lean_deg": 0}}
    monuments = (
        MONUMENT.replace(
            id=key,
            height_m=tall,
            site=sites.get(key, ""),
            importance=10.0 ** (tall - 7),
            **known.get(key, {}),
        )
        for key, tall in heights.items()
    )
    looks = studied(*monuments).plan().looks
    assert list(zip(looks["asset_id"], looks["stop"], strict=True)) == [
        ("a", 1),
        ("d", 1),
        ("b", 2),
        ("c", 3),
        ("e", 4),
    ]


def test_nothing_is_asked_that_is_known():
    known = asset(lean_deg=0, base_loss=0, vs30=600, drums=4, top_diameter_m=0.8)
    assert set(studied(known).plan().enquiries["action"]) == {"campaign", "site_study"}


def test_demonstration_hazard_gives_no_verdict_to_settle(attica):
    asked = api.Study(attica).assuming(hazard="attica_10k").plan().enquiries
    assert len(asked) and asked["p_settles"].isna().all()


def test_a_placeholder_is_no_site_and_two_sites_may_share_a_name(write):
    places = (
        ("Forum", 12.485, 41.892),
        ("Forum", 28.97, 41.01),
        ("forum", 12.486, 41.893),
        ("-", 23.7, 38),
        ("-", 23.7, 38),
    )
    rows = "".join(f"{number},{site},{lon},{lat},8,1.2\n" for number, (site, lon, lat) in enumerate(places))
    looks = api.Study(write("sites.csv", "id,site,lon,lat,height_m,base_diameter_m\n" + rows)).plan().looks
    assert sorted(looks.groupby("stop")["asset_id"].apply(sorted)) == [["0", "2"], ["1"], ["3"], ["4"]]
