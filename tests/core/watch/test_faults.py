"""The watch's third and fourth promises: faults stay apart, and silence is told."""

import datetime
import threading
import time

import httpx
import pytest
from agency import NOW, agency, quake
from publishing import lists, map_of, row, summary

from stylobate.core.watch.client import Client, FeedError


def test_a_check_fails_on_a_feed_without_any_data_and_is_quiet_on_a_quiet_one(command, emsc, workspace):
    flags = "watch", "attica", "--feed", emsc.feed, "--once", "--workspace", workspace.folder
    status, printed, said = command(*flags)
    assert (status, printed) == (0, "") and "Nothing to list" in said
    emsc.fault = (204,)
    status, _, said = command(*flags)
    assert status == 1 and f"{emsc.base[7:]}: it lists no recent earthquake" in said


def test_a_frozen_summary_is_blindness_and_calls_nothing_off(watch, usgs):
    summary(usgs, quake(minutes_ago=49 * 60), generated=NOW - datetime.timedelta(days=2))
    watch(usgs)
    assert watch.titles[1:] == ["attica: the watch is blind"] and "has not changed since" in watch.problems
    summary(usgs, generated=NOW - datetime.timedelta(days=3))
    watch(usgs)
    assert len(watch.titles) == 2


def test_a_list_that_gains_no_earthquake_anywhere_for_a_day_is_silence(watch, emsc):
    lists(emsc, row())
    watch(emsc)
    watch(emsc, minutes=26 * 60)
    assert watch.titles[1:] == ["attica: the watch is blind"]


@pytest.mark.parametrize("fault", [(503,), (429, ("Retry-After", 100))])
def test_a_clock_that_is_set_back_lengthens_no_pause(lasting, emsc, fault):
    run = lasting(emsc)
    emsc.fault = fault
    run(), run()
    emsc.fault = None
    emsc.has(quake(minutes_ago=200))
    assert len(run(minutes=-180) + run(minutes=2)) == 1


def test_nor_does_it_over_a_restart_or_hide_silence(watch, emsc):
    watch(emsc)
    emsc.fault = 429, ("Retry-After", 100)
    watch(emsc, minutes=50)
    asked = len(emsc.asked)
    watch(emsc, minutes=-180)
    watch(emsc, minutes=15)
    assert len(emsc.asked) == asked + 1 and watch.titles == ["attica: the watch is blind"]


def test_nobody_waits_for_a_failing_address_or_a_slow_map(lasting, emsc, usgs, officer):
    with agency() as deputy:
        deputy.fault, both_told, release = "down", threading.Event(), usgs.closing
        usgs.has(quake(products=map_of(usgs, 1, 6.4, 30, 23.6, 37.85)), quake("a2", 6.1, minutes_ago=2))
        usgs.delays["/product/1/grid_xml"] = 20
        run = lasting(usgs, notify=[deputy.hook, officer.hook])
        waiting = threading.Thread(target=run)
        waiting.start()
        for _ in range(300):
            if len(officer.notices) == 2 and waiting.is_alive():
                both_told.set()
                break
            time.sleep(0.05)
        release.set()
        waiting.join()
    assert both_told.is_set()


def test_a_slow_map_runs_on_into_the_next_round(lasting, usgs, monkeypatch):
    monkeypatch.setattr("stylobate.core.watch.watcher._LEAST_PATIENCE_SECONDS", 0)
    slow = quake(products=map_of(usgs, 1, 6.4, 77, 23.6, 37.85))
    usgs.delays["/product/1/grid_xml"] = 30
    watcher = lasting(usgs).watcher
    usgs.has(slow)
    assert len(list(watcher.round(0.2))) == 1
    usgs.has(slow, quake("a2", minutes_ago=1))
    assert [each.bulletin.id for each in watcher.round(0.2)] == ["a2"]
    usgs.closing.set()
    assert ["ShakeMap" in each.risk.scenario.label for each in watcher.round()] == [True]


def test_a_recipient_who_cannot_be_reached_is_told_of_and_then_gets_the_latest_alone(watch, emsc, officer):
    with agency() as deputy:
        deputy.fault, both = "down", [officer.hook, deputy.hook]
        for magnitude in (6.0, 6.0, 7.0):
            emsc.has(quake(magnitude=magnitude))
            watch(emsc, notify=both)
        assert watch.titles[1] == "attica: notice address 2 cannot be reached"
        deputy.fault = None
        watch(emsc, notify=both), watch(emsc, notify=both)
        assert [each["title"][:6] for each in deputy.notices] == ["Mw 7.0"]
        assert watch.titles[3:] == ["attica: notice address 2 is reached again"]


def test_a_workspace_that_cannot_be_written_is_told_once(lasting, emsc, officer, workspace, monkeypatch):
    def full():
        raise OSError("the disk is full")

    run = lasting(emsc)
    run()
    run = lasting(emsc)
    with monkeypatch.context() as broken:
        broken.setattr(workspace, "writing", full)
        for _ in range(3):
            with pytest.raises(OSError, match="disk is full"):
                run()
            assert len(officer.notices) == 1
            emsc.has(quake())
    run()
    titles = [each["title"][:28] for each in officer.notices]
    assert titles[0] == "attica: the watch is failing" and titles[1].startswith("Mw 6.4") and len(titles) == 3


@pytest.mark.parametrize(
    ("home", "target", "followed"),
    [
        ("http://feed.test/q", "https://feed.test/q", True),
        ("https://feed.test/q", "http://feed.test/q", False),
        ("http://feed.test/q", "https://other.test/q", False),
        ("http://feed.test/q", "https://feed.test:8443/q", False),
    ],
)
def test_a_redirect_may_lead_to_https_on_the_same_host(home, target, followed, tmp_path):
    def answer(request):
        if str(request.url) == home:
            return httpx.Response(301, headers={"Location": target})
        return httpx.Response(200, text="data")

    client = Client(home, 1)
    client._http = httpx.Client(transport=httpx.MockTransport(answer))
    if followed:
        assert client.fetch(home, tmp_path / "reply")
    else:
        with pytest.raises(FeedError, match="another host"):
            client.fetch(home, tmp_path / "reply")
