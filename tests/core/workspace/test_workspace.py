import os
import random
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from samples import DATA, asset, finished_campaign, hostile_portfolio, portfolio, rates, small_suite

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.study.fragilities import OUT_OF_DATE
from stylobate.core.workspace import jobs
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.store import ReadOnlyError

MINE = portfolio((23.7, 38), (23.5, 37.8))


def test_reading_creates_nothing(workspace, attica):
    assert workspace.portfolio_names() == ["attica", "aegean", "mediterranean"]
    assert api.Study(attica).fragilities[0].model == "dem_formula" and not workspace.folder.exists()


def test_names_stay_text_and_lead_nowhere(workspace):
    for name in ("x'); DROP TABLE assets; --", "../../up"):
        workspace.save_portfolio(hostile_portfolio(), name)
        workspace.save_suite(small_suite(1), name)
        assert workspace.portfolio(name).assets == hostile_portfolio().assets
    assert {path.name for path in workspace.folder.parent.iterdir()} == {"workspace"}
    with pytest.raises(api.InputError, match="unknown portfolio"):
        workspace.portfolio(str(DATA / "openquake_expected.csv"))


def test_nothing_is_overwritten_unasked(workspace):
    workspace.save_portfolio(MINE, "mine")
    first = MINE.assets[0]
    workspace.save_asset("mine", first.replace(height_m=7), replacing=first)
    with pytest.raises(api.InputError, match="changed elsewhere"):
        workspace.save_asset("mine", first.replace(height_m=8), replacing=first)
    for name in ("mine", "attica"):
        with pytest.raises(api.InputError, match="another name"):
            workspace.save_portfolio(MINE, name)
    assert workspace.portfolio("mine").assets[0].height_m == 7


def test_writers_at_the_same_time_lose_nothing(workspace):
    workspace.save_portfolio(MINE, "mine")
    with ThreadPoolExecutor(6) as pool:
        list(
            pool.map(
                lambda n: api.Workspace(workspace.folder).save_asset("mine", asset(id=f"n{n}")), range(30)
            )
        )
    assert len(workspace.portfolio("mine")) == 32


def test_an_adopted_fragility_is_used_until_the_geometry_changes(workspace):
    workspace.save_portfolio(MINE, "mine")
    item, campaign = finished_campaign(workspace, "mine", "a0")
    workspace.adopt(item, campaign.fit())

    def in_use():
        return api.Study(workspace.portfolio("mine")).fragilities[0]

    workspace.save_asset("mine", moved := MINE.assets[0].replace(name="Renamed", lon=23.8), MINE.assets[0])
    pd.testing.assert_frame_equal(in_use().described.table(), campaign.fit().table())
    assert api.Study(api.Portfolio("mine", MINE.assets)).fragilities[0].model == "dem_formula"
    workspace.save_asset("mine", moved.replace(drums=2), moved)
    assert in_use().model == "dem_formula" and OUT_OF_DATE in in_use().notes
    with pytest.raises(api.InputError, match="another geometry"):
        workspace.adopt(item, campaign.fit())


