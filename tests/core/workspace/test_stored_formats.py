"""What a release stored opens whole in every later one. The samples in data/stored never change."""

import json
import shutil

import pytest
from monuments import TRILITHON, monument
from samples import DATA, asset, expected, rates, small_suite

from stylobate.core import api
from stylobate.core.campaigns import campaign, stored_suite
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.formats import portfolio, saved_computed, saved_curves, saved_event_set, saved_fragility
from stylobate.core.structures.asset import Structure
from stylobate.core.workspace import archive, database, earthquakes, findings
from stylobate.core.workspace.adoption import DESCRIBED_BEFORE, UNCOUNTED
from stylobate.core.workspace.archive import import_workspace
from stylobate.core.workspace.budgets import saved_costs
from stylobate.core.workspace.changes import changes_of
from stylobate.core.workspace.store import utc_now

SAMPLES = DATA / "stored" / "v1"


def test_every_format_version_has_its_sample():
    versions = [
        module.VERSION
        for module in (
            campaign,
            stored_suite,
            saved_curves,
            saved_event_set,
            saved_fragility,
            archive,
            database,
        )
    ]
    newest = max(*versions, portfolio.SURVEY_VERSION)
    assert sorted(path.name for path in SAMPLES.parent.glob("v*")) == [f"v{n + 1}" for n in range(newest)]
    assert (SAMPLES.parent / f"computed-hazard-v{saved_computed.VERSION}").is_dir()


def _opened(samples, form, tmp_path):
    if form == "folder":
        return api.Workspace(shutil.copytree(samples / "workspace", tmp_path / "workspace"))
    import_workspace(workspace := api.Workspace(tmp_path / "workspace"), samples / "archive.zip")
    return workspace


@pytest.fixture(params=["folder", "archive"])
def stored(request, tmp_path):
    return _opened(SAMPLES, request.param, tmp_path)


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_version_2_opens_whole(form, tmp_path):
    stored = _opened(SAMPLES.with_name("v2"), form, tmp_path)
    mine = stored.portfolio("Μνημεία")
    assert mine.asset("gate").blocks == monument(TRILITHON) and mine.asset("row").layout == "corner"
    assert api.Study(mine).fragilities[0].model == "dem"
    assert len(api.Campaign.open(stored.campaigns("Μνημεία", "gate")[0].folder).runs) == 200
    (event,) = earthquakes.recent_events(stored, "Μνημεία")
    assert earthquakes.prediction(stored, event.id, "row") is not None
    assert findings.findings_of(stored, "Μνημεία", event.id)["note"].tolist() == ["Άνω σπόνδυλος"]


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_version_3_opens_whole(form, tmp_path):
    stored = _opened(SAMPLES.with_name("v3"), form, tmp_path)
    mine = stored.portfolio("Όπως στέκουν")
    pair, mapped = mine.assets
    assert (pair.ground, pair.lean_deg, pair.base_loss, pair.lone_columns) == ("soft", 1.5, 0.1, 2)
    assert (pair.local_name, mapped.map_vs30, mapped.lean_deg, mapped.base_loss) == (
        "Δύο κίονες",
        370,
        0,
        None,
    )
    adopted = api.Study(mine).fragilities[0]
    assert adopted.model == "dem" and 6 < adopted.magnitudes["near_collapse"] < 7.5
    for change in (
        {"lone_columns": 3},
        {"lone_columns": 1},
        {"lean_deg": 1},
        {"base_loss": None},
        {"ground": "rock"},
    ):
        assert stored.adoptions(mine.name)["pair"].for_asset(pair.replace(**change)) is None
    assert (
        stored.adoptions(mine.name)["pair"].for_asset(pair.replace(ground="stiff")).curves is adopted.curves
    )


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_version_4_opens_whole(form, tmp_path):
    stored = _opened(SAMPLES.with_name("v4"), form, tmp_path)
    mine = stored.portfolio("Σχέδιο")
    assert (mine.assets[0].ground, mine.assets[0].lean_deg, mine.assets[0].base_loss) == ("soft", 1, 0.2)
    assert changes_of(stored, "Σχέδιο")["by"].tolist() == ["Συνεργείο 1"] * 3
    assert stored.portfolio("mediterranean").asset("sounion").lean_deg == 0.5
    costs = api.Costs({("", "plumb"): 40_000, ("gate", "fill_base"): 15_000.5}, "€")
    assert saved_costs(stored, mine) == (costs, 20_000)


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_version_5_opens_whole(form, tmp_path):
    stored = _opened(SAMPLES.with_name("v5"), form, tmp_path)
    study = api.Study("Επιλογές", workspace=stored)
    assert stored.choices("Επιλογές") == ("Μελέτη", "closed_form")
    assert changes_of(stored, "Επιλογές")[["new", "route"]].to_numpy().tolist() == [[1, "table"]]
    (event,) = earthquakes.recent_events(stored, "Επιλογές")
    kept = earthquakes.stored_risk(stored, event, study.portfolio, study.fragilities)
    assert "closed form, with a dispersion of 0.3 added" in kept.assumptions


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_version_6_opens_whole(form, tmp_path):
    stored = _opened(SAMPLES.with_name("v6"), form, tmp_path)
    study = api.Study("Ημερολόγιο", workspace=stored)
    (event,) = earthquakes.recent_events(stored, "Ημερολόγιο")
    assert study.portfolio.ids == ["πύλη", "b"] and study.portfolio.found["πύλη"].outcome == "shifted"
    assert [each.portfolio.assets[0].lean_deg for each in (study.at(event.time), study)] == [None, 1.5]
    assert [each.id for each in stored.removed_assets("Ημερολόγιο").values()] == ["c"]
    assert list(stored.deleted_portfolios().values()) == ["Παλιό"]


