import datetime
import io
import os
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
from damaged import TABLE
from frozen_histories import FACTORS, play, without_a_report
from reading import pdf_text, squeezed
from samples import DATA

from stylobate.core import api
from stylobate.core.formats.ground_map import read_ground_map
from stylobate.core.risk import long_term
from stylobate.core.workspace import frozen
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.earthquakes import keep_scenario
from stylobate.core.workspace.findings import Finding, findings_of, record_finding, withdraw_findings
from stylobate.core.workspace.frozen import frozen_names
from stylobate.core.workspace.own_hazard import compute_hazard
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import differences

SAMPLE = DATA / "stored" / f"frozen-v{frozen.VERSION}"


@pytest.fixture
def mine(workspace, write):
    workspace.save_portfolio(api.read_portfolio(write("mine.csv", TABLE)), "mine")
    return lambda **assumed: api.Study("mine", api.Assumptions(**assumed), workspace)


def test_in_random_histories_the_factors_multiply_to_the_change_and_an_idle_cause_has_1(workspace):
    assert set().union(*(play(workspace, seed, 5) for seed in range(3))) == set(FACTORS[:3])


def test_by_command_it_is_frozen_read_back_to_the_byte_and_compared(workspace, mine, command, tmp_path):
    def run(*arguments):
        return command(*arguments, "--workspace", workspace.folder)

    code, out, _ = run("freeze", "mine", "2026", "--by", "Ελένη =1+1", "--pages", 1, "--format", "csv")
    first, fingerprint = api.frozen(mine(), "2026").report, pd.read_csv(io.StringIO(out))["fingerprint"][0]
    assert not code and squeezed("by Ελένη =1+1") in pdf_text(first) and fingerprint in pdf_text(first)
    gate, nemea = map(mine().recorded.asset, ("gate", "nemea"))
    workspace.answer("mine", gate, {"lean_deg": 2.5}, "Marco")
    workspace.save_asset("mine", nemea.replace(id="zeus"), nemea, "Ayşe")
    workspace.remove_asset("mine", mine().recorded.key_of("olympia"), "Ayşe")
    assert run("freeze", "mine", " 2026", "--by", "x")[0] == 2 and frozen_names(workspace, "mine") == ["2026"]
    assert not run("report", "mine", "--frozen", "2026", "--out", tmp_path / "a.pdf")[0]
    assert (tmp_path / "a.pdf").read_bytes() == first
    assert run("report", "mine", "--frozen", "2026", "--language", "el", "--out", tmp_path / "a.pdf")[0] == 2
    out = run("changes", "mine", "--since", "2026", "--format", "csv")[1]
    assert out.startswith(f"asset_id,maf_before,maf,{','.join(FACTORS)},verdict_before,verdict,what,")
    table = pd.read_csv(io.StringIO(out)).set_index("asset_id")
    assert "2.5° (Marco" in table["what"]["gate"] and table["by_monument"]["gate"] > 1
    assert "from nemea to zeus (Ayşe" in table["what"]["zeus"] and "Removed (Ayşe" in table["what"]["olympia"]
    assert not run("report", "mine", "--pages", 0, "--out", tmp_path / "b.pdf")[0]
    assert squeezed("2.5° (Marco") in pdf_text((tmp_path / "b.pdf").read_bytes())
    assert "'2026'" in run("workspace", "delete", "mine", "--yes")[2]


def test_other_software_shows_as_its_own_factor(mine, monkeypatch):
    without_a_report(mine(), "then")
    summed = long_term._rates
    monkeypatch.setattr(long_term, "_rates", lambda *a: (own := summed(*a)) | {"maf": 1.5 * own["maf"]})
    changes = api.changes(mine(), "then")
    assert changes.table["by_software"].tolist() == pytest.approx([1.5] * len(changes.table))
    assert (changes.table[FACTORS[:3]] == 1).all(axis=None) and "same inputs" in differences.summary(changes)[
        -1
    ]


