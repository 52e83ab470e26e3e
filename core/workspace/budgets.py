"""A portfolio's saved costs and budget."""

from stylobate.core.errors import InputError, one_line
from stylobate.core.formats.costs import EVERY_ASSET, Costs, check_amount
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace.store import Store

MOST_CURRENCY = 20
"""Characters."""


def saved_costs(workspace: Store, portfolio: Portfolio) -> tuple[Costs, float | None]:
    """And the budget, if one is saved."""
    if not portfolio.stored:
        return Costs(), None
    with workspace.reading() as db:
        query = "SELECT asset, action, cost FROM costs WHERE portfolio = ? ORDER BY asset, action"
        amounts = {(row[0], row[1]): row[2] for row in db.execute(query, (portfolio.name,))}
        row = db.execute(
            "SELECT budget, currency FROM budgets WHERE portfolio = ?", (portfolio.name,)
        ).fetchone()
    budget, currency = row or (None, "")
    return Costs(amounts, currency), budget


def save_costs(
    workspace: Store,
    portfolio: Portfolio,
    costs: Costs,
    budget: float | None = None,
    since: Costs | None = None,
) -> None:
    """In place of those that are saved.

    With ``since``, only what differs from those is written, so that another's changes stay.
    """
    if not portfolio.stored:
        raise InputError(phrase("costs are kept with their portfolio, so save that first."))
    if budget is not None:
        check_amount(budget, phrase("the budget"))
    name, before = portfolio.name, since.amounts if since else {}
    changed = {key: amount for key, amount in costs.amounts.items() if before.get(key) != amount}
    for asset_id in {asset_id for asset_id, _ in changed} - {EVERY_ASSET}:
        portfolio.index(asset_id)
    with workspace.writing() as db:
        if since is None:
            db.execute("DELETE FROM costs WHERE portfolio = ?", (name,))
        gone = [(name, *key) for key in before.keys() - costs.amounts.keys()]
        db.executemany("DELETE FROM costs WHERE portfolio = ? AND asset = ? AND action = ?", gone)
        rows = [(name, *key, amount) for key, amount in changed.items()]
        db.executemany("REPLACE INTO costs VALUES (?, ?, ?, ?)", rows)
        currency = one_line(costs.currency)[:MOST_CURRENCY]
        db.execute("REPLACE INTO budgets VALUES (?, ?, ?)", (name, budget, currency))
