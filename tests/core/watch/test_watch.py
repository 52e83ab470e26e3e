"""The watch, against services on loopback."""

import datetime
import io
import json
import subprocess
import time
import zipfile

import pandas as pd
import pytest
from agency import NOW, agency, quake
from browsing import STYLOBATE
from samples import shakemap

from stylobate.core import api
from stylobate.core.watch import addresses, news
from stylobate.core.watch.health import health_of
from stylobate.core.watch.watcher import Orders, Watcher
from stylobate.core.workspace.archive import export_workspace
from stylobate.core.workspace.earthquakes import find_event
from stylobate.core.workspace.findings import Finding, findings_of, record_finding


def test_a_new_event_is_told_once_and_a_revision_only_if_a_priority_changes(watch, emsc, officer):
    assert watch(emsc) == [] and not watch.problems
    emsc.has(quake(type="ML"))
    (update,) = watch(emsc)
    assert update.risk.order["priority"][0] == "Inspect now"
    body = officer.notices[0]["message"]
    assert "ML 6.4, Saronic Gulf" in watch.titles[0] and "1. Temple of Aphaia" in body and "6.4 is ML" in body
    assert "discrete-element formula" in body and body.endswith(
        f"/events?portfolio=attica&quake={update.event.id}"
    )
    assert watch(emsc) == []
    emsc.has(quake(magnitude=6.401, type="ML"))
    assert len(watch(emsc)) == 1 and len(watch.titles) == 1
    emsc.has(quake(magnitude=5.2))
    watch(emsc)
    assert watch.titles[1].startswith("Revised: Mw 5.2") and [
        len(each.revisions) for each in watch.events
    ] == [3]


def test_an_event_that_needs_no_visit_is_kept_and_not_told(watch, emsc):
    emsc.has(quake(magnitude=4.2, lon=22.0))
    assert len(watch(emsc)) == 1 and watch.titles == []


def test_several_agencies_give_one_event_and_a_close_aftershock_another(watch, emsc, usgs):
    emsc.has(quake("e1", 6.2, type="mb"), quake("e2", 5.0, minutes_ago=4.8))
    watch(emsc)
    usgs.has(quake("us1", 6.5, lon=23.65, minutes_ago=4.98, type="mww"))
    (update,) = watch(emsc, usgs)
    assert len(watch.events) == 2 and update.bulletin.id == "us1"
    assert {each.id for each in update.event.bulletins.values()} == {"e1", "us1"}
    usgs.has(quake("us1", deleted=True))
    assert watch(emsc, usgs)[0].bulletin.id == "e1" and not any(
        "Withdrawn" in title for title in watch.titles
    )


@pytest.mark.parametrize("service", ["emsc", "usgs"])
def test_a_change_of_id_is_no_new_event(watch, service, request):
    source = request.getfixturevalue(service)
    source.has(quake("old"))
    watch(source)
    source.has(quake("new", ids=["new", "old"] if source.geojson else ["new"], updated=2))
    assert (
        watch(source) == [] and len(watch.titles) == len(watch.events) == 1 and not watch.events[0].withdrawn
    )


def test_merged_ids_become_one_event_that_keeps_its_findings_and_links(watch, usgs, workspace):
    usgs.has(quake("one"), quake("two", minutes_ago=4))
    keys = [update.event.id for update in watch(usgs)]
    for key in keys:
        record_finding(workspace, key, Finding(asset="aphaia", outcome="no change", time=NOW, name="A"))
    usgs.has(
        quake("one", ids=["one", "two"], updated=2), quake("two", None, 0, 0, ids=["one", "two"], time=None)
    )
    watch(usgs)
    (event,) = watch.events
    assert [find_event(workspace, key) for key in keys] == [event, event] and not event.withdrawn
    assert len(findings_of(workspace, "attica", event.id)) == 2 and len(watch.titles) == 2


@pytest.mark.parametrize(
    ("service", "then"),
    [
        ("usgs", [quake(deleted=True)]),
        ("usgs", [quake("", ids=[], deleted=True)]),
        ("usgs", []),
        ("emsc", []),
    ],
)
def test_a_deleted_event_is_withdrawn_once(watch, service, then, request):
    source = request.getfixturevalue(service)
    source.has(quake())
    watch(source)
    source.has(*then)
    assert watch(source)[0].risk is None and watch(source) == []
    assert watch.titles[1].startswith("Withdrawn") and len(watch.titles) == 2


