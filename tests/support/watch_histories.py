"""Random histories of the watch, and a plain oracle of its four promises.

The oracle knows what each service served and what each recipient read. It uses nothing of ``core.watch``.
"""

import datetime
import re
import shutil
import tempfile
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import ClassVar
from unittest import mock

from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
)
from playing import run_machine
from watch_world import PLACES, START, Map, Report, World, without_a_network

from stylobate.core import api
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.watch.watcher import Orders, Watcher
from stylobate.core.workspace.earthquakes import find_event

LEVELS = ("inspect now", "inspect within days", "inspect when possible")
MONUMENTS = tuple(
    api.Asset(id=name, name=name, lon=lon, lat=38.0, height_m=7, base_diameter_m=1)
    for name, lon in (("Alpha", 23.0), ("Beta", 23.6), ("Gamma", 23.3), ("Delta", 26.5))
)
MINUTE = datetime.timedelta(minutes=1)

forms = st.sampled_from(["text", "geojson", "summary"])
magnitudes = st.sampled_from([5.9, 6.8, 4.2, 5.6, 5.0, 6.6])
types = st.sampled_from(["Mw", "mb"])
places = st.sampled_from(["west", "west", "west", "east", "far"])
numbers = st.integers(0, 5)
minutes = st.sampled_from([1, 1, 1, None, 1, 20, 70, 200])
"""That pass before a round follows the step. With None, none does."""


@cache
def calls_for(magnitude, type, place, count):
    """What that report by itself asks for, as the Scenario page would say."""
    lon, lat = PLACES[place]
    portfolio = api.Portfolio("some", MONUMENTS[:count])
    bulletin = Bulletin(
        id="", time=START, lon=lon, lat=lat, depth=10, magnitude=magnitude, magnitude_type=type
    )
    order = api.Study(portfolio).after(bulletin).order
    priorities = zip(order["asset_id"], order["priority"].str.lower(), strict=True)
    return {key: LEVELS.index(priority) for key, priority in priorities if priority in LEVELS}


def worst(orders):
    found = {}
    for order in orders:
        found |= {key: level for key, level in order.items() if level < found.get(key, 3)}
    return found


def unmet(needed, known):
    return {key: level for key, level in needed.items() if known.get(key, 3) > level}


class Reader:
    """What a recipient believes, from the words of their notices alone. Only the last list counts."""

    def __init__(self):
        self.orders, self.faults, self.quakes = {}, set(), set()
        self.last, self.has_had_a_digest, self.owed = {}, False, {}

    def read(self, title, body, same_as):
        """Returns whether the notice calls every visit off."""
        if title.startswith("mine: "):
            return self._read_of_the_watch(title.removeprefix("mine: "))
        event = body.rpartition("quake=")[2]
        replaces = title.startswith(("Revised", "Withdrawn"))  # Its twins too, whose links now lead to it.
        keys = [key for key in self.orders if key == event or (replaces and same_as(key) == same_as(event))]
        earlier = [self.orders.pop(key) for key in keys]
        self.owed = {
            name: LEVELS.index(level) for name, level in re.findall(r"(?m)^\d\. (\w+): (.*?) \(", body)
        }
        order = title.rpartition(". ")[2], self.owed
        # Links are followed after the round, so a twin that was joined in it may seem to have been told of.
        tells_of_a_fall = re.search(r"fallen for [1-9]", body) and self.last.get(event) != body
        is_repeated = earlier == [order] and not tells_of_a_fall
        assert self.has_had_a_digest or not is_repeated, f"3: repeated: {title}"
        self.last[event] = body
        self.orders[event] = order
        self.quakes |= {int(number) for number in re.findall(r"quake (\d+)", title)}
        return "No monument now" in title or "are off" in body

    def _read_of_the_watch(self, title):
        self.has_had_a_digest |= "more earthquakes" in title
        pairs = (
            ("is blind", "sees again"),
            ("is failing", "works again"),
            ("is silent", "has data again"),
            ("cannot be reached", "is reached again"),
        )
        for fault, mended in pairs:
            if title.endswith(fault):
                assert title not in self.faults, f"3: repeated: {title}"
                self.faults.add(title)
            elif title.endswith(mended):
                self.faults.remove(title.replace(mended, fault))


def play(count, seed=0, shrink=True):
    """Raises AssertionError at a broken promise, whose number it starts with."""
    Histories.counts.clear()
    with without_a_network():
        run_machine(Histories, count, 15, seed, shrink)
    return Histories.counts


