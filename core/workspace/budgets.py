"""A portfolio's saved costs and budget."""

import sqlite3
from typing import Any

from stylobate.core.errors import InputError, one_line
from stylobate.core.formats.costs import EVERY_ASSET, Costs, check_amount
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.log import Conflict
from stylobate.core.workspace.store import Store

MOST_CURRENCY = 20
"""Characters."""


Priced = tuple[Costs, float | None]
"""Costs, and any budget."""


def _priced(db: sqlite3.Connection, portfolio: Portfolio) -> Priced:
    ids = {**portfolio.ids_by_key, EVERY_ASSET: EVERY_ASSET}
    rows = db.execute("SELECT monument, action, cost FROM costs WHERE portfolio = ?", (portfolio.name,))
    amounts = {(ids[key], action): cost for key, action, cost in rows if key in ids}
    row = db.execute("SELECT budget, currency FROM budgets WHERE portfolio = ?", (portfolio.name,)).fetchone()
    budget, currency = row or (None, "")
    return Costs(dict(sorted(amounts.items())), currency), budget


def saved_costs(workspace: Store, portfolio: Portfolio) -> Priced:
    with workspace.reading() as db:
        return _priced(db, portfolio) if portfolio.stored else (Costs(), None)


def _values(costs: Costs, budget: float | None) -> dict[Any, Any]:
    return {**costs.amounts, "budget": budget, "currency": one_line(costs.currency)[:MOST_CURRENCY]}


def save_costs(
    workspace: Store,
    portfolio: Portfolio,
    costs: Costs,
    budget: float | None = None,
    since: Priced | None = None,
) -> None:
    """In place of those that are saved; or only what differs from those that were shown, ``since``.

    Another's changes then stay, and a value that both have changed is refused.
    """
    if not portfolio.stored:
        raise InputError(phrase("costs are kept with their portfolio, so save that first."))
    check_amount(budget or 0, phrase("the budget"))
    with workspace.writing() as db:
        now, wanted = _values(*_priced(db, portfolio)), _values(costs, budget)
        before = _values(*since) if since else now
        changed = {
            each: wanted.get(each) for each in {*before, *wanted} if wanted.get(each) != before.get(each)
        }
        if any(now.get(each) not in (before.get(each), changed.get(each)) for each in (*changed, "currency")):
            raise Conflict(phrase("the costs or the budget were changed elsewhere since you opened them."))
        row = portfolio.name, *(changed.pop(each, now[each]) for each in ("budget", "currency"))
        db.execute("REPLACE INTO budgets VALUES (?, ?, ?)", row)
        for (asset_id, action), amount in changed.items():
            key = asset_id and portfolio.key_of(portfolio.asset(asset_id).id)
            db.execute("REPLACE INTO costs VALUES (?, ?, ?, ?)", (portfolio.name, key, action, amount))
        db.execute("DELETE FROM costs WHERE cost IS NULL")
