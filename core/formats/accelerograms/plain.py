"""Plain numbers: perhaps time and one to three accelerations down columns, or one series along the rows.

The units and the step come from the file or from the caller, and are never guessed. What is told from the
numbers alone is said in a note.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.arrangement import direction_of_time, is_clock, is_integral
from stylobate.core.formats.accelerograms.parts import RecordFile, component, is_vertical, to_g
from stylobate.core.formats.accelerograms.plain_rows import (
    TIME,
    PlainRows,
    filled,
    has_unit,
    headers,
    is_number,
    plain_rows,
    split_unit,
)
from stylobate.core.formats.accelerograms.preamble import stated_above
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, Field
from stylobate.core.formats.tables.grid import Grid
from stylobate.core.formats.tables.reader import table_from_grid
from stylobate.core.language.notes import caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.motions.record import Component
from stylobate.core.quantities import Array

_OTHER_QUANTITY = re.compile(r"(?i)\s*(vel|disp|period|freq|p?sa\b|p?sv\b)|.*[(\[](c?m|mm)(/s(ec)?)?[)\]]")


@dataclass(frozen=True, eq=False)
class _Column:
    """``in_g`` if its cells stated their own units, and so have been converted. NaN past a short last row."""

    header: str
    values: Array
    in_g: bool


def _step(time: Array, lines: Sequence[int], origin: str) -> float:
    steps = np.diff(time)
    usual = np.median(steps)
    dt = float(f"{(time[-1] - time[0]) / len(steps):.9g}")
    # Times may be rounded when printed, but neither jump nor drift.
    uneven = np.abs(steps - usual) > 0.34 * usual
    uneven = uneven if uneven.any() else np.abs(time[1:] - time[0] - dt * np.arange(1, len(time))) > 0.2 * dt
    if usual <= 0 or uneven.any():
        at = int(uneven.argmax())
        line = lines[(at + 1) * len(lines) // len(time)]
        raise InputError(
            f"{origin}, row {line}: uneven time steps, at {time[at + 1]:g} s "
            f"({steps[at]:g} s, where {usual:g} s is usual). Resample the record to one step."
        )
    return dt


def _agreed(stated: float | None, given: float | None, what: str, origin: str) -> float | None:
    if stated and given and abs(stated / given - 1) > 1e-3:
        raise InputError(f"{origin}: the file states its own {what}, which differs from the one given.")
    return stated or given


def _names(rows: PlainRows, used: list[int], order: Sequence[str], origin: str) -> list[str]:
    """From the row above the numbers, or else from a stated order, which may leave out the time."""
    names = headers(rows, used)
    if any(names) or not order or len(used) == 1 == len(order):
        return names
    if len(order) == len(used) - 1 and all(TIME.recognise(name) is None for name in order):
        return ["", *order]
    if len(order) != len(used):
        raise InputError(f"{origin}: its header lists {', '.join(order)}, and it has {len(used)} columns.")
    return list(order)


def _columns(rows: PlainRows, order: Sequence[str], origin: str) -> tuple[list[_Column], list[int]]:
    """The columns of numbers, other than velocities and displacements, and the rows' numbers."""
    body = rows.body
    used = sorted({index for _, cells in body[:200] for index, cell in enumerate(cells) if is_number(cell)})
    named = dict(zip(used, _names(rows, used, order, origin), strict=True))
    if any(re.match("(?i)period|freq", header) for header in named.values()):
        raise InputError(f"{origin}: this is a spectrum, not a time series.")
    wanted = [index for index in used if not _OTHER_QUANTITY.match(named[index])]
    in_g = {index: all(has_unit(cells, index) for _, cells in body) for index in wanted}
    names = [
        f"column {n + 1}" for n in range(max(len(cells) for _, cells in [*rows.above[-1:], *body[:200]]))
    ]
    fields = []
    for index in wanted:
        units = ACCELERATION if in_g[index] else {}
        fields.append(
            Field(
                names[index],
                required=True,
                units=SECONDS if TIME.recognise(named[index]) is not None else units,
            )
        )
    last = len(filled(body[-1][1]))
    if last < len(used) and used == list(range(len(used))):  # A series along the rows may end within one.
        body = [*body[:-1], (body[-1][0], [*body[-1][1][:last], *["0"] * (len(used) - last)])]
    table = table_from_grid(Grid(origin, names, body, delimiter=rows.delimiter), fields).checked()
    columns = [_Column(named[index], table.numbers(names[index]), in_g[index]) for index in wanted]
    for index, column in zip(wanted, columns, strict=True):
        if body is not rows.body and index >= last:
            column.values[-1] = np.nan
    return columns, table.lines


def _take_time(columns: list[_Column], origin: str) -> Array | None:
    """Remove the times, and any count of the rows, from the columns. Returns the times in seconds."""
    columns[:] = [
        each
        for each in columns
        if TIME.recognise(each.header) is not None or (np.diff(each.values) != 1).any()
    ]
    for place, each in enumerate(columns):
        if place and split_unit(each.header)[0].upper() == "T" and not is_clock(each.values):
            continue  # Transverse.
        unit = TIME.recognise(each.header)
        if unit and unit not in SECONDS:
            raise InputError(f"{origin}: unknown unit in the header '{each.header}'. Use s or ms.")
        rising = place == 0 and len(columns) > 1 and is_clock(each.values)
        if unit is not None or (rising and split_unit(each.header)[1] is None):
            return columns.pop(place).values * SECONDS[unit or "s"]
    return None


