"""A choice changes only what it names."""

import io

import pandas as pd
import pytest
from answers import assert_order, ranked, ranked_on
from damaged import TABLE
from reading import pdf_text, squeezed
from samples import DATA, finished_campaign

from stylobate.core import api
from stylobate.core.formats.ground_map import read_ground_map
from stylobate.core.workspace.models import for_risk

FIELDS = DATA / "two_branches"
QUAKE = api.Earthquake(magnitude=6.7, lon=23.2, lat=37.9, strike=123)
TYPED = "magnitude=6.7&lon=23.2&lat=37.9"
ADDED = "with a dispersion of 0.3 added"


@pytest.fixture
def on_own_hazard(workspace, attica):
    workspace.save_hazard(api.read_fields(FIELDS), "our fields")
    workspace.save_portfolio(attica, "ours", "our fields", fragility="closed_form")


@pytest.mark.parametrize("button", ["Use without saving", "Save"])
def test_choosing_ones_own_hazard_leaves_a_what_if_unchanged(reader, workspace, attica, button):
    workspace.save_portfolio(attica, "ours")
    before = reader.open(f"scenario?portfolio=ours&{TYPED}").rows
    reader.go("Data").press("Add hazard").upload(*FIELDS.iterdir())
    reader.type("Name to save it under", "our fields").press(button).go("Portfolio")
    own = api.Study("attica", api.Assumptions(hazard=api.read_fields(FIELDS)))
    assert ranked_on(reader) == ranked(own) != ranked(api.Study("attica"))
    assert reader.go("Scenario").rows == before
    assert_order(reader, api.Study("attica").after(QUAKE))


def test_replacing_a_portfolio_keeps_its_saved_hazard_and_model(reader, on_own_hazard, write):
    table = write("ours.csv", "id,name,lon,lat,height_m,base_diameter_m\nnew,New,23.7331,37.9694,9,1.2\n")
    reader.open("data?portfolio=ours").upload(table).tick("Remove them").press("Save")
    chosen = api.Assumptions(hazard=api.read_fields(FIELDS), fragility="closed_form")
    assert ranked_on(reader.go("Portfolio")) == ranked(api.Study(table, chosen))
    reader.sees(api.Study(table, chosen).rates().basis)


def test_after_its_hazard_is_deleted_a_portfolio_opens_on_the_atlas(reader, on_own_hazard):
    reader.open("data?portfolio=ours&hazard=our+fields&section=saved").sees("go back to the atlas: ours")
    reader.app.button[reader.buttons.index("Delete") + 1].click()
    reader.go("Data").press("Delete it").sees("Deleted: Event set 'our fields'")
    on_the_atlas = ranked(api.Study("attica", api.Assumptions(fragility="closed_form")))
    assert ranked_on(reader.go("Portfolio")) == on_the_atlas and "is not here" not in reader.text
    assert ranked_on(reader.open("?portfolio=ours")) == on_the_atlas


def test_an_added_dispersion_is_stated_on_every_page_in_the_downloads_and_on_a_kept_event(reader, mine):
    study = api.Study(mine, api.Assumptions(dispersion=0.3))
    reader.open(f"?portfolio=mine&{TYPED}&step=adopt").type("Added modelling dispersion", 0.3)
    assert ranked_on(reader) == ranked(study) != ranked(api.Study(mine))
    for page in ("Asset", "Workbench"):
        reader.go(page).sees(ADDED)

    def states_it():
        assert squeezed(ADDED) in pdf_text(reader.sees(ADDED).download("Report (PDF)"))
        assert (
            pd.read_csv(io.BytesIO(reader.download("Download CSV")))["assumptions"].str.contains(ADDED).all()
        )

    for page in ("Portfolio", "Plan", "Scenario"):
        reader.go(page)
        states_it()
    assert_order(reader, study.after(QUAKE))
    reader.type("Its name", "A drill").press("Keep it").open("events?portfolio=mine")
    states_it()


def test_a_site_model_is_tried_with_the_adoptions_and_can_be_removed(reader, workspace, mine, write):
    item, campaign = finished_campaign(workspace, "mine", "olympia")
    workspace.adopt(item, for_risk(campaign))
    study, ground = (
        api.Study("mine", workspace=workspace),
        write("ground.csv", "lon,lat,vs30\n21.63,37.64,200\n"),
    )
    reader.open("data?portfolio=mine&section=ground").upload(ground).press("Use without saving")
    assert ranked_on(reader) == ranked(study.assuming(site_model=read_ground_map(ground))) != ranked(study)
    assert "rocking" in reader.sees("from the site model ground.csv").row("Olympia").detail
    assert ranked_on(reader.press("Remove")) == ranked(study) and "site model ground.csv" not in reader.text
    assert workspace.portfolio("mine").asset("olympia").map_vs30 is None


def test_an_unsaved_upload_takes_nothing_from_a_saved_portfolio_of_its_name(reader, workspace, mine, write):
    workspace.choose("mine", fragility="closed_form")
    reader.open("data?portfolio=mine").upload(write("other/mine.csv", TABLE)).press("Use without saving")
    assert ranked_on(reader) == ranked(api.Study(mine))
