"""A text file or a workbook as rows of cells, with the header row found."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import is_zip, open_zip
from stylobate.core.formats.tables.fields import Field, recognised
from stylobate.core.formats.text import decode, read_bytes
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase, term

Row = tuple[int, Sequence[object]]
_HEADER_WITHIN = 60
_DELIMITERS = {
    ",": term("follows 'rows of'", "text separated by commas"),
    ";": term("follows 'rows of'", "text separated by semicolons"),
    "\t": term("follows 'rows of'", "text separated by tabs"),
    "|": term("follows 'rows of'", "text separated by bars"),
    " ": term("follows 'rows of'", "text separated by spaces"),
}
_UNCOMPUTED = "(a formula that was never calculated)"


@dataclass
class Grid:
    """Numbered rows under a header. ``preamble`` is the text above it."""

    origin: str
    header: Sequence[object]
    rows: list[Row]
    header_line: int = 0
    preamble: str = ""
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def layout(self) -> str:
        if not self.delimiter:
            return term("follows 'rows of'", "cells")
        other = term("follows 'rows of'", "text separated by {mark}", mark=self.delimiter)
        return _DELIMITERS.get(self.delimiter, other)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Without rows that are empty, or only a ruled line."""
    return (row for row in rows if any(cell is not None and str(cell).strip(" \t\xa0-`") for cell in row[1]))


def _score(cells: Sequence[object], fields: Sequence[Field]) -> int:
    return len(recognised(cells[: limits.TABLE_COLUMNS], fields))


def _best_header(rows: Iterable[Row], fields: Sequence[Field]) -> tuple[int, int]:
    """How many fields the likeliest header names, and its place among the filled rows."""
    scores = [_score(cells, fields) for _, cells in islice(_filled(rows), _HEADER_WITHIN)]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _split(origin: str, rows: Iterable[Row], place: int) -> Grid:
    filled = _filled(rows)
    above = list(islice(filled, place + 1))
    if not above:
        raise InputError(phrase("{file}: the file is empty.", file=origin))
    line, header = above.pop()
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    body = list(islice(filled, limits.TABLE_ROWS + 1))
    limits.check(origin, len(body), limits.TABLE_ROWS, term("follows a large number", "or more rows"))
    preamble = "\n".join(",".join(str(cell) for cell in cells if cell is not None) for _, cells in above)
    return Grid(origin, header, body, line, preamble)


