"""The watch's first promise: nothing is missed."""

import datetime

import pytest
from agency import NOW, agency, quake
from mail import mail_server
from publishing import AT_APHAIA, called_off, lists, map_of, row, summary
from samples import shakemap

from stylobate.core import api
from stylobate.core.watch import news
from stylobate.core.watch.client import FeedError
from stylobate.core.workspace.earthquakes import stored_risk
from stylobate.core.workspace.findings import Finding, record_finding


@pytest.mark.parametrize("field", ["to", "cc"])
def test_a_refused_mailbox_fails_alone_and_the_other_hears_of_it(watch, emsc, field):
    with mail_server("gone") as server:
        others = (
            "to=duty@example.org,gone@example.org"
            if field == "to"
            else "to=duty@example.org&cc=gone@example.org"
        )
        notify = [f"{server.url}&{others}"]
        emsc.has(quake())
        for _ in range(3):
            watch(emsc, notify=notify)
        emsc.has(quake(), quake("large", 7.0, minutes_ago=1))
        watch(emsc, notify=notify)
        watch(emsc, notify=[notify[0].replace("gone@", "mended@")])
    first, fault, second = server.subjects["duty"]
    assert server.subjects["mended"] == [second, first]
    assert first.startswith("Mw 6.4") and second.startswith("Mw 7.0")
    assert fault == "attica: notice address 1 (its recipient 2) cannot be reached"


def test_a_webhook_that_refuses_long_notices_gets_them_shortened(lasting, emsc, officer, workspace):
    officer.takes = lambda content: len(content) <= 1024
    run = lasting(emsc, portfolio=workspace.portfolio("mediterranean"))
    assert run.watcher.send_trial() == [] and "only shortened" in run.watcher.problems[0]
    emsc.has(quake(magnitude=7.2, type="ML"))
    (update,) = run()
    *lines, link = officer.notices[1]["message"].split("\n")
    assert (
        lines[0].startswith("1. ") and lines[-1] == "There is more at the link." and update.event.id in link
    )
    assert lines[-2].startswith("Aftershocks may fell")
    assert run() == [] and len(officer.notices) == 2 and not run.watcher.problems


def test_no_real_notice_is_longer_than_the_test_notice(lasting, emsc, officer, workspace, attica):
    wordy = [attica.assets[0].replace(id=f"{'a' * 60}{n}", name="Ναός " * 30) for n in range(40)]
    run = lasting(emsc, portfolio=api.Portfolio("wordy", tuple(wordy)))
    run.watcher.send_trial()
    emsc.has(quake(magnitude=7.5, type="mb", place="x" * 200))
    run()
    test, real = (len(each["message"]) for each in officer.notices)
    assert 1024 < real <= test


def test_a_notice_that_is_always_refused_blocks_no_later_one(watch, emsc, officer):
    officer.takes = lambda content: "Forbidden" not in content
    refused = [quake(f"r{n}", 7.0, minutes_ago=60 + n, place="Forbidden") for n in range(4)]
    emsc.has(*refused)
    watch(emsc), watch(emsc)
    emsc.has(*refused, quake())
    watch(emsc)
    assert [title[:6] for title in watch.titles] == ["Mw 6.4"]


def test_a_map_of_another_magnitude_is_passed_over_and_only_the_grid_is_required(watch, usgs, officer):
    old = map_of(usgs, 1, 5.0, 2)
    usgs.has(quake(magnitude=5.0, type="mb", lon=23.6, lat=37.9, products=old))
    assert "ShakeMap of M 5.0" in watch(usgs)[-1].risk.scenario.label
    usgs.has(quake(magnitude=6.8, updated=2, products=old, **AT_APHAIA))
    watch(usgs)
    assert "Mw 6.8" in watch.titles[-1] and "Inspect now" in watch.titles[-1]
    assert "was passed over" in officer.notices[-1]["message"]
    new = map_of(usgs, 3, 6.8, 77, stationlist_json="")
    del usgs.files["/product/3/stationlist_json"]
    usgs.has(quake(magnitude=6.8, updated=3, products=new, **AT_APHAIA))
    assert watch(usgs)[-1].risk.scenario.fields["PGA"].median[0] == pytest.approx(0.7)


def test_a_map_of_another_place_is_passed_over(watch, usgs):
    usgs.has(quake(magnitude=6.8, products=map_of(usgs, 1, 6.8, 1, lon=24.1), **AT_APHAIA))
    watch(usgs)
    assert len(watch.titles) == 1 and "Inspect now" in watch.titles[0]


