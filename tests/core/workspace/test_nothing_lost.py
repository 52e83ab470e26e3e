"""Nothing goes unless it is removed by name, and nothing passes to another monument."""

import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest
from samples import DATA, asset, finished_campaign, small_suite

from stylobate.core import api
from stylobate.core.storage import write_bytes
from stylobate.core.study.fragilities import OUT_OF_DATE
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.changes import changes_of
from stylobate.core.workspace.findings import findings_of, withdraw_findings
from stylobate.core.workspace.log import Conflict

HEADER = "id,name,lon,lat,height_m,base_diameter_m,ground,lean_deg,base_loss\n"
TABLE = HEADER + "a,Gate,23.7,38,6,1,soft,2,0.1\nb,Stoa,23.5,37.8,7,1.2,,,\n"
STORED = DATA / "stored"


@pytest.fixture
def table(workspace, write):
    workspace.save_portfolio(read := api.read_portfolio(write("mine.csv", TABLE)), "mine")
    return read


def adopted(workspace, key):
    item, campaign = finished_campaign(workspace, "mine", key)
    workspace.adopt(item, campaign.fit())


def models(workspace, name="mine"):
    study = api.Study(name, workspace=workspace)
    return dict(zip(study.portfolio.ids, (each.model for each in study.fragilities), strict=True))


def test_the_same_table_again_keeps_an_added_column_a_scan_and_their_campaigns(workspace, table):
    workspace.save_asset("mine", asset(id="c"))
    drums = (api.Drum(height=3.4, bottom_diameter=1.25, top_diameter=1.2),) * 2
    workspace.save_asset("mine", table.assets[1].with_stones(api.Column(drums=drums)), table.assets[1])
    adopted(workspace, "b"), adopted(workspace, "c")
    before = workspace.portfolio("mine").assets
    upload = workspace.save_portfolio(table, "mine", replace=True)
    assert workspace.portfolio("mine").assets == before and not upload.changed and upload.lacking == ["c"]
    assert models(workspace) == {"a": "dem_formula", "b": "rocking", "c": "rocking"}


def test_an_empty_cell_says_nothing_and_an_old_value_does_not_come_back(workspace, table, write):
    empty = api.read_portfolio(write("empty.csv", HEADER + "a,,23.7,38,6,1,,,\n"))
    workspace.save_portfolio(empty, "mine", replace=True)
    assert workspace.portfolio("mine").assets == table.assets
    workspace.answer("mine", table.assets[0], {"lean_deg": None}, "A")
    assert workspace.save_portfolio(table, "mine", replace=True).kept == [("a", "lean_deg", None, 2)]
    assert workspace.portfolio("mine").assets[0].lean_deg is None


def test_a_table_makes_only_the_changes_that_were_shown(workspace, table):
    taller = replace(table, assets=(table.assets[0].replace(height_m=6.5),))
    shown = workspace.preview(taller, "mine")
    workspace.save_asset("mine", asset(id="c"))
    with pytest.raises(Conflict):
        workspace.save_portfolio(taller, "mine", replace=True, remove_lacking=True, shown=shown)
    assert shown.changed == [("a", "height_m", 6, 6.5)] and workspace.portfolio("mine").ids == ["a", "b", "c"]


def test_a_backup_and_a_copy_come_in_whole(workspace, table, tmp_path):
    adopted(workspace, "a")
    export_workspace(workspace, tmp_path / "all.zip")
    workspace.save_portfolio(
        replace(table, assets=(asset(id="c"),)), "mine", replace=True, remove_lacking=True
    )
    for _ in range(2):
        import_workspace(workspace, tmp_path / "all.zip")
    workspace.copy_portfolio("mine (2)", "copy")
    for name in ("mine", "mine (2)"):
        workspace.delete_portfolio(name)
        workspace.erase_portfolio(*workspace.deleted_portfolios())
    (item,) = workspace.campaigns("copy", "a")
    assert api.Campaign.open(item.folder).finished and workspace.adoptions("copy")["a"].campaign == item.id
    assert models(workspace, "copy") == {"a": "rocking", "b": "dem_formula"}


def test_a_copy_of_a_bundled_portfolio_has_the_campaigns_that_were_run_for_it(workspace):
    item, _ = finished_campaign(workspace, "aegean", key := workspace.portfolio("aegean").ids[-1])
    workspace.copy_portfolio("aegean", "copy")
    assert [each.name for each in workspace.campaigns("copy", key)] == [item.name]


