"""Plain columns: perhaps time, and one to three accelerations.

The units and the step come from the header, from lines such as "# units: g" and "# dt: 0.01" above it, or
from the caller. They are never guessed.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import RecordFile, component, header_number, to_g
from stylobate.core.formats.tables.cells import tidy
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, Field, fold
from stylobate.core.formats.tables.grid import Grid, Row, all_rows
from stylobate.core.formats.tables.reader import table_from_grid
from stylobate.core.motions.record import Component
from stylobate.core.quantities import Array

_TIME = Field("time", spellings="t|seconds|sec|χρόνος|zaman", required=True, units=SECONDS)
_NUMERIC = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eEdD][+-]?\d+)?( ?[a-z%/²^2]{1,7})?")
_NO_NUMBER = re.compile(r"(?i)[+-]?(nan|inf\w*)|n/a|#[a-z/0]+[!?]?")
_STATED_STEP = re.compile(
    r"(?i)\b(?:dt|time ?step|step)\s*(?:\(s\))?\s*[=:][\s,;]*([\d.,]*\d(?:e-?\d+)?)\s*(ms)?"
)
_STATED_UNIT = re.compile(r"(?i)\bunits?\s*[=:][\s,;]*([^\s,;]+)")
_OTHER_QUANTITY = re.compile(r"(?i)\s*(vel|disp|period|freq|p?sa\b|p?sv\b)")


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or bool(_NUMERIC.fullmatch(tidy(str(cell))))


def _has_unit(cells: Sequence[object], column: int) -> bool:
    return column < len(cells) and bool((found := _NUMERIC.fullmatch(tidy(str(cells[column])))) and found[2])


def _is_spoilt_sample(cells: Sequence[object], width: int) -> bool:
    """Whether a row above the first sound one is data too, which must be reported and not dropped."""
    first, rest = str(cells[0] or "").strip(), cells[1:]
    among_numbers = bool(rest) and all(re.search(r"\d[.,]\d", str(cell)) for cell in rest)
    heading = first.isalpha() or re.search("[=:]|^#", first)
    return len(cells) == width and bool(_NO_NUMBER.fullmatch(first) or (among_numbers and not heading))


def _delimiter(lines: list[str]) -> str:
    rows = [line.strip() for line in lines if re.match(r'\s*"?[-+−]?[\d.,]*\d', line)]
    sample = rows[len(rows) // 2 :][:200]
    for mark in ";\t|":
        if sample and all(mark in row for row in sample):
            return mark
    # A lone comma, or one inside each of several spaced numbers, is a decimal comma.
    separates = any(re.search(r',\s|",|,[-"]|\.\S*,|,\S*[.,]', row) for row in sample)
    return "," if separates else " "


def _split_unit(header: str) -> tuple[str, str | None]:
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[](.+)[)\]]", header.strip()):
        return bracketed[1], bracketed[2]
    words = re.split(r"[\s_]+", header.strip())
    for start in range(len(words)):
        if fold("".join(words[start:])) in ACCELERATION:
            return " ".join(words[:start]), "".join(words[start:])
    return header.strip(), None


def _headers(above: list[Row], used: list[int], delimiter: str | None) -> list[str]:
    """A row of names, with any row of units under it; empty if the row above the numbers is not one."""
    found: list[list[str]] = []
    for _, cells in reversed(above[-2:]):
        text = [str(cell or "").strip().lstrip("# ") for cell in cells]
        if delimiter == " ":
            text = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]", " ".join(text))
            text = [" ".join(text)] if len(used) == 1 else text if len(text) == len(used) else []
        if (
            len(text) <= max(used)
            or not all(text[column] for column in used)
            or re.search("[=:]", "".join(text))
        ):
            break
        found.insert(0, [text[column] for column in used])
        if not all(fold(cell) in ("", *ACCELERATION, *SECONDS) for cell in found[0]):
            break
    if len(found) == 2:
        return [
            f"{_split_unit(name)[0]} ({unit.strip('()[]')})"
            if fold(unit) and _TIME.recognise(name) != fold(unit)
            else name
            for name, unit in zip(*found, strict=True)
        ]
    return found[0] if found else [""] * len(used)


def _step(time: Array, lines: Sequence[int], origin: str) -> float:
    steps = np.diff(time)
    usual = np.median(steps)
    dt = float(f"{(time[-1] - time[0]) / len(steps):.9g}")
    # Times may be rounded when printed, but neither jump nor drift.
    uneven = np.abs(steps - usual) > 0.34 * usual
    uneven = uneven if uneven.any() else np.abs(time[1:] - time[0] - dt * np.arange(1, len(time))) > 0.2 * dt
    if usual <= 0 or uneven.any():
        at = int(uneven.argmax())
        raise InputError(
            f"{origin}, row {lines[at + 1]}: uneven time steps, at {time[at + 1]:g} s ({steps[at]:g} s, "
            f"where {usual:g} s is usual). Resample the record to one step."
        )
    return dt


def _agreed(stated: float | None, given: float | None, what: str, origin: str) -> float | None:
    if stated and given and abs(stated / given - 1) > 1e-3:
        raise InputError(f"{origin}: the file states its own {what}, which differs from the one given.")
    return stated or given


def _first_sample(rows: list[Row], origin: str) -> int:
    leading = (next(cell for cell in cells if cell is not None and str(cell).strip()) for _, cells in rows)
    start = next((index for index, cell in enumerate(leading) if _is_number(cell)), len(rows))
    if len(rows) - start < 10:
        raise InputError(
            f"{origin}: not an accelerogram that can be read (PEER AT2, ESM, AFAD, K-NET or plain columns), "
            "or too short."
        )
    while start and _is_spoilt_sample(rows[start - 1][1], len(rows[start][1])):
        start -= 1
    return start


@dataclass(frozen=True, eq=False)
class _Column:
    """``in_g`` if its cells stated their own units, and so have been converted."""

    header: str
    values: Array
    in_g: bool


def _columns(
    rows: list[Row], start: int, delimiter: str | None, origin: str
) -> tuple[list[_Column], list[int]]:
    """The columns of numbers, other than velocities and displacements, and the rows' numbers."""
    body = [row for row in rows[start:] if not str(row[1][0]).startswith("#")]
    used = sorted({index for _, cells in body[:200] for index, cell in enumerate(cells) if _is_number(cell)})
    headers = dict(zip(used, _headers(rows[:start], used, delimiter), strict=True))
    if any(re.match("(?i)period|freq", header) for header in headers.values()):
        raise InputError(f"{origin}: this is a spectrum, not a time series.")
    wanted = [index for index in used if not _OTHER_QUANTITY.match(headers[index])]
    in_g = {index: all(_has_unit(cells, index) for _, cells in body) for index in wanted}
    names = [
        f"column {index + 1}"
        for index in range(max(len(cells) for _, cells in rows[max(start - 1, 0) : start + 200]))
    ]
    units = {
        index: SECONDS if _TIME.recognise(headers[index]) is not None else ACCELERATION if in_g[index] else {}
        for index in wanted
    }
    fields = [Field(names[index], required=True, units=units[index]) for index in wanted]
    table = table_from_grid(Grid(origin, names, body, delimiter=delimiter), fields).checked()
    return [
        _Column(headers[index], table.numbers(names[index]), in_g[index]) for index in wanted
    ], table.lines


