"""A portfolio's log as a table of the values that changed."""

import json

import pandas as pd

from stylobate.core.workspace.log import Kind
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
