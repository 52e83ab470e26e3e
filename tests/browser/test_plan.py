import re

import pypdf
import pytest
from browsing import LAPTOP, PHONE, serving
from damaged import TABLE
from playwright.sync_api import expect

from stylobate.core import api
from stylobate.core.workspace.budgets import saved_costs
from stylobate.core.workspace.changes import changes_of


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_from_a_table_to_a_signed_plan_and_back_after_a_restart(visit, viewport, write, tmp_path):
    with serving(tmp_path / "workspace") as address:
        visitor = visit(address, viewport=viewport, maps=False).open("data?portfolio=mediterranean")
        visitor.upload(write("Our columns.csv", TABLE)).press("Save").sees("Saved")
        visitor.open("?portfolio=Our+columns").sees("First step. Nemea column").press("See the plan")
        visitor.sees("Do first").sees("No budget is set")
        asked = visitor.page.get_by_role("group", name="Enquiries").get_by_role("button")
        asked.filter(has_text="Athens gate").first.click()
        visitor.sees("Why this one?").settle().type("Lean, °", "1,0").type("Base lost, %", 30)
        visitor.sees(re.compile("With these answers: .* rank 1")).type("Your name", "Team 1")
        visitor.sees("Saved. The ranking").sees("Base lost: from not known to 30%")

        visitor.open("plan?portfolio=Our+columns").sees("Athens gate: fill its base")
        for label, value in (
            ("Budget", 70000),
            ("Currency", "EUR"),
            ("Set it plumb", 40000),
            ("Fill its base", 15000),
        ):
            visitor.type(label, value)
        visitor.press("Save and plan").sees("A budget of 70,000 EUR buys 3 works, for 70,000 EUR")
        expect(visitor.rows.filter(has_text="In the budget")).to_have_count(3)
        assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
        visitor.page.get_by_text("With a page for each monument").click()
        report = pypdf.PdfReader(visitor.settle().download("Report (PDF)", tmp_path))
        assert len(report.pages) == 2 and "70,000 EUR" in report.pages[1].extract_text()

    with serving(tmp_path / "workspace") as address:
        visitor = visit(address, viewport=viewport, maps=False).open("plan?portfolio=Our+columns")
        visitor.sees("A budget of 70,000 EUR buys 3 works").type("Budget", "").press("Save and plan")
        visitor.sees("No budget is set").open("asset?portfolio=Our+columns&asset=gate").sees("It leans by 1°")
        visitor.page.get_by_text("Record its ground, lean and base").click()
        expect(visitor.page.locator("tr").filter(has_text="Lean: from not known to 1°")).to_contain_text(
            "Team 1"
        )
        if viewport is LAPTOP:
            visitor.go("Data").upload(write("Our columns.csv", TABLE))
            visitor.page.get_by_text("Replace a saved portfolio").click()
            visitor.sees("Base lost: from 30% to not known").settle().press("Save").sees("with the answers")
            assert api.Workspace(tmp_path / "workspace").portfolio("Our columns").asset("gate").lean_deg == 1


def test_a_read_only_visitor_tries_an_answer_and_costs_and_saves_neither(visit, workspace, write):
    workspace.save_portfolio(
        api.read_portfolio(write("p.csv", TABLE)), "mine", "eshm20", fragility="dem_formula"
    )
    with serving(workspace.folder, "--read-only") as address:
        visitor = visit(address, maps=False).open("asset?portfolio=mine&asset=gate")
        visitor.page.get_by_text("Record its ground, lean and base").click()
        visitor.type("Lean, °", "3%").sees("from 0 to 44°").type("Lean, °", "")
        visitor.type("Base lost, %", "0,3").sees("a share or a percentage")
        visitor.type("Base lost, %", 30).sees("With these answers").sees("nobody can save an answer")
        expect(visitor.page.get_by_role("button", name="Save the answers")).to_have_count(0)
        visitor.go("Plan").page.get_by_text("Costs from a table").click()
        visitor.upload(write("costs.csv", "asset_id,action,cost\n,plumb,-4\n")).sees("row 2")
        visitor.type("Budget", 9).type("Set it plumb", 5).press("Try").sees("A budget of 9 buys 1 work")
    mine = workspace.portfolio("mine")
    assert mine.asset("gate").base_loss is None and saved_costs(workspace, mine) == (api.Costs(), None)


def test_on_a_phone_pins_keep_their_places_and_the_list_comes_before_the_controls(visit, address):
    visitor = visit(address, viewport=PHONE).open()
    expect(visitor.map).to_be_visible()
    controls = visitor.page.get_by_text("Rank by the chance of", exact=True)
    assert (
        visitor.rows.first.bounding_box()["y"]
        < visitor.map.bounding_box()["y"]
        < controls.bounding_box()["y"]
    )
    pins = visitor.map.evaluate(
        """frame => frame.view.pinned.filter(pin => !pin.element.hidden).map(pin => {
          const box = pin.element.getBoundingClientRect();
          const map = frame.querySelector('canvas').getBoundingClientRect();
          const at = frame.view.map.project(pin.place.slice(2, 4));
          return [Math.hypot(box.x + 13 - map.x - at.x, box.y + 13 - map.y - at.y), pin.members.length];
        })"""
    )
    assert max(off for off, _ in pins) < 2 and sum(count for _, count in pins) == 30 > len(pins)
    visitor.map.get_by_role("button", name=re.compile("Temple of Hera, Olympia, and")).click()
    visitor.map.get_by_role("button", name="Zoom in on these").click()
    visitor.map.get_by_role("button", name=re.compile("Temple of Hera, Olympia, and")).click()
    visitor.map.get_by_role("button", name="Temple of Zeus, Olympia").click()
    visitor.sees("Why this one?")
    expect(visitor.page).to_have_url(re.compile("asset=olympia_zeus"))


def test_a_finding_records_a_lean_and_changes_its_pins_colour(visit, address, folder):
    visitor = (
        visit(address).open("scenario?portfolio=mediterranean").type("Longitude", 21.7).type("Latitude", 37.6)
    )
    in_sight = "frame => frame.view.map.getBounds().contains([21.7, 37.6]) && frame.view.map.getZoom() > 6"
    visitor.page.wait_for_function(in_sight, arg=visitor.map.element_handle())
    visitor.type("Longitude", 26.4).type("Latitude", 39.5).press("It has happened").type(
        "Its name", "A drill"
    )
    visitor.press("Keep it").sees("Record a finding")
    pin = visitor.map.get_by_role("button", name="Temple of Athena, Assos")
    expect(pin).to_have_class("sty-pin level-0")
    visitor.page.get_by_text("Shifted", exact=True).click()
    visitor.page.get_by_text("Its ground, lean and base, if they were measured").click()
    visitor.page.locator('input[aria-label="Lean, °"]').fill("2")
    visitor.page.locator('input[aria-label="Inspected by"]').fill("Team 2")
    visitor.press("Save the finding").sees("Saved: Temple of Athena, Assos, shifted")
    expect(pin).to_have_class("sty-pin level-6")
    (change,) = changes_of(api.Workspace(folder), "mediterranean").itertuples()
    assert (change.asset_id, change.by, change.new) == ("assos_athena", "Team 2", 2) and change.earthquake
