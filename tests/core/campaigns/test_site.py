import io

import numpy as np
import pandas as pd
import pytest
from hazard_models import disc, write_model
from samples import DATA, asset

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign, planned_runs
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace.atlas import atlas_hazard

COLUMN = asset(lon=23.0, lat=38.0)
ALONE = api.Portfolio("one", (COLUMN,))


@pytest.mark.parametrize("kind", ["atlas", "events"])
def test_the_runs_rates_add_up_to_the_hazard_curve(kind, tmp_path):
    model = read_hazard_model(write_model(tmp_path, [(disc(60, 0.1), 1)]))
    hazard = atlas_hazard(ALONE) if kind == "atlas" else simulate_event_set(ALONE, model, 200_000)
    runs = planned_runs(plan_campaign(COLUMN, "dem", "site", hazard=hazard), None)
    levels, rates = mean_annual_frequency(ALONE, dem_formula([COLUMN]), hazard).hazard_curve("a")
    for pgv in (8, 20, 50):
        assert runs["rate"][runs["target_pgv_cms"] > pgv].sum() == pytest.approx(
            np.interp(pgv, levels, rates), rel=0.05
        )
    assert kind == "atlas" or (runs["magnitude"] == 6.5).all()


def test_curves_without_earthquakes_and_places_outside_are_refused(attica):
    curves = api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv")
    with pytest.raises(api.InputError, match="which earthquakes"):
        plan_campaign(attica.assets[0], "dem", "site", hazard=curves)
    with pytest.raises(api.InputError, match="not covered"):
        plan_campaign(COLUMN.replace(lon=36.2, lat=34), "dem", "site", hazard=atlas_hazard(ALONE))


@pytest.mark.long
def test_the_command_counts_a_rate_that_the_formula_and_its_own_fit_agree_with(command, tmp_path):
    flags = "--model", "dem", "--plan", "site", "--out", tmp_path / "runs", "--format", "csv"
    code, printed, _ = command("campaign", "mediterranean", "olympia_hera", *flags)
    runs = pd.read_csv(io.StringIO(printed))
    counted = runs["rate"][runs["collapsed"] | (runs["u_top"] >= 1)].sum()
    listed = pd.read_csv(io.StringIO(command("fit", tmp_path / "runs", "--rates", "--format", "csv")[1]))
    assert (
        code == 0
        and listed["maf"][2] == pytest.approx(counted)
        and listed["maf_std_error"][2] < 0.25 * counted
    )

    def rate():
        table = pd.read_csv(io.StringIO(command("risk", "mediterranean", "--format", "csv")[1]))
        return table.query("asset_id == 'olympia_hera' and limit_state == 'near_collapse'").iloc[0]

    formula = rate()
    assert command("adopt", "mediterranean", "olympia_hera", tmp_path / "runs")[0] == 0
    adopted = rate()
    assert (formula["model"], adopted["model"], adopted["im"]) == ("dem_formula", "dem", "PGV")
    assert [formula["maf"], adopted["maf"]] == pytest.approx([counted] * 2, rel=0.4)