def test_what_a_colleague_adds_elsewhere_joins_the_same_log(workspace, table, tmp_path):
    export_workspace(workspace, tmp_path / "out.zip")
    import_workspace(laptop := api.Workspace(tmp_path / "laptop"), tmp_path / "out.zip")
    laptop.answer("mine", table.assets[1], {"lean_deg": 1}, "In the field")
    workspace.answer("mine", table.assets[1], {"ground": "rock"}, "At the office")
    export_workspace(laptop, tmp_path / "back.zip")
    import_workspace(workspace, tmp_path / "back.zip")
    assert workspace.portfolio("mine").assets[1] == table.assets[1].replace(lean_deg=1, ground="rock")


def test_campaigns_follow_a_rename_and_a_removal_and_pass_to_no_namesake(workspace, table, command):
    adopted(workspace, "a")
    workspace.save_asset("mine", table.assets[0].replace(id="gate"), table.assets[0])
    workspace.save_portfolio(table, "mine", replace=True)
    assert models(workspace) == {"gate": "rocking", "b": "dem_formula"}
    workspace.remove_asset("mine", workspace.portfolio("mine").key_of("gate"))
    workspace.save_asset("mine", namesake := table.assets[0].replace(id="gate"))
    assert models(workspace)["gate"] == "dem_formula" and not workspace.campaigns("mine")
    restoring = "workspace", "restore", "mine", "gate", "--workspace", workspace.folder
    assert "duplicate id gate" in command(*restoring)[2]
    workspace.save_asset("mine", namesake.replace(id="new"), namesake)
    assert command(*restoring)[0] == 0 and workspace.campaigns("mine")[0].asset == "gate"


def test_no_command_writes_over_its_input_or_a_workspaces_file(workspace, table, command, write, tmp_path):
    own, costs = tmp_path / "mine.csv", write("costs.csv", "asset_id,action,cost\n,plumb,5\n")
    backup, here = write("backup.zip", "good"), ("--workspace", workspace.folder)
    workspace.save_suite(small_suite(1), "records")
    (records,) = workspace.items("records")[0].folder.iterdir()
    (link := tmp_path / "link.csv").symlink_to(own)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for cause, *words in (
        ("is an input", "rank", own, "--export", own),
        ("is an input", "rank", own, "--export", link),
        ("is an input", "plan", own, "--costs", costs, "--export", costs),
        ("belongs to the workspace", "report", own, "--out", records),
        ("belongs to the workspace", "workspace", "export", workspace.folder / "workspace.sqlite", *here),
        ("no workspace here", "workspace", "export", backup, "--workspace", tmp_path / "typo"),
        ("no workspace here", "rank", "mediterranean", "--workspace", tmp_path / "typo"),
    ):
        code, _, said = command(*words)
        assert code == 2 and cause in said
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_imports_at_once_both_succeed_and_add_once(workspace):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: import_workspace(workspace, STORED / "v1" / "archive.zip"), range(3)))
    assert len(workspace.portfolio_names()) == 4 and len(workspace.campaigns("Δοκιμή")) == 2
    listed = {item.folder for item in workspace.items("events", "curves", "records", "campaign")}
    assert set((workspace.folder / "items").iterdir()) == listed


def test_a_full_disk_is_named_and_the_next_write_clears_what_a_kill_left(tmp_path, monkeypatch, command):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    killed = (
        "import os, sys, pathlib; from stylobate.core.storage import atomically\n"
        "with atomically(pathlib.Path(sys.argv[1])) as scratch: scratch.write_text('half'); os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path / "a.csv"])
    assert list(tmp_path.iterdir())
    write_bytes(tmp_path / "b.csv", b"whole")
    monkeypatch.setattr(os, "fsync", full)
    code, _, said = command("rank", "attica", "--export", tmp_path / "b.csv")
    assert code == 2 and f"{tmp_path}: the disk is full" in said and "Errno" not in said
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("b.csv", "whole")]


def test_a_sites_campaign_is_out_of_date_once_its_monument_has_moved(workspace):
    import_workspace(workspace, STORED / "v3" / "archive.zip")
    pair = workspace.portfolio(name := "Όπως στέκουν").assets[0]
    workspace.save_asset(name, pair.replace(lon=13.59, lat=37.29), pair)
    study = api.Study(name, workspace=workspace)
    assert OUT_OF_DATE in study.fragilities[0].notes
    assert [each.fragility.model for each in study.candidates(study.recorded.assets[0])] == [
        "closed_form",
        "dem_formula",
    ]


