"""From a grid of cells to checked columns, with every bad row listed at once."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.numbers import CellError, Shown, currency_of, decimal_marks
from stylobate.core.formats.tables.cells import in_row, is_blank, parse_cell, settled_sides
from stylobate.core.formats.tables.delimited import Grid, Row
from stylobate.core.formats.tables.fields import SHARE, Field, fold, recognised
from stylobate.core.formats.tables.grid import read_grid, read_grids
from stylobate.core.formats.tables.places import with_places
from stylobate.core.formats.tables.workbook import UNCOMPUTED
from stylobate.core.formats.tables.writer import unguard
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import arranged, joined, phrase, plural, term
from stylobate.core.quantities import Array

_TOTALS = {fold(word) for word in ("total", "totals", "sum", "σύνολο", "toplam", "totale")}
_PLAIN = re.compile(r"[0-9eE.+\- ]*")
_ERRORS = {UNCOMPUTED, "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_REMARKS = re.compile(
    r"$|not|comment|remark|descri|source|σημει|παρατηρ|σχολι|πηγη|aciklama|kaynak|osserv|fonte"
)
_SHEET_ROWS = 10_000_000
_NO_DATA_FROM = 9999
_LAYOUTS = {
    None: term("follows 'rows of'", "cells"),
    ",": term("follows 'rows of'", "text separated by commas"),
    ";": term("follows 'rows of'", "text separated by semicolons"),
    "\t": term("follows 'rows of'", "text separated by tabs"),
    "|": term("follows 'rows of'", "text separated by bars"),
    " ": term("follows 'rows of'", "text separated by spaces"),
}


class ColumnsError(InputError):
    """The user may mend it by saying what one of the ``unused`` headers is."""

    def __init__(self, message: str, unused: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.unused = tuple(unused)


@dataclass
class Table:
    """Columns by field name, None where a cell is blank. ``lines`` are the rows' numbers in the file."""

    origin: str
    lines: list[int]
    columns: dict[str, list[Any]]
    notes: list[Note] = field(default_factory=list)
    """What a user should check."""
    understood: list[str] = field(default_factory=list)
    """How the file was read."""
    problems: list[tuple[int, str]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    """The headers that name no field."""
    headers: dict[str, str] = field(default_factory=dict)
    """The header that each field was found under."""
    sheets: Sequence[str] = ()
    """Those that were joined, if there were several."""

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, name: str) -> Array:
        """NaN where blank, or where the column is absent."""
        return np.array(self.columns.get(name, [None] * len(self)), float)

    def sound_rows(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row without a problem so far: its number, and its cells that are not blank."""
        bad = {line for line, _ in self.problems}
        for index, line in enumerate(self.lines):
            if line not in bad:
                yield (
                    line,
                    {name: cells[index] for name, cells in self.columns.items() if cells[index] is not None},
                )

    def row(self, line: int) -> str:
        """Its number, and the sheet that it is on."""
        return f"{line % _SHEET_ROWS} [{self.sheets[line // _SHEET_ROWS]}]" if self.sheets else str(line)

    def complain(self, line: int, problem: str) -> None:
        self.problems.append((line, problem))

    def require_distinct(self, *names: str) -> None:
        first: dict[tuple[Any, ...], int] = {}
        for line, key in zip(
            self.lines, zip(*(self.columns[name] for name in names), strict=True), strict=True
        ):
            if None not in key and first.setdefault(key, line) != line:
                cells = (f"{name} '{value}'" for name, value in zip(names, key, strict=True))
                what = joined(cells, term("between the cells of a duplicate row", " with "))
                self.complain(
                    line,
                    phrase("duplicate {cells}, already in row {row}", cells=what, row=self.row(first[key])),
                )

    def note_ignored(self) -> None:
        """Tell the user of unused columns, where one may be a misspelt optional field."""
        if self.ignored:
            self.notes.append(
                caution(
                    "unused_columns",
                    "{file}: columns not used: {names}.",
                    file=self.origin,
                    names=some_of(self.ignored, 20),
                )
            )

    def checked(self) -> "Table":
        """This table, or one error that lists all its problems."""
        if self.problems:
            ordered = sorted(self.problems, key=lambda problem: problem[0])
            raise InputError.listing(
                self.origin, (in_row(self.row(line), problem) for line, problem in ordered)
            )
        return self


def _unused(grid: Grid, found: Mapping[str, Sequence[tuple[int, str]]]) -> list[str]:
    used = {columns[0][0] for columns in found.values()}
    return [str(cell).strip() for n, cell in enumerate(grid.header) if n not in used and not is_blank(cell)]


def choose_columns(grid: Grid, fields: Sequence[Field]) -> dict[str, tuple[int, str]]:
    """Each field's column and stated unit."""
    found = recognised(grid.header, fields)
    if missing := [each.name for each in fields if each.required and each.name not in found]:
        lacks = phrase(
            "{file}: no column for {missing}. The header, row {row}, has: {found}.",
            file=grid.origin,
            missing=some_of(missing, 20),
            row=grid.header_line or 1,
            found=some_of((str(c)[:40] for c in grid.header if c), 15),
        )
        others = (note for note in grid.notes if note.kind == "other_sheets")
        hide = phrase("Hide a sheet that is no part of the table.") if grid.sheet else ""
        raise ColumnsError(joined([lacks, hide, *others]), _unused(grid, found))
    found.pop("", None)
    for each in fields:
        headers = [str(grid.header[column]) for column, _ in found.get(each.name, [])]
        if len(headers) > 1 and each.preference(headers[0]) == each.preference(headers[1]):
            both = phrase(
                "{file}: '{first}' and '{second}' both give {field}. Keep one.",
                file=grid.origin,
                first=headers[0],
                second=headers[1],
                field=each.name,
            )
            raise ColumnsError(both, [headers[0].strip(), *_unused(grid, found)])
    return {name: columns[0] for name, columns in found.items()}


def unit_factor(grid: Grid, wanted: Field, column: int, unit: str) -> float:
    if unit and unit not in wanted.units and not (wanted.kind == "money" and currency_of(unit)):
        raise InputError(
            phrase(
                "{file}: unknown unit in the header '{header}'. Use one of {some_units}.",
                file=grid.origin,
                header=grid.header[column],
                some_units=wanted.some_units,
            )
        )
    return wanted.units.get(unit, 1.0)


def _cell(cells: Sequence[object], column: int) -> object:
    return cells[column] if column < len(cells) else None


def _take_units_row(rows: list[Row], fields: dict[str, Field], chosen: dict[str, tuple[int, str]]) -> None:
    """A row of nothing but units, right under the header, belongs to the header."""
    measured = {name: _cell(rows[0][1], column) for name, (column, _) in chosen.items() if fields[name].units}
    stated = {name: fold(str(c)) for name, c in measured.items() if not is_blank(c) and fold(str(c))}
    if any(each.kind == "money" for each in fields.values()):  # The reader of costs takes the currency.
        if all(currency_of(str(cell).strip("()[] ")) for cell in rows[0][1] if not is_blank(cell)):
            del rows[0]
    elif stated and all(unit in fields[name].units for name, unit in stated.items()):
        del rows[0]
        chosen.update({name: (chosen[name][0], unit) for name, unit in stated.items()})


def _data_rows(grid: Grid, notes: list[Note]) -> list[Row]:
    rows = []
    for line, cells in grid.rows:
        if cells == grid.header or (
            str(cells[0]).lstrip().startswith("# ")
            and sum(not is_blank(c) for c in cells) < len(grid.header) / 2 + 1
        ):
            continue
        if line == grid.rows[-1][0] and fold(str(next(filter(None, cells), ""))) in _TOTALS:
            notes.append(
                remark(
                    "totals_left_out",
                    "{file}: row {line} was taken for a row of totals and left out.",
                    file=grid.origin,
                    line=line,
                )
            )
        else:
            rows.append((line, cells))
    return rows


def _text(cell: object, from_text: bool) -> str | None:
    cell = cell.number if isinstance(cell, Shown) else cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell).replace("\u200b", "").replace("\xa0", " ").strip()
    return (unguard(text) if from_text else text) or None


