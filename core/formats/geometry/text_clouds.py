"""Point clouds as text: XYZ, PTS or CSV, with or without a header, colours or point numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_low

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats.geometry.clouds import BLOCK, Cloud, check_whole, gathered, is_flag, unflagged
from stylobate.core.formats.geometry.surface import UNITS, units_stated_in
from stylobate.core.formats.tables.delimited import delimiter_of, text_rows
from stylobate.core.formats.tables.fields import LENGTH, Field, recognised
from stylobate.core.formats.text import encoding_of, first_text
from stylobate.core.quantities import Array

_HEAD_BYTES = 200_000
_NUMBER = re.compile(r"(?i)[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|[-+]?(nan(\(ind\))?|inf)")
_NO_NUMBER = ["-nan(ind)", "nan(ind)"]
_SPACED_POINT = re.compile(r"\n[ \t]*(?:[-+]?[\d.]+ +){2}[-+]?[\d.]+\s")
"""Its colours or its label may follow with another delimiter."""
_AXES = (
    Field("x", spellings="easting|east|e|point x|coord x|est", units=LENGTH),
    Field("y", spellings="northing|north|n|point y|coord y|nord", units=LENGTH),
    Field("z", spellings="elevation|elev|height|h|level|altitude|point z|coord z|quota", units=LENGTH),
)


def _numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _named(path: Path, above: list[list[str]]) -> tuple[list[int], str | None] | None:
    """The columns that a header names, and the units that it gives them."""
    for cells in reversed(above[-3:]):
        if len(found := recognised(cells, _AXES)) == len(_AXES):
            columns, units = zip(*(found[axis.name][0] for axis in _AXES), strict=True)
            sizes = {LENGTH.get(unit, unit) for unit in units}
            if len(sizes) > 1:
                raise InputError(f"{path.name}: its x, y and z are not in one unit. Export them alike.")
            known = (name for name, size in UNITS.items() if size in sizes)
            return list(columns), next(known, units[0] or None)
    return None


def _unnamed(rows: list[list[str]]) -> list[int]:
    """The first three columns of numbers, after any that numbers the points."""
    columns = [n for n in range(min(map(len, rows))) if all(_NUMBER.fullmatch(row[n]) for row in rows)]
    first = [row[columns[0]] for row in rows] if len(columns) > 3 else ["-"]
    counts = all(each.isdecimal() for each in first) and np.median(np.diff(np.array(first, float))) == 1
    return columns[int(counts) :][:3]


@dataclass(frozen=True)
class TextCloud:
    """The points start after so many lines ``above``, which may have ``stated`` their count.

    ``rows`` is estimated from the file's size.
    """

    path: Path
    above: int
    columns: tuple[int, ...]
    delimiter: str
    decimal: str
    units: str | None
    rows: float
    stated: int
    flags: dict[int, str]

    @classmethod
    def of(cls, path: Path) -> "TextCloud":
        lines = first_text(path, _HEAD_BYTES).split("\n")[: -1 if path.stat().st_size > _HEAD_BYTES else None]
        # A header may be written as a comment, and may set its units apart from its names.
        head = re.sub(r"(?m)^[#/% ]+| +(?=[(\[])", "", "\n".join(lines))
        delimiter = " " if _SPACED_POINT.search(head[len(head) // 2 :]) else delimiter_of(head)
        top = {line: [str(cell).strip() for cell in cells] for line, cells in text_rows(head, delimiter)}
        data = {line: row for line, row in top.items() if not lines[line - 1].startswith(("#", "/"))}
        sample = [row for row in data.values() if row][-200:]
        width = max(median_low(map(_numbers, sample or [[]])), 3)
        above = next((line - 1 for line, row in data.items() if _numbers(row) >= width), 0)
        while _numbers(data.get(above, ())) >= 2:  # A spoilt first point is reported, and not skipped.
            above -= 1
        rows = [row for row in sample if _numbers(row) == width]
        header = _named(path, [row for line, row in top.items() if line <= above])
        columns, units = header or (_unnamed(rows) if rows else [], None)
        if len(columns) < 3:
            raise InputError(f"{path.name}: no points were found. Each row needs three numbers: x, y and z.")
        comma = delimiter != "," and any(
            "," in cell for row in rows for cell in row if _NUMBER.fullmatch(cell)
        )
        units = units or units_stated_in("\n".join(lines[:above]))
        estimate = len(lines) * max(path.stat().st_size / _HEAD_BYTES, 1)
        counts = re.findall(
            r"(?mi)^(?:\W*(?:number of points|point count|points)\W*|\s*)([0-9]{1,12})[\s,;]*$",
            "\n".join(lines[:above]),
        )
        stated = int(counts[-1]) if counts else 0
        names = next(
            (row for line, row in top.items() if line <= above and len(recognised(row, _AXES)) == 3), []
        )
        flags = {column: name for column, name in enumerate(names) if is_flag(name)}
        return cls(
            path, above, tuple(columns), delimiter, "," if comma else ".", units, estimate, stated, flags
        )

    def _coordinates(self, block: pd.DataFrame) -> Array:
        for column in (name for name in block if block[name].dtype.kind not in "fiu"):
            text = block[column].astype(str).str.strip().str.replace("−", "-").str.replace(self.decimal, ".")
            numbers = pd.to_numeric(text, errors="coerce")
            if len(bad := block.index[numbers.isna() & block[column].notna() & (text != "")]):
                raise InputError(
                    f"{self.path.name}, row {self._row_of(bad[0]):,}: '{text[bad[0]][:40]}' is not a number."
                )
            block[column] = numbers
        flags = {name: block[column] for column, name in self.flags.items()}
        return unflagged(block[list(self.columns)].to_numpy(float), flags)

    def _row_of(self, index: int) -> int:
        with self.path.open(encoding=encoding_of(self.path), errors="replace") as file:
            filled = (
                n for n, line in enumerate(file, start=1) if n > self.above and line.partition("#")[0].strip()
            )
            return next((row for place, row in enumerate(filled) if place == index), self.above + index + 1)

    def blocks(self) -> Iterator[Array]:
        """A PTS of several scans has a count above each."""
        stated, found, is_cut = self.stated, 0, False
        try:
            with pd.read_csv(
                self.path,
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                header=None,
                skiprows=self.above,
                usecols=[*self.columns, *self.flags],
                na_values=_NO_NUMBER,
                decimal=self.decimal,
                comment="#",
                skipinitialspace=True,
                encoding=encoding_of(self.path),
                encoding_errors="replace",
                compression=None,
                low_memory=False,
                chunksize=BLOCK,
            ) as reader:
                for block in map(self._coordinates, reader):
                    is_count = np.isfinite(block[:, 0]) & np.isnan(block[:, 1:]).all(axis=1) & (stated > 0)
                    stated, found = stated + block[is_count, 0].sum(), found + (~is_count).sum()
                    is_cut = any(np.isfinite(block[-1:, 0]) & np.isnan(block[-1:, 2]) & ~is_count[-1:])
                    yield block[~is_count]
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{self.path.name}: its rows are not alike, or a quote is left open.") from None
        check_whole(self.path.name, stated, found)
        if is_cut:
            raise InputError(f"{self.path.name}: it is cut short, in the middle of its last point.")


def read_text_cloud(path: Path) -> Cloud:
    layout = TextCloud.of(path)
    return gathered(path.name, layout.blocks(), layout.rows, layout.units)
