"""A table of what works and enquiries cost, in the user's own currency."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import pandas as pd

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.numbers import (
    CURRENCY_NAMES,
    CellError,
    check_range,
    currency_in,
    currency_of,
    marks_of,
    parse_number,
)
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.cells import is_blank
from stylobate.core.formats.tables.delimited import Grid
from stylobate.core.formats.tables.fields import Field, fold
from stylobate.core.formats.tables.grid import read_grids
from stylobate.core.formats.tables.reader import Table, choose_columns, joined_sheets, table_from_grid
from stylobate.core.language.catalogues import language_of, languages
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import arranged, phrase
from stylobate.core.structures import works
from stylobate.core.structures.portfolio import Portfolio

EVERY_ASSET = ""
MOST_COST = 1e15

TITLES = {
    works.PLUMB: phrase("Set it plumb"),
    works.FILL_BASE: phrase("Fill its base"),
    works.RESTORE_BEAMS: phrase("Put its beams back"),
    works.INSPECT: phrase("Look at its lean and its base"),
    works.GROUND: phrase("Find out its ground"),
    works.SURVEY: phrase("Have it surveyed"),
    works.CAMPAIGN: phrase("Have an engineer simulate it in 3D"),
    works.SITE_STUDY: phrase("Have a seismologist study the site"),
}
_IN_HEADERS = dict.fromkeys(filter(None, map(fold, ("eur", "try", "usd", "gbp", *CURRENCY_NAMES))), 1)
_COST = Field(
    "cost",
    "money",
    "price|amount|κόστος|τιμή|ποσό|προϋπολογισμός|maliyet|tutar|fiyat|costo|prezzo|importo",
    True,
    _IN_HEADERS,
    low=0,
    high=MOST_COST,
)
FIELDS = (
    Field("asset_id", "text", "id|asset|monument id|code|κωδικός|kod|codice|monument|μνημείο|anıt|monumento"),
    Field("action", "text", "work|ενέργεια|επέμβαση|işlem|onarım|azione|intervento", True),
    _COST,
    Field("currency", "text", "νόμισμα|valuta|para birimi"),
)
_SCALED = re.compile(
    r"(?i)thousand|million|χιλι[άα]δ|χιλ\.|εκατομμ|migliaia|milioni|\bbin (tl|₺)|milyon|['’]000|\bk€"
)


_CODES = re.compile(r"\b(?:EUR|TRY|TL|USD|GBP|CHF)\b|[€₺£$]")
"""The currencies that are looked for in titles, and in columns of any header."""
_COUNTED = re.compile("quantit|^qty|^count|total|ποσοτ|συνολ|miktar|adet|toplam")
"""Parts of the folded headers by which a price would be that of one of several."""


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
    if not (bare := text.strip()):
        return None
    bare = bare.removesuffix(f" {currency.strip()}")  # As a page prints it, whatever the user calls it.
    if (named := currency_in(bare)) and named != currency_of(currency):
        other = phrase(
            "{what} is '{text}', but {named} is not the currency that is given.",
            what=what,
            text=text[:40],
            named=named,
        )
        raise InputError(other)
    try:
        return check_range(parse_number(bare, _COST, 1, marks_of(currency_of(currency))), _COST)
    except CellError as error:
        raise InputError(arranged("{fault}.", fault=error.of(what, text))) from None


@dataclass(frozen=True)
class Costs:
    """By asset id and action. The id :data:`EVERY_ASSET` serves those that have no cost of their own."""

    amounts: Mapping[tuple[str, str], float] = field(default_factory=dict)
    currency: str = ""
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for (asset_id, action), amount in self.amounts.items():
            if action not in TITLES:
                raise InputError(
                    phrase(
                        "unknown action '{action}'. Choose from {names}.",
                        action=action,
                        names=some_of(TITLES),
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


def _currencies(grid: Grid) -> dict[str, str]:
    """Those that its header, cells, formats and any column of currencies name, each with its first row."""
    chosen = choose_columns(grid, FIELDS)
    if "asset_id" not in chosen:  # Else a misspelt header would make each cost that of every asset.
        raise InputError(
            phrase(
                "{file}: no column for asset_id. Leave its cell empty for a cost that serves all.",
                file=grid.origin,
            )
        )
    column, unit = chosen["cost"]
    _refuse_other_amounts(grid, column, {at for at, _ in chosen.values()})
    titles = [(grid.header_line, [grid.sheet]), *grid.above]
    named = [(currency_of(word), grid.header_line) for word in (unit, *str(grid.header[column]))]
    named += [
        (currency_of(word), line)
        for line, cells in titles
        for word in _CODES.findall(" ".join(map(str, cells)))
    ]
    for (line, cells), price in zip(grid.rows, grid.column(column), strict=True):
        others = (str(c).strip("()[] ") for n, c in enumerate(cells) if n != chosen["asset_id"][0])
        words = (each for each in others if _CODES.fullmatch(each) or each.lower() in CURRENCY_NAMES)
        named += [(each, line) for each in (currency_in(price), *map(currency_of, words))]
    if "currency" in chosen:
        named += (
            (currency_of(str(c)), line)
            for c, (line, _) in zip(grid.column(chosen["currency"][0]), grid.rows, strict=True)
        )
    return {name: f"{line} [{grid.sheet}]".removesuffix(" []") for name, line in reversed(named) if name}


def _refuse_other_amounts(grid: Grid, column: int, used: set[int]) -> None:
    """Where the table shows that its prices are not what a work costs, in full."""
    unused = [
        (line, [c for n, c in enumerate(cells) if n not in used or n == 0]) for line, cells in grid.rows
    ]
    for line, cells in (*grid.above, *unused):
        if any(_SCALED.search(c) and not re.search(r"\d ?(k€|thousand|million)", c) for c in map(str, cells)):
            raise InputError(
                phrase(
                    "{file}, row {row}: its costs seem to be in thousands or millions. Give each in full.",
                    file=grid.origin,
                    row=line,
                )
            )
    for n, header in enumerate(grid.header):
        if (
            n not in used
            and _COUNTED.search(fold(str(header)))
            and grid.column(n) != grid.column(column)
            and {fold(str(c)) for c in grid.column(n)} - {"1", "none", ""}
        ):
            raise InputError(
                phrase(
                    "{file}: '{header}' suggests that its costs are for one of several. Give each work's "
                    "whole cost, and remove that column.",
                    file=grid.origin,
                    header=header,
                )
            )
    # A spreadsheet in another locale keeps 1.250,50 as text, and makes 40 of 40.000.
    prices = grid.column(column)
    if any(isinstance(c, str) and re.search(r"\d[.,]\d", c) for c in prices):
        for c, (line, _) in zip(prices, grid.rows, strict=True):
            if isinstance(c, int | float) and 0 < c < 1000:
                raise InputError(
                    phrase(
                        "{file}, row {row}: some costs are text, so {cost:g} may have lost its thousands. "
                        "Type them all again as numbers.",
                        file=grid.origin,
                        row=line,
                        cost=c,
                    )
                )


def _one_currency(origin: str, grids: Iterable[Grid]) -> str:
    named = {name: row for grid in grids for name, row in _currencies(grid).items()}
    if len(named) > 1 and named.keys() != {"$", "USD"}:
        where = some_of(phrase("{currency} in row {line}", currency=c, line=row) for c, row in named.items())
        raise InputError(
            phrase(
                "{file}: its costs are in several currencies: {where}. Give them in one.",
                file=origin,
                where=where,
            )
        )
    return max(named, default="")


def _resolve(table: Table, name: str, own: Iterable[str], titles: Iterable[tuple[str, str]]) -> None:
    """Put its key in place of each cell that is the title of one key alone, in any language."""

    def plain(text: str) -> tuple[str, ...]:
        return fold(text) or text, *re.findall(r"\d+", text)  # Column 1.2 is not column 12.

    if strange := set(table.columns[name]) - {None, *own}:
        meant, spoken = defaultdict(set), [language_of(code) for code in languages()]
        for (key, title), language in product(titles, spoken):
            meant[plain(language.say(title))].add(key)
        keys = {cell: min(meant[plain(cell)]) for cell in strange if len(meant[plain(cell)]) == 1}
        table.columns[name] = [keys.get(cell, cell) for cell in table.columns[name]]


def read_costs(location: Location, portfolio: Portfolio) -> Costs:
    """A table asset_id,action,cost. An empty ``asset_id`` serves all. Names serve, as a page prints them."""
    path = Path(location)
    require(path, TABLES, phrase("a table asset_id,action,cost"))
    grids = read_grids(path, FIELDS)
    currency = _one_currency(path.name, grids)
    table = joined_sheets(path.name, {g.sheet: table_from_grid(g, FIELDS, marks_of(currency)) for g in grids})
    names = [(a.id, name) for a in portfolio.assets for name in (a.name, a.local_name)]
    _resolve(table, "asset_id", portfolio.ids, [*names, (EVERY_ASSET, phrase("Any monument"))])
    _resolve(table, "action", TITLES, [*TITLES.items(), *zip(TITLES, TITLES, strict=True)])
    table.columns["asset_id"] = [key or EVERY_ASSET for key in table.columns["asset_id"]]
    table.require_distinct("asset_id", "action")
    for line, cells in table.sound_rows():
        key, action, named = cells["asset_id"], cells["action"], cells.get("currency")
        if action not in TITLES:
            known = some_of(TITLES)
            table.complain(
                line,
                phrase("unknown action '{action}'. Choose from {names}", action=action[:50], names=known),
            )
        if not is_blank(named) and not currency_of(str(named)):
            table.complain(
                line, phrase("unknown currency '{name}'; give its code, such as EUR", name=str(named)[:50])
            )
        if not key or key in portfolio.positions or len(table.problems) >= 100:  # Near spellings are slow.
            continue
        if sharing := [each for each, name in names if name == key]:
            table.complain(line, phrase("'{name}' names {ids}; give the id", name=key, ids=some_of(sharing)))
            continue
        try:
            portfolio.index(key)
        except InputError as error:
            table.complain(line, error.message)
    table.checked().note_ignored()
    rows = [cells for _, cells in table.sound_rows()]
    return Costs({(r["asset_id"], r["action"]): float(r["cost"]) for r in rows}, currency, tuple(table.notes))
