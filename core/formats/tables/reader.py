"""From a grid of cells to checked columns, with every bad row listed at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.tables.cells import CellError, decimal_marks, in_row, is_blank, parse_cell
from stylobate.core.formats.tables.delimited import Row
from stylobate.core.formats.tables.fields import SHARE, Field, fold, recognised
from stylobate.core.formats.tables.grid import Grid, read_grid
from stylobate.core.formats.tables.places import with_places
from stylobate.core.formats.tables.writer import unguard
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import joined, phrase, plural, term
from stylobate.core.quantities import Array

_TOTALS = {fold(word) for word in ("total", "totals", "sum", "σύνολο", "toplam", "totale")}
_PLAIN = re.compile(r"[0-9eE.+\- ]*")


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
                    line, phrase("duplicate {cells}, already in row {row}", cells=what, row=first[key])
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
            raise InputError.listing(self.origin, (in_row(line, problem) for line, problem in ordered))
        return self


def choose_columns(grid: Grid, fields: Sequence[Field]) -> dict[str, tuple[int, str]]:
    """Each field's column and stated unit."""
    found = recognised(grid.header, fields)
    if missing := [each.name for each in fields if each.required and each.name not in found]:
        raise InputError(
            phrase(
                "{file}: no column for {missing}. The header, row {row}, has: {found}.",
                file=grid.origin,
                missing=some_of(missing, 20),
                row=grid.header_line or 1,
                found=some_of((str(c)[:40] for c in grid.header if c), 15),
            )
        )
    for each in fields:
        headers = [str(grid.header[column]) for column, _ in found.get(each.name, [])]
        if len(headers) > 1 and each.preference(headers[0]) == each.preference(headers[1]):
            raise InputError(
                phrase(
                    "{file}: '{first}' and '{second}' both give {field}. Keep one.",
                    file=grid.origin,
                    first=headers[0],
                    second=headers[1],
                    field=each.name,
                )
            )
    return {name: columns[0] for name, columns in found.items()}


def unit_factor(grid: Grid, wanted: Field, column: int, unit: str) -> float:
    if unit and unit not in wanted.units:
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
    stated = {
        name: fold(str(cell)) for name, cell in measured.items() if not is_blank(cell) and fold(str(cell))
    }
    if stated and all(unit in fields[name].units for name, unit in stated.items()):
        del rows[0]
        chosen.update({name: (chosen[name][0], unit) for name, unit in stated.items()})


def _data_rows(grid: Grid, notes: list[Note]) -> list[Row]:
    rows = []
    for line, cells in grid.rows:
        first = str(_cell(cells, 0) or "").strip()
        if cells == grid.header or (
            first.startswith("# ") and sum(not is_blank(c) for c in cells) < len(grid.header) / 2 + 1
        ):
            continue
        if line == grid.rows[-1][0] and fold(first) in _TOTALS:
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
    if cell is None:
        return None
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell).replace("\u200b", "").strip()
    return (unguard(text) if from_text else text) or None


def _plain_numbers(cells: list[Any], wanted: Field, factor: float) -> list[Any] | None:
    """The quick way through a column of ordinary numbers."""
    try:
        if factor != 1 or wanted.kind == "flag" or not _PLAIN.fullmatch("".join(cells)):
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
    table: Table, header: str, cells: list[Any], wanted: Field, factor: float, marks: set[str]
) -> list[Any]:
    if "," not in marks and (plain := _plain_numbers(cells, wanted, factor)) is not None:
        return plain
    values: list[Any] = []
    for line, cell in zip(table.lines, cells, strict=True):
        value = None
        if not is_blank(cell):
            try:
                value = parse_cell(cell, wanted, factor, marks)
            except CellError as error:
                table.complain(line, error.of(header, cell))
        elif wanted.required:
            written = str(cell or "").strip()
            table.complain(
                line,
                CellError(term("follows a cell", "is not a number")).of(header, written)
                if written
                else phrase("{header} is empty", header=header),
            )
        values.append(int(value) if wanted.is_whole and value is not None else value)
    return values


def _taken_as(header: str, wanted: Field, unit: str) -> str:
    named = {"header": header, "field": wanted.name}
    if not wanted.units or (wanted.units is SHARE and wanted.units.get(unit, 1) == 1):
        return phrase("'{header}' is {field}", **named)
    if unit:
        return phrase("'{header}' is {field}, in {unit}", unit=wanted.unit_name(unit), **named)
    return phrase(
        "'{header}' is {field}, in {unit} unless a cell says otherwise", unit=wanted.unit_name(), **named
    )


def table_from_grid(grid: Grid, fields: Sequence[Field]) -> Table:
    """Convert a grid. Problems are collected: call :meth:`Table.checked` after any checks of your own."""
    grid = with_places(grid, fields)
    by_name, chosen = {each.name: each for each in fields}, choose_columns(grid, fields)
    notes = list(grid.notes)
    rows = _data_rows(grid, notes)
    if rows:
        _take_units_row(rows, by_name, chosen)
    if not rows:
        raise InputError(phrase("{file}: there are no rows under the header.", file=grid.origin))
    table = Table(grid.origin, [line for line, _ in rows], {}, notes)
    for line, cells in rows:
        if (
            grid.delimiter
            and len(cells) > len(grid.header)
            and not all(map(is_blank, cells[len(grid.header) :]))
        ):
            table.complain(
                line,
                phrase(
                    "{number} cells under {headers} headers; put quotation marks round any name or "
                    "number that contains the separator",
                    number=len(cells),
                    headers=len(grid.header),
                ),
            )
    raw = {name: [_cell(cells, column) for _, cells in rows] for name, (column, _) in chosen.items()}
    marks = decimal_marks(
        cell
        for name, cells in raw.items()
        if by_name[name].kind not in ("text", "year")
        for cell in cells[:2000]
    )
    if not marks and grid.delimiter == ";":
        marks = (
            {","}
            if any("," in str(cell) for n in raw if by_name[n].kind != "text" for cell in raw[n])
            else marks
        )
    size = plural("{count:,} row of {layout}", "{count:,} rows of {layout}", len(rows), layout=grid.layout)
    table.understood.append(joined([size, phrase("with decimal commas") if "," in marks else ""], ", "))
    for name, (column, unit) in chosen.items():
        wanted, header = by_name[name], str(grid.header[column]).strip()
        if wanted.kind == "text":
            table.columns[name] = [_text(cell, bool(grid.delimiter)) for cell in raw[name]]
            for line, text in zip(table.lines, table.columns[name], strict=True):
                if text is None and wanted.required:
                    table.complain(line, phrase("{header} is empty", header=header))
        else:
            table.columns[name] = _convert(
                table, header, raw[name], wanted, unit_factor(grid, wanted, column, unit), marks
            )
        table.headers[name] = header
        table.understood.append(_taken_as(header, wanted, unit))
    used = {column for column, _ in chosen.values()}
    table.ignored = [
        str(cell) for column, cell in enumerate(grid.header) if column not in used and not is_blank(cell)
    ]
    return table


def read_table(path: Path, fields: Sequence[Field]) -> Table:
    """Read CSV, other delimited text or XLSX. See docs/formats.md for all that is forgiven."""
    return table_from_grid(read_grid(path, fields), fields)