def test_a_map_of_another_depth_is_passed_over(watch, emsc, usgs):
    emsc.has(quake(magnitude=6.3, **AT_APHAIA))
    deep = usgs.shakemap(1, grid_xml=shakemap(lambda *_: 1, of=(6.3, 23.55, 37.78), depth=140))
    usgs.has(quake("us", 6.3, depth=140, products=deep, **AT_APHAIA))
    watch(emsc, usgs)
    assert watch.events[0].told["aphaia"] == "Inspect now" and not called_off(watch.titles)


@pytest.mark.parametrize("gone", ["the map", "its event"])
def test_visits_return_when_the_map_that_called_them_off_is_deleted(watch, emsc, usgs, gone):
    weak = map_of(usgs, 1, 6.4, 1, 23.6, 37.85)
    emsc.has(quake())
    usgs.has(quake("us", products=weak))
    watch(emsc, usgs)
    deleted = {"shakemap": [weak["shakemap"][0] | {"status": "DELETE", "updateTime": 2}]}
    usgs.has(quake("us", updated=2, products=deleted, deleted=gone == "its event"))
    watch(emsc, usgs)
    assert (
        watch.titles[2:] == [f"Revised: {watch.titles[0]}"] and called_off(watch.titles) == watch.titles[1:2]
    )


def test_a_map_without_its_uncertainty_takes_the_models(watch, usgs):
    bare = usgs.shakemap(1, grid_xml=shakemap(lambda *_: 20, sigma=0, of=(6.4, 23.6, 37.85)))
    usgs.has(quake(products=bare))
    modelled, mapped = (each.risk.scenario.fields["PGA"].sigma for each in watch(usgs))
    assert mapped == pytest.approx(modelled)


def test_a_second_feeds_larger_report_counts_while_the_first_is_down(watch, emsc, usgs, officer):
    emsc.has(quake(magnitude=5.0, type="ML", lon=23.533, lat=37.754))
    watch(emsc, usgs)
    emsc.fault = (503,)
    usgs.has(quake("us", 6.6, type="mb", lon=23.533, lat=37.754))
    watch(emsc, usgs, minutes=5)
    assert "mb 6.6" in watch.titles[-1] and "Inspect now" in watch.titles[-1]
    assert "The agencies differ: ML 5.0" in officer.notices[-1]["message"]
    watch(emsc, usgs, minutes=60)
    assert (
        watch.titles[-1] == f"attica: {emsc.base[7:]} is silent" and "503" in officer.notices[-1]["message"]
    )
    emsc.fault = None
    watch(emsc, usgs, minutes=11)
    assert watch.titles[-1].endswith("has data again")


@pytest.mark.parametrize("last", [[quake(magnitude=4.0)], []], ids=["a stand-down", "a withdrawal"])
@pytest.mark.parametrize("size", [5.9, 6.8])
def test_after_a_flood_that_ends_in_calling_off_a_new_earthquake_is_told_at_once(watch, emsc, last, size):
    for magnitude in (5.9, 7.2, 5.9, 7.2):
        emsc.has(quake(magnitude=magnitude))
        watch(emsc)
    emsc.has(*last)
    watch(emsc)
    assert len(watch.titles) == 5 and called_off(watch.titles) == watch.titles[4:]
    emsc.has(*last, quake("new", size, minutes_ago=1))
    watch(emsc)
    assert watch.titles[5].startswith(f"Mw {size}")


def test_an_aftershock_that_proves_large_is_told_at_once_though_no_priority_is_new(watch, emsc):
    swarm = [quake(f"a{n}", 7.2 if n else 5.8, minutes_ago=200 - n) for n in range(news.FREELY_SENT)]
    emsc.has(*swarm)
    watch(emsc)
    emsc.has(swarm[0] | {"magnitude": 7.0}, *swarm[1:])
    watch(emsc)
    assert watch.titles[-1].startswith("Revised: Mw 7.0")


def test_a_held_aftershock_is_told_once_its_monument_has_been_inspected_before_it(watch, emsc, workspace):
    swarm = [quake(f"a{n}", 5.8, minutes_ago=200 - n, **AT_APHAIA) for n in range(news.FREELY_SENT)]
    emsc.has(*swarm)
    event = watch(emsc, minutes=-120)[-1].event
    visit = Finding(asset="aphaia", outcome="no change", time=NOW - datetime.timedelta(hours=1), name="A")
    record_finding(workspace, event.id, visit)
    emsc.has(*swarm, quake("later", 5.7, **AT_APHAIA))
    watch(emsc, minutes=120)
    assert watch.titles[-1].startswith("Mw 5.7")


def test_a_small_foreshock_hides_no_large_earthquake(watch, emsc, usgs):
    emsc.has(quake("small", 4.1, type="ML", minutes_ago=5.2))
    watch(emsc, usgs)
    usgs.has(quake("large", 6.5, type="mb"))
    watch(emsc, usgs)
    assert watch.titles[0].startswith("mb 6.5") and len(watch.events) == 2