@pytest.mark.parametrize("form", ["folder", "archive"])
def test_what_a_user_chose_stays_and_an_old_default_becomes_todays(form, tmp_path):
    stored = _opened(SAMPLES.with_name("choices-8dd1fb6"), form, tmp_path)
    wanted = {
        "unchosen": (None, None),
        "published": (None, "closed_form"),
        "own hazard": ("my eshm20", None),
        "hazard deleted": (None, None),
        "example": ("attica_10k", None),
        "workbench copy": (None, None),
    }
    assert {name: stored.choices(name) for name in wanted} == wanted
    assert "exact.csv" in api.Study("own hazard", workspace=stored).rank().assumptions
    assert "atlas" in api.Study("hazard deleted", workspace=stored).rank().assumptions


@pytest.mark.parametrize("name", ["v1", "v2", "v3", "v4", "watch-2352589", "choices-8dd1fb6"])
def test_a_reader_changes_no_file_and_the_first_change_gives_the_tables_of_a_new_workspace(name, tmp_path):
    def tables(workspace):
        with workspace.writing() as db:
            return sorted(map(tuple, db.execute("SELECT name, sql FROM sqlite_master")))

    stored = _opened(SAMPLES.with_name(name), "folder", tmp_path)
    before = (stored.folder / "workspace.sqlite").read_bytes()
    names = stored.portfolio_names()
    assert (stored.folder / "workspace.sqlite").read_bytes() == before
    assert tables(stored) == tables(api.Workspace(tmp_path / "new")) and stored.portfolio_names() == names


@pytest.mark.parametrize(
    ("name", "key", "note"),
    [("mine", "eight", UNCOUNTED), ("mediterranean", "erechtheion_north", DESCRIBED_BEFORE)],
    ids=["lone columns", "a bundled monument"],
)
def test_what_release_2352589_adopted_stays_in_use_and_says_what_it_leaves_out(workspace, name, key, note):
    import_workspace(workspace, SAMPLES.with_name("adoptions-2352589") / "archive.zip")
    monuments = workspace.portfolio(name)
    adopted = api.Study(monuments).fragilities[monuments.index(key)]
    fit = api.Campaign.open(workspace.campaigns(name, key)[0].folder).fit()
    assert adopted.model == "dem" and adopted.notes[-1] == note
    assert adopted.curves["near_collapse"].median == pytest.approx(fit.curves["near_collapse"].median)
    adoption, subject = workspace.adoptions(name)[key], monuments.asset(key)
    assert adoption.for_asset(subject.replace(lean_deg=0, base_loss=0, ground="soft")).notes == adopted.notes
    assert adoption.for_asset(subject.replace(height_m=9)) is None
    assert adoption.for_asset(subject.replace(lone_columns=3)) is None
    workspace.adopt(workspace.campaigns(name, key)[0], fit)
    assert api.Study(monuments).fragilities[monuments.index(key)].magnitudes