def test_an_event_revised_below_the_threshold_is_revised_and_not_withdrawn(watch, emsc):
    emsc.has(quake())
    watch(emsc)
    emsc.has(quake(magnitude=3.5))
    assert watch(emsc)[0].bulletin.magnitude == 3.5 and "No monument now needs a visit" in watch.titles[1]


def test_stations_a_rupture_and_each_newer_shakemap_give_a_new_order(watch, usgs):
    def later(updated, **files):
        usgs.has(quake(updated=updated, products=usgs.shakemap(updated, **files)))
        return watch(usgs)[-1].risk

    usgs.has(quake())
    watch(usgs)
    ring = [[23.95, 37.7, 0], [24.1, 37.6, 0], [24.1, 37.6, 12], [23.95, 37.7, 12], [23.95, 37.7, 0]]
    about = {"time": "2026-01-01T00:00:00Z", "lon": 23.6, "lat": 37.85, "mag": 6.4}
    rupture = {
        "metadata": about,
        "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}],
    }
    assert later(2, rupture_json=json.dumps(rupture)).order["asset_id"][0] == "sounion"
    assert "1 station" in later(3, stationlist_json="lon,lat,pga_g\n23.7331,37.9694,0.8\n").scenario.label
    for updated, percent_g in ((4, 66), (5, 3.3)):
        grid = shakemap(lambda lon, lat, value=percent_g: value, of=(6.4, 23.6, 37.85))
        order = (risk := later(updated, grid_xml=grid)).order
        assert risk.scenario.fields["PGA"].median[0] == pytest.approx(percent_g / 110, rel=0.01)
    asked = len(usgs.asked)
    assert watch(usgs) == [] and len(usgs.asked) == asked + 1
    broken = later(6, grid_xml="<shakemap_grid>")
    assert "ShakeMap was not used" in " ".join(map(str, broken.notes)) and broken.order.equals(order)


def test_no_link_or_redirect_leads_to_another_host(watch, usgs):
    with agency() as other:
        usgs.has(quake(products=other.shakemap(2, grid_xml=shakemap(lambda lon, lat: 60))))
        assert len(watch(usgs)) == 1 and "another host" in watch.problems
        usgs.fault = 302, ("Location", other.feed)
        assert watch(usgs) == [] and "another host" in watch.problems and other.asked == []


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ((500,), "status 500"),
        ("hang", "did not answer"),
        ("cut", "cut short"),
        ("cut unnoticed", "cut short"),
    ],
)
def test_a_feed_that_fails_changes_nothing_and_holds_up_no_other(watch, emsc, usgs, workspace, fault, said):
    emsc.has(quake())
    watch(emsc)
    emsc.fault = fault
    usgs.has(quake("other", minutes_ago=1))
    assert [update.bulletin.id for update in watch(emsc, usgs)] == ["other"] and said in watch.problems
    assert said in health_of(workspace, "attica").feeds[emsc.base[7:]].error
    emsc.fault = None
    assert watch(emsc, usgs) == [] and not watch.problems and not any(each.withdrawn for each in watch.events)


def test_it_stays_away_for_as_long_as_it_is_told(watch, emsc):
    emsc.fault = 429, ("Retry-After", 300)
    watch(emsc)
    emsc.fault, asked = None, len(emsc.asked)
    emsc.has(quake())
    assert watch(emsc, minutes=4) == [] and len(emsc.asked) == asked
    assert len(watch(emsc, minutes=2)) == 1


def test_a_quiet_region_is_not_silence_but_a_service_with_no_data_at_all_is(watch, emsc):
    watch(emsc)
    watch(emsc, minutes=120)
    assert watch.titles == []
    emsc.has(quake())
    watch(emsc)
    emsc.fault = (204,)
    for minutes in (30, 40, 10):
        watch(emsc, minutes=minutes)
    assert watch.titles[1:] == ["attica: the watch is blind"] and not watch.events[0].withdrawn
    emsc.fault = None
    watch(emsc)
    assert watch.titles[2:] == ["attica: the watch sees again"]