def test_each_monument_takes_the_worse_of_two_places(watch, emsc, usgs, officer, workspace, attica):
    emsc.has(quake("west", 6.5, **AT_APHAIA))
    usgs.has(quake("east", 6.5, 24.02, 37.65))
    watch(emsc, usgs)
    (event,) = watch.events
    study = api.Study(attica)
    west, east = (
        study.after(each).probabilities()
        for each in sorted(event.bulletins.values(), key=lambda each: each.lon)
    )
    worse = stored_risk(workspace, event, attica, study.fragilities).probabilities()
    assert worse.loc["aphaia"].tolist() == pytest.approx(west.loc["aphaia"].tolist(), abs=1e-5)
    assert worse.loc["sounion"].tolist() == pytest.approx(east.loc["sounion"].tolist(), abs=1e-5)
    assert "km apart" in officer.notices[-1]["message"]


def test_a_report_that_alone_calls_for_a_visit_is_told_though_better_evidence_does_not(
    watch, emsc, usgs, officer
):
    usgs.has(quake("us", 4.5, 23.6, 38.1, products=map_of(usgs, 1, 4.5, 1, 23.6, 38.1)))
    watch(usgs, notify=[])
    usgs.has(quake("us", 6.0, 23.6, 38.1, updated=2, products=map_of(usgs, 2, 6.0, 1, 23.6, 38.1)))
    watch(usgs, notify=[])
    watch(usgs), watch(usgs)
    (notice,) = officer.notices
    assert "No monument needs a visit" in notice["title"] and "By itself, the report" in notice["message"]


@pytest.mark.parametrize(
    "kind", ["outside of network interest", "other event", "de", "uk", "ki", "sm", "not locatable", "Σεισμός"]
)
def test_only_what_is_known_to_be_no_earthquake_is_left_out(watch, emsc, kind):
    others = ("quarry blast", "km", "not existing", "nuclear explosion", "landslide")
    lists(emsc, row(kind=kind), *(row(f"b{n}", magnitude=7, kind=each) for n, each in enumerate(others)))
    assert [update.bulletin.id for update in watch(emsc)] == ["a1"] and len(watch.titles) == 1


@pytest.mark.parametrize(
    "bad",
    [
        row("a0", "", "", magnitude=4.1, kind="not locatable"),
        row("a0", -20, 170, magnitude=-9.99),
        row("a0", -20, 170, depth=-99),
        row("a0", -20, 180.02),
    ],
    ids=["no place", "magnitude", "depth", "longitude"],
)
def test_a_bad_row_is_named_and_spoils_no_other(watch, emsc, bad):
    lists(emsc, bad, row())
    watch(emsc)
    assert [title[:6] for title in watch.titles] == ["Mw 6.4"] and "a0" in watch.problems


def test_a_bad_depth_loses_no_earthquake_and_a_row_that_turns_bad_calls_nothing_off(watch, emsc, officer):
    lists(emsc, row(depth=-99))
    watch(emsc)
    assert "depth is -99" in officer.notices[0]["message"]
    lists(emsc, row(lat="?"), row("other", 10, 10, magnitude=3))
    watch(emsc)
    assert watch.titles[1:] == [f"attica: a report from {emsc.base[7:]} could not be read"]
    assert not watch.events[0].withdrawn


def test_a_bad_row_that_may_be_a_large_earthquake_nearby_is_told_once(watch, emsc, officer):
    lists(emsc, row("near", lat="38,02", magnitude=6.9), row("small", lat="?", magnitude=4.2), row("a", 0, 0))
    watch(emsc), watch(emsc)
    (notice,) = officer.notices
    assert "could not be read" in notice["title"] and "(near): lat is 38,02" in notice["message"]


def test_a_skipped_row_does_not_make_its_feed_seem_to_fail(watch, usgs, officer):
    summary(usgs, quake(), quake("bad", 3, lat=-95))
    watch(usgs)
    assert "bad" in watch.problems and "failing" not in officer.notices[0]["message"]


def test_findings_that_are_typed_in_after_a_new_earthquake_do_not_hide_it(watch, emsc, workspace):
    emsc.has(first := quake(minutes_ago=300))
    event = watch(emsc)[0].event
    for asset in event.told:
        record_finding(workspace, event.id, Finding(asset=asset, outcome="no change", time=NOW, name="A"))
    emsc.has(first | {"magnitude": 6.3}, quake("new", 6.4, minutes_ago=2))
    watch(emsc)
    assert (
        len(watch.titles) == 2 and watch.titles[1].rpartition(". ")[2] == watch.titles[0].rpartition(". ")[2]
    )


