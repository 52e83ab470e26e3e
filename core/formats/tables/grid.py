"""A text file or a workbook as rows of cells, with the header row found."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import is_zip, open_zip
from stylobate.core.formats.tables.delimited import (
    HEADER_WITHIN,
    Row,
    best_header,
    delimiter_of,
    filled_rows,
    text_rows,
)
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.text import decode, read_bytes
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase, term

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
    """Numbered rows under a header. ``above`` it may be titles and comments."""

    origin: str
    header: Sequence[object]
    rows: list[Row]
    header_line: int = 0
    above: Sequence[Row] = ()
    delimiter: str | None = None
    notes: list[Note] = field(default_factory=list)

    @property
    def layout(self) -> str:
        if not self.delimiter:
            return term("follows 'rows of'", "cells")
        other = term("follows 'rows of'", "text separated by {mark}", mark=self.delimiter)
        return _DELIMITERS.get(self.delimiter, other)


def _split(origin: str, rows: Iterable[Row], place: int) -> Grid:
    filled = filled_rows(rows)
    above = list(islice(filled, place + 1))
    if not above:
        raise InputError(phrase("{file}: the file is empty.", file=origin))
    line, header = above.pop()
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    body = list(islice(filled, limits.TABLE_ROWS + 1))
    limits.check(origin, len(body), limits.TABLE_ROWS, term("follows a large number", "or more rows"))
    return Grid(origin, header, body, line, above)


def grid_from_text(text: str, origin: str, fields: Sequence[Field]) -> Grid:
    longest = max(map(len, text[:2_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]))
    limits.check(origin, longest, 1_000_000, term("follows a large number", "or more characters in one row"))
    delimiter = delimiter_of(text, fields)
    _, place = best_header(text_rows(text[:300_000], delimiter), fields)
    grid = _split(origin, text_rows(text, delimiter, origin), place)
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


def _grid_from_workbook(path: Path, fields: Sequence[Field]) -> Grid:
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
            found = {title: best_header(_sheet_rows(*pair), fields) for title, pair in sheets.items()}
            title = max(found, key=lambda each: (found[each][0], sheets[each][0].sheet_state == "visible"))
            grid = _split(path.name, _sheet_rows(*sheets[title]), found[title][1])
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


def first_rows_of_sheets(path: Path) -> list[list[list[str]]]:
    """The top of each sheet, to tell a workbook's kind by; none if it is damaged."""
    from openpyxl import load_workbook

    try:
        with open_zip(path, limits.DOCUMENT_BYTES), warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
            tops = (
                sheet.iter_rows(1, 20, 1, limits.TABLE_COLUMNS, values_only=True)
                for sheet in book.worksheets[:20]
            )
            return [[[str(cell).strip() for cell in row if cell is not None] for row in top] for top in tops]
    except Exception:  # Its reader will say what is wrong with it.
        return []


def read_grid(path: Path, fields: Sequence[Field], encoding: str | None = None) -> Grid:
    """Where no row names any of the ``fields``, the first stands as the header."""
    content = read_bytes(path, limits.TABLE_BYTES)
    if is_zip(path):
        return _grid_from_workbook(path, fields)
    text, notes = decode(content, path.name, encoding)
    grid = grid_from_text(text, path.name, fields)
    grid.notes += notes
    return grid


def grid_from_records(origin: str, records: Sequence[dict[str, object]]) -> Grid:
    """Rows that were typed into a page, or the attributes of a GIS layer."""
    limits.check(origin, len(records), limits.TABLE_ROWS, term("follows a large number", "rows"))
    header = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    rows = (
        [None if (value := record.get(name)) != value else value for name in header] for record in records
    )
    return Grid(origin, header, list(filled_rows(enumerate(rows, start=1))))