def _text_rows(text: str, delimiter: str, origin: str, strict: bool) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip().lstrip("#").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if strict and reader.line_num > start and _swallowed_rows(cells, delimiter):
                raise InputError(
                    phrase(
                        "{file}, row {start}: a quotation mark is opened and not closed.",
                        file=origin,
                        start=start,
                    )
                )
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                phrase(
                    "{file}, row {start}: not readable as a table ({error}).",
                    file=origin,
                    start=start,
                    error=error,
                )
            ) from None


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of numbers."""
    row = re.compile(rf"\n.*({re.escape(delimiter)}\s*-?[\d.,]+\s*){{2}}({re.escape(delimiter)}|\n|$)")
    return any(row.search(cell[:5000]) for cell in cells)


def _parts_every_row(text: str, delimiter: str) -> bool:
    lines = [line for line in text.split("\n", 20)[:20] if line.strip()]
    return all(line.count(delimiter) >= 2 for line in lines)


def grid_from_text(text: str, origin: str, fields: Sequence[Field]) -> Grid:
    """The delimiter is the one under which some row names the most fields."""
    stated = re.match(r'\s*"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    if stated:
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    longest = max(map(len, text[:2_000_000].split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]))
    limits.check(origin, longest, 1_000_000, term("follows a large number", "or more characters in one row"))
    head = text[:300_000]
    found = {
        delimiter: _best_header(_text_rows(head, delimiter, origin, False), fields)
        for delimiter in ([stated[1]] if stated else _DELIMITERS)
    }
    # Spaces also part the words of a header that has another delimiter, and one of those may name a field.
    marked = [each for each in found if each != " " and _parts_every_row(head, each)]
    delimiter = max(found, key=lambda each: found[each][0] - (2 if each == " " and marked else 0))
    if not found[delimiter][0] and marked:
        delimiter = max(marked, key=head.partition("\n")[0].count)
    grid = _split(origin, _text_rows(text, delimiter, origin, True), found[delimiter][1])
    grid.delimiter = delimiter
    return grid


def _sheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()
    pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for line, (cells, written) in enumerate(islice(pairs, 1_048_576), start=1):
        row = [
            _UNCOMPUTED
            if cell.value is None and source.data_type == "f" and cell.data_type != "str"
            else cell.value
            for cell, source in islice(zip(cells, written, strict=True), limits.TABLE_COLUMNS + 1)
        ]
        while row and row[-1] is None:
            row.pop()
        yield line, row


def _grid_from_workbook(path: Path, fields: Sequence[Field], find_header: bool = True) -> Grid:
    from openpyxl import load_workbook

    with open_zip(path, limits.DOCUMENT_BYTES) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(phrase("{file}: not an XLSX workbook. Save it as XLSX or CSV.", file=path.name))
    content = path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            books = [
                load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
            ]
            sheets = {sheet.title: (sheet, books[1][sheet.title]) for sheet in books[0].worksheets}
            found = {title: _best_header(_sheet_rows(*pair), fields) for title, pair in sheets.items()}
            title = max(found, key=lambda each: (found[each][0], sheets[each][0].sheet_state == "visible"))
            grid = _split(path.name, _sheet_rows(*sheets[title]), found[title][1] if find_header else 0)
    except InputError:
        raise
    except Exception as error:  # openpyxl fails in many ways on a damaged part, and on XML entities.
        raise InputError(
            phrase(
                "{file}: the workbook is damaged, or holds XML entities ({name}).",
                file=path.name,
                name=type(error).__name__,
            )
        ) from None
    if others := [
        name for name, (score, _) in found.items() if name != title and score >= max(2, found[title][0] - 1)
    ]:
        grid.notes.append(
            caution(
                "other_sheets",
                "{file}: read sheet '{title}' only, and not {names}.",
                file=path.name,
                title=title,
                names=some_of(map(repr, others), 20),
            )
        )
    return grid


def first_rows_of_sheets(path: Path) -> list[list[str]]:
    """The top of each sheet as tabbed lines, to tell a workbook's kind by; none if it is damaged."""
    from openpyxl import load_workbook

    try:
        with open_zip(path, limits.DOCUMENT_BYTES), warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
            tops = (
                sheet.iter_rows(1, 20, 1, limits.TABLE_COLUMNS, values_only=True)
                for sheet in book.worksheets[:20]
            )
            return [["\t".join(str(cell) for cell in row if cell is not None) for row in top] for top in tops]
    except Exception:  # Its reader will say what is wrong with it.
        return []


def read_grid(path: Path, fields: Sequence[Field], encoding: str | None = None) -> Grid:
    content = read_bytes(path, limits.TABLE_BYTES)
    if is_zip(path):
        return _grid_from_workbook(path, fields)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            phrase(
                "{file}: an old XLS or password-protected workbook. Save it as XLSX or CSV.", file=path.name
            )
        )
    text, notes = decode(content, path.name, encoding)
    grid = grid_from_text(text, path.name, fields)
    grid.notes += notes
    return grid


def all_rows(path: Path, delimiter: str | None, fields: Sequence[Field]) -> list[Row]:
    """Every filled row, for a table that may have no header. A workbook has no ``delimiter``."""
    if delimiter is None:
        grid = _grid_from_workbook(path, fields, find_header=False)
    else:
        text = decode(read_bytes(path, limits.TABLE_BYTES), path.name)[0]
        grid = _split(path.name, _text_rows(text, delimiter, path.name, True), 0)
    return [(grid.header_line, grid.header), *grid.rows]


def grid_from_records(origin: str, records: Sequence[dict[str, object]]) -> Grid:
    """Rows that were typed into a page, or the attributes of a GIS layer."""
    limits.check(origin, len(records), limits.TABLE_ROWS, term("follows a large number", "rows"))
    header = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    rows = (
        [None if (value := record.get(name)) != value else value for name in header] for record in records
    )
    return Grid(origin, header, list(_filled(enumerate(rows, start=1))))