def test_an_earthquake_in_a_digest_gets_its_own_notice_once_it_alone_calls_for_a_visit(watch, emsc):
    large = [quake(f"a{n}", 6.5, minutes_ago=200 - n, **AT_APHAIA) for n in range(news.FREELY_SENT)]
    emsc.has(*large, small := quake("small", 5.8, **AT_APHAIA))
    watch(emsc), watch(emsc, minutes=181)
    assert watch.titles[-1] == "attica: 1 more earthquake or revision"
    emsc.has(small)
    watch(emsc)
    assert [title[:6] for title in watch.titles[6:] if "Withdrawn" not in title] == ["Mw 5.8"]


def test_a_map_that_asks_for_a_wait_does_not_stop_its_feed(lasting, usgs, officer, monkeypatch):
    def busy(*_):
        raise FeedError("it answered with HTTP status 503", 503, wait=3600)

    monkeypatch.setattr("stylobate.core.watch.products.download", busy)
    usgs.has(small := quake("small", 4.5, products=map_of(usgs, 1, 4.5, 1)))
    run = lasting(usgs)
    run()
    usgs.has(small, quake("large", 7.0, minutes_ago=1))
    run()
    assert officer.notices[-1]["title"].startswith("Mw 7.0")


def test_a_great_earthquake_reaches_further(lasting, emsc, officer, workspace):
    mediterranean = workspace.portfolio("mediterranean")
    evora = mediterranean.asset("evora")
    place = {"lon": evora.lon, "lat": evora.lat - 341 / 111.2}
    emsc.has(quake("great", 8.5, **place), quake("small", 5.5, minutes_ago=60, **place))
    (update,) = lasting(emsc, portfolio=mediterranean)()
    assert (
        update.risk.listed["asset_id"].tolist() == ["evora"] and evora.name in officer.notices[0]["message"]
    )


def test_an_address_that_is_added_later_is_told(watch, emsc, officer):
    emsc.has(quake(magnitude=6.8))
    watch(emsc, notify=[])
    watch(emsc)
    with agency() as deputy:
        watch(emsc, notify=[deputy.hook, officer.hook])
        assert [each["title"] for each in deputy.notices] == watch.titles and len(watch.titles) == 1
        early, late = (each.notices[0]["message"].split("\n") for each in (officer, deputy))
        (moved,) = set(late) - set(early)  # With the clock.
        assert moved.startswith("Aftershocks may fell")


def test_an_edited_portfolio_is_assessed_anew_and_a_deleted_one_is_told_once(
    lasting, emsc, officer, workspace, attica
):
    workspace.save_portfolio(attica, "mine")
    run = lasting(emsc, portfolio=workspace.portfolio("mine"))
    emsc.has(quake(lon=22.0))
    run()
    workspace.save_asset("mine", attica.assets[0].replace(id="new", name="Newcomer", lon=22.0, lat=37.85))
    run()
    assert "1. Newcomer: inspect" in officer.notices[-1]["message"]
    count = len(officer.notices)
    workspace.delete_portfolio("mine")
    for _ in range(3):
        with pytest.raises(api.InputError, match="unknown portfolio"):
            run()
    assert [each["title"] for each in officer.notices[count:]] == ["mine: the watch is failing"]
    workspace.save_portfolio(attica, "mine")
    run()
    assert officer.notices[-1]["title"] == "mine: the watch works again"


def test_details_that_lag_behind_the_list_are_asked_for_again(watch, usgs):
    usgs.has(quake())
    watch(usgs)
    cached, fresh = usgs.answer({"eventid": "a1", "format": "geojson"}), usgs.answer
    usgs.has(quake(updated=2, products=map_of(usgs, 2, 6.4, 77, 23.6, 37.85)))
    usgs.answer = lambda query: cached if "eventid" in query else fresh(query)
    assert watch(usgs) == []
    usgs.answer = fresh
    assert watch(usgs)[0].risk.scenario.fields["PGA"].median[0] == pytest.approx(0.7)


def test_an_earthquake_that_cannot_be_assessed_is_told_once_and_keeps_its_visits(
    watch, emsc, officer, monkeypatch
):
    emsc.has(quake())
    watch(emsc)
    emsc.has(quake(magnitude=6.9))
    with monkeypatch.context() as broken:
        broken.setattr("stylobate.core.watch.assessment.scenario_of", lambda *_: 1 / 0)
        watch(emsc), watch(emsc)
    assert watch.titles[1].startswith("Not assessed: Mw 6.9") and "Aphaia" in officer.notices[1]["message"]
    watch(emsc)
    assert [title[:15] for title in watch.titles[2:]] == ["Revised: Mw 6.9"]