def _take_time(columns: list[_Column], origin: str) -> Array | None:
    """Remove the times, and any count of the rows, from the columns. Returns the times in seconds."""
    columns[:] = [
        each
        for each in columns
        if _TIME.recognise(each.header) is not None or (np.diff(each.values) != 1).any()
    ]
    for place, each in enumerate(columns):
        unit = _TIME.recognise(each.header)
        if unit and unit not in SECONDS:
            raise InputError(f"{origin}: unknown unit in the header '{each.header}'. Use s or ms.")
        rising = place == 0 and len(columns) > 1 and (np.diff(each.values) > 0).mean() > 0.9
        if unit is not None or (rising and _split_unit(each.header)[1] is None):
            return columns.pop(place).values * SECONDS[unit or "s"]
    return None


def _components(
    columns: list[_Column], stated: str | None, given: str | None, origin: str
) -> tuple[Component, ...]:
    if not 1 <= len(columns) <= 3:
        raise InputError(
            f"{origin}: it has {len(columns)} columns of acceleration; a record has one to three, each down "
            "a column."
        )
    components = []
    for axis, each in zip("xyz", columns, strict=False):
        label, unit = _split_unit(each.header)
        factor = 1.0 if each.in_g else to_g(unit or stated or given, origin)
        _agreed(factor, to_g(given, origin) if given and not each.in_g else None, "units", origin)
        label = re.sub(r"(?i)^(acceleration|accel|acc|a(?=[\W_xyz]|$))[\W_]*", "", label)
        components.append(
            component(label or (axis if len(columns) > 1 else ""), each.values * factor, origin)
        )
    if len(components) == 3 and not any(each.vertical for each in components):
        raise InputError(f"{origin}: which of its three columns is vertical? Name that one z, UD or up.")
    return tuple(components)


def read(path: Path, lines: list[str], units: str | None, dt: float | None) -> RecordFile:
    """``lines`` are those of a text file, and none for a workbook."""
    name, delimiter = path.name, _delimiter(lines) if lines else None
    rows = all_rows(path, delimiter, (_TIME,))
    start = _first_sample(rows, name)
    preamble = "\n".join((delimiter or " ").join(map(str, filter(None, cells))) for _, cells in rows[:start])
    columns, row_numbers = _columns(rows, start, delimiter, name)
    if step := _STATED_STEP.search(preamble):
        dt = _agreed(
            header_number(step[1], "step", name) * SECONDS[(step[2] or "s").lower()], dt, "time step", name
        )
    if (time := _take_time(columns, name)) is not None:
        dt = _agreed(_step(time, row_numbers, name), dt, "time step", name)
    unit = _STATED_UNIT.search(preamble)
    if dt is None:
        raise InputError(f"{name}: the time step is not stated. Add a time column, or give it with --dt.")
    return RecordFile(name, dt, _components(columns, unit[1] if unit else None, units, name))