@pytest.mark.parametrize("kind", ["saved fields", "file of curves", "computed", "site model", "campaigns"])
def test_what_it_rests_on_outlasts_its_deletion_and_travels_in_the_archive(kind, workspace, write, tmp_path):
    workspace.copy_portfolio("attica", "ours")
    workspace.save_hazard(workspace.hazard("attica_10k", workspace.portfolio("ours")), "own")
    assumed = {
        "saved fields": {"hazard": "own"},
        "file of curves": {"hazard": api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv")},
        "computed": {
            "hazard": kind == "computed" and compute_hazard(workspace.portfolio("ours"), None, None)
        },
        "site model": {"site_model": read_ground_map(write("vs.csv", "lon,lat,vs30\n23.73,37.97,250\n"))},
        "campaigns": {"fragility": "rocking"},
    }[kind]
    study = api.Study("ours", api.Assumptions(**assumed), workspace)
    sealed = without_a_report(study, "then")
    at_once = api.changes(study, "then").table[FACTORS]
    assert (at_once.drop(columns="by_hazard") == 1).all(axis=None)
    assert at_once["by_hazard"].tolist() == pytest.approx(
        [1] * 4, abs=0.002 * (kind == "computed")
    )  # Kept to 0.1%.
    workspace.delete_item(workspace.saved_hazard("own"))
    export_workspace(workspace, tmp_path / "all.zip")
    other = api.Workspace(tmp_path / "other")
    assert "1 frozen" in import_workspace(other, tmp_path / "all.zip")[0]
    changes = api.changes(api.Study("ours", workspace=other), "then")
    assert changes.frozen.fingerprint == sealed.fingerprint and changes.frozen.table.equals(sealed.table)
    acting = changes.table[FACTORS].ne(1).any()
    assert list(acting.index[acting]) == ["by_hazard" if "hazard" in assumed else "by_assumptions"]


def test_one_that_was_altered_is_refused_stops_nothing_else_and_is_restored(workspace, mine, tmp_path):
    sealed = without_a_report(mine(), "then")
    export_workspace(workspace, tmp_path / "good.zip")
    for path in sorted(sealed.folder.iterdir()):
        assert "restored" not in import_workspace(workspace, tmp_path / "good.zip")[-1]
        whole = path.read_bytes()
        path.write_bytes(
            whole.replace(b"Somebody", b"Somebodz") if path.name == "manifest.json" else whole + b" "
        )
        with pytest.raises(api.InputError, match="altered"):
            api.changes(mine(), "then")
        assert (
            "restored" in import_workspace(workspace, tmp_path / "good.zip")[-1]
            and path.read_bytes() == whole
        )
    (sealed.folder / "manifest.json").unlink()
    assert squeezed("'then' has been altered") in pdf_text(api.freeze(mine(), "now", "x", pages=0).report)
    export_workspace(workspace, tmp_path / "bad.zip")
    assert "damaged" in import_workspace(other := api.Workspace(tmp_path / "other"), tmp_path / "bad.zip")[-1]
    assert api.frozen(api.Study("mine", workspace=other), "now").by == "x"


def test_an_edit_is_put_down_to_whoever_gave_the_value_that_stands(workspace, mine):
    def find(asset, name, outcome, **measured):
        found = Finding(asset=asset, outcome=outcome, time=event.time, name=name, measured=measured)
        record_finding(workspace, event.id, found)

    def said(asset):
        return api.changes(mine(), "then").table.set_index("asset_id")["what"][asset]

    risk = mine().after(api.Earthquake(magnitude=6, lon=23, lat=38))
    event = keep_scenario(workspace, risk, "Kept", utc_now() - datetime.timedelta(days=2))
    find("olympia", "First", "no change", lean_deg=0.7)
    without_a_report(mine(), "then")
    workspace.answer("mine", mine().recorded.asset("gate"), {"lean_deg": 1.1}, "Today")
    find("gate", "Late", "no change", lean_deg=3)
    find("nemea", "Measurer", "no change", lean_deg=2.2), find("nemea", "Corrector", "shifted")
    withdraw_findings(
        workspace,
        "mine",
        findings_of(workspace, "mine").query("inspector == 'First'")["id"].tolist(),
        "Undoer",
    )
    assert (
        "1.1° (Today" in said("gate") and "2.2° (Measurer" in said("nemea") and "(Undoer" in said("olympia")
    )


def test_two_of_one_name_are_both_kept_when_archives_are_joined(workspace, mine, tmp_path):
    other = api.Workspace(shutil.copytree(workspace.folder, tmp_path / "other"))
    without_a_report(mine(), "2026"), without_a_report(api.Study("mine", workspace=other), "2026")
    export_workspace(other, tmp_path / "theirs.zip")
    for _ in range(2):
        import_workspace(workspace, tmp_path / "theirs.zip")
    assert sorted(frozen_names(workspace, "mine")) == ["2026", "2026 (2)"]
    assert any(name.endswith("report.pdf") for name in zipfile.ZipFile(tmp_path / "theirs.zip").namelist())


def test_a_file_a_reader_and_nobody_freeze_nothing(workspace, mine, write):
    reader = api.Study("mine", workspace=api.Workspace(workspace.folder, read_only=True))
    file = api.Study(write("p.csv", TABLE), workspace=workspace)
    for study, by, cause in ((file, "x", "Save it first"), (reader, "x", "read-only"), (mine(), " ", "who")):
        with pytest.raises(api.InputError, match=cause):
            api.freeze(study, "2026", by)
    assert not workspace.items("frozen")


KILLED = """
import os, sys
from frozen_histories import api, without_a_report
study, flush = api.Study("mine", workspace=api.Workspace(sys.argv[1])), os.fsync
for moment in range(1, 100):
    if not (child := os.fork()):
        left = iter(range(moment - 1))
        os.fsync = lambda handle: os._exit(9) if next(left, None) is None else flush(handle)
        without_a_report(study, "then")
        os._exit(0)
    if not os.waitpid(child, 0)[1]:
        sys.exit(print(moment))
    assert not study.workspace.items("frozen")
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_kill_at_each_write_leaves_it_absent_and_the_name_free(workspace, mine):
    variables = os.environ | {"PYTHONPATH": str(DATA.parent / "support")}
    ended = subprocess.run(
        [sys.executable, "-c", KILLED, workspace.folder], capture_output=True, env=variables
    )
    assert not ended.returncode and int(ended.stdout) > 5, ended.stderr
    assert frozen_names(workspace, "mine") == ["then"] and api.frozen(mine(), "then").report == b"%PDF"


def test_the_stored_sample_opens_whole(workspace):
    import_workspace(workspace, SAMPLE / "archive.zip")
    changes = api.changes(api.Study("Αττική", workspace=workspace), "2026")
    assert changes.frozen.by == "Ελένη" and changes.frozen.report.startswith(b"%PDF")
    assert changes.table["by_software"].tolist() == pytest.approx([1] * 4, rel=0.5)
    assert changes.table["model_before"].tolist().count("rocking") == 1


def test_softer_ground_that_the_old_hazard_would_not_cover_is_still_the_monuments_doing(workspace):
    workspace.copy_portfolio("attica", "ours")
    before = api.Study("ours", workspace=workspace)
    without_a_report(before.assuming(hazard="mediterranean_events"), "then")
    workspace.answer("ours", before.recorded.asset("parthenon"), {"ground": "soft"}, "Geologist")
    row = (
        api.changes(api.Study("ours", workspace=workspace), "then")
        .table.set_index("asset_id")
        .loc["parthenon"]
    )
    assert row.by_monument == pytest.approx(
        row.maf / before.rates().of_asset("parthenon")["maf"]["near_collapse"]
    )
