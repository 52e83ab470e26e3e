"""A portfolio's log as the values that changed, and who changed them."""

import json
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.database import transaction
from stylobate.core.workspace.log import Entry, Kind, Log
from stylobate.core.workspace.portfolios import Portfolios

_COLUMNS = ["asset_id", "time", "by", "field", "old", "new", "earthquake", "since", "route"]


def changes_of(workspace: Portfolios, portfolio: str, asset: str | None = None) -> pd.DataFrame:
    """In the order in which they count. Each was entered at its ``time``, and holds ``since`` another."""
    log, rows = workspace.log(portfolio), []
    ids, known = log.portfolio.ids_by_key, log.shipped()
    with workspace.reading() as db:
        entries = log.entries(db, asset and log.portfolio.key_of(asset))
    for e in sorted(entries, key=lambda each: (each.kind != Kind.ADDED, each.since or each.entered)):
        facts, before = json.loads(e.facts), known.setdefault(e.monument, {})
        for name, new in facts.items() if e.kind != Kind.ADDED and e.monument in ids else ():
            rows.append(
                (
                    ids[e.monument],
                    e.entered,
                    e.name,
                    name,
                    before.get(name),
                    new,
                    e.earthquake,
                    e.since,
                    e.route,
                )
            )
        before.update(facts)
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


class Edit(NamedTuple):
    """A value that differs, and the ``entry`` behind that. With no ``field``, the monument came or went."""

    field: str
    old: Any
    new: Any
    entry: Entry | None


def _last_to_touch(history: list[Entry]) -> dict[str, Entry]:
    """By field. An entry that undoes another touches what that one did."""
    touched: dict[str, list[str]] = {}
    last: dict[str, Entry] = {}
    for each in history:
        touched[each.id] = [*json.loads(each.facts), *[""] * (each.kind in (Kind.ADDED, Kind.REMOVED))]
        undone = touched.get(each.about, ()) if each.kind != Kind.REVIEWED else ()
        last |= dict.fromkeys([*touched[each.id], *undone], each)
    return last


def edits_between(log: Log, then: Portfolio, now: Portfolio) -> dict[str, list[Edit]]:
    """By key, for the monuments that differ."""
    old, new = ({own.key_of(each.id): each for each in own.assets} for own in (then, now))
    histories = defaultdict(list)
    with transaction(log.folder, writing=False) as db:
        for each in log.entries(db, all=True):
            histories[each.monument].append(each)
    edits = {}
    for key in old.keys() | new.keys():
        before, after = (vars(own[key]) if key in own else None for own in (old, new))
        if before != after:
            last = _last_to_touch(histories[key])
            values = (
                [(name, before[name], after[name]) for name in before] if before and after else [("", 0, 1)]
            )
            edits[key] = [Edit(name, was, got, last.get(name)) for name, was, got in values if was != got]
    return edits
