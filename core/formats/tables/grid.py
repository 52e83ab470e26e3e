"""A text file, a workbook or records as rows of cells, with the header row found."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import is_zip
from stylobate.core.formats.tables.delimited import Grid, filled_rows, grid_from_text
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.tables.sheets import workbook_grids
from stylobate.core.formats.text import decode, read_bytes
from stylobate.core.language.phrases import phrase, term


def read_grids(
    path: Path, fields: Sequence[Field], encoding: str | None = None, most_rows: int = limits.TABLE_ROWS
) -> list[Grid]:
    """One for each sheet of the table. Where no row names any of the ``fields``, the first is the header."""
    content = read_bytes(path, limits.TABLE_BYTES)
    if is_zip(path):
        return workbook_grids(path, fields, most_rows)
    text, notes = decode(content, path.name, encoding)
    grid = grid_from_text(text, path.name, fields)
    grid.notes += notes
    return [grid]


def read_grid(path: Path, fields: Sequence[Field], encoding: str | None = None) -> Grid:
    """For a table that cannot go on from one sheet to the next."""
    if len(grids := read_grids(path, fields, encoding)) > 1:
        names = some_of(grid.sheet for grid in grids)
        raise InputError(
            phrase(
                "{file}: sheets {names} each have such a table. Hide all but one.",
                file=path.name,
                names=names,
            )
        )
    return grids[0]


def grid_from_records(origin: str, records: Sequence[dict[str, object]]) -> Grid:
    """Rows that were typed into a page, or the attributes of a GIS layer."""
    limits.check(origin, len(records), limits.TABLE_ROWS, term("follows a large number", "rows"))
    header = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    rows = (
        [None if (value := record.get(name)) != value else value for name in header] for record in records
    )
    return Grid(origin, header, list(filled_rows(enumerate(rows, start=1))))
