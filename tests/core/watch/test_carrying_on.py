"""A workspace that release 2352589 left with an earthquake and its map, waiting notices and held ones."""

import datetime
import shutil
from collections import defaultdict
from functools import partial

import httpx
import pytest
from samples import DATA
from watch_sample import ADDRESSES, FEED, FIRST, LATER, NOW, Service

from stylobate.core import api
from stylobate.core.watch.health import health_of
from stylobate.core.watch.watcher import Orders, Watcher
from stylobate.core.workspace.earthquakes import recent_events


@pytest.fixture
def carried_on(tmp_path, monkeypatch):
    workspace = api.Workspace(shutil.copytree(DATA / "stored/watch-2352589/workspace", tmp_path / "copy"))
    service, inboxes = Service(), defaultdict(list)
    monkeypatch.setattr("httpx.Client", partial(httpx.Client, transport=httpx.MockTransport(service.serve)))

    def notify(sender, body, title, **_):
        inboxes[sender[0].host.removesuffix(".test")].append(title)
        return True

    def run(minutes, events=FIRST + LATER, addresses=ADDRESSES):
        service.publish(events)
        now = NOW + datetime.timedelta(minutes=minutes)
        orders = Orders([FEED], addresses)
        list(Watcher(workspace, workspace.portfolio("attica"), orders, lambda: now).round())

    monkeypatch.setattr("apprise.Apprise.notify", notify)
    return workspace, run, inboxes


@pytest.mark.parametrize("at_first", [ADDRESSES, []], ids=["at once", "after a round without addresses"])
def test_nothing_is_lost_or_sent_again(carried_on, at_first, monkeypatch):
    as_assessed = partial(api.Assumptions, fragility="closed_form", gmm="auto")  # So that no priority moves.
    monkeypatch.setattr("stylobate.core.watch.watcher.Assumptions", as_assessed)
    workspace, run, inboxes = carried_on
    before = {event.id: event.told for event in recent_events(workspace, "attica")}
    assert len(before) == 7
    run(2, addresses=at_first), run(3), run(4)
    assert health_of(workspace, "attica").unsent == 0
    assert [title[:6] for title in inboxes["officer"]] == [
        "Mw 6.0"
    ]  # It was held, and is too large for that.
    assert [title[:6] for title in inboxes["deputy"]] == ["Mw 6.3", "Mw 6.2", "Mw 6.1", "Mw 6.0"]
    run(200), run(201)
    assert inboxes["officer"][1:] == inboxes["deputy"][4:] == ["attica: 2 more earthquakes or revisions"]
    events = recent_events(workspace, "attica")
    assert {event.id: event.told for event in events} == before
    assert events[-1].revisions[-1].basis.startswith("ShakeMap")


def test_a_priority_that_the_best_estimate_raises_is_told_as_a_revision(carried_on):
    _, run, inboxes = carried_on
    run(2)
    assert inboxes["officer"][0].startswith("Revised: Mw 6.3") and "Inspect now" in inboxes["officer"][0]
    assert inboxes["deputy"][0].startswith("Mw 6.3")


def test_what_was_told_before_is_withdrawn_after(carried_on):
    _, run, inboxes = carried_on
    run(2, LATER)
    assert inboxes["officer"][-1].startswith("Withdrawn: Mw 6.5")
