"""What saving a table would change in a saved portfolio."""

import json
import sqlite3
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.updating import Change, with_row
from stylobate.core.workspace.log import Entry, Kind, Log, Route, added, learnt


@dataclass
class Upload:
    """``kept`` are the changes that it does not make, and ``lacking`` the saved ids without a row."""

    new: list[str] = field(default_factory=list)
    brought_back: list[str] = field(default_factory=list)
    changed: list[Change] = field(default_factory=list)
    kept: list[Change] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list, compare=False)


def _is_old_news(history: list[Entry], row: Asset, name: str, value: Any) -> bool:
    """A value that the monument once had, and that someone has since put right by another route."""
    told = [(each.route, facts[name]) for each in history if name in (facts := json.loads(each.facts))]
    stated = row.model_dump(mode="json", exclude_defaults=True).get(name, value)
    return bool(told) and told[-1][0] != Route.TABLE and any(stated == earlier for _, earlier in told)


def _aliases(histories: dict[str, list[Entry]]) -> dict[tuple[Any, ...], str]:
    """Each id and place that a monument has had, with its key."""
    aliases = {}
    for key, history in histories.items():
        facts: dict[str, Any] = {}
        for each in history:
            facts |= json.loads(each.facts)
            aliases[facts.get("id"), facts.get("lon"), facts.get("lat")] = key
    return aliases


def _whose(
    row: Asset, keys: dict[str, str], aliases: dict[Any, str], facts: dict[str, Any], table: Portfolio
) -> str:
    """The monument that had its id at its place, unless another row is that one; or else that with its id."""
    holder, earlier = keys.get(row.id, ""), aliases.get((row.id, row.lon, row.lat), "")
    is_there = holder and (facts[holder]["lon"], facts[holder]["lat"]) == (row.lon, row.lat)
    if is_there or earlier not in facts:
        return holder
    own_id = facts[earlier]["id"]
    return holder if own_id in table.positions and keys.get(own_id) == earlier else earlier


def compare(db: sqlite3.Connection, log: Log, table: Portfolio, keep_answers: bool) -> Upload:
    upload, histories, facts = Upload(), defaultdict(list), log.facts(db)
    for each in log.entries(db, all=True):
        histories[each.monument].append(each)
    removals, aliases = log.entries(db, kind=Kind.REMOVED), _aliases(histories)
    present = {facts[key]["id"]: key for key in facts.keys() - {each.monument for each in removals}}
    matched: set[str] = set()
    for row in table.assets:
        key = _whose(row, present, aliases, facts, table)
        if key not in facts or key in matched:
            upload.new.append(row.id)
            upload.entries.append(added(row))
            continue
        matched.add(key)
        saved = Asset(**facts[key])
        own = [Entry(key, Kind.WITHDRAWN, about=each.id) for each in removals if each.monument == key]
        upload.brought_back += [saved.id] if own else []
        updated, kept = with_row(saved, row, partial(_is_old_news, histories[key] * keep_answers, row))
        upload.kept += kept
        if updated is not saved:
            differing = (name for name, value in updated if value != getattr(saved, name))
            upload.changed += [Change(saved.id, n, getattr(saved, n), getattr(updated, n)) for n in differing]
            own += learnt(key, saved, updated)
        upload.entries += own
    upload.lacking = sorted(asset_id for asset_id, key in present.items() if key not in matched)
    return upload
