"""The watch's second promise: no visit is wrongly called off. Nor is a team sent for nothing."""

import datetime

import pytest
from agency import NOW, quake
from publishing import AT_APHAIA, TEN_MINUTES_AGO, called_off, lists, map_of, row, summary


def test_a_smaller_report_with_a_map_of_its_own_calls_nothing_off(watch, emsc, usgs):
    emsc.has(quake(magnitude=6.3, **AT_APHAIA))
    told = watch(emsc, usgs)[0].event.told
    usgs.has(quake("us", 5.2, type="mb", products=map_of(usgs, 1, 5.2, 1), **AT_APHAIA))
    watch(emsc, usgs)
    assert [event.told for event in watch.events] == [told] and len(watch.titles) == 1


@pytest.mark.parametrize("size", [4.4, 5.0])
def test_a_far_smaller_moment_magnitude_calls_nothing_off(watch, emsc, usgs, size):
    emsc.has(quake(magnitude=6.7, type="ML"))
    told = watch(emsc, usgs)[0].event.told
    usgs.has(quake("us", size, lat=38.3, minutes_ago=5 - 14 / 60, type="Mwr"))
    watch(emsc, usgs)
    assert told in [event.told for event in watch.events] and not called_off(watch.titles)


@pytest.mark.parametrize("service", ["emsc", "usgs"])
@pytest.mark.parametrize("kept", [0, 1])
def test_an_earthquake_under_two_ids_stands_when_one_is_dropped(watch, service, kept, request):
    source, twins = request.getfixturevalue(service), [quake("one"), quake("two", minutes_ago=5 - 1 / 60)]
    source.has(*twins)
    watch(source)
    source.has(twins[kept])
    watch(source), watch(source)
    (event,) = watch.events
    assert event.told and not event.withdrawn and len(watch.titles) == 1


def test_a_withdrawal_says_which_visits_another_earthquake_keeps(watch, emsc, officer):
    emsc.has(quake(), quake("after", 6.0, minutes_ago=2))
    watch(emsc)
    emsc.has(quake())
    watch(emsc)
    body = officer.notices[-1]["message"]
    assert "All the visits that are owed" in body and "Aphaia" in body and "are off" not in body


def test_an_aftershock_does_not_take_the_place_of_an_event_that_a_list_has_lost(watch, emsc):
    emsc.has(quake())
    told, whole = watch(emsc)[0].event.told, emsc.answer
    emsc.has(quake(), quake("after", 4.8, minutes_ago=4.9))
    lossy = lambda text: "\n".join(line for line in text.split("\n") if not line.startswith("a1|"))  # noqa: E731
    emsc.answer = lambda query: whole(query) if "eventid" in query else (200, lossy(whole(query)[1]))
    watch(emsc, minutes=1)
    assert told in [event.told for event in watch.events] and not called_off(watch.titles)


def test_an_earlier_version_out_of_a_cache_calls_nothing_off(watch, usgs):
    usgs.has(quake(updated=2))
    watch(usgs)
    usgs.has(quake(magnitude=4.5, updated=1))
    assert watch(usgs) == [] and len(watch.titles) == 1


def test_nor_does_an_earlier_deletion_or_a_list_from_before_the_earthquake(watch, usgs):
    summary(usgs, live := quake(updated=2))
    usgs.has(live)
    watch(usgs)
    summary(usgs, quake(updated=1, deleted=True))
    watch(usgs)
    whole = usgs.answer
    usgs.answer = lambda query: (200, usgs.files["/week.geojson"])
    watch(usgs)
    usgs.answer = whole
    summary(usgs, generated=NOW - datetime.timedelta(minutes=6))
    usgs.has()
    watch(usgs)
    assert len(watch.titles) == 1 and not watch.events[0].withdrawn


def test_nor_does_a_row_that_is_skipped_where_the_service_knows_no_ids(watch, emsc):
    emsc.has(quake())
    watch(emsc)
    whole = emsc.answer

    def garbled(query):
        status, text = (404, "") if "eventid" in query else whole(query)
        return status, text.replace("|37.85|", "|?|")

    emsc.answer = garbled
    watch(emsc)
    assert "a1" in watch.problems and not watch.events[0].withdrawn


def test_a_deletion_waits_for_the_other_feed_of_the_same_round(watch, emsc, usgs):
    usgs.has(quake())
    watch(emsc, usgs)
    usgs.has(quake(deleted=True))
    lists(emsc, row("e1", 37.85, 23.6, 10).replace(TEN_MINUTES_AGO, f"{quake()['time']:%Y-%m-%dT%H:%M:%S}"))
    emsc.delays["/fdsnws/event/1/query"] = 0.4
    watch(emsc, usgs)
    assert len(watch.titles) == 1 and not watch.events[0].withdrawn


def test_a_distant_monument_is_neither_listed_nor_warned_of(command, emsc, officer, workspace):
    emsc.has(quake(magnitude=7.8, lon=37, lat=37.2))
    flags = "--feed", emsc.feed, "--notify", officer.hook, "--once", "--workspace", workspace.folder
    watched = command("watch", "mediterranean", *flags)
    stated = command("scenario", "mediterranean", "--magnitude", "7.8", "--lon", "37", "--lat", "37.2")
    for status, printed, warned in (watched, stated):
        assert status == 0 and "sardis" in printed and "evora" not in printed + warned
    assert "vora" not in str(officer.notices)


def test_a_row_that_is_listed_twice_is_one_earthquake(watch, emsc):
    lists(emsc, row(), row())
    assert len(watch(emsc)) == len(watch.events) == len(watch.titles) == 1 and watch(emsc) == []


def test_a_summarys_old_events_are_not_told(watch, usgs):
    summary(usgs, quake("old", minutes_ago=6 * 24 * 60), quake("new", 6.0))
    watch(usgs, days=1)
    assert [title[:6] for title in watch.titles] == ["Mw 6.0"]
