"""A surveyed column: a table with a row per drum from the base up, and perhaps one for the capital."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.formats.portfolio import BY_NAME
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.fields import DEGREES, LENGTH, Field, fold
from stylobate.core.formats.tables.grid import grid_from_records
from stylobate.core.formats.tables.reader import Table, read_table, table_from_grid
from stylobate.core.language.notes import Note, in_english
from stylobate.core.structures.column import Capital, Column, Drum

_BASE = BY_NAME["base_diameter_m"]
FIELDS = (
    Field("part", "text", "drum|drum no|drum number|no|number|block|type|σπόνδυλος|α/α|rocchio"),
    BY_NAME["height_m"],
    replace(_BASE, name="bottom_diameter_m", spellings=f"base diameter|{_BASE.spellings}"),
    replace(BY_NAME["top_diameter_m"], required=True),
    Field("offset_x_m", spellings="x offset|shift x|dx", units=LENGTH, low=-5, high=5),
    Field("offset_y_m", spellings="y offset|shift y|dy", units=LENGTH, low=-5, high=5),
    Field("chip_depth_m", spellings="chip", units=LENGTH, low=0, high=5),
    Field("chip_direction_deg", units=DEGREES, low=-360, high=360),
)
_TILT_FIELDS = (
    replace(BY_NAME["lean_deg"], name="tilt_deg", spellings=f"lean|{BY_NAME['lean_deg'].spellings}"),
    Field("tilt_direction_deg", spellings="lean direction", units=DEGREES, low=-360, high=360),
)
_CAPITAL = {fold(word) for word in ("capital", "abacus", "κιονόκρανο", "başlık", "capitello")}


@dataclass(frozen=True)
class SurveyReading:
    column: Column
    notes: tuple[Note, ...]
    understood: tuple[str, ...]


def _block(cells: dict[str, Any]) -> Drum | Capital:
    shared = {
        "height": cells["height_m"],
        "offset_x": cells.get("offset_x_m", 0),
        "offset_y": cells.get("offset_y_m", 0),
    }
    bottom, top = cells["bottom_diameter_m"], cells["top_diameter_m"]
    if fold(cells.get("part", "")) in _CAPITAL:
        if cells.get("chip_depth_m"):
            raise InputError("only a drum can have a chip")
        return Capital(width=bottom, depth=None if top == bottom else top, **shared)
    chip = {"chip_depth": cells.get("chip_depth_m", 0), "chip_direction": cells.get("chip_direction_deg", 0)}
    return Drum(bottom_diameter=bottom, top_diameter=top, **chip, **shared)


def _tilt(table: Table) -> dict[str, float]:
    """The whole column's, which one row may give."""
    found = {}
    for each in _TILT_FIELDS:
        cells = zip(table.lines, table.columns.get(each.name, ()), strict=False)
        stated = {value: line for line, value in cells if value}
        if len(stated) > 1:
            table.complain(
                max(stated.values()), f"{each.name} is the whole column's: give it in the first row"
            )
        if stated or 0 in table.columns.get(each.name, ()):
            found[each.name.removesuffix("_deg")] = next(iter(stated), 0.0)
    if found.get("tilt") and "tilt_direction" not in found:
        table.complain(table.lines[0], "tilt_deg needs its tilt_direction_deg")
    return found


def _questions(column: Column) -> Iterator[str]:
    drums = column.drums
    if drums[-1].top_diameter > 1.02 * drums[0].bottom_diameter:
        yield "The column is wider at the top than at the base. Are the rows in order, from the base up?"
    for number, (lower, upper) in enumerate(pairwise(drums), start=1):
        if abs(upper.bottom_diameter / lower.top_diameter - 1) > 0.1:
            yield (
                f"Drums {number} and {number + 1} differ by over 10% in diameter where they meet. Is that "
                "right?"
            )
    if not 2.5 <= column.height / column.base_diameter <= 15 or not 1 <= column.height <= 30:
        yield f"The column is {column.height:g} m by {column.base_diameter:g} m. Are the units right?"


def _reading(table: Table) -> SurveyReading:
    limits.check(table.origin, len(table) - 1, limits.DRUMS, "or more drums")
    drums, capital = [], None
    for line, cells in table.sound_rows():
        try:
            block = _block(cells)
            if isinstance(block, Drum):
                drums.append(block)
            elif line != table.lines[-1] or len(table) == 1:
                raise InputError(
                    "the capital must be the last row, above the drums: list them from the base up"
                )
            else:
                capital = block
        except InputError as error:
            table.complain(line, str(error))
    tilt = _tilt(table)
    table.checked().note_ignored()
    try:
        column = Column(drums=tuple(drums), capital=capital).replace(**tilt)
    except InputError as error:
        raise InputError(f"{table.origin}: {error}") from None
    return SurveyReading(
        column, (*table.notes, *map(in_english, _questions(column))), tuple(table.understood)
    )


def inspect_drum_table(location: Location) -> SurveyReading:
    require(Path(location), TABLES, "a drum table, in CSV or XLSX")
    return _reading(read_table(Path(location), (*FIELDS, *_TILT_FIELDS)))


def read_drum_table(location: Location) -> Column:
    """A column from a drum table in CSV or XLSX."""
    return inspect_drum_table(location).column


def drums_from_frame(frame: pd.DataFrame) -> SurveyReading:
    """A drum table that was edited in a page."""
    return _reading(table_from_grid(grid_from_records("drum table", frame.to_dict("records")), FIELDS))


def drum_table(column: Column, with_tilt: bool = False) -> pd.DataFrame:
    """The table that reads back as these blocks.

    For the capital, the two diameters are its width and depth. ``with_tilt`` adds any to the first row.
    """
    sizes = attrgetter("height", "bottom_diameter", "top_diameter", "offset_x", "offset_y")
    rows = [("drum", *sizes(drum), drum.chip_depth, drum.chip_direction) for drum in column.drums]
    if top := column.capital:
        rows.append(
            ("capital", top.height, top.width, top.depth or top.width, top.offset_x, top.offset_y, 0.0, 0.0)
        )
    table = pd.DataFrame(rows, columns=[field.name for field in FIELDS])
    if with_tilt and column.tilt:
        for each, value in zip(_TILT_FIELDS, (column.tilt, column.tilt_direction), strict=True):
            table.loc[0, each.name] = value
    return table
