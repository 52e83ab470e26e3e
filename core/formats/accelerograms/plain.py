"""Plain numbers: perhaps time and one to three accelerations down columns, or one series along the rows.

The units, the step and the layout come from the file or from the caller, and are never guessed.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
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
from stylobate.core.formats.accelerograms.preamble import Stated, stated_above
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, Field, fold
from stylobate.core.formats.tables.grid import Grid
from stylobate.core.formats.tables.reader import table_from_grid
from stylobate.core.language.notes import Note, caution
from stylobate.core.motions.record import Component
from stylobate.core.quantities import Array

_OTHER_QUANTITY = re.compile(r"(?i)\s*(vel|disp|period|freq|p?sa\b|p?sv\b)|.*[(\[](c?m|mm)(/s(ec)?)?[)\]]")
_ACCELERATION = re.compile(r"(?i)^(acceleration|accel|acc|a(?=[\W_xyz]|$))[\W_]*")
_HORIZONTAL = re.compile(
    r"[xynelrt]|[ew]{2}|[ns]{2}|(h|c|ch)?\d{1,3}|[ns]\d+[ew]|[hbe][nhgl][en12]|(east|north|long|tran|radial)\w*"
)
_SAY_THE_LAYOUT = (
    "Name the series in a line above the numbers, such as 'columns: t, x, y, z' or 'columns: t, acc, vel'. "
    "If one series runs along the rows, write 'layout: rows', and if times alternate with it, also "
    "'columns: t, acc'."
)


@dataclass(frozen=True, eq=False)
class _Column:
    """``in_g`` if its cells stated their own units, and so have been converted."""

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
        line = lines[at + 1]
        raise InputError(
            f"{origin}, row {line}: uneven time steps, at {time[at + 1]:g} s "
            f"({steps[at]:g} s, where {usual:g} s is usual). Resample the record to one step."
        )
    return dt


def _agreed(stated: float | None, given: float | None, what: str, origin: str) -> float | None:
    if stated and given and abs(stated / given - 1) > 1e-3:
        raise InputError(f"{origin}: the file states its own {what}, which differs from the one given.")
    return stated or given


def _is_clock(values: Array) -> bool:
    """Whether they rise nearly throughout, as times do even where some are wrong."""
    return len(values) > 1 and bool((np.diff(values) > 0).mean() > 0.9)


def _label(header: str) -> str:
    return _ACCELERATION.sub("", split_unit(header)[0])


def _names_a_component(header: str) -> bool:
    """By its direction, or by its unit."""
    label, unit = _label(header), fold(split_unit(header)[1] or "")
    return unit in ACCELERATION or is_vertical(label) or bool(_HORIZONTAL.fullmatch(fold(label)))


def _along_rows(rows: PlainRows, width: int) -> PlainRows:
    """The same numbers in their order, with ``width`` to a row."""
    cells = [(line, cell) for line, row in rows.body for cell in filled(row)]
    parts = (cells[at : at + width] for at in range(0, len(cells), width))
    return replace(rows, above=[], body=[(part[0][0], [cell for _, cell in part]) for part in parts])


def _names(rows: PlainRows, used: list[int], order: Sequence[str], origin: str) -> list[str]:
    """From the row above the numbers, or else from a stated order, which may leave out the time."""
    names = headers(rows, used)
    if not order or any(map(_names_a_component, names)) or len(used) == 1 == len(order):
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
    if len(filled(body[-1][1])) < len(used) and not any(map(_names_a_component, named.values())):
        raise InputError(
            f"{origin}, row {body[-1][0]}: it lacks a value. Either the record is cut short, or its series "
            f"do not run down the columns. {_SAY_THE_LAYOUT}"
        )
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
    table = table_from_grid(Grid(origin, names, body, delimiter=rows.delimiter), fields).checked()
    return [_Column(named[index], table.numbers(names[index]), in_g[index]) for index in wanted], table.lines


def _take_time(columns: list[_Column], origin: str) -> Array | None:
    """Remove the times, and any count of the rows, from the columns. Returns the times in seconds."""
    columns[:] = [
        each
        for each in columns
        if TIME.recognise(each.header) is not None or (np.diff(each.values) != 1).any()
    ]
    for place, each in enumerate(columns):
        if place and split_unit(each.header)[0].upper() == "T" and not _is_clock(each.values):
            continue  # Transverse.
        unit = TIME.recognise(each.header)
        if unit and unit not in SECONDS:
            raise InputError(f"{origin}: unknown unit in the header '{each.header}'. Use s or ms.")
        rising = place == 0 and len(columns) > 1 and _is_clock(each.values)
        if unit is not None or (rising and split_unit(each.header)[1] is None):
            return columns.pop(place).values * SECONDS[unit or "s"]
    return None


def _components(
    columns: list[_Column], stated: str | None, given: str | None, origin: str
) -> list[Component]:
    if len(columns) > 1 and not all(each.in_g or _names_a_component(each.header) for each in columns):
        raise InputError(f"{origin}: nothing says what its {len(columns)} series are. {_SAY_THE_LAYOUT}")
    if not 1 <= len(columns) <= 3:
        raise InputError(
            f"{origin}: it has {len(columns)} columns of acceleration; a record has one to three, each down "
            "a column."
        )
    components = []
    for number, each in enumerate(columns, start=1):
        factor = 1.0 if each.in_g else to_g(split_unit(each.header)[1] or stated or given, origin)
        _agreed(factor, to_g(given, origin) if given and not each.in_g else None, "units", origin)
        label = _label(each.header) or (f"H{number}" if len(columns) > 1 else "")
        components.append(component(label, each.values * factor, origin))
    if len(components) == 3 and not any(each.vertical for each in components):
        raise InputError(f"{origin}: which of its three columns is vertical? Name that one z, UD or up.")
    return components


def _series(rows: PlainRows, stated: Stated, origin: str) -> tuple[list[_Column], float | None]:
    """The columns of acceleration, and the step of any times beside them."""
    laid_out = _along_rows(rows, len(stated.order) or 1) if stated.along_rows else rows
    columns, row_numbers = _columns(laid_out, stated.order, origin)
    width = len(filled(rows.body[0][1]))
    if stated.along_rows and len(columns) == 1 and _is_clock(columns[0].values[::width]):
        raise InputError(f"{origin}: its rows begin with times. {_SAY_THE_LAYOUT}")
    time = _take_time(columns, origin)
    return columns, None if time is None else _step(time, row_numbers, origin)


def read(path: Path, units: str | None, dt: float | None) -> RecordFile:
    name, rows = path.name, plain_rows(path)
    stated = stated_above(rows.preamble, name)
    notes: list[Note] = []
    if stated.factor:
        notes.append(
            caution(
                "factor_unused",
                "Its header states a factor of {factor}, and not whether the values include it. They were "
                "read as they stand.",
                factor=stated.factor,
            )
        )
    columns, own_step = _series(rows, stated, name)
    components = _components(columns, stated.unit, units, name)
    for step in (stated.dt, rows.dt, own_step):
        dt = _agreed(step, dt, "time step", name)
    if dt is None:
        raise InputError(f"{name}: the time step is not stated. Add a time column, or give it with --dt.")
    found = len(components[0].acceleration)
    if (count := rows.samples or stated.samples) and count not in (found, found * len(components)):
        state = "the record is cut short" if found < count else "it has more values than it should"
        raise InputError(f"{name}: {state}. Above them it states {count:,} samples, and it has {found:,}.")
    if not (own_step or rows.dt) and components[0].acceleration[0] == dt * to_g(
        stated.unit or units or "g", name
    ):
        notes.append(
            caution(
                "first_value",
                "Its first value equals the time step, and was taken as a sample. If it is none, delete it.",
            )
        )
    return RecordFile(name, dt, tuple(components), notes=tuple(notes))