def test_a_failed_notice_is_tried_again_only_where_it_failed(watch, emsc, officer):
    with agency() as deputy:
        emsc.has(quake())
        officer.fault, both = "down", [officer.hook, deputy.hook]
        watch(emsc, notify=both)
        assert "address 1 was not reached" in watch.problems and "s3cr3t" not in watch.problems
        officer.fault = None
        for _ in range(2):
            watch(emsc, notify=both)
        assert len(officer.notices) == len(deputy.notices) == 1


def test_aftershocks_are_digested_but_a_raised_priority_is_told_at_once(watch, emsc):
    swarm = [quake(f"a{n}", 5.8, 23.55, 37.78, minutes_ago=200 - n) for n in range(30)]
    emsc.has(*swarm)
    watch(emsc)
    assert len(watch.titles) == news.FREELY_SENT
    emsc.has(*swarm, quake("sounion", 6.3, 24.02, 37.65))
    watch(emsc)
    assert "Mw 6.3" in watch.titles[-1]
    watch(emsc, minutes=news.DIGEST_EVERY / datetime.timedelta(minutes=1))
    assert watch.titles[news.FREELY_SENT + 1 :] == ["attica: 25 more earthquakes or revisions"]


def test_markup_stays_text_in_every_form_of_notice(officer):
    notice = addresses.Notice("*M* 6", "<b>x</b> [y](z) @all\nhttp://localhost/events?portfolio=a_b")
    for form in ("text", "html", "markdown"):
        assert addresses.Address(f"{officer.hook}?format={form}", 1).send(notice)
    plain, html, markdown = (each["message"] for each in officer.notices)
    assert plain == notice.body and "<b>" not in html and "&lt;b&gt;" in html
    assert markdown.startswith(r"\<b\>x\</b\> \[y\]")


def test_the_command_prints_rows_and_keeps_secrets_out_of_its_output_and_files(
    command, emsc, officer, workspace, tmp_path
):
    flags = "--feed", f"{emsc.feed}?token=s3cr3t", "--notify", officer.hook, "--workspace", workspace.folder
    assert (
        command("watch", "attica", *flags, "--test-notice")[0] == 0 and "test" in officer.notices[0]["title"]
    )
    emsc.has(quake())
    results = [command("watch", "attica", *flags, "--once", "--format", "csv") for _ in range(2)]
    first, second = (pd.read_csv(io.StringIO(printed)) for _, printed, _ in results)
    assert list(first)[:4] == ["event_id", "magnitude", "asset_id", "priority"] == list(second)[:4]
    assert (len(first), len(second), results[0][0], first["event_id"][0]) == (4, 0, 0, "a1")
    results.append(command("watch", "attica", "--notify", "nonsense://s3cr3t", "--feed", emsc.feed, "--once"))
    export_workspace(workspace, tmp_path / "all.zip")
    stored = (workspace.folder / "workspace.sqlite").read_bytes() + zipfile.ZipFile(
        tmp_path / "all.zip"
    ).read("workspace.json")
    assert results[-1][0] == 2 and "s3cr3t" not in str(results) and b"s3cr3t" not in stored


def test_a_kill_loses_no_notice(watch, emsc, officer, workspace):
    emsc.has(quake(), quake("a2", 6.0, minutes_ago=2))
    officer.fault = "hang"
    flags = "--feed", emsc.feed, "--notify", officer.hook, "--workspace", workspace.folder
    with subprocess.Popen([STYLOBATE, "watch", "attica", *flags], stdout=subprocess.DEVNULL) as process:
        while not officer.asked and process.poll() is None:
            time.sleep(0.05)
        with (
            pytest.raises(api.InputError, match="already being watched"),
            Watcher(workspace, workspace.portfolio("attica"), Orders([emsc.feed])).alone(),
        ):
            pass
        process.kill()
    officer.fault = None
    for _ in range(2):
        watch(emsc)
    assert [title[:6] for title in watch.titles] == ["Mw 6.4", "Mw 6.0"]
