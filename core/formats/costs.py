"""A table of what works and enquiries cost, in the user's own currency."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.money import CURRENCY_WORDS, amount_of, currency_of, split_currency
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.cells import CellError, decimal_marks, readings_of
from stylobate.core.formats.tables.fields import Field, fold
from stylobate.core.formats.tables.grid import Grid, read_grid
from stylobate.core.formats.tables.reader import choose_columns, table_from_grid
from stylobate.core.language.notes import Note, question
from stylobate.core.language.phrases import arranged, phrase
from stylobate.core.structures.asset import Portfolio
from stylobate.core.structures.works import ENQUIRIES, WORKS

EVERY_ASSET = ""
MOST_COST = 1e15

_ACTIONS = {fold(action): action for action in (*WORKS, *ENQUIRIES)}
FIELDS = (
    Field("asset_id", "text", "id|asset|monument id|monument|code|κωδικός|μνημείο|kod|anıt|codice|monumento"),
    Field("action", "text", "work|ενέργεια|επέμβαση|işlem|onarım|azione|intervento", True),
    Field(
        "cost",
        spellings="price|κόστος|maliyet|costo",
        required=True,
        units={fold(name): 1 for name in CURRENCY_WORDS if fold(name)},
        low=0,
        high=MOST_COST,
    ),
)


def check_amount(amount: float, what: str) -> None:
    if not (math.isfinite(amount) and 0 <= amount <= MOST_COST):
        raise InputError(
            phrase(
                "{what} is {amount:g}; it must be a number from 0 to {most_cost:g}.",
                what=what,
                amount=amount,
                most_cost=MOST_COST,
            )
        )


def typed_amount(text: str, what: str, currency: str = "") -> float | None:
    """As a person types it, with either decimal mark, and perhaps the ``currency``. None if it is empty."""
    number, named = split_currency(text)
    if not number:
        return None
    given = currency_of(currency.strip())
    if named and named != given:
        raise InputError(
            phrase(
                "{what} is '{text}', but {named} is not the currency that is given.",
                what=what,
                text=text[:40],
                named=named,
            )
        )
    try:
        amount = amount_of(number, given)
    except CellError as error:
        raise InputError(arranged("{fault}.", fault=error.of(what, text))) from None
    check_amount(amount, what)
    return amount


@dataclass(frozen=True)
class Costs:
    """By asset id and action. The id :data:`EVERY_ASSET` serves those that have no cost of their own."""

    amounts: Mapping[tuple[str, str], float] = field(default_factory=dict)
    currency: str = ""
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for (asset_id, action), amount in self.amounts.items():
            if action not in _ACTIONS.values():
                raise InputError(
                    phrase(
                        "unknown action '{action}'. Choose from {names}.",
                        action=action,
                        names=some_of(_ACTIONS.values()),
                    )
                )
            check_amount(amount, f"the cost of {action} for {asset_id or 'any asset'}")

    def of(self, asset_id: str, action: str) -> float:
        """NaN if none is given."""
        return self.amounts.get((asset_id, action), self.amounts.get((EVERY_ASSET, action), math.nan))

    def table(self) -> pd.DataFrame:
        """What :func:`read_costs` reads back."""
        rows = [(*key, amount) for key, amount in self.amounts.items()]
        return pd.DataFrame(rows, columns=["asset_id", "action", "cost"])


def _one_currency(grid: Grid, column: int, in_cells: Mapping[int, str]) -> str:
    """That which the header or the cells name, if any."""
    words = re.findall(r"[^\W\d_]+|\S", str(grid.header[column]))
    currencies: dict[str, int] = {}
    for line, currency in [*((grid.header_line, currency_of(word)) for word in words), *in_cells.items()]:
        if currency:
            currencies.setdefault(currency, line)
    if len(currencies.keys() - {"$"}) > 1 or ("$" in currencies and currencies.keys() - {"$", "USD"}):
        where = some_of(
            phrase("{currency} in row {line}", currency=currency, line=line)
            for currency, line in currencies.items()
        )
        raise InputError(
            phrase(
                "{file}: its costs are in several currencies: {where}. Give them in one.",
                file=grid.origin,
                where=where,
            )
        )
    return next(iter(currencies), "")


def _as_plain_amounts(grid: Grid, column: int) -> tuple[str, dict[int, str]]:
    """Rewrite the costs that are text as numbers. Returns their currency, and the faults by row."""
    texts = {line: c for line, cells in grid.rows for c in cells[column : column + 1] if isinstance(c, str)}
    written = {line: split_currency(text) for line, text in texts.items() if re.search(r"\d", text)}
    currency = _one_currency(grid, column, {line: named for line, (_, named) in written.items()})
    marks = decimal_marks(number for number, _ in written.values())
    amounts, guessed, problems = {}, [], {}
    for line, (number, _) in written.items():
        try:
            amounts[line] = amount_of(number, currency, marks)
        except CellError as error:
            problems[line] = error.of(str(grid.header[column]), texts[line])
            amounts[line] = 0.0
            continue
        if not marks and len(set(readings_of(number).values())) > 1:
            guessed.append(
                phrase("'{found}' in row {line} as {cells:g}", found=number, line=line, cells=amounts[line])
            )
    if guessed:
        grid.notes.append(
            question(
                "ambiguous_mark",
                "{file}: a mark may be decimal or for thousands. Read {names}.",
                file=grid.origin,
                names=some_of(guessed, 3),
            )
        )
    grid.rows = [
        (line, [*cells[:column], amounts[line], *cells[column + 1 :]] if line in amounts else cells)
        for line, cells in grid.rows
    ]
    return currency, problems


def read_costs(location: Location, portfolio: Portfolio) -> Costs:
    """A table asset_id,action,cost. An empty ``asset_id`` serves all."""
    path = Path(location)
    require(path, TABLES, phrase("a table asset_id,action,cost"))
    grid = read_grid(path, FIELDS)
    chosen = choose_columns(grid, FIELDS)
    if "asset_id" not in chosen:  # Else a misspelt header would make each cost that of every asset.
        raise InputError(
            phrase(
                "{file}: no column for asset_id. Leave its cell empty for a cost that serves all.",
                file=grid.origin,
            )
        )
    currency, problems = _as_plain_amounts(grid, chosen["cost"][0])
    table = table_from_grid(grid, FIELDS)
    table.problems += [(line, problems[line]) for line in table.lines if line in problems]
    table.columns["asset_id"] = [key or EVERY_ASSET for key in table.columns["asset_id"]]
    table.columns["action"] = [each and _ACTIONS.get(fold(each), each) for each in table.columns["action"]]
    table.require_distinct("asset_id", "action")
    for line, asset_id, action in zip(
        table.lines, table.columns["asset_id"], table.columns["action"], strict=True
    ):
        if action and action not in _ACTIONS.values():
            table.complain(
                line,
                phrase(
                    "unknown action '{action}'. Choose from {names}",
                    action=action[:50],
                    names=some_of(_ACTIONS.values()),
                ),
            )
        try:
            if asset_id and len(table.problems) < 100:  # Looking for a near spelling is slow.
                portfolio.index(asset_id)
        except InputError as error:
            table.complain(line, error.message)
    rows = [cells for _, cells in table.checked().sound_rows()]
    return Costs({(r["asset_id"], r["action"]): r["cost"] for r in rows}, currency, tuple(table.notes))
