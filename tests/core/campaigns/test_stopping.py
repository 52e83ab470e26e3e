"""A site's campaign that runs until its rates reach an error."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import asset

from stylobate.core import api
from stylobate.core.campaigns import stopping
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.campaigns.site import counted_rates
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import jobs
from stylobate.core.workspace.atlas import atlas_hazard

COLUMN = asset(lon=22.9, lat=37.9)
ALONE = api.Portfolio("one", (COLUMN,))


def plan_to(error, **options):
    return plan_campaign(COLUMN, "dem", "site", hazard=atlas_hazard(ALONE), error=error, **options)


def tossed(count, fallen):
    collapsed = np.arange(count) < fallen
    return pd.DataFrame({"rate": 1e-5, "collapsed": collapsed, "unstable": False, "u_top": 0.0, "u_d": 0.0})


@given(st.integers(512, 4000), st.integers(1, 500), st.floats(0.02, 0.5))
def test_runs_of_equal_rate_stop_at_the_binomial_error(count, fallen, asked):
    runs, binomial = tossed(count, fallen), np.sqrt((1 - fallen / count) / fallen)
    assert stopping.reached_error(runs) == pytest.approx(binomial)
    enough = binomial <= asked and fallen >= 20
    assert (stopping.runs_wanted(runs, asked) == count) == enough != stopping.falls_short(runs, asked)


def test_a_state_that_no_run_reached_is_not_taken_as_certain():
    runs = tossed(600, 0).assign(u_top=0.5)
    assert stopping.runs_wanted(runs, 0.5) > 600 and stopping.falls_short(runs, 0.5)
    assert "cannot all be counted" in stopping.error_statement(runs, 0.5)


@pytest.fixture(scope="module")
def reached(tmp_path_factory):
    api.execute(campaign := api.Campaign.create(tmp_path_factory.mktemp("runs"), plan_to(0.12)))
    return campaign


def test_it_stops_once_it_has_its_error_and_its_runs_stand_for_the_whole_hazard(reached):
    runs, rates = reached.runs, counted_rates(reached.runs).head(3)
    assert stopping.FIRST_RUNS < len(runs) < reached.plan.size and not reached.shortfall
    assert (rates["maf_std_error"] <= 0.12 * rates["maf"]).all()
    levels, curve = mean_annual_frequency(ALONE, dem_formula([COLUMN]), atlas_hazard(ALONE)).hazard_curve("a")
    above = runs["rate"] * (runs["target_pgv_cms"] > 20)
    assert abs(above.sum() - np.interp(20, levels, curve)) < 3 * above.std() * np.sqrt(len(runs))
    assert f"site, {len(runs):,} runs" in reached.fit().basis
    assert jobs.status(reached).done == jobs.status(reached).total == len(runs)
    with pytest.raises(api.InputError, match="no run"):
        reached.replay(len(runs))


@pytest.mark.long
def test_where_it_stops_depends_on_neither_workers_nor_interruptions(reached, tmp_path):
    api.Campaign.create(tmp_path, reached.plan)
    while not (campaign := api.Campaign.open(tmp_path)).finished:
        assert campaign.runs_done < campaign.size
        api.execute(campaign, workers=3 if campaign.runs_done > 400 else 1, cancelled=lambda: True)
    pd.testing.assert_frame_equal(campaign.runs, reached.runs)


def test_the_command_says_what_it_reached_and_warns_when_that_falls_short(command, tmp_path):
    flags = "--model", "rocking", "--plan", "site", "--format", "csv", "--out"
    start = "campaign", "mediterranean", "olympia_hera", *flags
    code, printed, said = command(*start, tmp_path / "a", "--error", 0.02, "--runs", 200)
    error = stopping.reached_error(pd.read_csv(io.StringIO(printed)))
    assert code == 0 and "warning: olympia_hera: After 200 runs" in said
    assert f"up to {error:.1%}. That falls short of the 2% asked for" in said
    assert "falls short" in command("fit", tmp_path / "a")[2]
    assert "such as 0.1 for 10%" in command(*start, tmp_path / "b", "--error", 10)[2]


def test_only_a_sites_plan_takes_an_error():
    with pytest.raises(api.InputError, match="only the plan site"):
        plan_campaign(COLUMN, "dem", "stripes", error=0.1)
    for error in (0, -0.1, float("nan")):
        with pytest.raises(api.InputError, match="share of the rate"):
            plan_to(error)
