"""Who changed a monument's ground, lean or lost base, and when. No entry is ever altered."""

import datetime
import json
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from stylobate.core.errors import InputError, one_line
from stylobate.core.formats.portfolio import survey_is_worse
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace import bundled
from stylobate.core.workspace.store import Store, new_id

ANSWERED = ("ground", "lean_deg", "base_loss")
_LOGGED = (*ANSWERED, "vs30")


def answered(asset: Asset, answers: Mapping[str, Any]) -> Asset:
    """With these values of :data:`ANSWERED`; None is unknown. One that could have no effect is refused."""
    if other := answers.keys() - set(ANSWERED):
        raise InputError(
            f"{', '.join(sorted(other))} cannot be answered here, but only {', '.join(ANSWERED)}."
        )
    changed = {name: value for name, value in answers.items() if value != getattr(asset, name)}
    if changed.get("ground") and asset.vs30:
        raise InputError(
            phrase("its measured Vs30 goes before a class of ground. Change that on the Workbench.")
        )
    found = asset.replace(**changed)
    alone = {name: changed.get(name) for name in ("lean_deg", "base_loss")}
    if survey_is_worse(found.model_copy(update=alone)):
        raise InputError(
            phrase(
                "its survey shows more lean or loss than that, and would still count. Change its drums on "
                "the Workbench."
            )
        )
    return found


def log_changes(
    db: sqlite3.Connection,
    portfolio: str,
    before: Mapping[str, Any],
    after: Asset,
    by: str = "",
    earthquake: str = "",
    from_table: bool = False,
) -> None:
    """``before`` has the asset's fields, as far as they were known."""
    time = datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds")
    for name in _LOGGED:
        if (old := before.get(name)) != (new := getattr(after, name)):
            row = new_id(), portfolio, after.id, time, one_line(by)[:200], name, *map(json.dumps, (old, new))
            db.execute(
                "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (*row, earthquake, from_table)
            )


def changes_of(workspace: Store, portfolio: str, asset: str | None = None) -> pd.DataFrame:
    """Oldest first: ``asset_id``, ``time``, ``by``, ``field``, ``old``, ``new``, any ``earthquake``, and
    whether it came ``from_table``.
    """
    query = (
        "SELECT asset, time, name, field, old, new, earthquake, from_table FROM changes "
        "WHERE portfolio = ? AND asset = coalesce(?, asset) ORDER BY rowid"
    )
    with workspace.reading() as db:
        rows = [
            (*row[:4], *map(json.loads, row[4:6]), *row[6:]) for row in db.execute(query, (portfolio, asset))
        ]
    columns = ["asset_id", "time", "by", "field", "old", "new", "earthquake", "from_table"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def check_latest(
    workspace: Store, portfolio: str, asset: str, fields: Collection[str], measured: datetime.datetime
) -> None:
    """Refuse a measurement from before the last change of one of its ``fields``. Without a zone it is UTC."""
    measured = measured if measured.tzinfo else measured.replace(tzinfo=datetime.UTC)
    for change in changes_of(workspace, portfolio, asset)[::-1].itertuples():
        if change.field in fields and (time := datetime.datetime.fromisoformat(change.time)) > measured:
            raise InputError(
                phrase(
                    "its {field} was changed at {time}, after this visit. Put this measurement in the note; "
                    "or if it is the better one, give it on the Asset page.",
                    field=change.field,
                    time=time,
                )
            )


@lru_cache(maxsize=8)
def _overlaid(name: str, changes: tuple[tuple[str, str, str], ...]) -> Portfolio:
    shipped = bundled.portfolio(name)
    latest: dict[str, dict[str, Any]] = {}
    for asset_id, field, value in changes:
        latest.setdefault(asset_id, {})[field] = json.loads(value)
    assets = tuple(each.replace(**latest[each.id]) if each.id in latest else each for each in shipped.assets)
    return shipped if assets == shipped.assets else replace(shipped, assets=assets)


def bundled_as_answered(db: sqlite3.Connection, name: str) -> Portfolio:
    """A bundled portfolio's file never changes, so its answers are laid over it."""
    rows = db.execute("SELECT asset, field, new FROM changes WHERE portfolio = ? ORDER BY rowid", (name,))
    return _overlaid(name, tuple(map(tuple, rows)))
