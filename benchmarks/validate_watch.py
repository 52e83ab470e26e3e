"""The watch's four promises in many random histories; and known faults, put back to see that they are found.

Usage: validate_watch [HISTORIES], or validate_watch --faults. Set TMPDIR to a folder in memory for speed.
Finished batches are kept in build/histories, so a second run resumes; delete it after changing the watch.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from measuring import in_batches, on_one_core
from watch_histories import Histories, play

from stylobate.core.formats.feeds import reader
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.threads import usable_cores
from stylobate.core.watch import (
    association,
    briefing,
    evidence,
    feeds,
    memories,
    news,
    notices,
    post,
    watcher,
)
from stylobate.core.watch.assessment import Assessor
from stylobate.core.workspace.earthquakes import recent_events


def _whole_or_nothing(path):
    reply = reader.read_reply(path)
    return replace(reply, bulletins=reply.whole())


def _first_feed_alone(event, names):
    found = evidence.evidence_of(event, names)
    first = tuple(each for each in found.counted if each.feed == found.standing[0].feed)
    return replace(found, standing=found.standing[:1], counted=first)


def _held_in_any_flood(self, standing):
    return len(self.memory.sent) >= news.FREELY_SENT and bool(standing.levels)


def _failing_together(self, *arguments, start=post.Post.__init__):
    start(self, *arguments)
    sends = [each.send for each in self.recipients]
    for each in self.recipients:
        object.__setattr__(each, "send", lambda notice: min([send(notice) for send in sends], key=bool))


def _owed_nothing(workspace, portfolio, recipient, load=memories.load):
    account, told = load(workspace, portfolio, recipient)
    events = [] if account else recent_events(workspace, portfolio)
    return account, {e.id: news.Told(at=e.time, levels=e.verdict.levels) for e in events if e.verdict} | told


def _never_edited(*arguments, of=Assessor.of):
    return replace(of(*arguments), key="fixed")


def _own_visits(order, visits=notices._visits):
    return visits(replace(order, owed=[each for each in order.owed if each.event.id == order.event.id]))


def _blind_or_nothing(health, now, checks=briefing._checks):
    return {key: each for key, each in checks(health, now).items() if each.part != briefing.Part.FEED}


FAULTS = {
    "Recipients fail together": [patch.object(post.Post, "__init__", _failing_together)],
    "A stale map is kept": [patch.object(evidence, "_fits", lambda *_: True)],
    "Only the preferred report counts": [patch.object(briefing, "evidence_of", _first_feed_alone)],
    "One feed's outage is not told": [patch.object(briefing, "_checks", _blind_or_nothing)],
    "A flood holds a new earthquake": [patch.object(news._Difference, "_may_wait", _held_in_any_flood)],
    "Unknown types are dropped": [
        patch.object(Bulletin, "is_earthquake", property(lambda self: self.kind == "earthquake"))
    ],
    "One bad row loses the reply": [patch.object(feeds, "read_reply", _whole_or_nothing)],
    "A later address is never told": [patch.object(memories, "load", _owed_nothing)],
    "A new monument is not assessed": [patch.object(Assessor, "of", _never_edited)],
    "A dropped twin calls the visits off": [
        patch.object(association.Ledger, "_join_twins", lambda self: None),
        patch.object(notices, "_visits", _own_visits),
    ],
    "Pauses follow the wall clock": [
        patch.object(watcher.Watcher, "_steady", lambda w: w._now().timestamp())
    ],
}


def hunt(fault):
    with ExitStack() as stack:
        for each in FAULTS[fault]:
            stack.enter_context(each)
        try:
            play(1000, shrink=False)
        except AssertionError as error:
            return f"{fault}: found in {Histories.counts['histories']} histories; promise {error}"[:160]
    return f"{fault}: NOT FOUND"


if __name__ == "__main__":
    if sys.argv[1:] == ["--faults"]:
        with ProcessPoolExecutor(usable_cores(), initializer=on_one_core) as pool:
            for line in pool.map(hunt, FAULTS):
                print(line, flush=True)
    else:
        print(
            in_batches(play, int(sys.argv[1]) if sys.argv[1:] else 20_000, "histories"),
            "and no promise broken",
        )