def filled(workspace):
    workspace.save_hazard(api.read_fields(DATA / "two_branches"), "fields")
    workspace.save_hazard(api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv"), "curves")
    workspace.save_suite(small_suite(2), "sines")
    workspace.save_portfolio(MINE, "mine", "fields")
    item, campaign = finished_campaign(workspace, "mine", "a0")
    workspace.adopt(item, campaign.fit())
    return item, campaign


def test_a_read_only_workspace_refuses_every_change(workspace, tmp_path):
    item, campaign = filled(workspace)
    export_workspace(workspace, tmp_path / "all.zip")
    visitor = api.Workspace(workspace.folder, read_only=True)
    before = {path: path.stat().st_mtime_ns for path in workspace.folder.rglob("*")}
    changes = {
        "save_portfolio": (MINE, "other"),
        "save_asset": ("mine", asset()),
        "delete_portfolio": ("mine",),
        "choose": ("mine", "curves"),
        "save_hazard": (visitor.hazard("curves", MINE), "other"),
        "save_suite": (small_suite(1), "other"),
        "delete_item": (item,),
        "add_campaign": ("mine", "a0", "other", campaign.plan, campaign.suite),
        "keep_campaign": ("mine", "a0", campaign),
        "launch": (item,),
        "cancel": (item,),
        "adopt": (item, campaign.fit()),
        "unadopt": ("mine", "a0"),
        "copy_portfolio": ("mine", "other"),
        "remove_asset": ("mine", "a0"),
        "restore_asset": ("mine", "a0"),
        "restore_portfolio": ("mine",),
        "erase_portfolio": ("mine",),
    }
    for name, arguments in changes.items():
        with pytest.raises(ReadOnlyError):
            getattr(visitor, name)(*arguments)
    with pytest.raises(ReadOnlyError):
        import_workspace(visitor, tmp_path / "all.zip")
    assert {path: path.stat().st_mtime_ns for path in workspace.folder.rglob("*")} == before


def test_an_archive_carries_everything_and_only_adds(workspace, tmp_path):
    _, campaign = filled(workspace)
    export_workspace(workspace, tmp_path / "all.zip")
    other = api.Workspace(tmp_path / "other")
    other.save_portfolio(portfolio((25, 37)), "mine")
    other.save_hazard(workspace.hazard("curves", MINE), "fields")
    for _ in range(2):
        import_workspace(other, tmp_path / "all.zip")
    assert (
        other.portfolio_names() == ["attica", "aegean", "mine", "mine (2)", "mediterranean"]
        and len(other.portfolio("mine")) == 1
    )
    assert other.choices("mine (2)").hazard == "fields (2)"
    pd.testing.assert_frame_equal(
        rates(MINE, other.hazard("fields (2)", MINE)), rates(MINE, workspace.hazard("fields", MINE))
    )
    pd.testing.assert_frame_equal(
        api.Campaign.open(other.campaigns("mine (2)")[0].folder).runs, campaign.runs
    )
    assert api.Study(other.portfolio("mine (2)")).fragilities[0].model == "rocking"
    assert other.suite("sines").digest() == small_suite(2).digest()


def test_a_workspace_of_a_later_release_is_left_alone(workspace):
    workspace.save_portfolio(MINE, "mine")
    with sqlite3.connect(workspace.folder / "workspace.sqlite") as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(api.InputError, match="Upgrade Stylobate"):
        workspace.save_portfolio(MINE, "other")


def wait_for(condition):
    for _ in range(1800):
        if condition():
            return
        time.sleep(0.1)
    raise TimeoutError


def test_a_background_job_can_be_cancelled_and_resumed(workspace):
    plan = plan_campaign(workspace.portfolio("attica").assets[0], "rocking", "stripes", runs=300)
    item = workspace.add_campaign("attica", "aphaia", "job", plan)
    campaign = api.Campaign.open(item.folder)
    workspace.launch(item)
    with pytest.raises(api.InputError, match="still running"):
        workspace.delete_item(item)
    wait_for(lambda: campaign.runs_done)
    workspace.cancel(item)
    wait_for(lambda: not jobs.status(campaign).active)
    assert jobs.status(campaign).state == "stopped" and 0 < campaign.runs_done < plan.size
    workspace.launch(item)
    wait_for(lambda: not jobs.status(campaign).active)
    assert jobs.status(campaign).state == "finished" and len(campaign.runs) == plan.size


SAVING = """
import itertools, sys
from samples import api, asset, small_suite
workspace = api.Workspace(sys.argv[1])
versions = [api.Portfolio("p", tuple(asset(id=f"a{n}", height_m=h) for n in range(2000))) for h in (5, 6)]
for turn in itertools.count():
    workspace.save_portfolio(versions[turn % 2], "mine", replace=True)
    workspace.save_suite(small_suite(), f"{sys.argv[2]} {turn}")
    print(flush=True)
"""
SUPPORT = {**os.environ, "PYTHONPATH": str(DATA.parent / "support")}


def test_a_save_killed_at_random_moments_leaves_the_old_or_the_new(workspace):
    moments = random.Random(1)
    for attempt in range(4):
        with subprocess.Popen(
            [sys.executable, "-c", SAVING, workspace.folder, str(attempt)],
            stdout=subprocess.PIPE,
            env=SUPPORT,
        ) as child:
            child.stdout.readline()
            time.sleep(moments.uniform(0, 0.15))
            child.kill()
        saved = workspace.portfolio("mine").assets
        assert len(saved) == 2000 and len({each.height_m for each in saved}) == 1
        assert {workspace.suite(item.name).digest() for item in workspace.items("records")} == {
            small_suite().digest()
        }


FILLING = """
import contextlib, os, resource, sys
import pandas as pd, pytest
from samples import api, asset, portfolio, small_suite
workspace, real_disk = api.Workspace(sys.argv[1] + "/workspace"), sys.argv[2] == "real"
workspace.save_portfolio(portfolio((23.7, 38)), "mine")
from stylobate.core.campaigns.plan import plan_campaign
plan = plan_campaign(asset(), "rocking", "stripes", suite=small_suite(30))
api.execute(whole := api.Campaign.create(sys.argv[1] + "/whole", plan, small_suite(30)))
campaign = api.Campaign.open(workspace.add_campaign("mine", "a0", "c", plan, small_suite(30)).folder)
api.execute(campaign, cancelled=lambda: True)
if real_disk:
    with contextlib.suppress(OSError), open(sys.argv[1] + "/filler", "wb", buffering=0) as filler:
        while filler.write(bytes(4096)): pass
else:
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, -1))
big = api.Portfolio("p", tuple(asset(id=f"a{n}") for n in range(3000)))
for change in (
    lambda: api.execute(campaign),
    lambda: workspace.save_portfolio(big, "mine", replace=True),
    lambda: workspace.save_suite(small_suite(), "s"),
):
    with pytest.raises(OSError):
        change()
assert len(workspace.portfolio("mine")) == 1 and not workspace.items("records")
assert 0 < campaign.runs_done < plan.size
os.remove(sys.argv[1] + "/filler") if real_disk else resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
api.execute(campaign)
pd.testing.assert_frame_equal(campaign.runs, whole.runs)
print("whole")
"""


@pytest.mark.parametrize("disk", ["real", "quota"])
def test_a_full_disk_leaves_the_workspace_whole_and_the_campaign_resumable(tmp_path, disk):
    """The real one is a small file system, mounted where only the child process sees it."""
    mounted = [
        "unshare",
        "--mount",
        "sh",
        "-c",
        'mount -t tmpfs -o size=3m tmpfs "$0" && exec "$@"',
        tmp_path,
    ]
    if disk == "real" and (
        sys.platform != "linux" or subprocess.run([*mounted, "true"], capture_output=True).returncode
    ):
        pytest.skip("this user may not mount a small file system")
    command = [*mounted * (disk == "real"), sys.executable, "-c", FILLING, tmp_path, disk]
    done = subprocess.run(command, capture_output=True, text=True, env=SUPPORT)
    assert done.stdout == "whole\n", done.stderr


def test_a_copy_of_a_bundled_portfolio_keeps_its_campaigns_and_adoptions(workspace, attica):
    (item,) = workspace.campaigns("attica", "aphaia")
    workspace.adopt(item, api.Campaign.open(item.folder).fit())
    workspace.copy_portfolio("attica", "copy")
    assert api.Study(workspace.portfolio("copy")).fragilities[0].model == "rocking"
    assert workspace.campaigns("copy", "aphaia")[0].folder == item.folder
    workspace.delete_portfolio("copy")
    workspace.erase_portfolio(*workspace.deleted_portfolios())
    assert item.folder.exists() and workspace.adoptions("attica")


def test_a_colonnades_campaign_shows_progress_and_stops_before_its_first_batch_ends(workspace):
    row = asset(columns=4, drums=6, beam_mass_ratio=1)
    workspace.save_portfolio(api.Portfolio("mine", (row,)), "mine")
    item = workspace.add_campaign("mine", "a", "long", plan_campaign(row, "dem", "cloud", runs=64))
    campaign = api.Campaign.open(item.folder)
    workspace.launch(item)
    wait_for(lambda: jobs.status(campaign).share >= 0.02)
    workspace.cancel(item)
    wait_for(lambda: not jobs.status(campaign).active)
    assert jobs.status(campaign).state == "stopped" and campaign.runs_done == 0