def is_no_data(numbers: Any) -> Any:
    return ~((np.asarray(numbers) > 0) & (np.asarray(numbers) < _NO_DATA_FROM))


def _is_gap(cell: object, wanted: Field, marks: Collection[str]) -> bool:
    if is_blank(cell) or not wanted.has_gaps:
        return is_blank(cell)
    return bool(is_no_data(parse_cell(cell, Field(wanted.name, units=wanted.units), 1, marks or ".")))


def _plain_numbers(cells: list[Any], wanted: Field, factor: float) -> list[Any] | None:
    """The quick way through a column of ordinary numbers."""
    try:
        if factor != 1 or wanted.kind in ("text", "flag", "money") or not _PLAIN.fullmatch("".join(cells)):
            return None
        if wanted.is_whole:
            whole = list(map(int, cells))
            return whole if wanted.low <= min(whole) and max(whole) <= wanted.high else None
        values = np.array(cells, float)
    except (TypeError, ValueError):
        return None
    within = np.isfinite(values) & (values >= wanted.low) & (values <= wanted.high)
    return values.tolist() if within.all() and not (wanted.positive and values.min() <= 0) else None


def _convert(
    table: Table,
    wanted: Field,
    cells: list[Any],
    factor: float,
    marks: Collection[str],
    sides: Mapping[str, int],
) -> list[Any]:
    header, is_text = table.headers[wanted.name], wanted.kind == "text"
    if "," not in marks and (plain := _plain_numbers(cells, wanted, factor)) is not None:
        return plain
    values: list[Any] = []
    for line, cell in zip(table.lines, cells, strict=True):
        value = None
        try:
            if cell == UNCOMPUTED:
                raise CellError(term("follows a cell", "was never calculated; open the workbook and save it"))
            if isinstance(cell, str) and cell in _ERRORS:
                raise CellError(term("follows a cell", "is the error of a formula"))
            if is_text or not _is_gap(cell, wanted, marks):
                value = cell if is_text else parse_cell(cell, wanted, factor, marks, sides)
            if value is None and wanted.required and str(cell or "").strip():
                raise CellError(term("follows a cell", "is not a number"))
            if value is None and wanted.required:
                table.complain(line, phrase("{header} is empty", header=header))
        except CellError as error:
            table.complain(line, error.of(header, cell))
        values.append(int(value) if wanted.is_whole and value is not None else value)
    return values


