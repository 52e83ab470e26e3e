"""Which of a workbook's sheets hold the table, and where their headers are."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.numbers import Shown
from stylobate.core.formats.tables.delimited import Grid, best_header, filled_rows, split_at_header
from stylobate.core.formats.tables.fields import Field, recognised
from stylobate.core.formats.tables.workbook import Sheet, read_sheets
from stylobate.core.language.notes import caution, remark
from stylobate.core.language.phrases import phrase

_LABELS = {"name", "local_name", "source", "site"}


def _has_number(cells: Sequence[object]) -> bool:
    return any(isinstance(c, float | Shown) or re.fullmatch(r"[-+]?[\d.,]+", str(c)) for c in cells)


def _two_rows(above: Sequence[object], below: Sequence[object], fields: Sequence[Field]) -> list[object]:
    """One header from "Capital" over "Height", "Diameter" over "Base", or "Sizes (cm)" over "Height"."""
    pairs, header = list(zip_longest(above, below)), list[object]()

    def known(*names: str) -> str | None:
        return next((name for name in names for f in fields if f.recognise(name) in {"", *f.units}), None)

    whole = [
        known(f"{upper} {lower}", f"{lower} {upper}") if upper and lower else None for upper, lower in pairs
    ]
    taken = recognised(whole, fields).keys()
    for name, (upper, lower) in zip(whole, pairs, strict=True):
        if name or not (upper and lower) or upper == lower:
            header.append(name or lower or (upper if above.count(upper) == 1 else None))
        elif taken & recognised([lower], fields).keys():  # "Pedestal" over "Height", beside "Column" over it.
            header.append(f"{upper} {lower}")
        else:
            header.append(known(*(f"{lower} {unit}" for unit in re.findall(r"\(.*\)", str(upper)))) or lower)
    return header


def _grid(sheet: Sheet, origin: str, fields: Sequence[Field]) -> Grid:
    rows = list(filled_rows(sheet.rows.items()))
    score, place = best_header(rows, fields)
    for top in (n for n in (place, place - 1) if 0 <= n < len(rows) - 1 and rows[n][0] in sheet.merged):
        (_, upper), (line, lower) = rows[top : top + 2]
        both = _two_rows(upper, lower, fields)
        names_more = len(recognised(both, fields)) > score or line in sheet.merged or top < place
        if names_more and len(recognised(both, fields)) >= score and not _has_number(lower):
            rows[place := top + 1] = line, both
            break
    grid = split_at_header(origin, rows, place)
    repeated = {column for span in sheet.merged.get(grid.header_line, ()) for column in span[1:]}
    for columns in recognised(grid.header, fields).values():  # A hidden column gives way to a visible one.
        named = {column for column, _ in columns}
        repeated |= named & sheet.hidden_columns if named - sheet.hidden_columns else set()
    grid.header = [None if column in repeated else cell for column, cell in enumerate(grid.header)]
    below = [cells for _, cells in grid.rows[1:]]
    pairs = zip_longest(grid.rows, below)
    headings = {
        line: cells for (line, cells), under in pairs if _is_heading(cells, sheet.merged.get(line, ()), under)
    }
    grid.above, grid.rows = (
        [*headings.items(), *grid.above],
        [row for row in grid.rows if row[0] not in headings],
    )
    read = sorted(columns[0][0] for columns in recognised(grid.header, fields).values())
    hidden = [grid.header[column] for column in read if column in sheet.hidden_columns]
    if hidden := hidden + [line for line, _ in grid.rows if line in sheet.hidden_rows]:
        said = phrase(
            "{file}: hidden or filtered columns and rows were read too: {names}.",
            file=origin,
            names=some_of(hidden),
        )
        grid.notes.append(caution("hidden_rows", said))
    return grid


def _is_heading(cells: Sequence[object], merged: Sequence[range], below: Sequence[object] | None) -> bool:
    """Words across the table. Over a row that starts with a gap, they may be meant to fill it."""
    alone = (
        len(merged) == 1 and 1 < len(merged[0]) == len(cells) - cells.count(None) and not _has_number(cells)
    )
    return alone and (below is None or any(below[merged[0].start :][:1]))


def _continues(other: Grid, main: Grid, fields: Sequence[Field]) -> bool:
    """Whether it has more of the table: more rows, perhaps with a misspelt header, or more about its rows."""
    own, known = recognised(other.header, fields), recognised(main.header, fields)
    needed = {each.name for each in fields if each.required} or set(known)
    numeric = {each.name for each in fields if each.kind != "text"} & needed & own.keys()
    is_as_wide = len(own) > 1 and sum(map(bool, other.header)) >= len(needed)
    if len(needed & own.keys()) > len(needed) / 2 or (numeric and is_as_wide):
        return True
    keys = own.keys() & known.keys() & {"id", "name", "asset_id"}
    return bool(own.keys() - known.keys() - _LABELS) and any(
        set(other.column(own[key][0][0])) & set(main.column(known[key][0][0])) - {None} for key in keys
    )


def _refuse_like_rows(sheet: Sheet, main: Grid, fields: Sequence[Field], origin: str) -> None:
    """One with words and numbers where the table has them may be more of it, under other headers or none."""
    found = recognised(main.header, fields)
    columns = [
        found[each.name][0][0]
        for each in fields
        if each.name in found and (each.required or each.name == "asset_id")
    ]

    def kinds(cells: Sequence[object]) -> list[bool | None]:
        return [_has_number([cells[n]]) if n < len(cells) and cells[n] is not None else None for n in columns]

    usual = [each for _, cells in main.rows[:50] if any(each := kinds(cells)) and len(each) > 2]
    if line := next((line for line, cells in sheet.rows.items() if kinds(cells) in usual), None):
        raise InputError(
            phrase(
                "{file} [{sheet}], row {row}: it looks like more of the table. Give that sheet the same "
                "headers, or hide it.",
                file=origin,
                sheet=sheet.title,
                row=line,
            )
        )


def workbook_grids(path: Path, fields: Sequence[Field], most_rows: int) -> list[Grid]:
    """A grid for each visible sheet that has part of the table. A note names the other sheets."""
    sheets = [each for each in read_sheets(path, most_rows) if any(filled_rows(each.rows.items()))]
    visible = [each for each in sheets if not each.is_hidden]
    if not visible:
        raise InputError(phrase("{file}: its visible sheets are empty.", file=path.name))
    grids = {
        s.title: _grid(s, f"{path.name} [{s.title}]" if sheets[1:] else path.name, fields) for s in visible
    }
    main = max(grids.values(), key=lambda grid: bool(grid.rows) * (1 + len(recognised(grid.header, fields))))
    taken = {t: g for t, g in grids.items() if g is main or (g.rows and _continues(g, main, fields))}
    for title, grid in taken.items():
        grid.sheet = title if len(taken) > 1 else ""
    for sheet in (each for each in visible if each.title not in taken):
        _refuse_like_rows(sheet, main, fields, path.name)
    if left := [each for each in sheets if each.title not in taken]:
        said = phrase(
            "{file}: sheets not read, as they are hidden or lack the table's headers: {names}.",
            file=path.name,
            names=some_of((each.title for each in left), 20),
        )
        has_numbers = any(_has_number(row) for each in left for row in each.rows.values())
        main.notes.append((caution if has_numbers else remark)("other_sheets", said))
    return list(taken.values())
