"""What is saved is what was on the screen."""

import datetime

import pytest
from damaged import TABLE, damaged_portfolio
from reading import Reader
from samples import shakemap

from stylobate.core import api
from stylobate.core.workspace import earthquakes
from stylobate.core.workspace.budgets import saved_costs
from stylobate.core.workspace.findings import Finding, findings_of, record_finding
from stylobate.core.workspace.store import utc_now


@pytest.fixture
def shake(workspace, mine):
    def kept(title, hours_ago, lon=22.7, lat=37.8):
        risk = api.Study("mine", workspace=workspace).after(api.Earthquake(magnitude=6.9, lon=lon, lat=lat))
        return earthquakes.keep_scenario(
            workspace, risk, title, utc_now() - datetime.timedelta(hours=hours_ago)
        )

    return kept


def found(workspace):
    return (
        findings_of(workspace, "mine")[["asset_id", "finding", "inspector", "lean_deg"]].to_numpy().tolist()
    )


def half_typed(reader):
    reader.open("events").type("What was found", "shifted")
    return reader.type("Inspected by", "Eleni").type("Lean, °", "1,5")


def test_a_finding_is_for_the_monument_on_the_screen_though_the_order_changes(reader, workspace, shake):
    shake("Main", 2)
    assert half_typed(reader).rows[0].id == "nemea"
    shake("Later", 1, lon=21.63, lat=37.64)
    nemea = workspace.portfolio("mine").asset("nemea")
    workspace.save_asset("mine", nemea.replace(id="renamed"), nemea)
    reader.type("Note", "Top drum").sees("There has been a later earthquake: Later")
    assert "Because of Later" in reader.row("Olympia").detail
    reader.press("Save the finding").sees("Saved: Nemea column, shifted", "A visit is still owed for Later")
    assert found(workspace) == [["renamed", "shifted", "Eleni", 1.5]]


def test_a_colleagues_finding_is_shown_and_can_then_be_corrected_or_withdrawn(reader, workspace, shake):
    event = shake("Main", 2)
    half_typed(reader)
    record_finding(
        workspace, event.id, Finding(asset="nemea", outcome="fallen", time=utc_now(), name="Nikos")
    )
    reader.press("Save the finding").sees("Nothing was saved", "Recorded: Fallen; Nikos")
    assert found(workspace) == [["nemea", "fallen", "Nikos", None]]
    reader.press("Save the finding")
    assert found(workspace) == [["nemea", "shifted", "Eleni", 1.5]]
    reader.choose("Monument", "Nemea").press("Withdraw the finding")
    assert not found(workspace) and workspace.portfolio("mine").asset("nemea").lean_deg == 2.5
    reader.open("asset?asset=nemea").sees(
        "Finding corrected: Fallen, Nikos", "Finding withdrawn: Shifted", "Rank 1 of 3"
    )


def test_a_drill_can_be_withdrawn(reader, shake):
    shake("A drill", 1)
    assert not reader.open("events").press("Withdraw this earthquake").sees("No visit is owed").rows
    assert reader.press("Bring it back").rows


def test_of_two_budgets_the_second_is_shown_the_first_and_can_then_be_saved(reader, workspace, mine):
    other = Reader(workspace.folder).open("plan").type("Budget", "100,000").type("Fill its base", "7")
    reader.open("plan").type("Budget", "5000").type("Set it plumb", "9").press("Save and plan")
    other.press("Save and plan").sees("Nothing was saved", "Budget: 5,000")
    other.press("Save and plan").sees("are saved")
    costs = api.Costs({("", "plumb"): 9, ("", "fill_base"): 7})
    assert saved_costs(workspace, workspace.portfolio("mine")) == (costs, 100_000)


def test_every_work_can_have_its_own_cost(reader, workspace):
    workspace.save_portfolio(damaged_portfolio(1, 20), "many")
    works = api.Study("many", workspace=workspace).plan().helpful
    boxes = reader.open("plan").widget("The cost of another work", "selectbox").options
    assert len(boxes) == len(works) - 30 > 0
    reader.choose("The cost of another work", boxes[-1]).type(boxes[-1], "12").press("Save and plan")
    assert list(saved_costs(workspace, workspace.portfolio("many"))[0].amounts.values()) == [12]


def test_an_answer_that_a_colleague_has_changed_meanwhile_is_a_conflict(reader, workspace, mine):
    reader.open("asset?asset=nemea").type("Lean, °", "1").type("Your name", "Eleni")
    workspace.answer(
        "mine", workspace.portfolio("mine").asset("nemea"), {"lean_deg": 2, "ground": "rock"}, "Nikos"
    )
    reader.press("Save the answers").sees("Nothing was saved", "Lean: from 2.5° to 2°").press(
        "Save the answers"
    )
    saved = workspace.portfolio("mine").asset("nemea")
    assert (saved.lean_deg, saved.ground) == (1, "rock")


