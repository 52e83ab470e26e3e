"""The estimate is a mean over what is not known, and a monument's figures are its own."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import unknowns
from damaged import studied
from samples import asset
from unknowns import answered, evenly, seeded_monument

from stylobate.core import api
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES

UNKNOWN = {
    "lean": (["lean_deg"], lambda _: map(unknowns.lean, evenly(40))),
    "loss": (["base_loss"], lambda _: map(unknowns.loss, evenly(14))),
    "drums": (["drums"], lambda monument: (unknowns.drums(share, monument) for share in evenly(4))),
    "taper": (["top_diameter_m"], lambda monument: [{"top_diameter_m": 0.8 * monument.base_diameter_m}]),
    "ground": (["vs30"], lambda _: map(unknowns.vs30, evenly(60))),
    "condition": (
        ["lean_deg", "base_loss"],
        lambda _: (unknowns.lean(a) | unknowns.loss(b) for a, b in product(evenly(20), evenly(14))),
    ),
}
OWN = [
    "maf",
    "maf_p05",
    "maf_p95",
    "p_above_tolerable",
    "settles_inspect",
    "share_ground",
    "firm",
    "firmed_by",
]


def by_state(table, column):
    return table.groupby("limit_state")[column].mean()


@pytest.mark.parametrize(("seed", "unknown"), list(product(range(3), UNKNOWN)))
def test_the_estimate_is_the_mean_of_the_estimates_with_each_answer(seed, unknown):
    fields, answers = UNKNOWN[unknown]
    monument = seeded_monument(seed + 3 * len(unknown), **dict.fromkeys(fields))
    before, after = studied(monument), studied(*answered(monument, answers(monument)))
    quake = api.Earthquake(magnitude=6.8, lon=monument.lon + 0.1, lat=monument.lat)
    for ask, column in ((api.Study.rates, "maf"), (lambda study: study.after(quake), "probability")):
        estimate, mean = (by_state(ask(each).table, column) for each in (before, after))
        assert len(estimate) == 7 and estimate.to_numpy() == pytest.approx(mean.to_numpy(), rel=0.03)


def test_finding_a_column_sound_lowers_its_risk_and_finding_it_leaning_raises_it():
    unseen = seeded_monument(0, lean_deg=None, base_loss=None)
    answers = {"lean_deg": 0, "base_loss": 0}, {}, {"lean_deg": 1.5, "base_loss": 0.1}
    sound, unknown, leaning = studied(*answered(unseen, answers)).rates().of_state("near_collapse")["maf"]
    assert 1.1 * sound < unknown < leaning / 1.1


def test_adopting_a_campaign_does_not_make_a_monument_sound(workspace):
    """A fit that equals the formula for the sound column gains from the unknowns what the formula does."""
    unseen = seeded_monument(0, lean_deg=None, base_loss=None)
    sound = unseen.replace(id="sound", lean_deg=0, base_loss=0)
    study = studied(unseen, sound)
    shown = study.rates().fragilities[1].curves
    fit = Fragility(
        "dem", "PGV", {s: Lognormal(float(shown[s].median), float(shown[s].beta)) for s in ROCKING_STATES}
    )
    gains = [
        np.divide(*risk.of_state("near_collapse")["maf"]) for risk in (study.rates(), study.rates([fit, fit]))
    ]
    assert gains[0] > 1.2 and gains[1] == pytest.approx(gains[0], rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_adding_removing_or_reordering_rows_moves_no_other_rows_figures(seed):
    random = np.random.default_rng(seed)
    monuments = [
        seeded_monument(
            100 * seed + number,
            id=f"m{number}",
            lon=random.uniform(21.5, 23.5),
            lat=random.uniform(37.3, 38.3),
            **dict.fromkeys(random.choice(["lean_deg", "base_loss", "drums", "vs30"], 2)),
        )
        for number in range(150)
    ]
    monuments[0] = seeded_monument(0, id="frail", lean_deg=3, base_loss=0.2, vs30=200)
    quake = api.Earthquake(magnitude=6.8, lon=22.5, lat=37.8)

    def figures(assets):
        study = studied(*assets)
        chances = study.after(quake).order.set_index("asset_id").filter(like="probability")
        rates = study.rates().table.pivot(index="asset_id", columns="limit_state", values=OWN[:3])
        rates.columns = rates.columns.map(" ".join)
        return study.rank().table.set_index("asset_id")[OWN].join([chances, rates]).sort_index()

    whole = figures(monuments)
    for chosen in ([0], random.permutation(150)[:7], random.permutation(150)):
        some = figures([monuments[at] for at in chosen])
        pd.testing.assert_frame_equal(some, whole.loc[some.index], rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize("period", [200, 2475, 30_000])
def test_a_verdict_follows_the_estimate_and_is_firm_when_the_range_agrees(period):
    study = api.Study("mediterranean").assuming(ranking=api.RankingRule(tolerable_period=period))
    table = study.rank().table
    above = table["return_period"] < period
    assert table["verdict"].str.startswith("Above").equals(above)
    assert table["verdict"].str.startswith("Within").equals(~above)
    agrees = np.where(above, table["return_period_high"] < period, table["return_period_low"] >= period)
    assert table["firm"].tolist() == agrees.tolist() == (table["firmed_by"] == "").tolist()
    assert (
        agrees.tolist()
        == (np.where(above, table["p_above_tolerable"], 1 - table["p_above_tolerable"]) >= 0.95).tolist()
    )
    assert (1 / table[["return_period_high", "return_period_low"]]).to_numpy() == pytest.approx(
        table[["maf_p05", "maf_p95"]].to_numpy()
    )
    chances = -np.expm1(-50 * table[["maf_p05", "maf_p95"]].to_numpy())
    assert table[["chance_low", "chance_high"]].to_numpy() == pytest.approx(chances)
    assert table.filter(regex="^share_(?!below)").sum(axis=1).to_numpy() == pytest.approx(1, abs=0.05)


def test_where_nothing_at_the_monument_could_firm_a_verdict_only_science_can():
    monument = seeded_monument(0)
    period = studied(monument).rank().table["return_period"][0]
    row = studied(monument, ranking=api.RankingRule(tolerable_period=period * 1.01)).rank().table.iloc[0]
    assert (row.verdict, row.firm, row.firmed_by) == ("Above tolerable risk", False, "hazard_science")


@pytest.mark.parametrize("pga", [0.001, 0.02, 0.05])
def test_a_century_of_weak_shaking_cannot_make_a_verdict_firm(write, pga):
    fields = api.read_fields(write("fields.csv", f"event_id,asset_id,pga_g\n1,a,{pga}\n"), years=100)
    row = studied(asset(), hazard=fields).rank().table.iloc[0]
    assert (row.verdict, row.firm, row.firmed_by) == ("Within tolerable risk", False, "site_study")
    assert row.maf_p95 == pytest.approx(-np.log(0.05) / 100, rel=0.02)  # Poisson's bound, for no event.


def test_a_curve_that_stops_short_gives_no_verdict(write):
    curve = api.read_curves(write("curve.csv", "pga_g,annual_rate\n0.01,0.2\n0.03,0.06\n0.08,0.014\n"))
    row = studied(asset(height_m=5, lean_deg=0, base_loss=0), hazard=curve).rank().table.iloc[0]
    assert row.verdict == "Not covered" and np.isnan([row.maf, row.maf_p95]).all()


@pytest.mark.parametrize("model", ["dem", "rocking"])
def test_an_adopted_fit_is_the_mean_of_itself_with_each_answer(workspace, model):
    unseen = seeded_monument(0, lean_deg=None, base_loss=None)
    workspace.save_portfolio(api.Portfolio("mine", (unseen,)), "mine")
    plan = api.Study("mine", workspace=workspace).campaign_plan("a", model, "site", runs=60)
    curves = {state: Lognormal(15 * (1 + number), 0.5) for number, state in enumerate(ROCKING_STATES)}
    workspace.adopt(workspace.add_campaign("mine", "a", "runs", plan), Fragility(model, "PGV", curves))
    study = api.Study("mine", workspace=workspace)
    answers = [
        each.replace(id="a")
        for each in answered(
            unseen, (unknowns.lean(a) | unknowns.loss(b) for a, b in product(evenly(8), (0, 0.9, 1)))
        )
    ]
    rates = [study.of(each).rates().table["maf"] for each in answers]
    mean = np.average(rates, axis=0, weights=[12, 1, 1] * 8)
    assert set(study.rates().table["model"]) == {model}
    assert study.rates().table["maf"].to_numpy() == pytest.approx(mean, rel=0.03)
