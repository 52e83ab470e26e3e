"""A table of what works and enquiries cost, in the user's own currency."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.cells import decimal_marks, tidy
from stylobate.core.formats.tables.fields import Field, fold
from stylobate.core.formats.tables.grid import Grid, read_grid
from stylobate.core.formats.tables.reader import choose_columns, table_from_grid
from stylobate.core.language.notes import question
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import Portfolio
from stylobate.core.structures.works import ENQUIRIES, WORKS

EVERY_ASSET = ""
MOST_COST = 1e15

_ACTIONS = {fold(action): action for action in (*WORKS, *ENQUIRIES)}
_SIGNS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "ευρώ": "EUR", "₺": "TRY", "tl": "TRY", "£": "GBP"}
_CODES = "EUR USD GBP CHF TRY BGN ALL MKD RSD RON EGP ILS JOD LBP LYD TND DZD MAD SYP".split()  # noqa: SIM905
FIELDS = (
    Field("asset_id", "text", "id|asset|monument id|monument|code|κωδικός|μνημείο|kod|anıt|codice|monumento"),
    Field("action", "text", "work|ενέργεια|επέμβαση|işlem|onarım|azione|intervento", True),
    Field(
        "cost",
        spellings="price|κόστος|maliyet|costo",
        required=True,
        units={fold(name): 1 for name in (*_CODES, *_SIGNS) if fold(name)},
        low=0,
        high=MOST_COST,
    ),
)
_MONEY = re.compile(r"([-+]?)\s*([^\d\s.,+-]*)\s*([-+]?[\d.,][\d\s.,'’]*(?:[eE][-+]?\d+)?)\s*([^\d\s.,+-]*)")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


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
    named: dict[str, int] = {}
    if not (bare := re.sub(r"[\s'’]", "", str(_bare(text, named, 0)))):
        return None
    if named and _currency(currency.strip()) not in named:
        raise InputError(
            phrase(
                "{what} is '{text}', but {named} is not the currency that is given.",
                what=what,
                text=text[:40],
                named=next(iter(named)),
            )
        )
    if _EITHER_WAY.fullmatch(bare):
        raise InputError(
            phrase(
                "{what} is '{bare}', whose mark may be decimal or for thousands. Leave the mark out.",
                what=what,
                bare=bare,
            )
        )
    if grouped := re.fullmatch(r"\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", bare):
        bare = bare if bare.startswith("0") else bare.replace(grouped[1], "")
    try:
        amount = float(bare.replace(",", "."))
    except ValueError:
        raise InputError(
            phrase("{what} is '{text}', which is not a number.", what=what, text=text[:40])
        ) from None
    check_amount(amount, what)
    return amount


@dataclass(frozen=True)
class Costs:
    """By asset id and action. The id :data:`EVERY_ASSET` serves those that have no cost of their own."""

    amounts: Mapping[tuple[str, str], float] = field(default_factory=dict)
    currency: str = ""
    notes: tuple[str, ...] = ()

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


def _currency(word: str) -> str | None:
    if word.upper() in _CODES:
        return word.upper()
    is_sign = len(word) == 1 and unicodedata.category(word) == "Sc"
    return _SIGNS.get(word.lower(), word if is_sign else None)


def _bare(cell: object, currencies: dict[str, int], line: int) -> object:
    """Without its currency, which is noted with the first row that has it."""
    found = _MONEY.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    if not found or not (currency := _currency(found[2] + found[4])):
        return tidy(cell) if isinstance(cell, str) else cell
    currencies.setdefault(currency, line)
    return found[1] + found[3].strip()


def _as_plain_amounts(grid: Grid, column: int) -> str:
    """Rewrite the costs as bare numbers, and return their currency, if the file names one.

    Where nothing else in the file tells, "12.500" and "12,500" are read as its delimiter suggests.
    """
    named = (_currency(word) for word in re.findall(r"[^\W\d_]+|\S", str(grid.header[column])))
    currencies = dict.fromkeys(filter(None, named), grid.header_line)
    rows: list[tuple[int, list[Any]]] = [
        (line, [*cells, *[None] * (column + 1 - len(cells))]) for line, cells in grid.rows
    ]
    for line, cells in rows:
        cells[column] = _bare(cells[column], currencies, line)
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
    texts = [cells[column] for _, cells in rows if isinstance(cells[column], str)]
    grouping = {mark for text in texts for mark in ".," if text.count(mark) > 1}
    shown = decimal_marks(texts) or ({".", ","} - grouping if grouping else set())
    decimal = shown or {"," if grid.delimiter == ";" else "."}
    guessed = []
    for line, cells in rows:
        found = isinstance(cells[column], str) and _EITHER_WAY.fullmatch(cells[column])
        if found and len(decimal) == 1:
            cells[column] = float(found[0].replace(found[1], "." if found[1] in decimal else ""))
            guessed += (
                []
                if shown
                else [
                    phrase(
                        "'{found}' in row {line} as {cells:g}", found=found[0], line=line, cells=cells[column]
                    )
                ]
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
    grid.rows = list(rows)
    return next(iter(currencies), "")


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
    currency = _as_plain_amounts(grid, chosen["cost"][0])
    table = table_from_grid(grid, FIELDS)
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
