"""What a team finds counts from then, in every order, notice, sheet and export."""

import datetime
import io
import re

import openpyxl
import pytest
from agency import NOW, quake
from reading import pdf_text, squeezed
from samples import asset

from stylobate.core import api
from stylobate.core.formats.results import export_table
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.risk.assets import FOR_REVIEW
from stylobate.core.workspace import earthquakes, findings
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.earthquakes import find_event, recent_events
from stylobate.core.workspace.findings import Finding, findings_of, record_finding
from stylobate.dashboard import theme
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.standing import Standing

NOTE = "=1+1 #strong[x] <b>y</b>"
HOUR = datetime.timedelta(hours=1)
MAIN, AFTERSHOCK = quake(minutes_ago=300), quake("after", 6.0, lon=23.55, lat=37.78, minutes_ago=2)


@pytest.fixture
def event(watch, emsc):
    emsc.has(MAIN)
    return watch(emsc)[0].event


@pytest.fixture
def find(workspace, event):
    def record(asset, outcome, hours_ago=1, quake=event, **measured):
        found = {"outcome": outcome, "time": NOW - hours_ago * HOUR, "name": "Ελένη", "note": NOTE}
        record_finding(workspace, quake.id, Finding(asset=asset, measured=measured, **found))

    return record


def standing_of(workspace, event):
    return Standing.of(api.Study(event.portfolio, workspace=workspace), find_event(workspace, event.id))


def sheet(standing):
    return pdf_text(scenario_report(standing, pages=0))


def owed(workspace, event):
    return [each.asset_id for each in standing_of(workspace, event).owed]


def test_notice_page_sheet_and_export_have_one_list_without_the_fallen(
    event, find, watch, emsc, officer, workspace
):
    find("aphaia", "fallen")
    emsc.has(MAIN, AFTERSHOCK)
    (update,) = watch(emsc)
    body, standing = officer.notices[-1]["message"], standing_of(workspace, update.event)
    told = re.findall(r"(?m)^\d\. (.*?): (inspect [a-z ]+?) \(", body)
    rows, table = standing.rows(len(standing.owed)), standing.export()
    assert told == [(row.name, row.tag.lower()) for row in rows] and len(told) == 3
    assert told == [(r.name, r.priority.lower()) for r in table[table["rank"].notna()].itertuples()]
    assert told == [(row.name, row.tag.lower()) for row in standing_of(workspace, event).rows(3)]
    assert event.title in set(table["earthquake"][:3]) and "(earthquake of" in body
    left_out = "Found fallen, and so left out: Temple of Aphaia"
    assert left_out in body and left_out in standing.summary and squeezed(left_out) in sheet(standing)
    assert table.set_index("asset_id")["priority"]["aphaia"] == "Found fallen"
    places = [sheet(standing).partition("Priority")[2].index(squeezed(name)) for name, _ in told]
    assert places == sorted(places)


def test_of_twins_the_one_found_shifted_comes_first_and_has_no_firm_verdict_until_it_is_reviewed(workspace):
    workspace.save_portfolio(
        api.Portfolio("twins", (asset(id="sound"), asset(id="shifted"), asset(id="down"))), "twins"
    )
    shock = api.Earthquake(magnitude=5.8, lon=23.6, lat=38.1)
    before = api.Study("twins", workspace=workspace).after(shock)
    event = earthquakes.keep_scenario(workspace, before, "Main", NOW - HOUR)
    for key, outcome in (("sound", "no change"), ("shifted", "shifted"), ("down", "fallen")):
        record_finding(workspace, event.id, Finding(asset=key, outcome=outcome, time=NOW, name="A"))
    study = api.Study("twins", workspace=workspace)
    after, ranked = study.after(shock), study.rank().table.set_index("asset_id")
    assert set(before.order["priority"]) == {"Inspect within days"}
    assert after.order[["asset_id", "priority", "found"]].to_numpy().tolist() == [
        ["shifted", "Inspect now", "shifted"],
        ["sound", "Inspect within days", ""],
        ["down", "Found fallen", "fallen"],
    ]
    assert after.expected_counts() == pytest.approx(
        {k: v * 2 / 3 for k, v in before.expected_counts().items()}
    )
    assert ranked["verdict"]["down"] == "Found fallen" and ranked["firmed_by"]["shifted"] == "review"
    assert [FOR_REVIEW in each.notes for each in study.fragilities] == [False, True, True]
    findings.mark_reviewed(workspace, "twins", list(findings_of(workspace, "twins")["id"]))
    assert api.Study("twins", workspace=workspace).after(shock).order.equals(before.order)


def test_a_later_entry_corrects_a_finding_and_one_can_be_withdrawn(event, find, workspace):
    def state():
        study = api.Study("attica", workspace=workspace)
        found = findings_of(workspace, "attica")["finding"].tolist()
        return found, study.portfolio.assets[0].lean_deg, "aphaia" in owed(workspace, event)

    find("aphaia", "fallen", lean_deg=2)
    find("aphaia", "shifted", hours_ago=3)
    assert state() == (["shifted"], 2, False)
    find("aphaia", "not reached")
    assert state() == (["not reached"], None, True)
    find("aphaia", "damaged", lean_deg=1)
    findings.withdraw_findings(workspace, "attica", list(findings_of(workspace, "attica")["id"]))
    assert state() == ([], None, True)