def test_a_site_campaign_that_release_2352589_began_is_finished_by_the_same_command(command, write, tmp_path):
    folder = shutil.copytree(SAMPLES.with_name("adoptions-2352589") / "begun", tmp_path / "runs")
    header = "id,lon,lat,height_m,base_diameter_m,columns,beam_mass_ratio,ground"
    flags = "eight", "--model", "dem", "--plan", "site", "--curves", "eshm20", "--runs", 64, "--out", folder
    assert (
        command("campaign", write("soft.csv", f"{header}\neight,22.71,37.81,7,1.1,8,0,soft"), *flags)[0] == 2
    )
    code, _, said = command("campaign", write("same.csv", f"{header}\neight,22.71,37.81,7,1.1,8,0,"), *flags)
    assert code == 0 and "An earlier release began" in said and len(api.Campaign.open(folder).runs) == 64


def test_version_1_is_migrated_so_that_it_takes_an_earthquake_and_a_finding(stored):
    mine, now = stored.portfolio("Δοκιμή"), utc_now()
    risk = api.Study(mine).after(api.Earthquake(magnitude=6.4, lon=23.6, lat=38))
    event = earthquakes.keep_scenario(stored, risk, "A drill", now)
    finding = findings.Finding(asset=mine.ids[0], outcome="fallen", time=now, name="Team 1")
    findings.record_finding(stored, event.id, finding)
    assert list(api.Study(mine).portfolio.found) == mine.ids[:1]


def test_version_1_opens_whole(stored, attica):
    mine = stored.portfolio("Δοκιμή")
    assert mine.assets == api.read_portfolio(SAMPLES / "portfolio.csv").assets
    assert mine.assets[0].survey.drums[1].offset_x == 0.02
    for name, run in (("fields", "two_branches"), ("curves", "classical")):
        known = expected(run)["value"]
        assert rates(attica, stored.hazard(name, attica))["maf"][known.index].to_numpy() == pytest.approx(
            known.to_numpy(), rel=2e-3
        )
    assert stored.suite("sines").records[1].axes() == pytest.approx(small_suite(2).records[1].axes())

    finished, begun = (api.Campaign.open(item.folder) for item in stored.campaigns("Δοκιμή"))
    adopted = api.Study(mine).fragilities[0]
    assert adopted.model == "dem" and len(finished.runs) == 96
    assert adopted.curves["near_collapse"].median == pytest.approx(
        finished.fit().curves["near_collapse"].median
    )
    assert "out of date" not in " ".join(map(str, adopted.notes))
    assert 0 < begun.runs_done < begun.plan.size
    api.execute(begun)
    assert begun.runs["run"].tolist() == list(range(begun.plan.size))


def test_an_adoption_that_knew_only_a_colonnades_mass_is_not_out_of_date(workspace):
    row = asset(columns=4, beam_mass_ratio=1)
    workspace.save_portfolio(api.Portfolio("mine", (row,)), "mine")
    plan = plan_campaign(Structure(column=row.column, beam_mass_ratio=1), "rocking", "stripes", runs=20)
    api.execute(done := api.Campaign.open((item := workspace.add_campaign("mine", "a", "old", plan)).folder))
    workspace.adopt(item, done.fit())
    assert api.Study(workspace.portfolio("mine")).fragilities[0].model == "rocking"


def test_an_unfinished_dem_campaign_of_an_earlier_solver_starts_again(tmp_path):
    suite = small_suite(2)
    plan = plan_campaign(asset(), "dem", "stripes", suite=suite, levels=20)
    folder = api.Campaign.create(tmp_path / "runs", plan, suite).folder
    api.execute(api.Campaign.open(folder), workers=1, cancelled=lambda: True)
    manifest = folder / "manifest.json"
    assert api.Campaign.open(folder).runs_done > 0
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "engine": 1, "version": 1}))
    begun = api.Campaign.open(folder)
    assert begun.runs_done == 0
    api.execute(begun)
    assert begun.runs["run"].tolist() == list(range(40))
