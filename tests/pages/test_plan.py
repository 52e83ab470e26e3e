import io
import re
from itertools import groupby

import pypdf
from damaged import TABLE
from reading import pdf_text, squeezed

from stylobate.core import api
from stylobate.core.workspace.budgets import saved_costs


def test_from_a_table_to_a_signed_plan_that_a_later_visit_finds(reader, workspace, write):
    reader.open("data").upload(table := write("Our columns.csv", TABLE)).press("Save").sees("Saved")
    reader.open("?portfolio=Our+columns").sees("First step. Nemea column").press("See the plan")
    reader.sees("Do first", "No budget is set").click_row("Athens gate", "A round of looks").sees(
        "Why this one?"
    )
    reader.type("Lean, °", "1,0").type("Base lost, %", 30).sees(re.compile("With these answers: .* rank 1"))
    reader.fill("Your name", "Team 1").press("Save the answers")
    reader.sees("Saved. The ranking", "Base lost: from not known to 30%")

    reader.open("plan?portfolio=Our+columns").sees("Athens gate: fill its base")
    reader.fill("Budget", 70000).fill("Currency", "EUR").fill("Set it plumb", 40000).fill(
        "Fill its base", 15000
    )
    reader.press("Save and plan").sees("A budget of 70,000 EUR buys 3 works, for 70,000 EUR")
    assert [row.tag for row in reader.listed("Works")].count("In the budget") == 3
    report = pypdf.PdfReader(
        io.BytesIO(reader.tick("With a page for each monument").download("Report (PDF)"))
    )
    assert len(report.pages) == 2 and "70,000 EUR" in report.pages[1].extract_text()

    reader.open("plan?portfolio=Our+columns").sees("A budget of 70,000 EUR buys 3 works")
    reader.fill("Budget", "").press("Save and plan").sees("No budget is set")
    reader.open("asset?portfolio=Our+columns&asset=gate").sees("It leans by 1°")
    assert "Team 1" in next(row for row in reader.table_rows if "Lean: from not known to 1°" in row)

    reader.go("Data").upload(table).sees("It changes nothing").press("Save")
    assert workspace.portfolio("Our columns").asset("gate").lean_deg == 1


def test_a_read_only_visitor_tries_an_answer_and_costs_and_saves_neither(onlooker, workspace, mine, write):
    onlooker.open("asset?portfolio=mine&asset=gate")
    onlooker.type("Lean, °", "3%").sees("The lean '3%' is not a number").type("Lean, °", "")
    onlooker.type("Base lost, %", "0,3").sees("a share or a percentage")
    onlooker.type("Base lost, %", 30).sees("With these answers", "nobody can save an answer")
    assert "Save the answers" not in onlooker.buttons
    onlooker.go("Plan").upload(write("costs.csv", "asset_id,action,cost\n,plumb,-4\n")).sees("row 2")
    onlooker.fill("Budget", 9).fill("Set it plumb", 5).press("Try").sees("A budget of 9 buys 1 work")
    saved = workspace.portfolio("mine")
    assert saved.asset("gate").base_loss is None and saved_costs(workspace, saved) == (api.Costs(), None)


def test_with_no_damage_on_record_the_plan_leads_with_a_round_of_looks_and_its_sheet(reader):
    monuments = api.Study("mediterranean").portfolio
    assert reader.open("plan").parts('div class="sty cards')[0].startswith("A round of looks")
    assert reader.parts("h2")[0] == "A round of looks (30)" and "No work can" not in reader.text
    stops = [(stop, [row.id for row in own]) for stop, own in groupby(reader.rows, lambda row: row.group)]
    assert len(stops) == len({each.site for each in monuments.assets})
    assert all(stop.endswith(monuments.asset(key).site) for stop, keys in stops for key in keys)
    sheet = pdf_text(reader.download("Sheet for the field (PDF)"))
    places = [sheet.index(squeezed(f"{row.name}{row.tag}{row.id};")) for row in reader.rows]
    assert places == sorted(places) and squeezed("hold a plumb line") in sheet and "ESHM20" in sheet
    reader.click_row("Sounion", "A round of looks").type("Lean, °", "0").type("Base lost, %", "0")
    reader.fill("Your name", "Team 1").press("Save the answers").go("Plan")
    assert len(reader.rows) == 29 and "sounion" not in [row.id for row in reader.rows]
