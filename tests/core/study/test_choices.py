"""A choice changes only what it names, and every result states it."""

import dataclasses

import numpy as np
import pandas as pd
import pypdf
import pytest
from samples import asset, finished_campaign

from stylobate.core import api
from stylobate.core.formats.ground_map import read_ground_map
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.workspace.archive import export_workspace, import_workspace

QUAKE = api.Earthquake(magnitude=6.5, lon=23.6, lat=38.0)
TABLE = "id,lon,lat,height_m,base_diameter_m,lean_deg\nsound,23.7,38,6,1,0\nleaning,23.7,38,6,1,3\n"
IN_PGA = "pga_g,rate\n0.005,0.5\n0.1,0.01\n1,0.0001\n10,1e-8\n"


@pytest.fixture
def saved(command, write):
    """A portfolio for which its own hazard and the closed form were chosen."""
    assert command("workspace", "add-hazard", "ours", "--curves", write("curve.csv", IN_PGA))[0] == 0
    table = write("twins.csv", TABLE)
    flags = "--hazard", "ours", "--fragility", "closed_form"
    assert command("workspace", "add-portfolio", table, "mine", *flags)[0] == 0
    return table


def test_replacing_a_portfolio_keeps_its_choices_and_one_flag_changes_one(saved, command):
    def replaced(*flags):
        assert command("workspace", "add-portfolio", saved, "mine", "--replace", *flags)[0] == 0
        return api.Workspace().choices("mine")

    assert replaced() == ("ours", "closed_form")
    assert replaced("--fragility", "dem_formula") == ("ours", "dem_formula")
    assert replaced("--hazard", "eshm20") == ("eshm20", "dem_formula")


def test_a_hazard_that_is_not_saved_is_refused_and_nothing_is_replaced(saved, command, write):
    other = write("other.csv", TABLE.replace("sound", "other"))
    code, _, said = command("workspace", "add-portfolio", other, "mine", "--replace", "--hazard", "nothing")
    assert code == 2 and "no hazard named 'nothing'" in said
    assert api.Workspace().portfolio("mine").ids == ["sound", "leaning"]


def test_the_long_term_hazard_has_no_say_in_one_earthquake(saved):
    api.Workspace().choose("mine", fragility="dem_formula")
    pd.testing.assert_frame_equal(api.Study("mine").after(QUAKE).table, api.Study(saved).after(QUAKE).table)


def test_deleting_its_hazard_says_so_and_takes_a_portfolio_back_to_the_atlas(saved, command):
    code, _, said = command("workspace", "delete", "ours", "--yes")
    assert code == 0 and "go back to the atlas: mine" in said
    published = api.Study(saved, api.Assumptions(fragility="closed_form"))
    pd.testing.assert_frame_equal(api.Study("mine").rank().table, published.rank().table)


def test_a_study_is_frozen_and_keeps_what_was_saved_when_it_was_made(saved):
    study = api.Study("mine")
    api.Workspace().choose("mine", "eshm20", "dem_formula")
    table = study.rank().table
    table["maf"] = 0.0
    assert "closed form" in study.rank().assumptions and (study.rank().table["maf"] > 0).all()
    assert "formula" in api.Study("mine").rank().assumptions
    with pytest.raises(dataclasses.FrozenInstanceError):
        study.assumptions = api.Assumptions()


def test_on_curves_in_pga_a_leaning_column_ranks_before_its_sound_twin(saved):
    ranking = api.Study(saved, api.Assumptions(hazard="ours")).rank().table
    assert ranking["asset_id"].tolist() == ["leaning", "sound"] and set(ranking["model"]) == {"closed_form"}
    assert ranking["maf"][0] > 2 * ranking["maf"][1]


def medians(fragility):
    return np.array([fragility.curves[state].median for state in ROCKING_STATES])


@pytest.mark.parametrize("damage", [{"lean_deg": 3}, {"base_loss": 0.25}, {"lean_deg": 1, "base_loss": 0.1}])
def test_damage_lowers_the_closed_forms_medians_as_it_does_the_formulas(damage):
    twins = asset(**damage), asset()
    by_formula = np.divide(*map(medians, dem_formula(twins, 6.5)))
    assert np.divide(*map(medians, closed_form(twins))) == pytest.approx(by_formula, rel=0.01)
    assert (by_formula < 1).all()
    assert medians(closed_form([asset()])[0]) == pytest.approx(medians(closed_form([asset().block])[0]))