def test_an_upload_shows_what_it_changes_and_removes_only_what_is_ticked(reader, workspace, mine, write):
    workspace.answer("mine", workspace.portfolio("mine").asset("nemea"), {"lean_deg": None}, "A")
    shorter = write("new/mine.csv", TABLE.partition("gate,")[0].replace("5.2", "5.4"))
    reader.open("data").upload(shorter).sees("Height, m: from 5.2 to 5.4", "Lean: from not known to 2.5°")
    reader.sees("though the table lacks them: Athens gate").tick("Remove them").press("Save")
    assert [(a.id, a.lean_deg) for a in workspace.portfolio("mine").assets] == [
        ("nemea", None),
        ("olympia", 1.5),
    ]
    reader.press("Saved data").press("Bring it back")
    assert "gate" in workspace.portfolio("mine").ids


def test_on_the_workbench_an_id_is_renamed_and_a_new_column_keeps_its_name_and_place(reader, workspace, mine):
    reader.open("workbench?asset=gate").type("Id", "pyle").press("Save the column")
    reader.press("A form").press("Make this column").type("Name", "Stele").type("Longitude", 24.0)
    reader.fill("Drums", 3).press("Make this column").press("Save the column")
    saved = workspace.portfolio("mine")
    assert saved.ids == ["nemea", "olympia", "pyle", "column-1"]
    assert (saved.assets[3].name, saved.assets[3].lon, saved.assets[3].drums) == ("Stele", 24, 3)
    reader.press("Remove this monument")
    assert len(workspace.portfolio("mine")) == 3


def test_a_charts_drop_down_changes_that_chart_alone(reader, mine):
    before = [vars(row) for row in reader.open().rows]
    reader.go("Asset").choose("Share of the rate of", "Slight")
    reader.go("Workbench").press("4 · Compare and adopt").choose("Curves and variants for", "Slight")
    assert [vars(row) for row in reader.go("Portfolio").rows] == before


def test_a_comparison_gives_the_chance_that_set_the_priority(reader, workspace):
    reader.open("scenario?portfolio=attica&magnitude=6.4&lon=23.6&lat=37.85").press("Keep for comparison")
    cells = [row for row in reader.table_rows if "Inspect now" in row]
    chances = [float(each.split("Inspect now: ")[1].removeprefix("over ").split("%")[0]) for each in cells]
    assert min(chances) >= 25 and any("of shifted drums" in each for each in cells)


def test_what_is_far_from_a_shakemap_is_out_of_reach(write):
    risk = api.Study("mediterranean").after(write("grid.xml", shakemap(lambda *_: 30)))
    listed = risk.listed.set_index("asset_id")["priority"]
    assert "evora" not in listed and listed["nemea_zeus"] == "" and "évora" not in str(risk.notes).lower()
    assert risk.order.set_index("asset_id")["priority"]["evora"] == "No special visit"


def test_typing_stays_with_its_monument_and_passes_to_no_other(reader, workspace, shake):
    shake("Main", 2)
    half_typed(reader).choose("Monument", "Athens gate").type("What was found", "no change")
    reader.press("Save the finding").choose("Monument", "Nemea")
    assert reader.widget("Lean, °", "text_input").value == "1,5"
    workspace.remove_asset("mine", workspace.portfolio("mine").key_of("nemea"))
    reader.press("Save the finding").sees("has been removed")
    assert found(workspace) == [["gate", "no change", "Eleni", None]]


def test_a_correction_keeps_its_visits_time_and_revises_a_later_earthquake(reader, workspace, shake):
    main = shake("Main", 9)
    time = (utc_now() - datetime.timedelta(hours=8)).replace(microsecond=0)
    fall = Finding(asset="nemea", outcome="fallen", time=time, name="Nikos", measured={"lean_deg": 3})
    record_finding(workspace, main.id, fall)
    shake("Later", 1)
    reader.open(f"events?quake={main.id}").choose("Monument", "Nemea").type("What was found", "no change")
    reader.type("Inspected by", "Eleni").type("Lean, °", "").press("Save the finding")
    assert datetime.datetime.fromisoformat(findings_of(workspace, "mine")["time"][0]) == time
    assert workspace.portfolio("mine").asset("nemea").lean_deg == 2.5
    row = reader.row("Nemea")
    assert row.tag == "Inspect now" and "Because of Later" in row.detail


def test_a_withdrawn_drills_findings_can_go_with_it(reader, workspace, shake):
    shake("Real", 2)
    drill = shake("Drill", 1)
    record_finding(workspace, drill.id, Finding(asset="nemea", outcome="fallen", time=utc_now(), name="A"))
    reader.open("events").press("Withdraw this earthquake").sees("still count").press("Withdraw them too")
    assert reader.open("events").sees("Real: inspect now").rows[0].id == "nemea"


def test_the_workbench_stays_on_a_monument_that_a_colleague_renames(reader, workspace, mine):
    reader.open("workbench?asset=gate").type("Name", "Pyle")
    gate = workspace.portfolio("mine").asset("gate")
    workspace.save_asset("mine", gate.replace(id="renamed"), gate)
    reader.press("Save the column")
    assert workspace.portfolio("mine").assets[2] == gate.replace(id="renamed", name="Pyle")