def _along_rows(columns: Sequence[_Column]) -> _Column:
    values = np.column_stack([each.values for each in columns]).ravel()
    return replace(columns[0], values=values[~np.isnan(values)])


def _are_unnamed(columns: Sequence[_Column]) -> bool:
    """A title of as many words as there are columns names none of them."""
    return not any(
        split_unit(each.header)[1]
        or is_vertical(each.header)
        or re.fullmatch(r"(?i)acc.*|\w\W?\w?\d*", each.header)
        for each in columns
    )


def _arranged(
    columns: list[_Column], origin: str, notes: list[str]
) -> tuple[list[_Column], Array | None, int]:
    """The series, any times, and how many samples there are to each time."""
    if len(columns) in range(4, 21, 2) and all(is_clock(each.values[:-1]) for each in columns[::2]):
        notes.append(
            caution("layout_assumed", "It was read as pairs of time and acceleration along the rows.")
        )
        return [_along_rows(columns[1::2])], _along_rows(columns[::2]).values, 1
    time = _take_time(columns, origin)
    if len(columns) < 2 or not _are_unnamed(columns):
        return columns, time, 1
    values = np.column_stack([each.values for each in columns])
    direction = direction_of_time(values[:-1]) if len(values) > 3 else None
    if direction == "rows" or (direction is None and len(columns) > 3):
        notes.append(
            caution(
                "layout_assumed",
                "It was read as one component that runs along the rows, {number} values to a row.",
                number=len(columns),
            )
        )
        return [replace(_along_rows(columns), header="")], time, len(columns)
    if direction is None:
        notes.append(
            caution(
                "layout_assumed",
                "Each column was taken as a component, but the numbers do not show that. If one series runs "
                "along the rows, put one value on each line.",
            )
        )
    return columns, time, 1


def _without_integrals(columns: list[_Column], dt: float, notes: list[str]) -> list[_Column]:
    kept = [
        each
        for each in columns
        if split_unit(each.header)[1]
        or not any(is_integral(each.values, other.values, dt) for other in columns if other is not each)
    ]
    if len(kept) < len(columns):
        notes.append(
            remark(
                "integrals_left_out",
                "{number} of its columns are integrals of another, so velocity or displacement, and were "
                "left out.",
                number=len(columns) - len(kept),
            )
        )
    return kept


def _components(
    columns: list[_Column], stated: str | None, given: str | None, origin: str, notes: list[str]
) -> tuple[Component, ...]:
    if not 1 <= len(columns) <= 3:
        raise InputError(
            f"{origin}: it has {len(columns)} columns of acceleration; a record has one to three, each down "
            "a column."
        )
    components, assumed = [], False
    for axis, each in zip("xyz", columns, strict=False):
        label, unit = split_unit(each.header)
        factor = 1.0 if each.in_g else to_g(unit or stated or given, origin)
        _agreed(factor, to_g(given, origin) if given and not each.in_g else None, "units", origin)
        label = re.sub(r"(?i)^(acceleration|accel|acc|a(?=[\W_xyz]|$))[\W_]*", "", label)
        assumed |= not label and len(columns) > 1
        components.append(
            component(label or (axis if len(columns) > 1 else ""), each.values * factor, origin)
        )
    if len(components) == 3 and not any(each.vertical for each in components):
        raise InputError(f"{origin}: which of its three columns is vertical? Name that one z, UD or up.")
    if assumed:
        order = (
            phrase("two horizontals")
            if len(columns) == 2
            else phrase("two horizontals and then the vertical")
        )
        notes.append(
            caution(
                "components_assumed",
                "Its columns are not named, and were taken as {order}. To change that, head them x, y or z.",
                order=order,
            )
        )
    return tuple(components)


def read(path: Path, units: str | None, dt: float | None) -> RecordFile:
    name, rows = path.name, plain_rows(path)
    stated = stated_above(rows.preamble, name)
    notes: list[str] = []
    if stated.factor:
        notes.append(
            caution(
                "factor_unused",
                "Its header states a factor of {factor}, and not whether the values include it. They were "
                "read as they stand.",
                factor=stated.factor,
            )
        )
    columns, row_numbers = _columns(rows, stated.order, name)
    columns, time, per_time = _arranged(columns, name, notes)
    if any(
        np.isnan(each.values[-1]) or (time is not None and len(time) > len(each.values)) for each in columns
    ):
        raise InputError(
            f"{name}, row {row_numbers[-1]}: the record is cut short, as this row lacks a value."
        )
    for step in (stated.dt, rows.dt, None if time is None else _step(time, row_numbers, name) / per_time):
        dt = _agreed(step, dt, "time step", name)
    if dt is None:
        raise InputError(f"{name}: the time step is not stated. Add a time column, or give it with --dt.")
    components = _components(_without_integrals(columns, dt, notes), stated.unit, units, name, notes)
    found = len(components[0].acceleration)
    if (count := rows.samples or stated.samples) and count not in (found, found * len(components)):
        state = "the record is cut short" if found < count else "it has more values than it should"
        raise InputError(f"{name}: {state}. Above them it states {count:,} samples, and it has {found:,}.")
    if (
        time is None
        and not rows.dt
        and components[0].acceleration[0] == dt * to_g(stated.unit or units or "g", name)
    ):
        notes.append(
            caution(
                "first_value",
                "Its first value equals the time step, and was taken as a sample. If it is none, delete it.",
            )
        )
    return RecordFile(name, dt, components, notes=tuple(notes))