def test_an_earthquake_meets_the_monument_as_it_then_was(event, find, watch, emsc, workspace, attica):
    predicted = earthquakes.prediction(workspace, event.id, "aphaia")["probability"]
    find("aphaia", "no change", lean_deg=3)
    emsc.has(MAIN, AFTERSHOCK)
    (update,) = watch(emsc)
    emsc.has(MAIN | {"place": "Aegina", "magnitude": 6.4001}, AFTERSHOCK)
    watch(emsc)
    assert earthquakes.prediction(workspace, event.id, "aphaia")["probability"] == pytest.approx(
        predicted, rel=1e-3
    )
    leaning = api.Portfolio("then", (attica.assets[0].replace(lean_deg=3),))
    wanted = api.Study(leaning).after(update.bulletin).order["probability"][0]
    assert update.risk.order.set_index("asset_id")["probability"]["aphaia"] == pytest.approx(wanted)
    by_hand = api.Study("attica", workspace=workspace).after(Bulletin(**dict(event.bulletins.popitem()[1])))
    assert (
        by_hand.order["probability"][0] == pytest.approx(predicted, abs=1e-5)
        and "as they were" in by_hand.basis
    )


def test_a_measurement_from_before_a_later_answer_counts_only_until_then(event, find, workspace, attica):
    workspace.answer("attica", attica.assets[0], {"lean_deg": 1}, "Team 2")
    find("aphaia", "no change", hours_ago=2, lean_deg=3)
    study = api.Study("attica", workspace=workspace)
    assert [study.at(NOW - n * HOUR).portfolio.assets[0].lean_deg for n in (3, 1, -9)] == [None, 3, 1]


def test_a_monument_that_is_renamed_keeps_its_visit_and_a_namesake_is_owed_its_own(
    lasting, emsc, officer, workspace
):
    workspace.save_portfolio(api.Portfolio("mine", (first := asset(), asset(id="b", lon=28))), "mine")
    run = lasting(emsc, portfolio=workspace.portfolio("mine"))
    emsc.has(MAIN)
    (update,) = run()
    record_finding(workspace, update.event.id, Finding(asset="a", outcome="no change", time=NOW, name="A"))
    workspace.save_asset("mine", first.replace(id="z"), first)
    run()
    assert len(officer.notices) == 1 and not owed(workspace, update.event)
    workspace.remove_asset("mine", workspace.portfolio("mine").key_of("z"))
    workspace.save_asset("mine", first)
    run()
    assert len(officer.notices) == 2 and owed(workspace, update.event) == ["a"]


def test_a_withdrawn_earthquake_is_so_on_the_sheet_the_map_and_the_export(event, watch, emsc, workspace):
    emsc.has()
    watch(emsc)
    standing = standing_of(workspace, event)
    table, text = standing.export(), sheet(standing)
    assert set(table["priority"]) == {"Withdrawn"} and table[["rank", "probability"]].isna().all(axis=None)
    assert "hasbeenwithdrawn" in text and "Gofirst" not in text and "Chanceof" not in text
    assert {place[5] for place in standing.places()} == {theme.NOT_COVERED - 1}


def test_the_teams_sheet_is_as_the_page_and_keeps_notes_as_text(event, find, workspace, tmp_path):
    find("aphaia", "fallen")
    find("parthenon", "shifted", lean_deg=1.5)
    find("olympieion", "not reached")
    export_workspace(workspace, tmp_path / "all.zip")
    other = api.Workspace(tmp_path / "other")
    for _ in range(2):
        import_workspace(other, tmp_path / "all.zip")
    assert findings_of(other, "attica").equals(findings_of(workspace, "attica"))
    assert recent_events(other, "attica") == [event]
    standing = standing_of(other, event)
    rows, text = {row.id: row for row in standing.rows(4)}, sheet(standing)
    assert (rows["aphaia"].tag, rows["parthenon"].tag) == ("Found fallen", "Inspected")
    assert "shifted; lean: 1.5°" in rows["parthenon"].detail and "Not reached" in rows["olympieion"].detail
    assert all(squeezed(row.detail) + squeezed(row.tag) in text for row in rows.values())
    assert "#strong[x]" in text
    cells = openpyxl.load_workbook(io.BytesIO(export_table(standing.export(), ".xlsx"))).worksheets[0]
    assert [cell.data_type for row in cells.iter_rows() for cell in row if cell.value == NOTE] == ["s"] * 3


def test_a_finding_needs_an_editor_and_a_possible_time(event, workspace):
    finding = Finding(asset="aphaia", outcome="fallen", time=NOW, name="A")
    with pytest.raises(api.InputError, match="read-only"):
        record_finding(api.Workspace(workspace.folder, read_only=True), event.id, finding)
    with pytest.raises(api.InputError, match="between the earthquake"):
        record_finding(workspace, event.id, finding.replace(time=NOW - datetime.timedelta(days=1)))
