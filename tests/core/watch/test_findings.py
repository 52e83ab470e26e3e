import datetime
import io

import openpyxl
import pypdf
import pytest
from agency import NOW, quake

from stylobate.core import api
from stylobate.core.formats.results import export_table
from stylobate.core.risk.assets import FOR_REVIEW
from stylobate.core.workspace import earthquakes, findings
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.earthquakes import recent_events
from stylobate.core.workspace.findings import Finding, findings_of, record_finding
from stylobate.dashboard import inspections
from stylobate.dashboard.report.pdf import scenario_report

NOTE = "=1+1 #strong[x] <b>y</b>"


@pytest.fixture
def event(watch, emsc, workspace):
    emsc.has(quake())
    (update,) = watch(emsc)
    for asset, outcome in (("aphaia", "shifted"), ("olympieion", "not reached"), ("aphaia", "not reached")):
        record_finding(
            workspace,
            update.event.id,
            Finding(asset=asset, outcome=outcome, time=NOW, name="Ελένη", note=NOTE),
        )
    return update


def test_the_order_shows_what_is_left_and_damage_marks_the_fragility(event, workspace, attica):
    risk = earthquakes.stored_risk(workspace, event.event, attica, api.Study(attica).fragilities)
    assert risk.order["probability"].to_numpy() == pytest.approx(
        event.risk.order["probability"].to_numpy(), abs=1e-5
    )
    left = inspections.left_to_visit(risk, findings_of(workspace, "attica"))["asset_id"].tolist()
    assert "aphaia" not in left and "olympieion" in left
    assert [FOR_REVIEW in each.notes for each in risk.fragilities] == [True, False, False, False]
    findings.mark_reviewed(workspace, "attica", "aphaia")
    assert not api.Study(attica).fragilities[0].notes


def test_findings_go_into_the_report_the_exports_and_the_archive_as_text(event, workspace, tmp_path):
    export_workspace(workspace, tmp_path / "all.zip")
    other = api.Workspace(tmp_path / "other")
    for _ in range(2):
        import_workspace(other, tmp_path / "all.zip")
    found = findings_of(other, "attica")
    assert found.equals(findings_of(workspace, "attica")) and recent_events(other, "attica") == [event.event]
    pages = pypdf.PdfReader(io.BytesIO(scenario_report(event.risk, findings=found))).pages
    assert "#strong[x]" in " ".join(page.extract_text() for page in pages)
    sheet = openpyxl.load_workbook(
        io.BytesIO(export_table(inspections.with_findings(event.risk, found), ".xlsx"))
    ).worksheets[0]
    assert [cell.data_type for row in sheet.iter_rows() for cell in row if cell.value == NOTE] == ["s"] * 3


def test_a_finding_needs_an_editor_and_a_possible_time(event, workspace):
    finding = Finding(asset="aphaia", outcome="fallen", time=NOW, name="A")
    with pytest.raises(api.InputError, match="read-only"):
        record_finding(api.Workspace(workspace.folder, read_only=True), event.event.id, finding)
    with pytest.raises(api.InputError, match="between the earthquake"):
        record_finding(workspace, event.event.id, finding.replace(time=NOW - datetime.timedelta(days=1)))