def _check_separators(table: Table, grid: Grid, numeric: Mapping[int, Field]) -> None:
    """Against more cells than headers, and a number that its own comma has parted: 50,000 before a note."""
    width = len(grid.header)
    for line, cells in grid.rows:
        if len(cells) > width and not all(map(is_blank, cells[width:])):
            too_many = phrase(
                "{number} cells under {headers} headers; put quotation marks round any name or "
                "number that contains the separator",
                number=len(cells),
                headers=width,
            )
            table.complain(line, too_many)
    for column, wanted in numeric.items() if grid.delimiter == "," else ():
        after = str(_cell(grid.header, column + 1) or "")
        is_remark = _REMARKS.match(fold(after)) and not wanted.is_whole
        if column + 1 < width and column + 1 not in numeric and (is_remark or wanted.kind == "money"):
            parted = re.compile(r"\D*\d+,\d+ ?\S{0,3}" if is_remark else r"\D*\d{1,3},\d{3}(\.\d+)? ?\D{0,4}")
            for line, cells in grid.rows:
                if parted.fullmatch(both := ",".join(map(str, cells[column : column + 2])).strip()):
                    fault = term(
                        "follows a cell",
                        "runs into the next column; put quotation marks round it, or use XLSX",
                    )
                    table.complain(line, CellError(fault).of(table.headers[wanted.name], both))


def _taken_as(header: str, wanted: Field, unit: str) -> str:
    named = {"header": header, "field": wanted.name}
    if (
        not wanted.units
        or wanted.kind == "money"
        or (wanted.units is SHARE and wanted.units.get(unit, 1) == 1)
    ):
        return phrase("'{header}' is {field}", **named)
    if unit:
        return phrase("'{header}' is {field}, in {unit}", unit=wanted.unit_name(unit), **named)
    return phrase(
        "'{header}' is {field}, in {unit} unless a cell says otherwise", unit=wanted.unit_name(), **named
    )