MIGRATING = """
import os, sys
from stylobate.core.workspace import database
left, connect = [int(sys.argv[2])], database.connect
def dying(*arguments):
    def count(_):
        left[0] -= 1
        left[0] or os._exit(9)
    (db := connect(*arguments)).execute("PRAGMA cache_size = 1")
    db.set_trace_callback(count)
    return db
database.connect = dying
with database.transaction(database.Path(sys.argv[1]), writing=True): pass
"""


@pytest.mark.parametrize("version", ["v2", "v4"])
def test_a_kill_during_the_migration_loses_no_monument_answer_or_finding(version, tmp_path):
    stored = api.Workspace(shutil.copytree(STORED / version / "workspace", tmp_path / "workspace"))
    db = sqlite3.connect(f"file:{STORED / version / 'workspace' / 'workspace.sqlite'}?immutable=1", uri=True)
    assets = db.execute("SELECT portfolio, document FROM assets ORDER BY position").fetchall()
    counts = [
        db.execute(f"SELECT count(*) FROM {each}").fetchone()[0]
        for each in ("findings", "changes")[: 1 + (version == "v4")]
    ]
    codes = [
        subprocess.run([sys.executable, "-c", MIGRATING, stored.folder, str(n)]).returncode
        for n in (25, 40, 9999)
    ]
    assert codes == [9, 9, 0]
    for name, document in assets:
        assert api.Asset.model_validate_json(document) in stored.portfolio(name).assets
    found = [
        sum(len(read(stored, name)) for name in stored.portfolio_names())
        for read in (findings_of, changes_of)
    ]
    assert found[: len(counts)] == counts and any(counts)


def test_an_archive_that_has_removed_a_monument_comes_in_beside_the_portfolio(workspace, table, tmp_path):
    export_workspace(workspace, tmp_path / "out.zip")
    import_workspace(laptop := api.Workspace(tmp_path / "laptop"), tmp_path / "out.zip")
    laptop.remove_asset("mine", laptop.portfolio("mine").key_of("a"))
    export_workspace(laptop, tmp_path / "back.zip")
    import_workspace(workspace, tmp_path / "back.zip")
    assert [workspace.portfolio(name).ids for name in ("mine", "mine (2)")] == [["a", "b"], ["b"]]


def test_an_old_row_changes_neither_a_namesake_nor_what_a_survey_shows(workspace, table):
    gate = table.assets[0]
    workspace.save_asset("mine", gate.surveyed(gate.column).replace(id="renamed"), gate)
    workspace.save_asset("mine", asset(lon=25, height_m=9))
    before = workspace.portfolio("mine").assets
    upload = workspace.save_portfolio(
        replace(table, assets=(gate.replace(base_loss=0),)), "mine", replace=True
    )
    assert workspace.portfolio("mine").assets == before
    assert {(each.asset_id, each.field) for each in upload.kept} == {
        ("renamed", "id"),
        ("renamed", "base_loss"),
    }


def test_a_migrated_correction_still_corrects_and_a_withdrawal_takes_its_lean(tmp_path):
    stored = api.Workspace(shutil.copytree(STORED / "v5" / "workspace", tmp_path / "workspace"))
    with closing(sqlite3.connect(stored.folder / "workspace.sqlite")) as db, db:
        ((quake, name),) = db.execute("SELECT id, portfolio FROM earthquakes")
        key, document = db.execute("SELECT id, document FROM assets").fetchone()
        lean = api.Asset.model_validate_json(document).lean_deg
        for hour, outcome in enumerate(("fallen", "shifted", "not reached")):
            row = str(hour), quake, name, key, outcome, f"2030-01-01T0{hour}:00:00+00:00"
            db.execute("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, 'A', '', 0)", row)
        row = name, key, "2030-01-01T01:00:01+00:00", json.dumps(lean), quake
        db.execute("INSERT INTO changes VALUES ('c', ?, ?, ?, 'A', 'lean_deg', ?, '2.5', ?, 0)", row)
        db.execute("UPDATE assets SET document = json_set(document, '$.lean_deg', 2.5) WHERE id = ?", (key,))
    assert api.Study(name, workspace=stored).portfolio.found[key].outcome == "shifted"
    withdraw_findings(stored, name, ["1"])
    assert stored.portfolio(name).asset(key).lean_deg == lean
