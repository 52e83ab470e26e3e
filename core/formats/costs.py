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
from stylobate.core.structures.asset import Portfolio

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
_COST = Field("cost", "money", "price|κόστος|maliyet|costo", True, _IN_HEADERS, low=0, high=MOST_COST)
FIELDS = (
    Field("asset_id", "text", "id|asset|monument id|code|κωδικός|kod|codice|monument|μνημείο|anıt|monumento"),
    Field("action", "text", "work|ενέργεια|επέμβαση|işlem|onarım|azione|intervento", True),
    _COST,
    Field("currency", "text", "νόμισμα|valuta|para birimi"),
)
_SCALED = re.compile(
    r"(?i)thousand|million|χιλι[άα]δ|χιλ\.|εκατομμ|migliaia|milioni|\bbin (tl|₺)|milyon|['’]000|\bk€"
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
    for line, cells in grid.above:
        if _SCALED.search(" ".join(map(str, cells))):
            scaled = phrase(
                "{file}, row {row}: its costs seem to be in thousands or millions. Give each in full.",
                file=grid.origin,
                row=line,
            )
            raise InputError(scaled)
    column, unit = chosen["cost"]
    named = [(currency_of(word), grid.header_line) for word in (unit, *str(grid.header[column]))]
    lines = [line for line, _ in grid.rows]
    named += zip(
        (currency_in(c) or currency_of(str(c).strip("()[] ")) for c in grid.column(column)),
        lines,
        strict=True,
    )
    if "currency" in chosen:
        named += zip((currency_of(str(c)) for c in grid.column(chosen["currency"][0])), lines, strict=True)
    return {name: f"{line} [{grid.sheet}]".removesuffix(" []") for name, line in reversed(named) if name}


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
    rows = [cells for _, cells in table.checked().sound_rows()]
    return Costs({(r["asset_id"], r["action"]): float(r["cost"]) for r in rows}, currency, tuple(table.notes))