def table_from_grid(grid: Grid, fields: Sequence[Field], marks: Collection[str] = ()) -> Table:
    """Convert a grid. Problems are collected: call :meth:`Table.checked` after any checks of your own.

    ``marks`` are the decimal marks, where the cells are not to tell them.
    """
    if grid.above:  # A column whose header is a row higher than the others'.
        higher, header = recognised(grid.above[-1][1], fields), list(grid.header)
        for name in higher.keys() - recognised(header, fields).keys():
            column = higher[name][0][0]
            if is_blank(_cell(header, column)) and not all(map(is_blank, grid.column(column))):
                header += [None] * (column + 1 - len(header))
                header[column] = grid.above[-1][1][column]
        grid = replace(grid, header=header)
    grid = with_places(grid, fields)
    by_name, chosen = {each.name: each for each in fields}, choose_columns(grid, fields)
    notes = list(grid.notes)
    if rows := _data_rows(grid, notes):
        _take_units_row(rows, by_name, chosen)
    if not rows:
        raise InputError(phrase("{file}: there are no rows under the header.", file=grid.origin))
    grid, table = replace(grid, rows=rows), Table(grid.origin, [line for line, _ in rows], {}, notes)
    table.headers = {name: str(grid.header[column]).strip() for name, (column, _) in chosen.items()}
    table.ignored = _unused(grid, {name: [place] for name, place in chosen.items()})
    raw = {name: grid.column(column) for name, (column, _) in chosen.items()}
    numeric = {column: by_name[name] for name, (column, _) in chosen.items() if by_name[name].kind != "text"}
    if grid.delimiter:
        _check_separators(table, grid, numeric)
    numbers = [raw[each.name] for each in numeric.values() if each.kind != "year"]
    marks = marks or decimal_marks(cell for cells in numbers for cell in cells[:2000])
    if not marks and grid.delimiter == ";" and not any(each.kind == "money" for each in fields):
        marks = {"," for cells in numbers for cell in cells if "," in str(cell)}
    sides = settled_sides(table.headers.get("lon", ""), [*raw.get("lon", ()), *raw.get("lat", ())])
    other = term("follows 'rows of'", "text separated by {mark}", mark=grid.delimiter)
    layout = _LAYOUTS.get(grid.delimiter, other)
    size = plural("{count:,} row of {layout}", "{count:,} rows of {layout}", len(rows), layout=layout)
    table.understood.append(joined([size, phrase("with decimal commas") if "," in marks else ""], ", "))
    for name, (column, unit) in chosen.items():
        wanted = by_name[name]
        cells = [_text(c, bool(grid.delimiter)) for c in raw[name]] if wanted.kind == "text" else raw[name]
        factor = unit_factor(grid, wanted, column, unit)
        table.columns[name] = _convert(table, wanted, cells, factor, marks, sides)
        table.understood.append(_taken_as(table.headers[name], wanted, unit))
    return table


def joined_sheets(origin: str, sheets: Mapping[str, Table]) -> Table:
    """One table of each sheet's rows in turn. A column that a sheet lacks is blank there."""
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    whole = Table(
        origin, [], {name: [] for each in sheets.values() for name in each.columns}, sheets=[*sheets]
    )
    for number, (title, table) in enumerate(sheets.items()):
        whole.lines += [number * _SHEET_ROWS + line for line in table.lines]
        whole.problems += [(number * _SHEET_ROWS + line, problem) for line, problem in table.problems]
        for name, cells in whole.columns.items():
            cells += table.columns.get(name, [None] * len(table))
        size, *taken = table.understood
        whole.understood += [arranged("{sheet}: {size}", sheet=title, size=size), *taken]
        whole.notes += table.notes
        whole.ignored += [each for each in table.ignored if each not in whole.ignored]
        whole.headers |= table.headers
    return replace(whole, understood=list(dict.fromkeys(whole.understood)))


def read_table(path: Path, fields: Sequence[Field], every_sheet: bool = False) -> Table:
    """Read CSV, other delimited text or XLSX. See docs/formats.md for all that is forgiven."""
    grids = read_grids(path, fields) if every_sheet else [read_grid(path, fields)]
    return joined_sheets(path.name, {grid.sheet: table_from_grid(grid, fields) for grid in grids})
