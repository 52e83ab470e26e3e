"""A portfolio's log as the values that changed, and who changed them."""

import json
from typing import Any, NamedTuple

import pandas as pd

from stylobate.core.structures.portfolio import Portfolio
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


def _behind(field: str, history: list[Entry]) -> Entry | None:
    """The entry that gave the value which stands, or any later one that undid another's."""
    values = {each.id: json.loads(each.facts) for each in history}
    by_id, undone = (
        {each.id: each for each in history},
        {e.about: e for e in history if e.kind != Kind.REVIEWED},
    )
    touching = [
        e for e in history if field in values[e.id] or (not field and e.kind in (Kind.ADDED, Kind.REMOVED))
    ]
    if field == "measured":  # A mark that goes with its value is nobody's word.
        marks = [set((values[each.id][field] or "").split(", ")) - {""} for each in touching]
        touching = [
            each for each, new, old in zip(touching, marks, [set(), *marks], strict=False) if new - old
        ]
    if giver := next((each for each in reversed(touching) if each.id not in undone), None):
        while field and values.get(giver.about, {}).get(field, ...) == values[giver.id][field]:
            giver = by_id[giver.about]  # A correction keeps what the earlier finding had measured.
    undoers = (undone[e.id] for e in touching if e.id in undone and field not in values[undone[e.id].id])
    return max(filter(None, [giver, *undoers]), key=lambda each: each.entered, default=None)


def edits_between(log: Log, then: Portfolio, now: Portfolio) -> dict[str, list[Edit]]:
    """By key, for the monuments that differ."""
    old, new = ({own.key_of(each.id): vars(each) for each in own.assets} for own in (then, now))
    differing = [key for key in old.keys() | new.keys() if old.get(key) != new.get(key)]
    histories, edits = log.histories(differing, all=True), {}
    for key in differing:
        values = {"": (key in old, key in new)}
        if key in old and key in new:
            values = {name: (was, new[key][name]) for name, was in old[key].items() if was != new[key][name]}
        edits[key] = [Edit(name, *both, _behind(name, histories[key])) for name, both in values.items()]
    return edits
