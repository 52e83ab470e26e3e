"""The one list of the visits that are owed, across earthquakes. Notices, pages and sheets all print it."""

import datetime
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from stylobate.core.defaults import OWED_DAYS
from stylobate.core.language.rounding import as_printed
from stylobate.core.risk.scenario import PRIORITIES, InspectionRule
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.study import Study
from stylobate.core.workspace.earthquakes import NO_VISIT, Call, Event, recent_events
from stylobate.core.workspace.findings import Visit

OWED_FOR = datetime.timedelta(days=OWED_DAYS)

Calls = Mapping[str, Call]


class Owed(NamedTuple):
    """A visit, at the highest priority that any earthquake gives it, and that ``event``.

    Where no earthquake covers the monument, its level is that of no visit, and it has no chance.
    """

    key: str
    asset_id: str
    call: Call
    event: Event


def calls_in(order: pd.DataFrame, rule: InspectionRule) -> dict[str, Call]:
    """For a row for each monument, by its ``asset_id``."""
    shifts = order.get("probability_shift", order["probability"]).tolist()
    columns = (order[name].tolist() for name in ("asset_id", "priority", "probability"))
    calls = {}
    for asset, priority, chance, shift in zip(*columns, shifts, strict=True):
        if priority in PRIORITIES[:NO_VISIT]:
            kept = as_printed(max(chance, shift), rule.thresholds)
            calls[asset] = Call(PRIORITIES.index(priority), kept, shift > chance)
    return calls


def calls_of(study: Study, event: Event) -> Calls:
    """By key. One that was stated by hand has no verdict, and may leave monuments uncovered."""
    if event.withdrawn or not event.revisions or (event.verdict and not study.has_outgrown(event)):
        return event.verdict.calls if event.verdict else {}
    order = (risk := study.order_of(event)).order
    uncovered = dict.fromkeys(order["asset_id"][order["priority"] == ""], Call(NO_VISIT, None, False))
    return {
        risk.portfolio.key_of(each): call for each, call in (calls_in(order, risk.rule) | uncovered).items()
    }


def recent_calls(study: Study, now: datetime.datetime, but: Container[str] = ()) -> list[tuple[Event, Calls]]:
    events = recent_events(study.workspace, study.portfolio.name, now - OWED_FOR)
    return [(event, calls_of(study, event)) for event in events if event.id not in but]


def is_owed(key: str, event: Event, portfolio: Portfolio, visited: Mapping[str, Visit]) -> bool:
    """Not if the monument is gone or has fallen, or was inspected for this earthquake or a later one.

    The time of a visit proves less: it may have been typed in long after.
    """
    found = portfolio.found.get(portfolio.ids_by_key.get(key, ""))
    is_settled = (key in visited and visited[key].after >= event.time) or (found and found.outcome == FALLEN)
    return key in portfolio.ids_by_key and not is_settled


def visits_owed(
    called: Iterable[tuple[Event, Calls]], portfolio: Portfolio, visited: Mapping[str, Visit]
) -> list[Owed]:
    """By priority; within one, those already found damaged, and then by chance."""
    every = [
        Owed(key, portfolio.ids_by_key[key], call, event)
        for event, calls in sorted(called, key=lambda each: (each[0].time, each[0].id), reverse=True)
        for key, call in calls.items()
        if not event.withdrawn and is_owed(key, event, portfolio, visited)
    ]
    every.sort(
        key=lambda each: (each.call.level, each.asset_id not in portfolio.found, -(each.call.chance or 0))
    )
    first: dict[str, Owed] = {}
    for each in every:
        first.setdefault(each.key, each)
    return list(first.values())
