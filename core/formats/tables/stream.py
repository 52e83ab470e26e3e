"""Tables too large to hold, a block at a time.

The layout is found as for any table; Arrow parses the rest.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from stylobate.core.errors import InputError
from stylobate.core.formats.files import is_zip
from stylobate.core.formats.numbers import decimal_marks
from stylobate.core.formats.tables.delimited import Grid, grid_from_text
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.tables.reader import (
    choose_columns,
    is_no_data,
    read_table,
    table_from_grid,
    unit_factor,
)
from stylobate.core.formats.text import first_text
from stylobate.core.quantities import Array

BLOCK_BYTES = 16_000_000
WHOLE_BYTES = 2_000_000
"""Smaller files go through the forgiving reader whole."""

_TYPES = {"text": pa.dictionary(pa.int32(), pa.string()), "integer": pa.int64(), "flag": pa.bool_()}
Block = dict[str, Any]


def head_of(path: Path, fields: Sequence[Field]) -> Grid:
    """The header and first rows of a text table."""
    head = first_text(path, 65_536)
    whole_lines = head if path.stat().st_size <= 65_536 else head.rpartition("\n")[0]
    return grid_from_text(whole_lines, path.name, fields)


def _streamable(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(65_536)
    return path.stat().st_size > WHOLE_BYTES and not is_zip(path) and b"\n" in head and b"\x00" not in head


def stream_table(path: Path, fields: Sequence[Field]) -> Iterator[Block]:
    """Blocks of columns: arrays for numbers, dictionary arrays for text. Only gaps may be blank."""
    done = 0
    if _streamable(path):
        try:
            for block in _blocks(path, fields):
                yield block
                done += len(next(iter(block.values())))
            return
        except _Irregular as error:
            if path.stat().st_size > BLOCK_BYTES:
                raise InputError(
                    f"{path.name}, {error}. A table this large must be UTF-8, with plain numbers and "
                    "nothing under them."
                ) from None
    table, kinds = read_table(path, fields), {each.name: each.kind for each in fields}
    for each in (each for each in fields if not each.has_gaps):
        if not table.problems and None in (cells := table.columns.get(each.name, [])):
            table.complain(table.lines[cells.index(None)], f"{each.name} is empty")
    yield {
        name: pa.array(cells[done:]).dictionary_encode() if kinds[name] == "text" else np.array(cells[done:])
        for name, cells in table.checked().columns.items()
    }


class _Irregular(Exception):
    """Something that only the forgiving reader can read, or explain."""


def _blocks(path: Path, fields: Sequence[Field]) -> Iterator[Block]:
    grid = head_of(path, fields)
    chosen, by_name = choose_columns(grid, fields), {each.name: each for each in fields}
    table_from_grid(grid, fields).checked()
    marks = decimal_marks(
        cells[c] for _, cells in grid.rows for n, (c, _) in chosen.items() if by_name[n].kind != "text"
    )
    read = pyarrow.csv.ReadOptions(column_names=[str(index) for index in range(len(grid.header))])
    parse = pyarrow.csv.ParseOptions(delimiter=grid.delimiter)
    convert = pyarrow.csv.ConvertOptions(
        column_types={
            str(column): _TYPES.get(by_name[name].kind, pa.float64()) for name, (column, _) in chosen.items()
        },
        include_columns=[str(column) for column, _ in chosen.values()],
        decimal_point="," if marks == {","} else ".",
    )
    line = grid.header_line + 1
    with path.open("rb") as file:
        for _ in range(grid.header_line):
            file.readline()
        while content := file.read(BLOCK_BYTES) + file.readline(BLOCK_BYTES):
            try:
                parsed = pyarrow.csv.read_csv(pa.py_buffer(content), read, parse, convert)
            except pa.ArrowInvalid:
                raise _Irregular(
                    f"at or after row {line:,}: a row is not one value under each header"
                ) from None
            if parsed.num_rows:
                yield {
                    name: _column(
                        parsed[str(column)],
                        by_name[name],
                        unit_factor(grid, by_name[name], column, unit),
                        line,
                    )
                    for name, (column, unit) in chosen.items()
                }
            line += parsed.num_rows


def _column(values: pa.ChunkedArray, wanted: Field, factor: float, line: int) -> Array | pa.DictionaryArray:
    if wanted.kind == "text":
        joined = values.unify_dictionaries().combine_chunks()
        return pa.DictionaryArray.from_arrays(
            joined.indices, pyarrow.compute.utf8_trim_whitespace(joined.dictionary)
        )
    numbers = values.to_numpy() if factor == 1 else values.to_numpy() * factor
    gaps = is_no_data(numbers / factor) if wanted.has_gaps else False
    if not (sound := gaps | ((numbers >= wanted.low) & (numbers <= wanted.high))).all():
        bad = np.argmin(sound)
        raise _Irregular(
            f"row {line + bad:,}: {wanted.name} is {numbers[bad]:g}, not from {wanted.low:g} to "
            f"{wanted.high:g}"
        )
    return np.where(gaps, np.nan, numbers) if wanted.has_gaps else numbers