def test_damage_lowers_a_rocking_fit_once_however_it_came_to_be_used(workspace):
    twins = asset(lean_deg=3), asset()
    workspace.save_portfolio(api.Portfolio("mine", twins[:1]), "mine")
    item, campaign = finished_campaign(workspace, "mine", "a")
    wanted = medians(campaign.fit()) * np.divide(*map(medians, dem_formula(twins, 6.5)))
    study = api.Study("mine", api.Assumptions(fragility="rocking"), workspace)
    assert medians(study.fragilities[0]) == pytest.approx(wanted, rel=0.01)
    workspace.adopt(item, next(each.fit for each in study.candidates(twins[0]) if each.item))
    assert medians(api.Study("mine", workspace=workspace).fragilities[0]) == pytest.approx(wanted, rel=0.01)


def test_every_result_states_what_was_assumed_in_words_in_its_table_and_in_its_files(write, tmp_path):
    ground = read_ground_map(write("vs.csv", "lon,lat,vs30\n23.7,38,400\n"))
    assumed = api.Assumptions(dispersion=0.3, site_model=ground, unknown_ground="soft")
    study = api.Study(write("twins.csv", TABLE), assumed)
    said = "a dispersion of 0.3 added", "site model vs.csv", "taken as soft"
    for result in (study.rates(), study.rank(), study.plan(), study.after(QUAKE)):
        api.write(result, tmp_path / "result.xlsx")
        sheets = pd.read_excel(tmp_path / "result.xlsx", None)
        assert {*sheets["Table"]["assumptions"], sheets["Notes"]["note"][0]} == {result.assumptions}
        assert all(each in result.assumptions for each in said)
    for result in (study.plan(), study.after(QUAKE)):
        api.write(result, tmp_path / "report.pdf", annex=False)
        first = " ".join(pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
        assert all(each in first for each in said)


@pytest.mark.parametrize("name", ["risk", "rank", "plan", "scenario"])
def test_every_command_states_an_added_dispersion(name, command):
    flags = ("--event", "athens-1999") if name == "scenario" else ()
    code, printed, said = command(name, "attica", *flags, "--dispersion", 0.3, "--format", "csv")
    assert code == 0 and "dispersion of 0.3" in said and "dispersion of 0.3" in printed


@pytest.mark.parametrize("model", ["adopted", "dem", "rocking"])
def test_recording_a_fault_never_lowers_the_risk_that_a_campaign_gave(model, workspace):
    item = next(each for each in workspace.campaigns("attica", "parthenon") if each.id == "parthenon-dem")
    workspace.adopt(item, api.Campaign.open(item.folder).fit())
    study = api.Study("attica", api.Assumptions(fragility=model), workspace)
    column = study.portfolio.asset("parthenon")
    rows = [
        study.of(column.replace(lean_deg=lean, base_loss=loss)).rank().table.iloc[0]
        for lean, loss in ((0, 0), (0.2, 0), (1, 0), (1, 0.2))
    ]
    assert len({row["model"] for row in rows}) == 1 and (np.diff([row["maf"] for row in rows]) > 0).all()


def test_an_import_says_that_it_leaves_the_choices_that_are_here(saved, workspace, tmp_path):
    export_workspace(api.Workspace(), tmp_path / "all.zip")
    import_workspace(workspace, tmp_path / "all.zip")
    workspace.choose("mine", "eshm20", "dem_formula")
    said = import_workspace(workspace, tmp_path / "all.zip")
    assert "'mine' keeps the hazard and the model" in said[1] and workspace.choices("mine") == (
        "eshm20",
        "dem_formula",
    )


def test_a_magnitude_that_is_given_corrects_the_earthquake_itself():
    study = api.Study("attica")
    pd.testing.assert_frame_equal(
        study.after(QUAKE, magnitude=7.5).table, study.after(QUAKE.replace(magnitude=7.5)).table
    )
