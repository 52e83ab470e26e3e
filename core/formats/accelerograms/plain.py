"""Plain columns: perhaps time, and one to three accelerations.

The units and the step come from the header, from lines such as "# units: g" and "# dt: 0.01" above it, or
from the caller. They are never guessed.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import RecordFile, component, header_number, is_vertical, to_g
from stylobate.core.formats.tables.cells import is_blank, tidy
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, Field, fold
from stylobate.core.formats.tables.grid import Grid, Row, all_rows
from stylobate.core.formats.tables.reader import table_from_grid
from stylobate.core.quantities import Array

_TIME = Field("time", spellings="t|χρόνος|zaman", required=True, units=SECONDS)
_NUMERIC = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eEdD][+-]?\d+)?( ?[a-z%/²^2]{1,7})?")
_OTHER_QUANTITY = re.compile(r"(?i)\s*(vel|disp|period|freq|p?sa\b|p?sv\b)")


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or bool(_NUMERIC.fullmatch(tidy(str(cell))))


def _has_unit(cells: Sequence[object], column: int) -> bool:
    return column < len(cells) and bool((found := _NUMERIC.fullmatch(tidy(str(cells[column])))) and found[2])


def _is_spoilt_sample(cells: Sequence[object], width: int) -> bool:
    """Whether a row above the first sound one is data too, and not a header: it must be reported, not
    dropped."""
    first = str(cells[0] or "").strip()
    spoilt = (
        re.fullmatch(r"(?i)[+-]?(nan|inf\w*)|n/a|#[a-z/0]+[!?]?", first) and _TIME.recognise(first) is None
    )
    decimals = all(re.search(r"\d[.,]\d", str(cell)) for cell in cells[1:]) and not re.search(
        "[=:]|^#", first
    )
    return len(cells) == width and bool(spoilt or (width > 1 and decimals and not first.isalpha()))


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
            f"{_split_unit(name)[0]} ({unit.strip('()[]')})" if fold(unit) else name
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


def read(path: Path, lines: list[str], units: str | None, dt: float | None) -> RecordFile:
    name, delimiter = path.name, _delimiter(lines) if lines else None
    rows = all_rows(path, delimiter, (_TIME,))
    start = next(
        (
            i
            for i, (_, cells) in enumerate(rows)
            if _is_number(next(c for c in cells if c is not None and str(c).strip()))
        ),
        None,
    )
    if start is None or len(rows) - start < 10:
        raise InputError(
            f"{name}: not an accelerogram that can be read (PEER AT2, ESM, AFAD, K-NET or plain columns), "
            "or too short."
        )
    while start and _is_spoilt_sample(rows[start - 1][1], len(rows[start][1])):
        start -= 1
    body = [row for row in rows[start:] if not str(row[1][0]).startswith("#")]
    used = sorted(
        {
            column
            for _, cells in body[:5]
            for column, cell in enumerate(cells)
            if not is_blank(cell) and _is_number(cell)
        }
    )
    headers = _headers(rows[:start], used, delimiter)
    preamble = "\n".join(
        (delimiter or " ").join(str(cell) for cell in cells if cell is not None) for _, cells in rows[:start]
    )
    stated_dt = re.search(
        r"(?i)\b(?:dt|time ?step|step)\s*(?:\(s\))?\s*[=:][\s,;]*([\d.,]*\d(?:e-?\d+)?)\s*(ms)?", preamble
    )
    stated_unit = re.search(r"(?i)\bunits?\s*[=:][\s,;]*([^\s,;]+)", preamble)
    dt = _agreed(
        stated_dt and header_number(stated_dt[1], "step", name) * SECONDS[stated_dt[2] or "s"],
        dt,
        "time step",
        name,
    )

    fields, header = [], [""] * max(len(cells) for _, cells in rows[max(start - 1, 0) : start + 5])
    in_cells: dict[str, bool] = {}
    for column, text in zip(used, headers, strict=True):
        if not _OTHER_QUANTITY.match(text):
            header[column] = text if _TIME.recognise(text) is not None else f"column {column + 1}"
            own = in_cells[header[column]] = all(_has_unit(cells, column) for _, cells in body)
            values = Field(header[column], required=True, units=ACCELERATION if own else {})
            fields.append(_TIME if header[column] == text else values)
    table = table_from_grid(Grid(name, header, body, delimiter=delimiter), fields).checked()
    labels = {
        f"column {column + 1}": text
        for column, text in zip(used, headers, strict=True)
        if f"column {column + 1}" in table
    }
    rising = [key for key in labels if (np.diff(table.numbers(key)) > 0).mean() > 0.98]
    if "time" in table or (rising and rising[0] == f"column {used[0] + 1}" and not labels[rising[0]]):
        dt = _agreed(
            _step(table.numbers("time" if "time" in table else rising[0]), table.lines, name),
            dt,
            "time step",
            name,
        )
    labels = {key: text for key, text in labels.items() if key not in rising}  # Time, or a count of the rows.
    if not 1 <= len(labels) <= 3 or any(re.match("(?i)period|freq", text) for text in headers):
        raise InputError(
            f"{name}: it has {len(labels)} columns of acceleration against time; a record has one to three, "
            "each down a column."
        )
    if dt is None:
        raise InputError(f"{name}: the time step is not stated. Add a time column, or give it with --dt.")
    components = []
    for place, (key, text) in enumerate(labels.items()):
        label, unit = _split_unit(text)
        unit = unit or (stated_unit and stated_unit[1]) or units
        if in_cells[key]:  # The table reader has converted them.
            unit = "g"
        _agreed(to_g(unit, name), to_g(units, name) if units else None, "units", name)
        label = re.sub(r"(?i)^(acceleration|accel|acc|a(?=[\W_xyz]|$))[\W_]*", "", label)
        if len(labels) > 1 and not label:
            label = "xyz"[place]
        components.append(component(label, table.numbers(key) * to_g(unit, name), name))
    if len(components) == 3 and not any(is_vertical(each.label) for each in components):
        raise InputError(f"{name}: which of its three columns is vertical? Name that one z, UD or up.")
    return RecordFile(name, dt, tuple(components))