class Histories(RuleBasedStateMachine):
    counts: ClassVar = Counter()

    def __init__(self):
        super().__init__()
        self.world, self.folder = World(), tempfile.mkdtemp()
        self.workspace = api.Workspace(self.folder)
        self.monuments = 2
        self.workspace.save_portfolio(api.Portfolio("mine", MONUMENTS[:2]), "mine")
        self.time = self.clock = START
        self.skew, self.serial, self.quakes, self.is_broken = 0 * MINUTE, 0, [], False
        self.readers = {name: Reader() for name in self.world.inboxes}
        self.heard, self.maps, self.made = {}, set(), None
        self.silent, self.unasked, self.failed_rounds = Counter(), Counter(), Counter()
        self.counts["histories"] += 1

    def teardown(self):
        shutil.rmtree(self.folder)

    def _start(self, recipients):
        self.recipients = recipients
        self.failed_rounds = Counter({name: self.failed_rounds[name] for name in recipients})
        feeds = [each.feed for each in self.world.services.values()]
        orders = Orders(feeds, [self.world.inboxes[name].address for name in recipients])
        self.watcher = Watcher(self.workspace, self.workspace.portfolio("mine"), orders, lambda: self.clock)

    def _reports(self, forms=("text", "geojson", "summary")):
        return [
            (s, each) for form in forms for s in [self.world.services[form]] for each in s.reports.values()
        ]

    def _pick(self, number, *forms):
        options = self._reports(*forms)
        return options[-1 - number % len(options)]

    def _publish(self, service, report, then):
        self.serial += 1
        report = replace(report, id=report.id or f"r{self.serial}", updated=self.serial)
        service.reports[report.id] = report
        self._round(then)

    @initialize(form=forms, magnitude=magnitudes, count=st.sampled_from([2, 2, 1, 0]), swarm=st.booleans())
    def begin(self, form, magnitude, count, swarm):
        self._start(("officer", "deputy")[:count])
        for _ in range(5 * swarm):
            self.earthquake(form, 5.9, "Mw", "west", "earthquake", False, None)
        self.earthquake(form, magnitude, "Mw", "west", "earthquake", False, 1)

    @rule(
        form=forms,
        magnitude=magnitudes,
        type=types,
        place=places,
        kind=st.sampled_from(["earthquake", "other event", "de"]),
        hard_on_the_last=st.booleans(),
        then=minutes,
    )
    def earthquake(self, form, magnitude, type, place, kind, hard_on_the_last, then):
        self.time += MINUTE
        self.quakes.append(self.quakes[-1] + MINUTE / 5 if hard_on_the_last else self.time)
        report = Report("", len(self.quakes) - 1, self.quakes[-1], magnitude, type, place, kind)
        self._publish(self.world.services[form], report, then)

    @rule(number=numbers, form=forms, magnitude=magnitudes, type=types, place=places, then=minutes)
    def another_report(self, number, form, magnitude, type, place, then):
        """By another agency, or a twin under a second id."""
        quake = len(self.quakes) - 1 - number % len(self.quakes)
        time = self.quakes[quake] + MINUTE / 60
        self._publish(self.world.services[form], Report("", quake, time, magnitude, type, place), then)

    @precondition(lambda self: self._reports())
    @rule(number=numbers, then=minutes)
    def twin(self, number, then):
        service, report = self._pick(number)
        self._publish(service, replace(report, id="", time=report.time + MINUTE / 60, map=None), then)

    @precondition(lambda self: self._reports())
    @rule(number=numbers, magnitude=magnitudes, type=types, place=places, then=minutes)
    def revision(self, number, magnitude, type, place, then):
        """Its map stays, and may so become stale."""
        service, report = self._pick(number)
        self._publish(service, replace(report, magnitude=magnitude, type=type, place=place), then)

    @precondition(lambda self: self._reports(("geojson", "summary")))
    @rule(number=numbers, percent_g=st.sampled_from([1, 70]), of=st.none() | magnitudes, then=minutes)
    def shakemap(self, number, percent_g, of, then):
        service, report = self._pick(number, ("geojson", "summary"))
        service.maps.append(Map(self.serial, of or report.magnitude, report.place, percent_g))
        self.maps.add((report.time, service.maps[-1]))
        self._publish(service, replace(report, map=service.maps[-1]), then)

    @precondition(lambda self: self._reports())
    @rule(number=numbers, then=minutes)
    def deletion(self, number, then):
        service, report = self._pick(number)
        del service.reports[report.id]
        self._round(then)

    @rule(
        form=forms,
        fault=st.sampled_from([None, None, "503", "204", "frozen", "bad row", "rows twice", "no maps"]),
        then=minutes,
    )
    def outage(self, form, fault, then):
        self.world.services[form].fail(fault)
        self._round(then)

    @rule(name=st.sampled_from(["officer", "deputy"]), then=minutes)
    def recipient_fails_or_recovers(self, name, then):
        self.world.inboxes[name].is_down ^= True
        self._round(then)

    @precondition(lambda self: self.monuments < len(MONUMENTS))
    @rule(then=minutes)
    def edit(self, then):
        self.workspace.save_asset("mine", MONUMENTS[self.monuments])
        self.monuments += 1
        self._round(then)

    @rule(hours=st.sampled_from([-3, 0, 3]), then=minutes)
    def jump_of_the_clock(self, hours, then):
        self.skew = 60 * hours * MINUTE
        self._round(then)

    @rule(
        recipients=st.sampled_from([("officer", "deputy"), ("officer", "deputy"), ("officer",), ()]),
        then=minutes,
    )
    def restart(self, recipients, then):
        self._start(recipients)
        self._round(then)

    @rule(rounds=st.integers(1, 2))
    def rounds_that_fail(self, rounds):
        self.is_broken = True
        with mock.patch.object(self.workspace, "portfolio", side_effect=OSError("no disk")):
            for _ in range(rounds):
                self._round(1)
        self.is_broken = False

    def _round(self, minutes):
        if minutes is None:
            return
        self.time += minutes * MINUTE
        passed = max((self.time + self.skew - self.clock) / MINUTE, 0)
        self.clock = self.time + self.skew
        for service in self.world.services.values():
            service.now, service.served, service.was_asked = self.time, None, False
        try:
            list(self.watcher.round())
        except OSError:
            assert self.is_broken
        self.counts["rounds"] += 1
        self._note_the_services(passed)
        for name, inbox in self.world.inboxes.items():
            is_tried, inbox.was_tried = inbox.was_tried, False
            self.failed_rounds[name] = self.failed_rounds[name] + 1 if is_tried and inbox.is_down else 0
        for name in self.recipients:
            if not self.world.inboxes[name].is_down:
                self._check(self.readers[name], self.world.inboxes[name])

    def _note_the_services(self, passed):
        for form, service in self.world.services.items():
            if service.served is not None:
                self.heard[form] = service.served
            # Within a day, only a summary can be seen to be frozen.
            is_stuck = form == "summary" and service.frozen and self.made == service.frozen[1]
            has_data = service.served is not None and not is_stuck
            self.silent[form] = 0 if has_data else self.silent[form] + passed
            if form == "summary" and service.served is not None:
                self.made = service.frozen[1] if service.frozen else self.time
            self.unasked[form] = 0 if service.was_asked or self.is_broken else self.unasked[form] + passed
            assert self.unasked[form] <= 10, f"1: {form} is left alone"

    def _has_better(self, report, standing):
        """A map of its size and place, or an Mw there that is not far smaller."""

        def is_alike(time, place):
            return place == report.place and abs(time - report.time) < MINUTE

        if any(is_alike(t, m.place) and abs(m.magnitude - report.magnitude) < 0.31 for t, m in self.maps):
            return True
        return report.type != "Mw" and any(
            each.type == "Mw" and is_alike(each.time, each.place) and each.magnitude > report.magnitude - 0.31
            for each in standing
        )

    def _check(self, reader, inbox):
        standing = [each for reports in self.heard.values() for each in reports.values()]
        calls = {r: calls_for(r.magnitude, r.type, r.place, self.monuments) for r in standing}
        needed = worst(order for report, order in calls.items() if not self._has_better(report, standing))
        same_as = cache(lambda key: find_event(self.workspace, key).id)
        self.counts["notices"] += len(inbox.unread)
        while inbox.unread:
            title, body = inbox.unread.pop(0)
            is_all_off = reader.read(title, body, same_as)
            assert self.is_broken or not (is_all_off and needed), f"2: called off, but {needed}: {title}"
        if self.is_broken:
            assert "the watch is failing" in reader.faults, "4: failing rounds are not told"
            return
        known = reader.owed
        assert not unmet(needed, known), f"1 or 2: {needed} is needed, and {known} is known"
        for report, order in calls.items():
            is_told = any(abs(self.quakes[quake] - report.time) < MINUTE for quake in reader.quakes)
            assert is_told or reader.has_had_a_digest or not unmet(order, known), f"1: {report} is not told"
        self._check_the_silence(reader)

    def _check_the_silence(self, reader):
        for form, service in self.world.services.items():
            told = {"the watch is blind", f"{service.name} is silent"} & reader.faults
            assert told or self.silent[form] <= 60, f"4: the silence of {form} is not told"
        for number, name in enumerate(self.recipients, start=1):
            told = f"notice address {number} cannot be reached" in reader.faults
            assert told or self.failed_rounds[name] < 2, f"4: nobody hears that {name} is not reached"
